#include "core/filterbank/bank_gradient.h"

#include <cmath>
#include <numbers>

#include "core/simd/line_kernels.h"

namespace pghi {
namespace {

constexpr Index kTilts = 128;  // The steps of a table, from -1 to 1.
constexpr int kTones = 32;     // Those that it is made from, on either side of the row.
// Of magnitudes that peak at 1. Below it, rounding would decide the slope.
constexpr float kLeastMagnitude = 1e-7F;

double TiltOfTone(const ConstantQ& filters, Index row, double frequency) {
  const auto heard = [&](Index other) {
    if (other < 0 || other >= filters.rows()) return 0.0F;
    const double offset = (frequency - filters[other].frequency) * filters[other].rounded;
    return std::abs(offset) < filters.shape().lobe() ? std::abs(filters.shape().Response(offset))
                                                     : 0;
  };
  const double below = heard(row - 1);
  const double above = heard(row + 1);
  return (above - below) / (above + heard(row) + below + 1e-30);
}

}  // namespace

BankGradient::BankGradient(const ConstantQ& filters)
    : filters_(filters), tables_(filters.rows(), kTilts + 1) {
  for (Index row = 0; row < filters.rows(); ++row) FillTable(row);
}

Cost BankGradient::Price(const ConstantQ& filters) {
  return {4 * Real(filters.rows() * StrideFor(kTilts + 1)) + 1e3, 4e3 * Real(filters.rows())};
}

// It goes outward from the row's own frequency, so that of tones with the same tilt the nearest
// counts. A tilt that no tone has gets the last one that came closer to it.
void BankGradient::FillTable(Index row) {
  const double own = filters_[row].frequency;
  const double own_place = (TiltOfTone(filters_, row, own) + 1) * kTilts / 2;
  const auto below = static_cast<Index>(own_place);
  for (const Index side : {-1, 1}) {
    const double step = Real(side) * filters_.shape().lobe() / filters_[row].rounded / (kTones + 1);
    Index entry = side < 0 ? below : below + 1;
    const auto within = [&] { return entry >= 0 && entry <= kTilts; };
    double reached = own_place;
    double frequency = own;
    for (int tone = 1; tone <= kTones; ++tone) {
      const double next = own + tone * step;
      const double place = (TiltOfTone(filters_, row, next) + 1) * kTilts / 2;
      if (Real(side) * (place - reached) <= 0) continue;
      for (; within() && Real(side) * (place - Real(entry)) >= 0; entry += side) {
        tables_[row][entry] = static_cast<float>(
            std::lerp(frequency, next, (Real(entry) - reached) / (place - reached)));
      }
      reached = place;
      frequency = next;
    }
    for (; within(); entry += side) tables_[row][entry] = static_cast<float>(frequency);
  }
}

void BankGradient::FindFrequencies(const Plane& magnitudes, Index row, Index step,
                                   float* frequencies) const {
  for (Index frame = 0; frame < magnitudes.columns(); frame += step) {
    const float below = row > 0 ? magnitudes[row - 1][frame] : 0;
    const float above = row + 1 < filters_.rows() ? magnitudes[row + 1][frame] : 0;
    const float tilt = (above - below) / (above + magnitudes[row][frame] + below + 1e-30F);
    const float place = (tilt + 1) * (kTilts / 2.0F);
    const Index entry = std::min(static_cast<Index>(place), kTilts - 1);
    const float* const table = tables_[row] + entry;
    *frequencies++ = table[0] + (place - static_cast<float>(entry)) * (table[1] - table[0]);
  }
}

void BankGradient::FindDelays(const Plane& magnitudes, Index row, Index step, float* scratch,
                              float* delays) const {
  constexpr double kPi = std::numbers::pi;
  const Index frames = magnitudes.columns();
  const double length = filters_[row].rounded;
  // The cosine to this power has about the window's mean. It is 2 for a Hann window.
  const double power = std::max(1.0, 2 / (kPi * std::pow(filters_.shape().mean(), 2)) - 0.5);
  LineMath().log(magnitudes[row], kLeastMagnitude, frames, scratch);
  for (Index frame = 0, i = 0; frame < frames; frame += step) {
    delays[i++] = scratch[std::max<Index>(frame - 1, 0)] - scratch[std::min(frame + 1, frames - 1)];
  }
  const Index count = frames / step;
  std::fill_n(scratch, count, static_cast<float>(2 * Real(filters_.hop()) * power * kPi / length));
  LineMath().radians(scratch, count, delays);
  const auto per_radian = static_cast<float>(length / kPi);
  const auto lateness = static_cast<float>(filters_[row].lateness);
  for (Index i = 0; i < count; ++i) delays[i] = per_radian * delays[i] - lateness;
}

}  // namespace pghi

#include "client/report/panel.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "client/report/drawing.h"

namespace pghi {
namespace {

constexpr int kTickPixels = 6;

// The pixels from one share of `size` to another. It is at least one, unless they lie outside.
std::pair<int, int> PixelsBetween(double from, double to, int size) {
  if (!(to > 0 && from < 1)) return {0, 0};
  const int first = std::min(size - 1, static_cast<int>(std::lround(std::max(0.0, from) * size)));
  return {first, std::max(first + 1, static_cast<int>(std::lround(std::min(1.0, to) * size)))};
}

}  // namespace

double Axes::Height(double frequency) const {
  if (octaves) {
    const auto [low, high] = *octaves;
    return std::log(frequency / low) / std::log(high / low);
  }
  if (!mel || sample_rate == 0) return 2 * frequency;
  constexpr double kKneeHz = 700;
  return std::log1p(std::max(0.0, frequency) * sample_rate / kKneeHz) /
         std::log1p(sample_rate / 2 / kKneeHz);
}

Panel::Panel(const Axes& axes, std::span<const double> frequencies)
    : axes_(axes), spans_(frequencies.size()), cells_(size_t{kWidth} * kHeight, -1) {
  std::vector<size_t> rows(frequencies.size());
  std::iota(rows.begin(), rows.end(), 0);
  std::erase_if(rows, [&](size_t row) { return std::isnan(frequencies[row]); });
  std::ranges::stable_sort(rows, {}, [&](size_t row) { return frequencies[row]; });
  for (size_t i = 0; i < rows.size(); ++i) {
    // A row reaches halfway to each neighbour, and an outer one as far outward.
    const double own = frequencies[rows[i]];
    const double below = own - frequencies[rows[i > 0 ? i - 1 : i]];
    const double above = frequencies[rows[std::min(i + 1, rows.size() - 1)]] - own;
    spans_[rows[i]] =
        PixelsBetween(axes.Height(own - (i > 0 ? below : above) / 2),
                      axes.Height(own + (i + 1 < rows.size() ? above : below) / 2), kHeight);
  }
}

void Panel::Add(double time, double hop, std::span<const float> amplitudes) {
  const auto [first, end] =
      PixelsBetween((time - hop / 2) / axes_.samples, (time + hop / 2) / axes_.samples, kWidth);
  for (int x = first; x < end; ++x) {
    for (size_t row = 0; row < spans_.size(); ++row) {
      for (int y = spans_[row].first; y < spans_[row].second; ++y)
        cells_[x * kHeight + y] = std::max(cells_[x * kHeight + y], amplitudes[row]);
    }
  }
}

float Panel::peak() const { return std::ranges::max(cells_); }

void Panel::Draw(Canvas& canvas, int x, int y, double top_db, double depth_db) const {
  canvas.Fill(x - 1, y - 1, kWidth + 2, kHeight + 2, Canvas::kInk);
  for (int cell = 0; cell < kWidth * kHeight; ++cell) {
    const double level = 1 + (20 * std::log10(std::max(cells_[cell], 1e-30F)) - top_db) / depth_db;
    const auto shade =
        static_cast<uint8_t>(std::clamp(level * Canvas::kShades, 0.0, Canvas::kShades - 1.0));
    canvas.Fill(x + cell / kHeight, y + kHeight - 1 - cell % kHeight, 1, 1,
                cells_[cell] < 0 ? Canvas::kGrey : shade);
  }
  DrawTimes(canvas, x, y + kHeight);
  DrawFrequencies(canvas, x, y);
}

void Panel::DrawTimes(Canvas& canvas, int x, int y) const {
  const double duration = axes_.samples / (axes_.sample_rate > 0 ? axes_.sample_rate : 1);
  const double step = RoundStep(duration / (axes_.sample_rate > 0 ? 8 : 5));
  for (int tick = 0; tick * step <= duration; ++tick) {
    const int at = x + static_cast<int>(tick * step / duration * (kWidth - 1));
    canvas.Fill(at, y, 1, kTickPixels, Canvas::kInk);
    canvas.Write(at, y + 2 * kTickPixels, 0.5, fmt::format("{:g}", tick * step));
  }
  canvas.Write(x + kWidth / 2, y + 3 * kTickPixels + Canvas::kTextHeight, 0.5,
               axes_.sample_rate > 0 ? "seconds" : "samples");
}

std::vector<double> Panel::FrequencyTicks() const {
  const double rate = axes_.sample_rate > 0 ? axes_.sample_rate : 1;
  std::vector<double> ticks;
  if (axes_.octaves) {
    const auto [low, high] = *axes_.octaves;
    // Each tick is the next round number that lies a tenth of the axis further up.
    const double least_ratio = std::pow(high / low, 0.1);
    for (double hz = low * rate; hz <= high * rate; hz *= least_ratio) {
      const double step = RoundStep(hz * (least_ratio - 1));
      hz = std::ceil(hz / step) * step;
      if (hz <= high * rate) ticks.push_back(hz);
    }
    return ticks;
  }
  const double step = RoundStep(rate / (axes_.mel ? 160 : 16));
  // On the mel axis, the ticks are the step times powers of two.
  for (int tick = 0; tick * step <= rate / 2; tick = axes_.mel && tick > 0 ? 2 * tick : tick + 1)
    ticks.push_back(tick * step);
  return ticks;
}

void Panel::DrawFrequencies(Canvas& canvas, int x, int y) const {
  const double rate = axes_.sample_rate > 0 ? axes_.sample_rate : 1;
  for (const double tick : FrequencyTicks()) {
    const int at = y + static_cast<int>((1 - axes_.Height(tick / rate)) * (kHeight - 1));
    canvas.Fill(x - kTickPixels, at, kTickPixels, 1, Canvas::kInk);
    canvas.Write(x - 2 * kTickPixels, at - Canvas::kTextHeight / 2, 1, fmt::format("{:g}", tick));
  }
  canvas.Write(x - 2 * kTickPixels, y - 2 * Canvas::kTextHeight, 1,
               axes_.sample_rate > 0 ? "Hz" : "cycles");
}

}  // namespace pghi

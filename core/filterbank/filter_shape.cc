#include "core/filterbank/filter_shape.h"

#include <algorithm>
#include <cmath>
#include <complex>
#include <numbers>

#include "core/base/fail.h"
#include "core/base/index.h"

namespace pghi {
namespace {

constexpr int kHalfPoints = 96;
// A response is cut off where it has no more than this share of its energy left, which is 4 cycles
// for a Hann window. One with steps at its ends never gets there, and is cut off at the farthest.
constexpr double kLostEnergy = 1e-5;
constexpr int kFarthestReach = 24;
// Of the peak: by how much a window may be asymmetric or exceed it, and how thin it may be.
constexpr double kLeeway = 0.05;
constexpr double kLeastMean = 0.05;

double MiddleOf(std::span<const double> samples) {
  double moment = 0;
  double energy = 0;
  for (size_t t = 0; t < samples.size(); ++t) {
    moment += static_cast<double>(t) * samples[t] * samples[t];
    energy += samples[t] * samples[t];
  }
  return moment / energy;
}

double SampleBetween(std::span<const double> samples, double place) {
  place = std::clamp(place, 0.0, Real(std::ssize(samples) - 1));
  const auto below = static_cast<size_t>(place);
  return std::lerp(samples[below], samples[std::min(below + 1, samples.size() - 1)],
                   place - static_cast<double>(below));
}

// From the middle to the end, with the peak at 1. It is empty if the samples are no such window.
std::vector<double> HalfOf(std::span<const double> samples) {
  const double middle = MiddleOf(samples);
  if (!std::isfinite(middle)) return {};
  const double peak = SampleBetween(samples, middle);
  std::vector<double> half;
  for (int i = 0; i < kHalfPoints; ++i) {
    const double distance = (i + 0.5) / (2 * kHalfPoints) * Real(std::ssize(samples));
    const double before = SampleBetween(samples, middle - distance) / peak;
    const double after = SampleBetween(samples, middle + distance) / peak;
    if (!(peak > 0 && std::abs(before - after) <= kLeeway && std::abs(after) <= 1 + kLeeway))
      return {};
    half.push_back((before + after) / 2);
  }
  return half;
}

}  // namespace

FilterShape::FilterShape(std::span<const double> samples) : half_(HalfOf(samples)) {
  for (const double sample : half_) {
    mean_ += sample / kHalfPoints;
    energy_ += sample * sample / kHalfPoints;
  }
  if (!(mean_ > kLeastMean)) {
    Fail(
        "transform.window_samples",
        "constant-Q filters need a finite window that is symmetric about a peak in its middle, and "
        "fills its length; give one, or name it in transform.window");
  }
  // By Parseval's theorem, this is the integral of the squared response.
  const double total = energy_ / (mean_ * mean_);
  double kept = -1.0 / kPointsPerCycle;
  for (int point = 0; reach_ == 0; ++point) {
    const double offset = Real(point) / kPointsPerCycle;
    std::complex<double> wave = std::polar(1.0, std::numbers::pi * offset / (2 * kHalfPoints));
    const std::complex<double> turn = wave * wave;
    double response = 0;
    for (const double sample : half_) {
      response += sample * wave.real() / (mean_ * kHalfPoints);
      wave *= turn;
    }
    if (lobe_ == 0 && point > 0 && std::abs(response) > std::abs(response_.back()))
      lobe_ = offset - 1.0 / kPointsPerCycle;
    response_.push_back(static_cast<float>(response));
    kept += 2 * response * response / kPointsPerCycle;
    if (point % kPointsPerCycle == 0 &&
        (kept > (1 - kLostEnergy) * total || offset == kFarthestReach))
      reach_ = offset;
  }
  if (lobe_ == 0) lobe_ = reach_;
}

double FilterShape::LargestOverlap(double hop) const {
  constexpr int kPlaces = 8;             // Between a window's middle and halfway to the next.
  constexpr double kEvenHop = 1.0 / 32;  // Under so many windows the sum hardly ripples.
  if (hop < kEvenHop) return energy_ / hop;
  double largest = 0;
  for (int place = 0; place <= kPlaces; ++place) {
    double sum = 0;
    for (auto window = static_cast<int>(-1 / hop) - 1; window * hop < 1; ++window) {
      const double point = std::abs(hop * (window + 0.5 * place / kPlaces)) * 2 * kHalfPoints;
      if (point < kHalfPoints) sum += std::pow(half_[static_cast<size_t>(point)], 2);
    }
    largest = std::max(largest, sum);
  }
  return largest;
}

}  // namespace pghi

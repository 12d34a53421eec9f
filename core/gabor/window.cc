#include "core/gabor/window.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <utility>

namespace pghi {
namespace {

using std::numbers::pi;

// A formula takes the distance from the peak in periods, from -1/2 to 1/2.
template <int... TenMillionths>
double CosineSum(double x) {
  double sum = 0;
  int harmonic = 0;
  for (const int weight : {TenMillionths...})
    sum += weight * 1e-7 * std::cos(2 * pi * harmonic++ * x);
  return sum;
}

double Povey(double x) { return std::pow(std::max(0.0, CosineSum<5000000, 5000000>(x)), 0.85); }

// The outer eighth at each end is half of a Hann window.
double Tukey(double x) {
  return CosineSum<5000000, 5000000>(4 * std::max(0.0, std::abs(x) - 0.375));
}

struct WindowEntry {
  Window window;
  double (*formula)(double x);
};

constexpr std::array kWindows = {
    WindowEntry{Window::kHann, CosineSum<5000000, 5000000>},
    WindowEntry{Window::kHamming, CosineSum<5400000, 4600000>},
    WindowEntry{Window::kBlackman, CosineSum<4200000, 5000000, 800000>},
    WindowEntry{Window::kBlackmanHarris, CosineSum<3587500, 4882900, 1412800, 116800>},
    WindowEntry{Window::kNuttall, CosineSum<3635819, 4891775, 1365995, 106411>},
    WindowEntry{Window::kBartlett, [](double x) { return 1 - 2 * std::abs(x); }},
    WindowEntry{Window::kSqrtHann, [](double x) { return std::cos(pi * x); }},
    WindowEntry{Window::kRectangular, [](double /*x*/) { return 1.0; }},
    WindowEntry{Window::kPovey, Povey},
    WindowEntry{Window::kTukey, Tukey},
};

// Relative squared distance between the window, scaled to a peak of one, and a Gaussian. The
// window counts as zero for a quarter of its length on either side.
double Misfit(const WindowShape& shape, double peak, double gamma) {
  const Index length = std::ssize(shape.samples);
  const Index step = std::max<Index>(1, length / 128);
  const Index first = -length / 4;
  const Index middle = first + static_cast<Index>((shape.axis - Real(first)) / Real(step)) * step;
  const auto gaussian = [&](double squared_offset) {
    return std::exp(-pi * squared_offset / gamma);
  };
  // Every call plans its window anew, and an exponential for each sample would be most of that
  // work. But outward from the axis, the ratio of neighbours itself falls by a constant factor.
  const double fall = gaussian(2 * Real(step * step));
  double error = 0;
  double energy = 1e-30;
  for (const auto& [start, stride] : {std::pair(middle, -step), std::pair(middle + step, step)}) {
    const double offset = Real(start) - shape.axis;
    double height = gaussian(offset * offset);
    double ratio = gaussian((2 * offset + Real(stride)) * Real(stride));
    for (Index t = start; t >= first && t < length + length / 4; t += stride) {
      const double value = t >= 0 && t < length ? shape.samples[t] / peak : 0;
      error += (value - height) * (value - height);
      energy += value * value;
      height *= ratio;
      ratio *= fall;
    }
  }
  return error / energy;
}

// Golden-section search over log(gamma), around the Gaussian of the same area.
void FitGaussian(WindowShape& shape) {
  const double peak = std::max(1e-30, *std::ranges::max_element(shape.samples));
  double area = 1e-3;
  for (const double sample : shape.samples) area += std::abs(sample) / peak;
  double low = 2 * std::log(area) - 1.5;
  double high = low + 3;
  while (high - low > 1e-3) {
    const double step = (high - low) / std::numbers::phi;
    if (Misfit(shape, peak, std::exp(high - step)) < Misfit(shape, peak, std::exp(low + step))) {
      high = low + step;
    } else {
      low = high - step;
    }
  }
  shape.gamma = std::exp((low + high) / 2);
  shape.misfit = std::sqrt(Misfit(shape, peak, shape.gamma));
}

double Period(Index length, Sampling sampling) {
  return Real(sampling == Sampling::kSymmetric ? length - 1 : length);
}

double Axis(Index length, Sampling sampling) {
  const double half = Period(length, sampling) / 2;
  return sampling == Sampling::kCentered ? std::floor(half) : half;
}

}  // namespace

std::vector<double> WindowSamples(Window window, Index length, Sampling sampling) {
  const auto formula = std::ranges::find(kWindows, window, &WindowEntry::window)->formula;
  std::vector<double> samples(length, 1);
  for (Index t = 0; t < length && length > 1; ++t) {
    const double value = formula((Real(t) - Axis(length, sampling)) / Period(length, sampling));
    samples[t] = value < 1e-14 ? 0 : value;
  }
  if (sampling == Sampling::kCentered && length % 2 == 0) samples[0] = 0;
  return samples;
}

WindowShape NamedWindow(Window window, Index length, Sampling sampling) {
  WindowShape shape = {WindowSamples(window, length, sampling), Axis(length, sampling)};
  FitGaussian(shape);
  return shape;
}

WindowShape SampledWindow(std::vector<double> samples) {
  double moment = 0;
  double energy = 0;
  for (size_t t = 0; t < samples.size(); ++t) {
    moment += static_cast<double>(t) * samples[t] * samples[t];
    energy += samples[t] * samples[t];
  }
  WindowShape shape = {std::move(samples), moment / energy};
  FitGaussian(shape);
  return shape;
}

WindowShape GaussianWindow(double gamma, Index length) {
  WindowShape shape = {std::vector<double>(length), std::floor(static_cast<double>(length) / 2),
                       gamma};
  for (Index t = 0; t < length; ++t) {
    const double offset = static_cast<double>(t) - shape.axis;
    shape.samples[t] = std::exp(-pi * offset * offset / gamma);
  }
  shape.misfit = std::sqrt(Misfit(shape, 1, gamma));
  return shape;
}

DelayCorrection CorrectDelay(const WindowShape& shape, Index hop) {
  const auto step = static_cast<double>(hop);
  // Further out than this, a click has left one of the two neighbouring frames.
  const double reach =
      std::min(shape.axis, static_cast<double>(shape.samples.size()) - 2 - shape.axis) - step;
  if (reach < 0.2 * step || reach < 8) return {};
  const auto log_at = [&](double offset) {
    double whole = 0;
    const double part = std::modf(shape.axis + offset, &whole);
    const auto t = static_cast<size_t>(whole);
    return std::lerp(std::log(shape.samples[t]), std::log(shape.samples[t + 1]), part);
  };
  const auto estimate = [&](double delay) {
    return shape.gamma * (log_at(delay - step) - log_at(delay + step)) / (4 * pi * step);
  };
  // 1 / delay^2 = (1 / x^2 + bend) / gain^2 is a straight line, fitted through two clicks.
  const double near = 0.2 * reach;
  const double far = 0.6 * reach;
  const double squared_gain = (std::pow(estimate(near), -2) - std::pow(estimate(far), -2)) /
                              (std::pow(near, -2) - std::pow(far, -2));
  const double bend = squared_gain / (near * near) - std::pow(estimate(near), -2);
  const bool bell_shaped = squared_gain > 0.2 && squared_gain < 4 && bend * reach * reach > 0.01;
  return bell_shaped ? DelayCorrection{std::sqrt(squared_gain), bend} : DelayCorrection{};
}

Index FullGaussianLength(double gamma) {
  constexpr double kNegligible = 1e-8;
  return 2 * static_cast<Index>(std::ceil(std::sqrt(-std::log(kNegligible) * gamma / pi)));
}

}  // namespace pghi

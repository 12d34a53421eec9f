#include "core/plan/choices.h"

#include <array>
#include <cmath>
#include <numbers>

#include "core/advice/option_advice.h"
#include "core/learned/network.h"

namespace pghi {
namespace {

// In the order of WINDOWS in train/lattices.py.
constexpr std::array kTrainedWindows = {Window::kHann,     Window::kHamming,        Window::kGauss,
                                        Window::kBlackman, Window::kBlackmanHarris, Window::kPovey,
                                        Window::kSqrtHann};
constexpr Index kShortestWindow = 64;

// Sizes are rounded to whole samples, so a bound may be passed by a little.
bool Within(double value, double low, double high) {
  return value > 0.97 * low && value < 1.03 * high;
}

// The trained window that the caller's own samples are, at any scale.
Window Recognize(const WindowShape& shape, Index fft_size) {
  constexpr double kSameSample = 0.005;
  if (std::ssize(shape.samples) > fft_size) return Window::kUnspecified;
  const double peak = *std::ranges::max_element(shape.samples);
  for (const Window window : kTrainedWindows) {
    if (window == Window::kGauss) continue;
    for (const Sampling sampling : {Sampling::kPeriodic, Sampling::kSymmetric}) {
      const std::vector<double> named = WindowSamples(window, std::ssize(shape.samples), sampling);
      const auto same = [&](double a, double b) { return std::abs(a - b / peak) < kSameSample; };
      if (std::ranges::equal(named, shape.samples, same)) return window;
    }
  }
  return Window::kUnspecified;
}

std::string_view BeyondLattice(const Framing& framing, Window window) {
  const WindowShape& shape = framing.window();
  const double length = Real(framing.window_length());
  const double hop = Real(framing.hop());
  const double size = Real(framing.fft_size());
  if (std::ranges::count(kTrainedWindows, window) == 0) return "this window";
  if (std::min(framing.window_length(), framing.fft_size()) < kShortestWindow)
    return "a window or FFT of fewer than 64 samples";
  if (IsOtherGamma(*framing.options().gamma, shape))
    return "a transform.gamma other than the window's own";
  if (window == Window::kGauss) {
    const double width = std::sqrt(shape.gamma);
    const bool trained = Within(width / length, 0, 0.5) && Within(width / size, 0.125, 0.5) &&
                         Within(hop / width, 0.125, 1);
    return trained ? "" : "a Gaussian of this width";
  }
  if (!Within(hop / length, 1.0 / 16, 0.5)) return "a hop outside 1/16 to 1/2 of the window";
  return Within(size / length, 1, 4) ? "" : "an FFT size outside 1 to 4 times the window";
}

std::string_view BeyondBank(const BandMatrix& filters, Index bins) {
  if (filters.bands() < kFewestTrainedBands || filters.bands() > kMostTrainedBands)
    return "fewer than 40 or more than 512 bands";
  // Triangles that reach from one neighbour's peak to the other's lie two over each bin. A bank that
  // was measured or rounded has stray weights beside them.
  constexpr float kStray = 0.03F;
  std::vector<int> layers(bins);
  for (Index band = 0; band < filters.bands(); ++band) {
    const std::span<const float> weights = filters.weights(band);
    const float least = weights.empty() ? 0 : kStray * std::ranges::max(weights);
    for (Index i = 0; i < std::ssize(weights); ++i)
      layers[filters.first(band) + i] += weights[i] > least ? 1 : 0;
  }
  const std::vector<double> centres = filters.Centres();
  const bool triangles =
      std::ranges::max(layers) == 2 && centres.size() > 2 && std::ranges::is_sorted(centres);
  return triangles ? "" : "filters other than a rising row of overlapping triangles";
}

}  // namespace

TrainedRange PlaceInTraining(const Setup& setup) {
  const Framing& framing = setup.framing;
  const WindowShape& shape = framing.window();
  const Window window = framing.options().window_samples.empty()
                            ? framing.options().window
                            : Recognize(shape, framing.fft_size());
  if (const std::string_view beyond = BeyondLattice(framing, window); !beyond.empty())
    return {std::string(beyond)};
  const double width = std::sqrt(shape.gamma);
  const double half = Real(framing.window_length()) / 2;
  const double cut = std::exp(-std::numbers::pi * half * half / shape.gamma);
  std::vector<double> conditions = {std::log(2 * Real(framing.hop()) / width),
                                    std::log(2 * width / Real(framing.fft_size())),
                                    window == Window::kGauss ? 10 * cut : 0};
  for (const Window other : std::span(kTrainedWindows).subspan(1))
    conditions.push_back(window == other ? 1 : 0);
  const BandMatrix* const filters = setup.values.target().filters();
  if (filters == nullptr) return {"", conditions};
  conditions.push_back(Real(*setup.values.options().power - 1));
  return {std::string(BeyondBank(*filters, framing.bins())), conditions};
}

}  // namespace pghi

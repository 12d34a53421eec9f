#include "core/plan/choices.h"

#include <array>
#include <cmath>
#include <numbers>
#include <numeric>
#include <tuple>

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
  // The faint ends of a window that was measured may reach a little past the FFT.
  return Within(size / length, 0.9, 4) ? "" : "an FFT size outside 0.9 to 4 times the window";
}

// The trained window that another one is most like, at any scale. Of those that are near enough,
// one that was trained for these sizes comes first.
Window NearestTrained(const Framing& framing) {
  // Relative to the window's norm. `./dev bench gradients` shows the gain up to here.
  constexpr double kFarthest = 0.12;
  constexpr Index kPoints = 65;
  const WindowShape& shape = framing.window();
  const Index length = std::ssize(shape.samples);
  if (length < kShortestWindow) return Window::kHann;
  std::vector<double> own(kPoints);
  for (Index i = 0; i < kPoints; ++i) {
    const double place =
        Real(i) / (kPoints - 1) * std::clamp(2 * shape.axis, Real(length - 1), Real(length));
    const Index t = std::min(static_cast<Index>(place), length - 2);
    own[i] = std::lerp(shape.samples[t], shape.samples[t + 1], place - Real(t));
  }
  const auto dot = [](const std::vector<double>& a, const std::vector<double>& b) {
    return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
  };
  std::tuple nearest = {true, kFarthest, Window::kUnspecified};
  for (const Window window : kTrainedWindows) {
    double distance = shape.misfit;
    if (window != Window::kGauss) {
      const std::vector<double> named = WindowSamples(window, kPoints, Sampling::kSymmetric);
      const double shared = std::pow(dot(named, own), 2) / (dot(named, named) * dot(own, own));
      distance = std::sqrt(std::abs(1 - shared));
    }
    if (distance < kFarthest)
      nearest = std::min(nearest, {!BeyondLattice(framing, window).empty(), distance, window});
  }
  return std::get<Window>(nearest);
}

std::string_view BeyondBank(const BandMatrix& filters, Index bins) {
  if (filters.bands() < kFewestTrainedBands || filters.bands() > kMostTrainedBands)
    return "fewer than 40 or more than 512 bands";
  // Triangles that reach from one neighbour's peak to the other's lie two over each bin. A bank
  // that was measured or rounded has stray weights beside them.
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
  const Window named = framing.options().window;
  const Window window =
      std::ranges::count(kTrainedWindows, named) > 0 ? named : NearestTrained(framing);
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

#include "core/gabor/window.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

namespace pghi {
namespace {

using Vector = std::vector<double>;

constexpr double kNegligible = 2e-8;
constexpr int kMostSteps = 200;
constexpr Index kLongestMarginInWindows = 16;  // How far a dual may reach past either end.

double Dot(const Vector& a, const Vector& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

// The frame operator in Walnut's form: it couples samples that lie whole FFT lengths apart, with
// weights that repeat every hop. Sample `margin` is where the window starts.
struct FrameOperator {
  std::vector<Vector> bands;
  Index fft_size;
  Index hop;
  Index margin;

  void Apply(const Vector& x, Vector& y) const {
    std::ranges::fill(y, 0);
    for (Index band = 0; band < std::ssize(bands); ++band) {
      const Index shift = band * fft_size;
      Index phase = Mod(-margin, hop);
      for (Index t = 0; t + shift < std::ssize(x); ++t) {
        const double weight = bands[band][phase] * static_cast<double>(fft_size);
        y[t] += weight * x[t + shift];
        if (band > 0) y[t + shift] += weight * x[t];
        if (++phase == hop) phase = 0;
      }
    }
  }
};

// Conjugate gradients.
std::optional<Vector> Solve(const FrameOperator& op, Vector residual, Context& context) {
  Vector x(residual.size());
  Vector direction = residual;
  Vector image(residual.size());
  double energy = Dot(residual, residual);
  const double goal = energy * 1e-20;
  for (int step = 0; step < kMostSteps; ++step) {
    context.Poll();
    op.Apply(direction, image);
    const double length = energy / Dot(direction, image);
    for (size_t t = 0; t < x.size(); ++t) {
      x[t] += length * direction[t];
      residual[t] -= length * image[t];
    }
    const double previous = std::exchange(energy, Dot(residual, residual));
    if (energy < goal) return x;
    for (size_t t = 0; t < x.size(); ++t) {
      direction[t] = residual[t] + energy / previous * direction[t];
    }
  }
  return std::nullopt;
}

// How many samples at both ends are negligible.
Index NegligibleEnds(const Vector& x) {
  const double limit = kNegligible * std::abs(*std::ranges::max_element(
                                         x, {}, [](double value) { return std::abs(value); }));
  Index count = 0;
  while (std::abs(x[count]) < limit && std::abs(x[x.size() - 1 - count]) < limit) ++count;
  return count;
}

}  // namespace

Vector OverlapSum(const Vector& a, const Vector& b, Index hop, Index shift) {
  Vector sum(hop);
  const Index end = std::min(std::ssize(a), std::ssize(b) - shift);
  for (Index t = std::max<Index>(0, -shift); t < end; ++t) sum[t % hop] += a[t] * b[t + shift];
  return sum;
}

Cost PriceDual(Index window_length, Index fft_size) {
  const double length = Real(window_length);
  if (window_length <= fft_size) return {32 * length, 20 * length};
  // Five vectors over the longest span; a search that succeeds takes about a quarter of its steps.
  const double span = (2 * kLongestMarginInWindows + 1) * length;
  return {40 * span, span * kMostSteps / 4 * (3 + length / Real(fft_size))};
}

std::optional<Vector> CanonicalDual(const Vector& window, Index fft_size, Index hop,
                                    Context& context) {
  const Index length = std::ssize(window);
  FrameOperator op = {{}, fft_size, hop, 0};
  for (Index shift = 0; shift < length; shift += fft_size) {
    op.bands.push_back(OverlapSum(window, window, hop, shift));
  }
  if (length <= fft_size) {
    Vector dual(length);
    for (Index t = 0; t < length; ++t) {
      dual[t] = window[t] / (op.bands[0][t % hop] * static_cast<double>(fft_size));
    }
    return dual;
  }
  for (op.margin = 2 * length; op.margin <= kLongestMarginInWindows * length; op.margin *= 2) {
    Vector padded(length + 2 * op.margin);
    std::ranges::copy(window, padded.begin() + op.margin);
    const std::optional<Vector> dual = Solve(op, std::move(padded), context);
    if (!dual) break;
    const Index spare = std::min(NegligibleEnds(*dual), op.margin);
    if (spare >= length) return Vector(dual->begin() + spare, dual->end() - spare);
  }
  return std::nullopt;
}

}  // namespace pghi

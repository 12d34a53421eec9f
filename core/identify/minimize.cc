#include "core/identify/minimize.h"

#include <numeric>

#include "core/identify/least_squares.h"

namespace pghi::identify {
namespace {

double SumOfSquares(const std::vector<float>& values) {
  return std::inner_product(values.begin(), values.end(), values.begin(), 0.0);
}

}  // namespace

void GaussNewton(std::span<double> x, std::span<const double> nudges, int most_steps,
                 FunctionRef<std::vector<float>(std::span<const double>)> residuals) {
  constexpr int kMostHalvings = 4;
  constexpr double kLeastGain = 0.03;
  const Index terms = std::ssize(x);
  std::vector<float> now = residuals(x);
  std::vector<double> table(now.size() * (terms + 1));
  for (int step = 0; step < most_steps; ++step) {
    for (Index j = 0; j < terms; ++j) {
      std::vector<double> nudged(x.begin(), x.end());
      nudged[j] += nudges[j];
      const std::vector<float> other = residuals(nudged);
      for (size_t i = 0; i < now.size(); ++i) {
        table[i * (terms + 1) + j] = (double{other[i]} - now[i]) / nudges[j];
        table[i * (terms + 1) + terms] = -now[i];
      }
    }
    const std::vector<double> change = LeastSquares(table, terms).Solve();
    const double before = SumOfSquares(now);
    for (int halvings = 0; halvings <= kMostHalvings; ++halvings) {
      std::vector<double> moved(x.begin(), x.end());
      for (Index j = 0; j < terms; ++j) moved[j] += std::ldexp(change[j], -halvings);
      std::vector<float> other = residuals(moved);
      if (!(SumOfSquares(other) < before)) continue;
      std::ranges::copy(moved, x.begin());
      now = std::move(other);
      break;
    }
    if (!(SumOfSquares(now) < (1 - kLeastGain) * before)) return;
  }
}

}  // namespace pghi::identify

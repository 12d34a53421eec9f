// Searches for the settings with the least error. Each works on a `Best`, which holds the settings
// and the function that judges them.

#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <span>
#include <utility>
#include <vector>

#include "core/base/function_ref.h"
#include "core/base/index.h"

namespace pghi::identify {

// Errors are mean squares, relative to those of the values. Rounding to floats leaves less than
// this, and any two smaller errors count as equal.
inline constexpr double kRoundingError = 1e-11;

// The best settings so far.
template <typename Settings>
class Best {
 public:
  using Judge = std::function<double(const Settings&)>;

  Best(Settings start, Judge judge)
      : settings_(std::move(start)), judge_(std::move(judge)), error_(Error(settings_)) {}

  const Settings& operator*() const { return settings_; }
  const Settings* operator->() const { return &settings_; }
  double error() const { return error_; }

  // Keeps other settings if their error is below `factor` times the present one, and returns that
  // error. A factor above 1 favours them, as for being simpler.
  double Try(Settings other, double factor = 1) {
    const double error = Error(other);
    if (error < factor * error_) {
      settings_ = std::move(other);
      error_ = error;
    }
    return error;
  }

  // The same for the present settings after change(settings).
  template <typename Change>
  double TryWith(const Change& change, double factor = 1) {
    Settings other = settings_;
    change(other);
    return Try(std::move(other), factor);
  }

  // Another search from these settings, with the same judge.
  Best Branch(Settings start) const { return {std::move(start), judge_}; }
  void Merge(const Best& other, double factor = 1) {
    if (other.error_ < factor * error_) *this = other;
  }

  // One way to change the settings: move(settings, amount), by multiples of `unit`.
  struct Direction {
    std::function<void(Settings&, double)> move;
    double step;  // To try first.
    double unit = 1;
  };

  // Goes along each direction in turn, to the lowest point of a parabola through three errors,
  // until no single unit helps any more. It needs no smooth error, and so suits whole numbers.
  void Descend(std::vector<Direction> directions, int most_rounds = 16) {
    for (bool going = true; going && most_rounds-- > 0;) {
      going = false;
      for (Direction& direction : directions) going |= Step(direction);
    }
  }

 private:
  double Error(const Settings& settings) const {
    const double error = judge_(settings);
    return std::isfinite(error) ? std::max(error, kRoundingError) : 1e30;
  }

  // Returns whether another step may help.
  bool Step(Direction& direction) {
    const auto rounded = [&](double amount) {
      return std::round(amount / direction.unit) * direction.unit;
    };
    const double step = std::max(direction.unit, rounded(direction.step));
    const Settings origin = settings_;
    const double middle = error_;
    double moved = 0;
    const auto at = [&](double amount) {
      Settings other = origin;
      direction.move(other, amount);
      const double before = error_;
      const double error = Try(std::move(other));
      if (error < before) moved = amount;
      return error;
    };
    const double low = at(-step);
    const double high = at(step);
    const double bend = low + high - 2 * middle;
    const double aim = rounded(
        step * (bend > 0 ? std::clamp((low - high) / (2 * bend), -4.0, 4.0) : 3 * moved / step));
    if (aim != 0 && std::abs(aim) != step) at(aim);
    direction.step = std::max(step / 4, std::abs(moved) / 2);
    return step > direction.unit || error_ < 0.99 * middle;
  }

  Settings settings_;
  Judge judge_;
  double error_;
};

// Lowers the sum of the squares of residuals(x) by the steps of Gauss and Newton, each of which is
// halved until it helps. Derivatives are differences over `nudges`, one for each of x.
void GaussNewton(std::span<double> x, std::span<const double> nudges, int most_steps,
                 FunctionRef<std::vector<float>(std::span<const double>)> residuals);

}  // namespace pghi::identify

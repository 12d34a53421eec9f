// Dense linear algebra. Only its own file includes Eigen, which is slow to compile.

#pragma once

#include <span>
#include <vector>

#include "core/base/buffer.h"

namespace pghi::identify {

// The inner product of each column of `a` with each of `b`, as one line for each column of `a`.
Plane ColumnProducts(const Plane& a, const Plane& b);

// The weights x for which the sum of x[j] * term j comes nearest to a target.
class LeastSquares {
 public:
  // `table` has one equation after another: the value of each term, and then the target.
  LeastSquares(std::span<const double> table, Index terms);

  // Adds `weight` times the square of x[j - 1] - 2 x[j] + x[j + 1] to the error, for the first
  // `count` terms. The weight is relative to those terms' own size.
  void PenalizeBends(Index count, double weight);
  // Holds a term's weight at zero from now on.
  void Drop(Index term) { dropped_[term] = true; }

  std::vector<double> Solve() const;

 private:
  double& At(Index row, Index column) { return products_[row * (terms_ + 1) + column]; }

  Index terms_;
  std::vector<double> products_;  // Of each two columns of the table.
  std::vector<bool> dropped_;
};

}  // namespace pghi::identify

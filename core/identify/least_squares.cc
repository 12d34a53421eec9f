#include "core/identify/least_squares.h"

// It refuses to compile any part of Eigen that is under another licence than the MPL.
#define EIGEN_MPL2_ONLY
#include <Eigen/Cholesky>
#include <array>
#include <cmath>

namespace pghi::identify {
namespace {

// Eigen's columns are our lines.
Eigen::Map<const Eigen::MatrixXf, 0, Eigen::OuterStride<>> Transposed(const Plane& plane) {
  return {plane[0], plane.columns(), plane.frames(), Eigen::OuterStride<>(plane.stride())};
}

}  // namespace

Plane ColumnProducts(const Plane& a, const Plane& b) {
  Plane products(a.columns(), b.columns());
  products.Zero();
  Eigen::Map<Eigen::MatrixXf, 0, Eigen::OuterStride<>>(products[0], b.columns(), a.columns(),
                                                       Eigen::OuterStride<>(products.stride()))
      .noalias() = Transposed(b) * Transposed(a).transpose();
  return products;
}

LeastSquares::LeastSquares(std::span<const double> table, Index terms)
    : terms_(terms), products_((terms + 1) * (terms + 1)), dropped_(terms) {
  const Eigen::Map<const Eigen::MatrixXd> equations(table.data(), terms + 1,
                                                    std::ssize(table) / (terms + 1));
  Eigen::Map<Eigen::MatrixXd>(products_.data(), terms + 1, terms + 1).noalias() =
      equations * equations.transpose();
}

void LeastSquares::PenalizeBends(Index count, double weight) {
  constexpr std::array kBend = {1.0, -2.0, 1.0};
  std::vector<double> sizes(count);
  for (Index j = 0; j < count; ++j) sizes[j] = At(j, j);
  for (Index j = 0; j + 2 < count; ++j) {
    for (Index a = 0; a < 3; ++a) {
      for (Index b = 0; b < 3; ++b) At(j + a, j + b) += weight * sizes[j + 1] * kBend[a] * kBend[b];
    }
  }
}

std::vector<double> LeastSquares::Solve() const {
  // It keeps terms that depend on each other from growing without bound.
  constexpr double kRidge = 1e-12;
  const Eigen::Map<const Eigen::MatrixXd> products(products_.data(), terms_ + 1, terms_ + 1);
  // Each term is scaled to a norm of 1, or to nothing.
  Eigen::VectorXd scales(terms_);
  for (Index j = 0; j < terms_; ++j)
    scales[j] = !dropped_[j] && products(j, j) > 0 ? 1 / std::sqrt(products(j, j)) : 0;
  Eigen::MatrixXd normal(terms_, terms_);
  Eigen::VectorXd weights(terms_);
  for (Index j = 0; j < terms_; ++j) {
    for (Index i = 0; i < terms_; ++i) normal(i, j) = products(i, j) * scales[i] * scales[j];
    normal(j, j) = 1 + kRidge;
    weights[j] = products(j, terms_) * scales[j];
  }
  weights = normal.llt().solve(weights).eval();
  std::vector<double> solution(terms_);
  for (Index j = 0; j < terms_; ++j)
    solution[j] = std::isfinite(weights[j]) ? weights[j] * scales[j] : 0;
  return solution;
}

}  // namespace pghi::identify

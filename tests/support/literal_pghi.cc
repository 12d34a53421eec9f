#include "tests/support/literal_pghi.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>
#include <queue>
#include <tuple>

namespace pghi::test {

using Heap = std::priority_queue<std::pair<float, int64_t>>;

LiteralPghi::LiteralPghi(const Array& frames_by_bins, int64_t hop, double gamma)
    : magnitude_(frames_by_bins.values),
      bins_(frames_by_bins.shape[1]),
      cells_(std::ssize(magnitude_)) {
  phase.resize(cells_);
  known.resize(cells_);
  std::vector<double> log(cells_);
  std::ranges::transform(magnitude_, log.begin(),
                         [](double value) { return std::log(value + 1e-30); });
  const auto a = static_cast<double>(hop);
  const auto size = static_cast<double>(2 * (bins_ - 1));
  for (int64_t i = 0; i < cells_; ++i) {
    const int64_t m = i % bins_;
    const double over_time = (log[(i + bins_) % cells_] - log[(i + cells_ - bins_) % cells_]) / 2;
    const double over_frequency = m == 0 || m == bins_ - 1 ? 0 : (log[i + 1] - log[i - 1]) / 2;
    along_frequency_.push_back(-gamma / (a * size) * over_time);
    along_time_.push_back(a * size / gamma * over_frequency +
                          2 * std::numbers::pi * a * static_cast<double>(m) / size);
  }
}

std::array<LiteralPghi::Edge, 4> LiteralPghi::Edges(int64_t cell) const {
  const auto edge = [&](bool exists, int64_t to, double sign, const std::vector<double>& gradient) {
    return exists ? Edge{to, sign * (gradient[cell] + gradient[to]) / 2} : Edge{-1, 0};
  };
  return {edge(cell % bins_ < bins_ - 1, cell + 1, 1, along_frequency_),
          edge(cell % bins_ > 0, cell - 1, -1, along_frequency_),
          edge(true, (cell + bins_) % cells_, 1, along_time_),
          edge(true, (cell + cells_ - bins_) % cells_, -1, along_time_)};
}

void LiteralPghi::Integrate(double tolerance) {
  const double threshold = tolerance * std::ranges::max(magnitude_);
  const auto waits = [&](int64_t i) { return i >= 0 && !known[i] && magnitude_[i] > threshold; };
  Heap heap;
  int64_t waiting = 0;
  for (int64_t i = 0; i < cells_; ++i) {
    waiting += waits(i) ? 1 : 0;
    const auto unknown = [&](const Edge& edge) { return edge.to >= 0 && !known[edge.to]; };
    if (known[i] && magnitude_[i] > threshold && std::ranges::any_of(Edges(i), unknown))
      heap.emplace(magnitude_[i], i);
  }
  const auto insert = [&](int64_t i, double value) {
    phase[i] = value;
    known[i] = true;
    heap.emplace(magnitude_[i], i);
    --waiting;
  };
  while (waiting > 0) {
    if (heap.empty()) {
      int64_t best = -1;
      for (int64_t i = 0; i < cells_; ++i) {
        if (waits(i) && (best < 0 || magnitude_[i] > magnitude_[best])) best = i;
      }
      insert(best, 0);
    }
    const int64_t top = heap.top().second;
    heap.pop();
    for (const Edge& edge : Edges(top)) {
      if (waits(edge.to)) insert(edge.to, phase[top] + edge.step);
    }
  }
}

void LiteralPghi::IntegrateFrameByFrame() {
  for (int64_t first = bins_; first < cells_; first += bins_) {
    Heap heap;
    for (int64_t i = first - bins_; i < first; ++i) heap.emplace(magnitude_[i], i);
    while (!heap.empty()) {
      const int64_t top = heap.top().second;
      heap.pop();
      for (const Edge& edge : Edges(top)) {
        if (edge.to < first || edge.to >= first + bins_ || known[edge.to]) continue;
        phase[edge.to] = phase[top] + edge.step;
        known[edge.to] = true;
        heap.emplace(magnitude_[edge.to], edge.to);
      }
    }
  }
}

void LiteralPghi::IntegrateAlongTree() {
  std::vector<std::tuple<double, int64_t, Edge>> edges;
  for (int64_t i = 0; i < cells_; ++i) {
    for (const Edge& edge : {Edges(i)[0], Edges(i)[2]}) {
      if (edge.to < 0) continue;
      const auto [weak, strong] = std::minmax(magnitude_[i], magnitude_[edge.to]);
      edges.emplace_back(std::log(double{weak}) + 0.05 * std::log(double{strong}), i, edge);
    }
  }
  std::ranges::sort(edges, std::greater(), [](const auto& edge) { return std::get<0>(edge); });
  std::vector<int64_t> group(cells_);
  std::iota(group.begin(), group.end(), 0);
  const auto find = [&](int64_t i) {
    while (group[i] != i) i = group[i] = group[group[i]];
    return i;
  };
  std::vector<std::vector<Edge>> tree(cells_);
  for (const auto& [strength, from, edge] : edges) {
    if (find(from) == find(edge.to)) continue;
    group[find(from)] = find(edge.to);
    tree[from].push_back(edge);
    tree[edge.to].push_back({from, -edge.step});
  }
  known[0] = true;
  for (std::vector<int64_t> stack = {0}; !stack.empty();) {
    const int64_t cell = stack.back();
    stack.pop_back();
    for (const Edge& edge : tree[cell]) {
      if (known[edge.to]) continue;
      known[edge.to] = true;
      phase[edge.to] = phase[cell] + edge.step;
      stack.push_back(edge.to);
    }
  }
}

std::vector<float> LiteralPghi::Radians() const {
  std::vector<float> radians(cells_);
  std::ranges::transform(phase, radians.begin(), [](double value) {
    return static_cast<float>(std::remainder(value, 2 * std::numbers::pi));
  });
  return radians;
}

}  // namespace pghi::test

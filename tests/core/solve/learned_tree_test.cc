// With the learned gradient, PGHI must follow the maximum spanning tree of the edges' strengths.

#include <numeric>

#include "core/solve/methods.h"
#include "core/solve/starts/slab.h"
#include "core/solve/starts/step_source.h"
#include "tests/support/expect.h"
#include "tests/support/signals.h"

namespace pghi::test {
namespace {

struct Edge {
  float strength;
  Index from;  // Cells, counted as frame * bins + bin.
  Index to;
  uint32_t step;
  bool followed = false;  // By the phase that PGHI gave.
};

std::vector<Edge> AllEdges(const Problem& problem) {
  const GaborSystem& system = problem.system();
  const auto source = kBinSteps.make({system, problem.target, problem.tuning, 1});
  StepSource& formula = *source;
  std::vector<uint32_t> time(system.stride), frequency(system.stride);
  std::vector<float> onward(system.stride), upward(system.stride);
  std::vector<Edge> edges;
  formula.Push(problem.magnitudes[0], problem.peak);
  for (Index n = 0; n < problem.frames(); ++n) {
    formula.Push(n + 1 < problem.frames() ? problem.magnitudes[n + 1] : nullptr, problem.peak);
    source->Find(problem.Key(n), {time.data(), frequency.data(), onward.data(), upward.data()});
    BasinMath().weigh(formula.log(2), formula.log(1), system.stride, onward.data());
    BasinMath().weigh(formula.log(1), formula.log(1) + 1, system.stride, upward.data());
    for (Index k = 0, cell = n * system.bins; k < system.bins; ++k, ++cell) {
      if (n > 0) edges.push_back({onward[k], cell - system.bins, cell, time[k]});
      if (k + 1 < system.bins) edges.push_back({upward[k], cell, cell + 1, frequency[k]});
    }
  }
  return edges;
}

// Kruskal's algorithm. A tie may be settled either way, so it is settled as PGHI did.
std::vector<Edge> MaximumTree(std::vector<Edge> edges, Index cells) {
  std::ranges::sort(edges, std::greater(),
                    [](const Edge& edge) { return std::pair(edge.strength, edge.followed); });
  std::vector<Index> groups(cells);
  std::iota(groups.begin(), groups.end(), 0);
  const auto root = [&](Index cell) {
    while (groups[cell] != cell) cell = groups[cell] = groups[groups[cell]];
    return cell;
  };
  std::vector<Edge> tree;
  for (const Edge& edge : edges) {
    if (root(edge.from) == root(edge.to)) continue;
    groups[root(edge.from)] = root(edge.to);
    tree.push_back(edge);
  }
  return tree;
}

PGHI_ON_EVERY_TARGET(LearnedTreeTest);

// The sizes give one slab, several, and a last slab of one frame.
TEST_P(LearnedTreeTest, IsKruskals) {
  for (const auto& [frames, size] :
       {std::pair<Index, Index>{20, 64}, {50, 2048}, {17, 8192}, {1, 64}}) {
    Context context({.threads = 2});
    const GaborSystem system(NamedWindow(Window::kHann, size, Sampling::kPeriodic), size, size / 4,
                             context);
    FrameWorkers workers(system, context);
    const Index length = (frames - 1) * system.hop + 1;
    Transform transform(workers, {-size / 2, frames, length, Padding::kZeros});
    const Array given =
        Magnitudes(Noise(length + 1), {.fft_size = size, .layout = Layout::kFramesBins});
    Plane lines(frames, system.bins);
    lines.Zero();
    for (Index n = 0; n < frames; ++n)
      std::copy_n(&given.values[n * system.bins], system.bins, lines[n]);
    const GradientNetwork network(kPatchForBins, std::vector<double>(9));
    const Target target(system.bins);
    const MethodOptions method = {.iterations = 0, .momentum = 0};
    for (const bool loud_only : {false, true}) {
      const Problem problem = {
          .transform = transform,
          .target = target,
          .rows = {lines[0], frames, system.bins},
          .magnitudes = {lines[0], frames, system.bins},
          .method = method,
          .peak = Peak(given.values),
          .tuning = {.steps = &kBinSteps, .network = &network, .loud_only = loud_only}};
      Coefficients cells(frames, system.bins);
      MakePghi()->Run(problem, cells);
      std::vector<uint32_t> phase(frames * system.bins + system.stride);
      for (Index n = 0; n < frames; ++n)
        LineMath().angle(cells[n], system.stride, &phase[n * system.bins]);
      std::vector<Edge> edges = AllEdges(problem);
      for (Edge& edge : edges)
        edge.followed =
            std::abs(static_cast<int32_t>(phase[edge.from] + edge.step - phase[edge.to])) < 1 << 14;
      const std::vector<Edge> tree = MaximumTree(edges, frames * system.bins);
      EXPECT_EQ(std::ranges::count(tree, true, &Edge::followed), frames * system.bins - 1)
          << frames;
    }
  }
}

}  // namespace
}  // namespace pghi::test

// Refinements against their published formulas, written out term by term.

#include <cmath>
#include <numbers>
#include <numeric>
#include <utility>

#include "core/solve/methods.h"
#include "core/solve/refinements/envelope_objective.h"
#include "tests/support/expect.h"
#include "tests/support/signals.h"

namespace pghi::test {
namespace {

using Complex = std::complex<double>;
using Vector = std::vector<double>;

constexpr Index kFrames = 40;

// The magnitudes of one noise, and the coefficients of another to start from.
struct Scene {
  Scene(Index size, Index hop)
      : system(NamedWindow(Window::kHann, size, Sampling::kPeriodic), size, hop, context),
        transform(workers, {-size / 2, kFrames, (kFrames - 1) * hop + 1}),
        magnitudes(kFrames, system.bins),
        cells(kFrames, system.bins) {
    for (const uint32_t seed : {1, 2}) {
      signal.Zero(transform.edges().padded_size());
      std::ranges::copy(Noise(transform.extent().length, seed).values,
                        transform.Audio(signal).begin());
      for (Index n = 0; n < kFrames; ++n) {
        workers.fft().Analyze(transform.Frame(signal, n), cells[n]);
        if (seed == 1) LineMath().magnitude(cells[n], system.stride, magnitudes[n]);
      }
    }
  }

  Problem Pose(const MethodOptions& method) {
    const auto lines = [&] { return Plane(magnitudes[0], kFrames, system.bins); };
    return {transform, target, lines(), lines(), method, 1};
  }

  // Of any bin around the circle.
  Complex At(const Coefficients& lines, Index n, Index k) const {
    k = Mod(k, system.fft_size);
    if (k >= system.bins)
      return {lines[n][system.fft_size - k], -lines[n][system.stride + system.fft_size - k]};
    return {lines[n][k], lines[n][system.stride + k]};
  }

  // What bin k of a frame gets from a unit in bin `other`, so many frames ahead.
  Complex Overlap(Index k, Index other, Index ahead) const {
    Complex sum;
    for (Index t = 0; t < system.span; ++t) {
      const Index u = t - ahead * system.hop;
      if (u < 0 || u >= system.span) continue;
      const Index turns = other * (u - system.origin) - k * (t - system.origin);
      sum += double{system.analysis[t]} * system.synthesis[u] *
             std::polar(1.0, 2 * std::numbers::pi * Real(turns) / Real(system.fft_size));
    }
    return sum;
  }

  Context context{{.threads = 1}};
  GaborSystem system;
  FrameWorkers workers{system, context};
  Transform transform;
  Target target{system.bins};
  Plane magnitudes;
  Coefficients cells;
  Buffer<float> signal;
};

PGHI_ON_EVERY_TARGET(LiteralRefinement);

TEST_P(LiteralRefinement, FleglaIsLeRouxsUpdate) {
  constexpr Index kReach = 3;
  for (const Index size : {128, 99}) {
    Scene scene(size, CeilDiv(size, 4));
    const GaborSystem& system = scene.system;
    Coefficients before(kFrames, system.bins);
    before.CopyLines(scene.cells, kFrames);
    MakeFlegla()->Run(scene.Pose({.iterations = 1, .momentum = 0}), scene.cells);
    const Index n = kFrames / 2;
    for (Index k = 0; k < system.bins; ++k) {
      const Index stretch_begin = k - k % (system.stride / kLanes);
      Complex sum;
      for (Index ahead = -kReach; ahead <= kReach; ++ahead) {
        for (Index other = k - kReach; other <= k + kReach; ++other) {
          const bool updated = ahead < 0 || (ahead == 0 && other < k && other >= stretch_begin);
          if (ahead == 0 && other == k) continue;
          sum += scene.Overlap(k, other, ahead) *
                 scene.At(updated ? scene.cells : before, n + ahead, other);
        }
      }
      if (2 * k % size == 0) sum = sum.real();
      const Complex ours = scene.At(scene.cells, n, k) / double{scene.magnitudes[n][k]};
      EXPECT_LT(std::abs(ours - sum / std::abs(sum)), 1e-4) << size << " " << k;
    }
    // The frames at the ends take the exact projection.
    Coefficients exact(kFrames, system.bins);
    scene.transform.Synthesize(before, scene.signal);
    ConstrainedAnalysis(scene.Pose({}), scene.signal, exact);
    for (const Index end : {Index{0}, Index{3}, kFrames - 4, kFrames - 1})
      EXPECT_LT(ErrorDb({exact[end], exact[end + 1]}, {scene.cells[end], scene.cells[end + 1]}),
                -100);
  }
}

using Cells = std::vector<Complex>;

// The two projections as plain sums, for a Scene whose signal is padded with zeros.
struct Projections {
  explicit Projections(const Scene& scene) : scene(scene) {}

  // What sample t of a frame adds to its bin k.
  Complex Atom(Index k, Index t) const {
    const double turns = Real(k * (t - scene.system.origin)) / Real(size);
    return double{scene.system.analysis[t]} * std::polar(1.0, -2 * std::numbers::pi * turns);
  }

  // Calls visit(cell, sample of the signal, sample of the frame), for all bins around the circle.
  void ForEachTerm(const std::function<void(Index, Index, Index)>& visit) const {
    const Extent& extent = scene.transform.extent();
    for (Index cell = 0; cell < kFrames * size; ++cell) {
      for (Index t = 0; t < size; ++t) {
        const Index at = extent.start + cell / size * scene.system.hop + t;
        if (at >= 0 && at < extent.length) visit(cell, at, t);
      }
    }
  }

  // The coefficients of the signal that fits these best.
  Cells Consistent(const Cells& cells) const {
    Vector sums(scene.transform.extent().length);
    Vector weights(sums.size());
    ForEachTerm([&](Index cell, Index at, Index t) {
      const Complex atom = Atom(cell % size, t);
      sums[at] += (cells[cell] * std::conj(atom)).real();
      weights[at] += std::norm(atom);
    });
    Cells found(cells.size());
    ForEachTerm([&](Index cell, Index at, Index t) {
      found[cell] += sums[at] / weights[at] * Atom(cell % size, t);
    });
    return found;
  }

  Cells WithMagnitudes(Cells cells) const {
    for (Index cell = 0; cell < std::ssize(cells); ++cell) {
      const Index k = std::min(cell % size, size - cell % size);
      cells[cell] *= scene.magnitudes[cell / size][k] / std::abs(cells[cell]);
    }
    return cells;
  }

  const Scene& scene;
  Index size = scene.system.fft_size;
};

Cells Mix(double a, Cells x, double b, const Cells& y) {
  for (size_t i = 0; i < x.size(); ++i) x[i] = a * x[i] + b * y[i];
  return x;
}

// Of ten iterations, six are ADMM with all its three variables, and four are fast Griffin-Lim.
TEST_P(LiteralRefinement, AdmmIsMasuyamasUpdateAndThenFastGriffinLim) {
  for (const Index size : {16, 15}) {
    Scene scene(size, 4);
    const Projections project(scene);
    const auto all_cells = [&] {
      Cells cells;
      for (Index cell = 0; cell < kFrames * size; ++cell)
        cells.push_back(scene.At(scene.cells, cell / size, cell % size));
      return cells;
    };
    const MethodOptions method = {.refine = Refine::kAdmm, .iterations = 10, .momentum = 0.9};
    for (Index n = 0; n < kFrames; ++n)
      LineMath().project(scene.magnitudes[n], scene.system.stride, scene.cells[n]);

    Cells y = all_cells();
    for (int done = 0; done < 6; ++done) {
      const double rho = 0.001 * std::pow(50, done / 6.0);
      const Cells z = Mix(rho / (1 + rho), y, 1 / (1 + rho), project.Consistent(y));
      const Cells u = Mix(1, y, -1, z);
      const Cells x = project.WithMagnitudes(Mix(1, z, -1, u));
      y = Mix(1, x, 1, u);
    }
    Cells t = project.Consistent(y);
    Cells c = t;
    for (int done = 7; done < 10; ++done) {
      const Cells before = std::exchange(t, project.Consistent(project.WithMagnitudes(c)));
      c = Mix(1 + *method.momentum, t, -*method.momentum, before);
    }
    const Cells expected = project.WithMagnitudes(c);

    Index done = 0;
    for (const RefinementStep& step : RefinementSteps(method, {})) {
      Problem problem = scene.Pose(method);
      problem.iterations = step.iterations;
      done += step.solver->Run(problem, scene.cells);
    }
    EXPECT_EQ(done, 10);
    const auto norm = [](const Cells& cells) {
      return std::sqrt(
          std::accumulate(cells.begin(), cells.end(), 0.0,
                          [](double sum, Complex cell) { return sum + std::norm(cell); }));
    };
    EXPECT_LT(norm(Mix(1, expected, -1, all_cells())), 1e-3 * norm(expected)) << size;
  }
}

TEST_P(LiteralRefinement, TheObjectiveOfLbfgsIsTheSumOverAllBins) {
  const auto compressed = [](double size) { return std::cbrt(size * size + 1e-7); };
  for (const Index size : {64, 45}) {
    Scene scene(size, 15);
    double sum = 0;
    for (Index n = 0; n < kFrames; ++n) {
      for (Index k = 0; k < size; ++k) {
        const double wanted = scene.magnitudes[n][std::min(k, size - k)];
        sum += std::pow(compressed(std::abs(scene.At(scene.cells, n, k))) - compressed(wanted), 2);
      }
    }
    const MethodOptions method;
    const Problem problem = scene.Pose(method);
    Buffer<float> gradient;
    EXPECT_NEAR(EnvelopeObjective(problem).Evaluate(scene.signal, gradient), sum, 1e-6 * sum);
  }
}

double Dot(const Vector& a, const Vector& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

Vector Plus(Vector a, double factor, const Vector& b) {
  for (size_t i = 0; i < a.size(); ++i) a[i] += factor * b[i];
  return a;
}

// BFGS's H' = (1 - r s y') H (1 - r y s') + r s s', with r = 1 / y's, from H = `scale`.
// NOLINTNEXTLINE(misc-no-recursion)
Vector TimesInverseHessian(std::span<const std::array<Vector, 2>> lessons, double scale,
                           const Vector& v) {
  if (lessons.empty()) return Plus(Vector(v.size()), scale, v);
  const auto& [s, y] = lessons.back();
  const double r = 1 / Dot(y, s);
  const Vector inner =
      TimesInverseHessian(lessons.first(lessons.size() - 1), scale, Plus(v, -r * Dot(s, v), y));
  return Plus(inner, r * (Dot(s, v) - Dot(y, inner)), s);
}

// It runs past the length of the history. On this problem every full step is taken.
TEST_P(LiteralRefinement, LbfgsIsTheLastFourUpdatesOfBfgs) {
  const MethodOptions method = {.iterations = 7};
  Scene scene(64, 16);
  const Problem problem = scene.Pose(method);
  EnvelopeObjective objective(problem);
  const std::span<float> audio = scene.transform.Audio(scene.signal);
  const auto gradient_at = [&](const Vector& x) {
    std::ranges::copy(x, audio.begin());
    Buffer<float> padded;
    objective.Evaluate(scene.signal, padded);
    return Vector(scene.transform.Audio(padded).begin(), scene.transform.Audio(padded).end());
  };
  Vector x(audio.begin(), audio.end());
  Vector gradient = gradient_at(x);
  double scale = 1 / std::sqrt(Dot(gradient, gradient));
  std::vector<std::array<Vector, 2>> lessons;
  for (Index done = 0; done < method.iterations; ++done) {
    const auto recent = std::span(lessons).last(std::min<size_t>(4, lessons.size()));
    const Vector next = Plus(x, -1, TimesInverseHessian(recent, scale, gradient));
    const Vector next_gradient = gradient_at(next);
    const auto& [s, y] =
        lessons.emplace_back(std::array{Plus(next, -1, x), Plus(next_gradient, -1, gradient)});
    scale = Dot(s, y) / Dot(y, y);
    x = next;
    gradient = next_gradient;
  }
  Coefficients expected(kFrames, scene.system.bins);
  ConstrainedAnalysis(problem, scene.signal, expected);
  EXPECT_EQ(MakeLbfgs()->Run(problem, scene.cells), method.iterations);
  EXPECT_LT(ErrorDb(expected.floats(), scene.cells.floats()), -60);
}

}  // namespace
}  // namespace pghi::test

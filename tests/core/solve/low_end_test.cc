// The steps on the lowest bins: against plain sums and true phases, and on recordings.

#include <cmath>
#include <filesystem>
#include <numbers>

#include "core/solve/low_end/low_frames.h"
#include "core/solve/methods.h"
#include "core/solve/refinements/admm.h"
#include "tests/support/expect.h"
#include "tests/support/signals.h"
#include "tests/support/streaming.h"

namespace pghi::test {
namespace {

using Complex = std::complex<double>;
using Cells = std::vector<std::vector<Complex>>;  // For each frame, its bins.

// Some frames, and the sums that define their transform.
struct LowScene {
  LowScene(Window window, Index size, Index hop, Index frames)
      : system(NamedWindow(window, size, Sampling::kPeriodic), size, hop, context),
        transform(workers, {-size / 2, frames, (frames - 1) * hop + 1, Padding::kZeros}),
        magnitudes(frames, system.bins),
        lines(frames, system.bins) {}

  Complex Wave(Index bin, Index t) const {
    const Index turns = bin * (t - system.origin) % system.fft_size;
    return std::polar(1.0, 2 * std::numbers::pi * Real(turns) / Real(system.fft_size));
  }

  Cells Analyze(const std::vector<double>& signal, Index bins) const {
    Cells cells(lines.frames(), std::vector<Complex>(bins));
    for (Index n = 0; n < lines.frames(); ++n) {
      for (Index k = 0; k < bins; ++k) {
        for (Index t = 0; t < system.span; ++t)
          cells[n][k] += signal[n * system.hop + t] * system.analysis[t] * std::conj(Wave(k, t));
      }
    }
    return cells;
  }

  // Synthesis and then analysis, with nothing above the given bins.
  Cells Project(const Cells& cells) const {
    std::vector<double> signal(lines.frames() * system.hop + system.span);
    for (Index n = 0; n < lines.frames(); ++n) {
      for (Index k = 0; k < std::ssize(cells[n]); ++k) {
        for (Index t = 0; t < system.span; ++t)
          signal[n * system.hop + t] +=
              (k == 0 ? 1 : 2) * system.synthesis[t] * (cells[n][k] * Wave(k, t)).real();
      }
    }
    return Analyze(signal, std::ssize(cells[0]));
  }

  void Write(const Cells& cells) {
    lines.Zero();
    magnitudes.Zero();
    for (Index n = 0; n < lines.frames(); ++n) {
      for (Index k = 0; k < std::ssize(cells[n]); ++k) {
        lines[n][k] = static_cast<float>(cells[n][k].real());
        lines[n][system.stride + k] = static_cast<float>(cells[n][k].imag());
        magnitudes[n][k] = static_cast<float>(std::abs(cells[n][k]));
      }
    }
  }

  Complex At(Index n, Index k) const { return {lines[n][k], lines[n][system.stride + k]}; }

  void Run(Solver& step, std::span<const float* const> known = {}) {
    const auto rows = [&] { return Plane(magnitudes[0], lines.frames(), system.bins); };
    step.Run({transform, target, rows(), rows(), method, 1, 0, known}, lines);
  }

  Context context{{.threads = 2}};
  GaborSystem system;
  FrameWorkers workers{system, context};
  Transform transform;
  Target target{system.bins};
  MethodOptions method;
  Plane magnitudes;
  Coefficients lines;
};

Cells RandomCells(Index frames, Index bins) {
  const std::vector<float> noise = Noise(2 * frames * bins).values;
  Cells cells(frames);
  for (Index i = 0; i < frames * bins; ++i)
    cells[i / bins].emplace_back(noise[2 * i], noise[2 * i + 1]);
  return cells;
}

PGHI_ON_EVERY_TARGET(LowEnd);

// The frames fill more than one block, and part of a group.
TEST_P(LowEnd, ItsTransformIsTheFullOne) {
  constexpr Index kFrames = 141;
  for (const auto& [window, size, hop] : {std::tuple{Window::kHann, Index{512}, Index{128}},
                                          {Window::kHann, 400, 200},
                                          {Window::kBlackman, 441, 63},
                                          {Window::kHamming, 400, 160}}) {
    LowScene scene(window, size, hop, kFrames);
    const LowSizes sizes = *LowSizes::Of(scene.system);
    const Cells cells = RandomCells(kFrames, sizes.bins + sizes.guard);
    scene.Write(cells);
    const Cells wanted = scene.Project(cells);
    LowFrames low(scene.system, sizes);
    low.Load(scene.context, scene.lines);
    low.Pass(scene.context, [&](Index group, const LowFrames::Scratch& scratch) {
      std::copy_n(low.Analyze(group, scratch), 2 * sizes.cells(), low.cells(group));
    });
    low.Store(scene.context, scene.lines);
    double error = 0;
    double energy = 0;
    for (Index n = scene.system.overlap(); n < kFrames - scene.system.overlap(); ++n) {
      for (Index k = 0; k < sizes.bins; ++k) {
        error += std::norm(scene.At(n, k) - wanted[n][k]);
        energy += std::norm(wanted[n][k]);
      }
    }
    // Every D-th sample misses some of the jump at the ends of a Hamming window.
    EXPECT_LT(10 * std::log10(error / energy), window == Window::kHamming ? -30 : -45) << size;
  }
}

TEST_P(LowEnd, AStepOfAdmmIsItsFormula) {
  constexpr Index kStride = 64;
  const std::vector<float> consistent = Noise(2 * kStride, 1).values;
  const std::vector<float> before = Noise(2 * kStride, 2).values;
  const std::vector<float> magnitude(kStride, 0.3F);
  std::vector<float> known(2 * kStride);
  known[kStride + 5] = -7;
  std::vector<float> after = before;
  AdmmStep(consistent.data(), magnitude.data(), known.data(), 0.9F, kStride, after.data());
  for (Index k = 0; k < kStride; ++k) {
    const auto at = [&](const std::vector<float>& line) {
      return Complex(line[k], line[kStride + k]);
    };
    const Complex dual = 0.9 * (at(before) - at(consistent));
    const Complex aim = k == 5 ? at(known) : at(before) - 2.0 * dual;
    EXPECT_LT(std::abs(at(after) - dual - std::polar(0.3, std::arg(aim))), 1e-6) << k;
  }
}

// Tones near 0 Hz, whose true cells are known.
Cells LowTones(const LowScene& scene) {
  std::vector<double> signal(scene.lines.frames() * scene.system.hop + scene.system.span);
  for (size_t t = 0; t < signal.size(); ++t) {
    const double along = 2 * std::numbers::pi * Real(static_cast<Index>(t)) / 512;
    signal[t] = std::cos(0.57 * along + 1) + 0.3 * std::cos(5.3 * along);
  }
  return scene.Analyze(signal, 16);
}

// The error of the cells against the true ones or their negatives, away from the ends.
double DistanceDb(const LowScene& scene, const Cells& truth) {
  double energy = 0;
  double along = 0;
  for (Index n = 8; n < scene.lines.frames() - 8; ++n) {
    for (Index k = 0; k < std::ssize(truth[n]); ++k) {
      energy += std::norm(truth[n][k]);
      along += (scene.At(n, k) * std::conj(truth[n][k])).real();
    }
  }
  return 10 * std::log10(std::max(1e-9, 2 - 2 * std::abs(along) / energy));
}

TEST_P(LowEnd, UndoesARotationThatDrifts) {
  LowScene scene(Window::kHann, 512, 128, 150);
  const Cells truth = LowTones(scene);
  Cells drifted = truth;
  for (Index n = 0; n < std::ssize(drifted); ++n) {
    for (Complex& cell : drifted[n]) cell *= std::polar(1.0, 1 + 0.02 * Real(n));
  }
  scene.Write(drifted);
  EXPECT_GT(DistanceDb(scene, truth), -3);
  scene.Run(*MakeFrameRotation());
  // Steps of a 64th of a turn leave -31 dB.
  EXPECT_LT(DistanceDb(scene, truth), -25);
}

TEST_P(LowEnd, IterationsMendWrongSignsAndKeepAKnownPhase) {
  LowScene scene(Window::kHann, 512, 128, 150);
  const Cells truth = LowTones(scene);
  Cells flipped = truth;
  for (Index n = 20; n < std::ssize(flipped); n += 5) flipped[n][0] *= -1;
  scene.Write(flipped);
  EXPECT_GT(DistanceDb(scene, truth), -8);
  Coefficients given(3, scene.system.bins);
  given.CopyLines(scene.lines, 3);
  const std::vector<const float*> known = {given[0], given[1], given[2]};
  scene.Run(*MakeFrameRotation(), known);
  scene.Run(*MakeLowAdmm(), known);
  EXPECT_LT(DistanceDb(scene, truth), -25);
  for (Index n = 0; n < 3; ++n) {
    for (Index k = 0; k < 16; ++k)
      EXPECT_LT(std::abs(scene.At(n, k) - truth[n][k]), 1e-5 * std::abs(truth[n][k])) << n << k;
  }
}

TEST_P(LowEnd, DoesNotDependOnTheThreadsOrTheLevel) {
  const TransformOptions t = {.fft_size = 512, .hop = 128};
  Array frames = Magnitudes(Music(80'000), t);
  const ReconstructRequest request = {.spectrogram = frames.view(), .transform = t};
  const Result one = Reconstruct(request, {.threads = 1});
  EXPECT_TRUE(one.audio.values == Reconstruct(request, {.threads = 3}).audio.values);
  for (float& value : frames.values) value *= 0x1p-70F;
  EXPECT_NEAR(*Reconstruct(request).report.spectral_convergence_db,
              *one.report.spectral_convergence_db, 0.5);
}

TEST(LowEndOfRecordings, LeavesNoLibrivoxClipBehind) {
  const TransformOptions t = {.fft_size = 1024, .hop = 256};
  int clips = 0;
  for (const auto& file :
       std::filesystem::directory_iterator("/usr/share/pocketsphinx/test/data/librivox")) {
    if (file.path().extension() != ".wav") continue;
    const auto length = static_cast<int64_t>(file.file_size() - 44) / 2;
    const Array frames = Magnitudes(Stacked({Recording(file.path(), length)}), t);
    for (const Result& result : {Invert(frames, t), ThroughStream({t}, frames)})
      EXPECT_LT(ErrorDb(frames.values, Magnitudes(result.audio, t).values), -32) << file.path();
    ++clips;
  }
  EXPECT_EQ(clips, 5);
}

TEST(LowEndOfRecordings, IsTendedAtEveryQualityButNotInAPublishedMethod) {
  const TransformOptions t = {.fft_size = 256, .hop = 64};
  const Array frames = Magnitudes(Music(100'000), t);
  const auto error = [&](Quality quality) {
    const MethodOptions method = {
        .quality = quality, .init = Init::kPghi, .gradient = Gradient::kFormula};
    return *Invert(frames, t, method).report.spectral_convergence_db;
  };
  EXPECT_LT(error(Quality::kFast), error(Quality::kUnspecified) - 6);
}

}  // namespace
}  // namespace pghi::test

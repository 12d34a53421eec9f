// Nanoseconds per coefficient for each stage, on one thread, with a Hann window at hop M/4.

#include <benchmark/benchmark.h>

#include <cmath>
#include <cstdlib>

#include "core/base/process.h"
#include "core/pipeline/meter.h"
#include "core/plan/choices.h"
#include "core/plan/resolve_setup.h"
#include "core/simd/targets.h"
#include "core/solve/methods.h"
#include "core/solve/starts/gradient.h"
#include "tests/support/literal_pghi.h"
#include "tests/support/signals.h"

namespace pghi::test {
namespace {

const ValueOptions kBank = {.mel_bands = 80};

// One signal, taken as far as its first coefficients.
struct Scene {
  Scene(const Array& audio, Index fft_size)
      : options{.fft_size = fft_size,
                .hop = fft_size / 4,
                .sample_rate = fft_size == 1024 ? 16000 : 44100},
        array(Magnitudes(audio, options)),
        bands(Magnitudes(audio, options, kBank)),
        view(array.view()),
        setup(ResolveSetup(options, {}, std::nullopt, {})),
        system(setup.framing.MakeSystem(context)),
        workers(system, context),
        transform(workers, setup.framing.ExtentOfAudio(audio.shape[0], setup.warnings)),
        magnitudes(array.shape[1], system.bins),
        coefficients(array.shape[1], system.bins),
        row(2 * system.stride),
        phase(system.stride) {
    Read();
    Solve({.init = Init::kPghi});
    transform.Synthesize(coefficients, padded);
  }

  void Read() {
    const auto reader = ArrayReader::Spectral(view, "spectrogram", Layout::kBinsFrames);
    for (Index first = 0; first < frames(); first += 64) {
      setup.values.Read(reader, 0, first, std::min<Index>(64, frames() - first), magnitudes[first],
                        row.data());
    }
  }

  // With its allocations, as in a call.
  void Solve(const MethodOptions& wanted, bool start = true) {
    const MethodOptions resolved = ResolveMethod(wanted, plan, {}, setup.warnings);
    Levels levels;
    EachFrame([&](Index n) { levels.Add(magnitudes[n], system.bins); });
    const auto lines = [&] { return Plane(magnitudes[0], frames(), system.bins); };
    Problem problem = {transform,
                       *plan.target,
                       lines(),
                       lines(),
                       resolved,
                       levels.peak(),
                       levels.Quiet(*resolved.tolerance)};
    if (start) {
      coefficients = Coefficients(frames(), system.bins);
      EntryOf(resolved.init).make()->Run(problem, coefficients);
      return;
    }
    for (const RefinementStep& step : RefinementSteps(resolved, plan.tuning)) {
      problem.iterations = step.iterations;
      step.solver->Run(problem, coefficients);
    }
  }

  void Call(const MethodOptions& method) const {
    Reconstruct({.spectrogram = view, .transform = options, .method = method}, {.threads = 1});
  }
  void CallOnBands(const MethodOptions& method) const {
    Reconstruct({bands.view(), {}, options, kBank, method}, {.threads = 1});
  }

  void Measure() {
    SolverPlan centred = plan;
    centred.grid = {transform.extent().start, transform.extent().padding};
    Meter meter(centred, setup.framing, workers);
    meter.Hear(transform.Audio(padded), true);
    Tally tally;
    meter.CompareLines(0, magnitudes, coefficients, tally);
  }

  void EachFrame(FunctionRef<void(Index)> visit) const {
    for (Index frame = 0; frame < frames(); ++frame) visit(frame);
  }
  Index frames() const { return magnitudes.frames(); }

  TransformOptions options;
  Array array;
  Array bands;
  ArrayView view;
  Context context{{.threads = 1}};
  Setup setup;
  GaborSystem system;
  FrameWorkers workers;
  SolverPlan plan = {.target = &setup.values.target(), .schedule = {Schedule::kWhole}};
  Transform transform;
  Plane magnitudes;
  Coefficients coefficients;
  Buffer<float> padded;
  Buffer<float> row;
  Buffer<uint32_t> phase;
};

struct Stage {
  const char* name;
  void (*run)(Scene&);
  int repeats = 1;
};

const std::vector<Stage> kStages = {
    {"read", [](Scene& s) { s.Read(); }},
    {"logarithm",
     [](Scene& s) {
       s.EachFrame([&](Index n) {
         LineMath().log(s.magnitudes[n], 1e-20F, s.system.stride, s.row.data());
       });
     }},
    {"logarithm+gradient",
     [](Scene& s) {
       GradientFormula gradient(s.system, 1);
       s.EachFrame([&](Index n) {
         gradient.Push(s.magnitudes[n], 1);
         gradient.FrequencySteps(s.phase.data());
         gradient.TimeSteps(0, s.phase.data());
       });
     }},
    {"polar",
     [](Scene& s) {
       s.EachFrame([&](Index n) {
         LineMath().polar(s.magnitudes[n], s.phase.data(), s.system.stride, s.row.data());
       });
     }},
    {"literal-heap",
     [](Scene& s) {
       Array levels = {{s.frames(), s.system.bins}};
       s.EachFrame([&](Index n) {
         levels.values.insert(levels.values.end(), s.magnitudes[n],
                              s.magnitudes[n] + s.system.bins);
       });
       LiteralPghi(levels, s.system.hop, s.system.gamma).Integrate(1e-10);
     }},
    {"pghi-paper", [](Scene& s) { s.Solve({.init = Init::kPghiPaper}); }},
    {"spsi", [](Scene& s) { s.Solve({.init = Init::kSpsi}); }},
    {"rtpghi", [](Scene& s) { s.Solve({.init = Init::kRtpghi}); }},
    {"pghi", [](Scene& s) { s.Solve({.init = Init::kPghi}); }},
    {"fftw-floor",
     [](Scene& s) {
       const auto fft = ComplexFft::Get(s.system.fft_size / 2);
       Buffer<float> time(fft->buffer_size());
       Buffer<float> frequency(fft->buffer_size());
       s.EachFrame([&](Index /*frame*/) {
         fft->Forward(time.data(), frequency.data());
         fft->Backward(frequency.data(), time.data());
       });
     }},
    {"fgla-iteration", [](Scene& s) { s.Solve({.iterations = 32}, false); }, 32},
    {"admm-iteration",
     [](Scene& s) { s.Solve({.refine = Refine::kAdmm, .iterations = 32}, false); }, 32},
    {"flegla-iteration",
     [](Scene& s) { s.Solve({.refine = Refine::kFlegla, .iterations = 2}, false); }, 2},
    {"lbfgs-iteration",
     [](Scene& s) { s.Solve({.refine = Refine::kLbfgs, .iterations = 8}, false); }, 8},
    {"synthesis", [](Scene& s) { s.transform.Synthesize(s.coefficients, s.padded); }},
    {"measures", [](Scene& s) { s.Measure(); }},
    {"formula-call", [](Scene& s) { s.Call({.init = Init::kPghi, .iterations = 8}); }},
    {"fast-call", [](Scene& s) { s.Call({Quality::kFast}); }},
    {"mel-formula-call", [](Scene& s) { s.CallOnBands({.gradient = Gradient::kFormula}); }},
    {"mel-fast-call", [](Scene& s) { s.CallOnBands({Quality::kFast}); }},
    {"mel-default-call", [](Scene& s) { s.CallOnBands({}); }},
    {"default-call", [](Scene& s) { s.Call({}); }},
};

void Register(const std::string& signal, Scene& scene, bool whole_calls_only = false) {
  for (const Stage& stage : kStages) {
    if (whole_calls_only && stage.name != std::string("pghi") && &stage != &kStages.back())
      continue;
    benchmark::RegisterBenchmark((signal + "/" + stage.name).c_str(), [&](benchmark::State& state) {
      Stopwatch watch;
      double best = INFINITY;
      while (state.KeepRunning()) {
        stage.run(scene);
        best = std::min(best, watch.Lap());
      }
      state.counters["best_ns_per_coefficient"] =
          1e9 * best / static_cast<double>(scene.array.values.size()) / stage.repeats;
    })->Unit(benchmark::kMillisecond);
  }
}

}  // namespace
}  // namespace pghi::test

int main(int argc, char** argv) try {
  using namespace pghi::test;  // NOLINT(google-build-using-namespace)
  pghi::ClaimProcess();
  benchmark::Initialize(&argc, argv);
  if (const char* target = std::getenv("PGHI_SIMD")) pghi::UseSimdTarget(target);
  benchmark::AddCustomContext("simd", pghi::SimdTarget());
  const pghi::FlushDenormals flush;
  Scene speech(Speech(160'000), 1024);
  Scene music(Music(441'000), 2048);
  Scene noise(Noise(441'000), 2048);
  Scene long_music(Music(4'410'000), 2048);
  Scene prime(Music(441'000), 1103);
  Register("speech", speech);
  Register("music", music);
  Register("noise", noise);
  Register("music-100s", long_music, true);
  Register("music-fft-1103", prime, true);
  benchmark::RunSpecifiedBenchmarks();
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}

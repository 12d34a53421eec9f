#include <atomic>
#include <cmath>
#include <future>

#include "core/solve/refinements/envelope_objective.h"
#include "tests/support/expect.h"
#include "tests/support/signals.h"

namespace pghi::test {
namespace {

const TransformOptions kHann = {.fft_size = 256, .hop = 64, .length = 12000};

Array Stft(const Array& audio, const TransformOptions& t) {
  return Analyze({audio.view(), t, {}, {.coefficients = true}}).coefficients;
}

Array WithMagnitudes(Array coefficients, const Array& magnitudes) {
  for (size_t i = 0; i < magnitudes.values.size(); ++i) {
    const float gain = magnitudes.values[i] /
                       std::hypot(coefficients.values[2 * i], coefficients.values[2 * i + 1]);
    coefficients.values[2 * i] *= gain;
    coefficients.values[2 * i + 1] *= gain;
  }
  return coefficients;
}

double Convergence(Init init, Refine refine, int64_t iterations) {
  const Array magnitudes = Magnitudes(Speech(12000), kHann);
  return *Invert(magnitudes, kHann, {.init = init, .refine = refine, .iterations = iterations})
              .report.spectral_convergence_db;
}

PGHI_ON_EVERY_TARGET(RefineTest);

TEST_P(RefineTest, GriffinLimIsTheTextbookIteration) {
  // An odd size takes two frames at once, and a prime one is a convolution too.
  for (const auto& [momentum, size] :
       {std::pair{0.0F, 1024}, {0.9F, 1024}, {0.9F, 675}, {0.9F, 601}}) {
    const TransformOptions t = {
        .convention = Convention::kTorch, .fft_size = size, .hop = 200, .length = 40001};
    const Array magnitudes = Magnitudes(Noise(40001), t);
    const Array start = Stft(Noise(40001, 2), t);
    Array current = WithMagnitudes(start, magnitudes);
    Array previous;
    for (int iteration = 0; iteration < 4; ++iteration) {
      const Array rebuilt = Stft(Synthesize(current, t), t);
      Array ahead = rebuilt;
      for (size_t i = 0; i < previous.values.size(); ++i)
        ahead.values[i] += momentum * (rebuilt.values[i] - previous.values[i]);
      current = WithMagnitudes(ahead, magnitudes);
      previous = rebuilt;
    }
    const MethodOptions method = {
        .refine = momentum > 0 ? Refine::kFgla : Refine::kGla, .iterations = 4, .momentum = 0.9};
    const Result ours = Reconstruct({.spectrogram = magnitudes.view(),
                                     .transform = t,
                                     .method = method,
                                     .initial_phase = start.view()});
    EXPECT_LT(ErrorDb(Synthesize(current, t).values, ours.audio.values), -70);
  }
}

TEST_P(RefineTest, FleglaIsAheadOfGriffinLim) {
  EXPECT_LT(Convergence(Init::kZero, Refine::kFlegla, 10),
            Convergence(Init::kZero, Refine::kGla, 10) - 4);
}

TEST(Lbfgs, GradientMatchesFiniteDifferences) {
  for (const auto& [size, padding] :
       {std::pair<Index, Padding>{64, Padding::kReflect}, {45, Padding::kCircular}}) {
    Context context({.threads = 1});
    const GaborSystem system(NamedWindow(Window::kHann, size, Sampling::kPeriodic), size, 15,
                             context);
    FrameWorkers workers(system, context);
    Transform transform(workers, {-size / 2, 20, 300, padding});
    Plane magnitudes(20, system.bins);
    Coefficients known(20, system.bins);
    std::vector<const float*> known_lines;
    magnitudes.Zero();
    known.Zero();
    for (Index n = 0; n < 20; ++n) {
      std::fill_n(magnitudes[n], system.bins, 0.3F + 0.03F * static_cast<float>(n));
      known[n][n] = 1;
      known_lines.push_back(known[n]);
    }
    const MethodOptions method;
    const Target target(system.bins);
    const Problem problem = {.transform = transform,
                             .target = target,
                             .magnitudes = std::move(magnitudes),
                             .method = method,
                             .peak = 1,
                             .known = known_lines};
    EnvelopeObjective objective(problem);
    Buffer<float> signal(transform.edges().padded_size());
    std::ranges::copy(Noise(300).values, transform.Audio(signal).begin());
    Buffer<float> gradient;
    Buffer<float> unused;
    objective.Evaluate(signal, gradient);
    for (const size_t t : {0, 1, 7, 150, 298, 299}) {
      float& sample = transform.Audio(signal)[t];
      const auto shifted = [&, start = sample](float step) {
        sample = start + step;
        const double cost = objective.Evaluate(signal, unused);
        sample = start;
        return cost;
      };
      const float slope = transform.Audio(gradient)[t];
      EXPECT_NEAR((shifted(1e-4F) - shifted(-1e-4F)) / 2e-4, slope, 0.01 * std::abs(slope) + 0.05)
          << t;
    }
  }
}

class EveryRefinement : public testing::TestWithParam<Refine> {};
INSTANTIATE_TEST_SUITE_P(Methods, EveryRefinement,
                         testing::Values(Refine::kGla, Refine::kFgla, Refine::kFlegla,
                                         Refine::kLbfgs, Refine::kRtisiLa, Refine::kAdmm));

TEST_P(EveryRefinement, ImprovesWithIterationsAndAWarmStart) {
  const double cold = Convergence(Init::kZero, GetParam(), 30);
  EXPECT_LT(cold, Convergence(Init::kZero, GetParam(), 1) - 3);
  if (GetParam() != Refine::kRtisiLa) {
    EXPECT_LT(Convergence(Init::kPghi, GetParam(), 30), cold - 2);
  }
}

TEST_P(EveryRefinement, KeepsKnownPhaseUnderEveryStart) {
  const Result truth =
      Analyze({Speech(12000).view(), kHann, {}, {.phase = true, .spectrogram = true}});
  Array mask = {truth.phase.shape, Noise(std::ssize(truth.phase.values)).values};
  for (float& value : mask.values) value = value > 0 ? 1 : 0;
  for (int init = 1; init <= static_cast<int>(Init::kOnsets); ++init) {
    const Result result = Reconstruct({.spectrogram = truth.spectrogram.view(),
                                       .transform = kHann,
                                       .method = {.init = static_cast<Init>(init),
                                                  .refine = GetParam(),
                                                  .iterations = init % 2 == 0 ? 0 : 3},
                                       .known_phase = truth.phase.view(),
                                       .known_mask = mask.view(),
                                       .outputs = {.phase = true, .coefficients = true}});
    for (size_t i = 0; i < mask.values.size(); ++i) {
      if (mask.values[i] == 0) continue;
      ASSERT_EQ(result.phase.values[i], truth.phase.values[i]);
      const float angle =
          std::atan2(result.coefficients.values[2 * i + 1], result.coefficients.values[2 * i]);
      ASSERT_LT(PhaseDistance({&angle, 1}, {&truth.phase.values[i], 1}), 1e-5) << init;
    }
  }
}

TEST_P(EveryRefinement, GivesTheSameBytesOnAnyThreadCount) {
  for (const int64_t size : {1024, 1125}) {
    const TransformOptions t = {.fft_size = size, .hop = 256};
    const Array magnitudes = Magnitudes(Music(120000), t);
    const ReconstructRequest request = {.spectrogram = magnitudes.view(),
                                        .transform = t,
                                        .method = {.refine = GetParam(), .iterations = 3}};
    EXPECT_EQ(Reconstruct(request, {.threads = 1}).audio.values,
              Reconstruct(request, {.threads = 2}).audio.values);
  }
}

TEST_P(EveryRefinement, ReportsProgressAndCanBeCancelled) {
  const Array magnitudes = Magnitudes(Speech(12000), kHann);
  ReconstructRequest request = {.spectrogram = magnitudes.view(),
                                .transform = kHann,
                                .method = {.refine = GetParam(), .iterations = 6}};
  std::vector<double> seen;
  Reconstruct(request, {.progress = [&](double fraction) { seen.push_back(fraction); }});
  EXPECT_GT(seen.size(), 3);
  EXPECT_TRUE(std::ranges::is_sorted(seen));
  EXPECT_EQ(seen.back(), 1);

  request.method.iterations = 1'000'000;
  std::atomic<int> asked = 0;
  EXPECT_TRUE(
      Mentions(Refusal([&] { Reconstruct(request, {.cancelled = [&] { return ++asked > 10; }}); },
                       ErrorCode::kCancelled),
               "cancelled"));
}

TEST_P(EveryRefinement, CopesWithSilenceOneFrameAndShortAudio) {
  for (const Array& audio : {Mono(std::vector<float>(3000)), Noise(1), Noise(40), Noise(200)}) {
    for (const bool center : {true, false}) {
      const Result result = Reconstruct(
          {.audio = audio.view(),
           .transform = {.convention = Convention::kTorch, .fft_size = 256, .center = center},
           .method = {.refine = GetParam(), .iterations = 3}});
      EXPECT_EQ(result.audio.shape, audio.shape);
      EXPECT_LE(Peak(result.audio.values), 20 * Peak(audio.values));
      EXPECT_LE(*result.report.spectral_convergence_db, 0.01);
    }
  }
}

TEST(Threads, CallsAtOnceShareNothingButPlans) {
  const Array audio = Speech(8000);
  const auto work = [&](int64_t size) {
    const Array bands =
        Magnitudes(audio, {.fft_size = size, .sample_rate = 16000}, {.mel_bands = 12});
    Array result = Invert(bands, {.fft_size = size, .sample_rate = 16000}, {.iterations = 2},
                          {.mel_bands = 12})
                       .audio;
    return Stretch({result.view(), {1.2, 3}, {.fft_size = size}}).audio.values;
  };
  std::vector<std::future<std::vector<float>>> calls;
  for (int64_t size = 100; size < 124; ++size)
    calls.push_back(std::async(std::launch::async, work, size));
  for (int64_t size = 100; size < 124; ++size) EXPECT_EQ(calls[size - 100].get(), work(size));
}

TEST(Measures, AreThoseOfTheAudioReturned) {
  const Array audio = Speech(12000);
  for (const TransformOptions& t : {kHann, {.fft_size = 225, .hop = 64, .length = 12000}}) {
    const Result result = Reconstruct({.audio = audio.view(),
                                       .transform = t,
                                       .outputs = {.audio = true, .coefficients = true},
                                       .sample_bits = 16});
    const Report& report = result.report;
    EXPECT_NEAR(*report.spectral_convergence_db,
                ErrorDb(Magnitudes(audio, t).values, Magnitudes(result.audio, t).values), 0.01);
    EXPECT_NEAR(*report.inconsistency_db,
                ErrorDb(result.coefficients.values, Stft(result.audio, t).values), 0.01);
    EXPECT_NEAR(*report.relative_error_db, ErrorDb(audio.values, result.audio.values), 0.01);
  }
}

TEST(Qualities, TheDefaultBeatsGriffinLimAtAHopOfHalfTheWindow) {
  const MethodOptions plain = {.init = Init::kRandom, .refine = Refine::kFgla, .iterations = 32};
  for (const int64_t size : {400, 1024}) {
    const TransformOptions t = {.fft_size = size, .hop = size / 2};
    for (const Array& audio : {Speech(50'000), Music(50'000), Noise(50'000)}) {
      const Array frames = Magnitudes(audio, t);
      const Report ours = Invert(frames, t).report;
      EXPECT_EQ(ours.iterations, 24);
      EXPECT_LT(*ours.spectral_convergence_db,
                *Invert(frames, t, plain).report.spectral_convergence_db);
    }
  }
}

// Griffin-Lim passes over them, and what its buffers held before must not be heard.
TEST(Qualities, LeaveSilentFramesSilent) {
  Array audio = Speech(12000);
  std::fill_n(audio.values.begin() + 4000, 4000, 0.0F);
  TransformOptions t = kHann;
  t.sample_rate = 16000;
  for (const ValueOptions& values : {ValueOptions{}, {.mel_bands = 40}}) {
    const Result result = Invert(Magnitudes(audio, t, values), t, {}, values);
    EXPECT_EQ(Peak(std::span(result.audio.values).subspan(4300, 3400)), 0);
    EXPECT_LT(*result.report.spectral_convergence_db, -18);
  }
}

TEST(Qualities, AreOrdered) {
  const Array magnitudes = Magnitudes(Speech(12000), kHann);
  const auto convergence = [&](Quality quality) {
    return *Invert(magnitudes, kHann, {.quality = quality}).report.spectral_convergence_db;
  };
  EXPECT_LT(convergence(Quality::kBalanced), convergence(Quality::kFast) - 3);
  EXPECT_LT(convergence(Quality::kBest), convergence(Quality::kBalanced) - 3);
  EXPECT_EQ(convergence(Quality::kUnspecified), convergence(Quality::kBalanced));
}

}  // namespace
}  // namespace pghi::test

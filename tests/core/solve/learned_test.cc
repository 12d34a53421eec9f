// The learned gradient against the formula, and which of them a request gets.

#include <cmath>

#include "core/base/index.h"
#include "tests/support/expect.h"
#include "tests/support/signals.h"
#include "tests/support/streaming.h"

namespace pghi::test {
namespace {

constexpr int64_t kLength = 32000;

TransformOptions Lattice(Window window, int64_t length, int64_t fft_size, int64_t hop) {
  return {.fft_size = fft_size,
          .hop = hop,
          .window = window,
          .window_length = length,
          .sample_rate = 16000};
}

const TransformOptions kQuarter = Lattice(Window::kHann, 1024, 1024, 256);
const TransformOptions kWhisper = Lattice(Window::kHann, 400, 400, 160);
const TransformOptions kHalf = Lattice(Window::kHann, 400, 400, 200);
const ValueOptions kEighty = {.mel_bands = 80};

// By how many dB the learned gradient's error is the smaller, measured on the audio. A quality
// would give the formula more iterations, so it gets just as many.
double Gain(const Array& rows, const StreamConfig& wanted, bool streamed = false) {
  double gain = 0;
  StreamConfig config = wanted;
  for (const Gradient gradient : {Gradient::kLearned, Gradient::kFormula}) {
    config.method.gradient = gradient;
    config.rows = rows.shape[0];
    const Result result = streamed ? ThroughStream(config, Stacked({rows}))
                                   : Invert(rows, config.transform, config.method, config.values);
    EXPECT_EQ(result.report.method.gradient, gradient);
    config.method.quality = result.report.method.quality;
    config.method.iterations = result.report.method.iterations;
    const Array heard = Magnitudes(result.audio, config.transform, config.values);
    gain += (gradient == Gradient::kFormula ? 1 : -1) * ErrorDb(rows.values, heard.values);
  }
  return gain;
}

PGHI_ON_EVERY_TARGET(LearnedTest);

TEST_P(LearnedTest, BeatsTheFormulaWholeInTilesAndLive) {
  // For bands, the start gives up some of its fit so that noise stays noise.
  for (const auto& [values, least] : {std::pair{ValueOptions{}, 4.0}, {kEighty, 1.5}}) {
    const Array rows = Magnitudes(Speech(kLength), kQuarter, values);
    EXPECT_GT(Gain(rows, {kQuarter, values}), 3);
    EXPECT_GT(Gain(rows, {kQuarter, values, {Quality::kFast}}), least);
    EXPECT_GT(Gain(rows, {kQuarter, values, {.init = Init::kRtpghi}}), least / 2);
    EXPECT_GT(
        Gain(rows,
             {.transform = kQuarter, .values = values, .method = {Quality::kFast}, .lookahead = 40},
             true),
        least);
    EXPECT_GT(Gain(rows, {.transform = kQuarter, .values = values, .lookahead = 1}, true),
              least / 2);
  }
}

TEST_P(LearnedTest, DoesNotDependOnTheThreadsOrTheChunks) {
  for (const ValueOptions& values : {ValueOptions{}, kEighty}) {
    const Array rows = Magnitudes(Speech(kLength), kQuarter, values);
    const ReconstructRequest request = {.spectrogram = rows.view(),
                                        .transform = kQuarter,
                                        .values = values,
                                        .method = {Quality::kFast}};
    EXPECT_TRUE(Reconstruct(request, {.threads = 1}).audio.values ==
                Reconstruct(request, {.threads = 3}).audio.values);
    const StreamConfig live = {
        .transform = kQuarter, .values = values, .rows = rows.shape[0], .lookahead = 1};
    EXPECT_TRUE(ThroughStream(live, Stacked({rows}), 1).audio.values ==
                ThroughStream(live, Stacked({rows}), 77).audio.values);
  }
}

// The first frame has none before it, and must not see what an earlier run has left in its place.
TEST(Learned, StartsEachLinkedChannelAsIfItWereTheFirst) {
  Array hiss = Noise(kLength);
  for (float& sample : hiss.values) sample *= 1e-4F;
  for (const ValueOptions& values : {ValueOptions{}, kEighty}) {
    const Array alone = Magnitudes(Speech(kLength), kQuarter, values);
    const Array both = Magnitudes(Stacked({hiss, Speech(kLength)}), kQuarter, values);
    const MethodOptions linked = {.channels = Channels::kLinked};
    const auto on = [&](int threads) {
      const ReconstructRequest request = {both.view(), {}, kQuarter, values, linked};
      return ItemOf(Reconstruct(request, {.threads = threads}).audio, 1).values;
    };
    EXPECT_TRUE(on(1) == on(2));
    EXPECT_TRUE(on(1) == Invert(alone, kQuarter, {}, values).audio.values);
  }
}

TEST(Learned, CoversTheWindowsAndHopsThatUsersBring) {
  for (const TransformOptions& t :
       {Lattice(Window::kHann, 1024, 1024, 64), kHalf, kWhisper,
        Lattice(Window::kHann, 1100, 2048, 275), Lattice(Window::kHann, 441, 1764, 44),
        Lattice(Window::kHann, 1103, 1103, 275), Lattice(Window::kHamming, 400, 512, 160),
        Lattice(Window::kPovey, 400, 512, 160), Lattice(Window::kGauss, 1024, 1024, 128),
        Lattice(Window::kBlackman, 512, 512, 128), Lattice(Window::kBlackmanHarris, 512, 512, 64),
        Lattice(Window::kSqrtHann, 512, 512, 256)}) {
    EXPECT_GT(Gain(Magnitudes(Speech(kLength), t), {t, {}, {Quality::kFast}}), 2)
        << static_cast<int>(t.window) << " " << *t.fft_size << " " << *t.hop;
  }
}

TEST(Learned, CoversTheBanksThatUsersBring) {
  std::vector<double> true_gains;
  for (const auto& [t, values] : std::vector<std::pair<TransformOptions, ValueOptions>>{
           {kWhisper, {.scale = Scale::kPower, .mel_bands = 80}},
           {kWhisper, {.mel_bands = 40}},
           {kHalf, {.scale = Scale::kPower, .mel_bands = 128}},
           {kQuarter, {.mel_bands = 128, .mel_scale = MelScale::kHtk, .mel_norm = MelNorm::kNone}},
           {kQuarter, {.mel_bands = 80, .mel_min_hz = 80, .mel_max_hz = 7600}},
           {Lattice(Window::kHann, 1024, 4096, 128), {.mel_bands = 512}}}) {
    SCOPED_TRACE(testing::Message() << *t.fft_size << " " << *values.mel_bands);
    const Array rows = Magnitudes(Speech(kLength), t, values);
    EXPECT_GT(Gain(rows, {t, values, {Quality::kFast}}), 0.5);
    // The pull gives up some fit of the bands for the truth, so the true bins are the judge.
    const Array truth = Magnitudes(Speech(kLength), t);
    const auto error = [&, &t = t, &values = values](Gradient gradient) {
      const Result result = Invert(rows, t, {.gradient = gradient}, values);
      return ErrorDb(truth.values, Magnitudes(result.audio, t).values);
    };
    true_gains.push_back(error(Gradient::kFormula) - error(Gradient::kLearned));
  }
  EXPECT_GT(std::ranges::min(true_gains), 1);
}

TEST(Learned, IsNeverMuchWorseOnTestSignalsOrDamagedInput) {
  Array clicks = Mono(std::vector<float>(kLength));
  for (const int64_t t : {3000, 9001, 15360, 22222}) clicks.values[t] = 1;
  Array chirp = clicks;
  Array offset = Speech(kLength);
  for (int64_t t = 0; t < kLength; ++t) {
    chirp.values[t] = static_cast<float>(std::sin(0.1 * Real(t) + 2e-5 * Real(t * t)));
    offset.values[t] += 0.2F;
  }
  for (const StreamConfig& setting :
       std::vector<StreamConfig>{{kQuarter},
                                 {Lattice(Window::kGauss, 1024, 1024, 128)},
                                 {kWhisper},
                                 {kQuarter, kEighty}}) {
    std::vector<Array> inputs;
    for (const Array& audio : {clicks, Tone(kLength, 0.0275), Tone(kLength, 0.0625), chirp, offset,
                               Noise(kLength), Mono(std::vector<float>(kLength, 0.5F))})
      inputs.push_back(Magnitudes(audio, setting.transform, setting.values));
    const Array voice = Magnitudes(Speech(kLength), setting.transform, setting.values);
    const float peak = Peak(voice.values);
    const int64_t frames = voice.shape[1];
    Array clipped = voice, picture = voice, blurred = voice;
    for (int64_t i = frames + 1; i + frames + 1 < std::ssize(voice.values); ++i) {
      const float* const cell = &voice.values[i];
      clipped.values[i] = std::max(*cell, peak / 300);
      picture.values[i] =
          peak * std::pow(std::round(255 * std::pow(*cell / peak, 0.25F)) / 255, 4.0F);
      blurred.values[i] = std::pow(*cell, 0.4F) * std::pow(cell[-1] * cell[1], 0.15F) *
                          std::pow(cell[-frames] * cell[frames], 0.15F);
    }
    inputs.insert(inputs.end(), {clipped, picture, blurred});
    for (size_t i = 0; i < inputs.size(); ++i) {
      for (const Quality quality : {Quality::kFast, Quality::kBalanced}) {
        EXPECT_GT(Gain(inputs[i], {setting.transform, setting.values, {quality}}), -0.5)
            << "input " << i << ", hop " << *setting.transform.hop << ", rows " << voice.shape[0];
      }
    }
  }
}

TEST(Learned, IsNeverMuchWorseOnAnOffsetInBands) {
  for (const TransformOptions& t : {kQuarter, kWhisper, Lattice(Window::kHann, 800, 2048, 200)}) {
    for (const float offset : {0.03F, 0.3F, 1.0F}) {
      SCOPED_TRACE(testing::Message() << *t.fft_size << " " << offset);
      Array audio = Speech(kLength);
      for (float& sample : audio.values) sample += offset;
      const Array rows = Magnitudes(audio, t, kEighty);
      EXPECT_GT(Gain(rows, {t, kEighty, {Quality::kFast}}), -0.5);
      EXPECT_GT(Gain(rows, {t, kEighty}), -0.5);
      // A live stream cannot try both, and a small shift moves its gain by a decibel either way.
      double live = 0;
      for (int shift = 0; shift < 4; ++shift) {
        live += Gain(Magnitudes(audio, t, kEighty),
                     {.transform = t, .values = kEighty, .lookahead = 2}, true);
        std::rotate(audio.values.begin(), audio.values.begin() + 32, audio.values.end());
      }
      EXPECT_GT(live / 4, -0.5);
    }
  }
}

// A buzz at the frame rate fits the bands as well as noise does, so no error figure shows it.
TEST(Learned, GivesNoiseBackAsNoiseAndNotAsPulses) {
  const Array noise = Noise(kLength);
  const ValueOptions values = {.scale = Scale::kPower, .mel_bands = 64};
  for (const TransformOptions& t : {kHalf, kWhisper, Lattice(Window::kHann, 1024, 1024, 512),
                                    Lattice(Window::kHann, 512, 2048, 256), kQuarter}) {
    const Array rows = Magnitudes(noise, t, values);
    const StreamConfig live = {.transform = t, .values = values, .rows = 64, .lookahead = 2};
    for (const Result& result :
         {Invert(rows, t, {}, values), ThroughStream(live, Stacked({rows}))}) {
      EXPECT_EQ(result.report.method.gradient, Gradient::kLearned);
      std::vector<float> squares = result.audio.values;
      for (float& sample : squares) sample *= sample;
      const double level = RmsDb(result.audio.values);
      const double kurtosis = std::pow(10, (RmsDb(squares) - 2 * level) / 10);
      EXPECT_NEAR(kurtosis, 3, 0.6) << *t.fft_size << " " << *t.hop;
      EXPECT_NEAR(level, RmsDb(noise.values), 0.5) << *t.fft_size << " " << *t.hop;
    }
  }
}

TEST(Learned, KeepsSilenceSilentAndKnowsNoLevel) {
  for (const ValueOptions& values : {ValueOptions{}, kEighty}) {
    Array audio = Speech(kLength);
    std::fill_n(audio.values.begin() + 8000, 12000, 0.0F);
    Array rows = Magnitudes(audio, kQuarter, values);
    const Result usual = Invert(rows, kQuarter, {Quality::kFast}, values);
    EXPECT_EQ(Peak(std::span(usual.audio.values).subspan(10000, 8000)), 0);
    for (const float gain : {0x1p-70F, 0x1p90F}) {
      for (float& value : rows.values) value *= gain;
      EXPECT_NEAR(*Invert(rows, kQuarter, {Quality::kFast}, values).report.spectral_convergence_db,
                  *usual.report.spectral_convergence_db, 0.5);
    }
  }
}

Report ReportOf(const TransformOptions& t, const MethodOptions& method,
                const ValueOptions& values = {}) {
  return Invert(Magnitudes(Noise(3000), t, values), t, method, values).report;
}

// The default spares the network the cells that are far below the signal's peak.
TEST(Learned, ServesAQuietPassageInBandsAsWellAsALoudOne) {
  const Array voice = Speech(kLength);
  Array both = Mono(voice.values);
  for (const float sample : voice.values) both.values.push_back(1e-3F * sample);
  both.shape = {2 * kLength};
  const Array audio = Invert(Magnitudes(both, kQuarter, kEighty), kQuarter, {}, kEighty).audio;
  const auto error_from = [&](int64_t first) {
    const auto part = [&](const Array& whole) {
      const auto begin = whole.values.begin() + first + 2048;
      return Magnitudes(Mono({begin, begin + kLength - 4096}), kQuarter, kEighty).values;
    };
    return ErrorDb(part(both), part(audio));
  };
  EXPECT_LT(error_from(kLength), error_from(0) + 1);
}

TEST(GradientChoice, IsLearnedUnlessAStartIsNamedAlone) {
  const auto chosen = [](const MethodOptions& method) {
    const Report report = ReportOf(kWhisper, method);
    EXPECT_FALSE(Warns(report, "method.gradient"));
    return report.method.gradient;
  };
  EXPECT_EQ(chosen({}), Gradient::kLearned);
  EXPECT_EQ(chosen({Quality::kBest}), Gradient::kLearned);
  EXPECT_EQ(chosen({Quality::kFast, Init::kPghi}), Gradient::kLearned);
  EXPECT_EQ(chosen({.iterations = 3}), Gradient::kLearned);
  EXPECT_EQ(chosen({.init = Init::kPghi, .gradient = Gradient::kLearned}), Gradient::kLearned);
  EXPECT_EQ(chosen({.init = Init::kPghi, .iterations = 8}), Gradient::kFormula);
  EXPECT_EQ(chosen({.init = Init::kRtpghi}), Gradient::kFormula);
  EXPECT_EQ(chosen({Quality::kFast, Init::kPghiPaper}), Gradient::kFormula);
  EXPECT_EQ(chosen({.init = Init::kSpsi}), Gradient::kUnspecified);
  EXPECT_EQ(chosen({.refine = Refine::kRtisiLa}), Gradient::kUnspecified);
  EXPECT_TRUE(Warns(ReportOf(kWhisper, {.init = Init::kZero, .gradient = Gradient::kLearned}),
                    "method.gradient: it has no effect"));
  EXPECT_TRUE(
      Mentions(Refusal([] { ReportOf(kWhisper, {.gradient = Gradient{9}}); }), "method.gradient"));
}

TEST(GradientChoice, IsTheFormulaOutsideTheTrainingAndSaysSo) {
  TransformOptions own_gamma = kWhisper;
  own_gamma.gamma = 30000;
  ValueOptions broad;
  broad.mel_filters.assign(size_t{50} * 201, 1);
  struct Row {
    const char* cause;
    TransformOptions transform;
    ValueOptions values;
    Init init;
  };
  for (const auto& [cause, t, values, init] :
       std::vector<Row>{{"this window", Lattice(Window::kRectangular, 400, 400, 100)},
                        {"a hop outside", Lattice(Window::kHann, 400, 400, 240)},
                        {"a hop outside", Lattice(Window::kHann, 400, 400, 20)},
                        {"an FFT size outside", Lattice(Window::kHann, 400, 2048, 100)},
                        {"fewer than 64", Lattice(Window::kHann, 32, 32, 8)},
                        {"a Gaussian", Lattice(Window::kGauss, 400, 400, 200)},
                        {"transform.gamma", own_gamma},
                        {"fewer than 40", kWhisper, {.mel_bands = 23}},
                        {"triangles", kWhisper, broad},
                        {"rtpghi-causal", kWhisper, {}, Init::kRtpghiCausal}}) {
    const Report asked = ReportOf(t, {.init = init, .gradient = Gradient::kLearned}, values);
    EXPECT_EQ(asked.method.gradient, Gradient::kFormula) << cause;
    EXPECT_TRUE(Warns(asked, cause)) << cause;
    const Report usual = ReportOf(t, {Quality::kFast, init}, values);
    EXPECT_EQ(usual.method.gradient, Gradient::kFormula) << cause;
    EXPECT_FALSE(Warns(usual, "method.gradient")) << cause;
  }
}

TEST(GradientChoice, KnowsATrainedWindowByItsSamples) {
  TransformOptions t = {.fft_size = 400, .hop = 100};
  for (int i = 0; i < 400; ++i)
    t.window_samples.push_back(static_cast<float>(3 * std::pow(std::sin(M_PI * i / 399), 2)));
  EXPECT_EQ(ReportOf(t, {}).method.gradient, Gradient::kLearned);
  for (float& sample : t.window_samples) sample = std::min(sample, 0.5F);
  EXPECT_EQ(ReportOf(t, {}).method.gradient, Gradient::kFormula);
}

TEST(GradientChoice, TakesTheNearestTrainedWindowForALikeOne) {
  TransformOptions t = {.fft_size = 400, .hop = 100};
  for (int i = 0; i < 400; ++i)
    t.window_samples.push_back(static_cast<float>(std::pow(std::sin(M_PI * i / 399), 4)));
  EXPECT_EQ(ReportOf(t, {}).method.gradient, Gradient::kLearned);
  for (const Window window : {Window::kBartlett, Window::kNuttall})
    EXPECT_EQ(ReportOf(Lattice(window, 400, 400, 100), {}).method.gradient, Gradient::kLearned);
}

}  // namespace
}  // namespace pghi::test

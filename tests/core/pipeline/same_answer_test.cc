// A stream against one call, and a batch against its items.

#include <algorithm>
#include <cmath>

#include "core/options/fields.h"
#include "tests/support/expect.h"
#include "tests/support/property.h"
#include "tests/support/signals.h"
#include "tests/support/streaming.h"

namespace pghi::test {
namespace {

const TransformOptions kSmall = {.fft_size = 256, .hop = 64, .sample_rate = 16000};

Array Scaled(Array array, float gain) {
  for (float& value : array.values) value *= gain;
  return array;
}

double Convergence(const Result& result) { return *result.report.spectral_convergence_db; }

TEST(SameAnswer, ShortItemsOfKnownLengthGiveTheBytesOfOneCall) {
  EXPECT_TRUE(Holds([&] {
    StreamConfig config = {kSmall, {.mel_bands = DrawFrom({0, 0, 20})}, {.iterations = 2}};
    config.transform.convention = static_cast<Convention>(Draw(1, 9));
    config.transform.layout = Layout::kBinsFrames;
    if (!NameOf(config.transform.convention).starts_with("ltfat"))
      config.transform.frame_offset = DrawFrom({0, 0, -300});
    config.values.smoothing = DrawFrom({0.0, 0.0, 0.7});
    config.sample_bits = DrawFrom({0, 16});
    const int64_t samples = Draw(9, 3000);
    const Array audio =
        Stacked({Noise(samples, 1), Noise(samples, 2), Speech(samples), Speech(samples)});
    const bool from_audio = Draw(0, 1) == 1;
    const bool linked = Draw(0, 1) == 1;
    config.method.channels = linked ? Channels::kLinked : Channels::kIndependent;
    const Array input = from_audio ? audio : Magnitudes(audio, config.transform, config.values);
    config.channels = linked ? 2 : DrawFrom({1, 2, 4});
    config.items = 4 / *config.channels;
    config.input_length = input.shape.back();
    if (!from_audio) config.rows = input.shape[1];
    ReconstructRequest request = {.transform = config.transform,
                                  .values = config.values,
                                  .method = config.method,
                                  .sample_bits = config.sample_bits};
    ArrayView pairs = input.view();
    pairs.shape[0] = 2;
    pairs.shape.insert(pairs.shape.begin(), 2);
    (from_audio ? request.audio : request.spectrogram) = pairs;
    const Result call = Reconstruct(request);
    const Result stream = ThroughStream(config, input, Draw(1, from_audio ? 4000 : 60));
    const bool same = call.audio.values == stream.audio.values &&
                      call.report.warnings == stream.report.warnings &&
                      Convergence(call) == Convergence(stream) &&
                      call.report.frames == stream.report.frames &&
                      call.report.inconsistency_db == stream.report.inconsistency_db &&
                      call.report.relative_error_db == stream.report.relative_error_db;
    return same ? "" : "the results differ";
  }));
}

TEST(SameAnswer, AnItemOfABatchComesBackAsItWouldAloneOnAnyThreads) {
  const Array batch =
      Magnitudes(Stacked({Speech(9000), Noise(9000), Scaled(Music(9000), 1e-20F)}), kSmall);
  for (const int threads : {1, 2}) {
    const Result all =
        Reconstruct({.spectrogram = batch.view(), .transform = kSmall}, {.threads = threads});
    EXPECT_EQ(all.report.method.channels, Channels::kIndependent);
    for (int64_t item = 0; item < 3; ++item)
      EXPECT_EQ(ItemOf(all.audio, item).values, Invert(ItemOf(batch, item), kSmall).audio.values);
  }
}

TEST(SameAnswer, TheMeasuresOfAStreamAreThoseOfItsAudio) {
  const Array audio = Stacked({Speech(30000)});
  for (int convention = 1; convention <= static_cast<int>(Convention::kWhisper); ++convention) {
    for (const std::optional<int64_t> lookahead : {std::optional<int64_t>(), {0}, {3}}) {
      StreamConfig config = {.transform = kSmall, .lookahead = lookahead};
      config.transform.convention = static_cast<Convention>(convention);
      config.transform.layout = Layout::kBinsFrames;
      const Array frames = Magnitudes(audio, config.transform);
      const Result from_audio = ThroughStream(config, audio, 700);
      EXPECT_NEAR(*from_audio.report.relative_error_db,
                  ErrorDb(audio.values, from_audio.audio.values), 0.01);
      config.transform.length = 30000;
      const Result result = ThroughStream(config, frames);
      EXPECT_NEAR(Convergence(result),
                  ErrorDb(frames.values, Magnitudes(result.audio, config.transform).values), 0.01)
          << convention;
      // A coefficient is at least as far from the audio's as its magnitude is.
      EXPECT_NEAR(*result.report.inconsistency_db, Convergence(result) + 2, 2) << convention;
    }
  }
}

TEST(SameAnswer, FaintValuesAreRebuiltAsWellAsAny) {
  for (const int64_t bands : {0, 40}) {
    const ValueOptions values = {.mel_bands = bands};
    const Array frames = Magnitudes(Stacked({Speech(30000)}), kSmall, values);
    for (const std::optional<int64_t> lookahead : {std::optional<int64_t>(), {1}, {3}}) {
      const StreamConfig config = {.transform = kSmall, .values = values, .lookahead = lookahead};
      const Result usual = ThroughStream(config, frames);
      const Result faint = ThroughStream(config, Scaled(frames, 1e-22F));
      EXPECT_NEAR(Convergence(faint), Convergence(usual), 0.5) << bands;
      EXPECT_NEAR(
          Convergence(faint),
          ErrorDb(frames.values, Magnitudes(Scaled(faint.audio, 1e22F), kSmall, values).values),
          0.01);
    }
  }
}

TEST(SameAnswer, FaintAudioIsNotTakenForSilence) {
  const Array faint = Scaled(Speech(9000), 1e-24F);
  EXPECT_LT(ErrorDb(Magnitudes(Speech(9000), kSmall).values,
                    Scaled(Magnitudes(faint, kSmall), 1e24F).values),
            -100);
  EXPECT_NEAR(RmsDb(Reconstruct({.audio = faint.view(), .transform = kSmall}).audio.values),
              RmsDb(faint.values), 0.5);
}

TEST(SameAnswer, ALoudSoundMayFollowAFaintOne) {
  const auto convergence = [](float first_half) {
    Array audio = Speech(60000);
    for (int64_t t = 0; t < 30000; ++t) audio.values[t] *= first_half;
    return Convergence(ThroughStream({kSmall}, Magnitudes(Stacked({audio}), kSmall)));
  };
  EXPECT_NEAR(convergence(1e-28F), convergence(0), 0.5);
}

TEST(SameAnswer, AnEarlySlightlyNegativeValueIsJudgedByThePeakOfAll) {
  Array audio = Speech(30000);
  std::fill_n(audio.values.begin(), 20000, 0.0F);
  Array frames = Magnitudes(Stacked({audio}), kSmall);
  frames = Scaled(frames, 237 / Peak(frames.values));
  for (const std::optional<double> peak : {std::optional<double>(), {237}}) {
    const StreamConfig config = {.transform = kSmall, .input_peak = peak};
    frames.values[3] = -0.3F;
    EXPECT_TRUE(Warns(ThroughStream(config, frames).report, "down to -0.3"));
    EXPECT_EQ(ThroughStream(config, frames).report.warnings.front(),
              Invert(frames, kSmall).report.warnings.front());
    frames.values[3] = -1.3F;
    EXPECT_TRUE(Mentions(Refusal([&] { ThroughStream(config, frames); }), "-1.3 (frame 3)"));
    EXPECT_TRUE(Mentions(Refusal([&] { Invert(frames, kSmall); }), "-1.3 (frame 3)"));
  }
  frames.values[3] = -1.1F;
  EXPECT_TRUE(Warns(ThroughStream({.transform = kSmall, .input_peak = 237}, frames).report,
                    "down to -1.1"));
}

TEST(SameAnswer, AFlatFloorGetsRandomPhaseInALiveStreamToo) {
  Array frames = Magnitudes(Stacked({Speech(30000)}), kSmall);
  const float floor = Peak(frames.values) / 100;
  for (float& value : frames.values) value = std::max(value, floor);
  EXPECT_NEAR(Convergence(ThroughStream({.transform = kSmall, .lookahead = 1}, frames)),
              Convergence(Invert(frames, kSmall, {Quality::kFast, Init::kRtpghi})), 0.3);
}

TEST(SameAnswer, RtisiLaMakesItsOwnStartInAStreamToo) {
  const Array frames = Magnitudes(Stacked({Speech(30000)}), kSmall);
  const MethodOptions method = {.init = Init::kPghi, .refine = Refine::kRtisiLa};
  const Result call = Invert(frames, kSmall, method);
  const Result stream = ThroughStream({.transform = kSmall, .method = method}, frames);
  EXPECT_LT(ErrorDb(call.audio.values, stream.audio.values), -100);
  EXPECT_EQ(stream.report.warnings, call.report.warnings);
}

TEST(SameAnswer, TheEndsOfAStreamAreRestoredAsThoseOfACall) {
  // Zero phase is the same in both, so only the synthesis can differ.
  const MethodOptions zero = {.init = Init::kZero};
  for (const Convention convention :
       {Convention::kLibrosa, Convention::kTorch, Convention::kHifigan, Convention::kScipy,
        Convention::kWhisper}) {
    for (const Window window : {Window::kHann, Window::kGauss}) {
      TransformOptions transform = kSmall;
      transform.convention = convention;
      transform.window = window;
      const Array frames = Magnitudes(Stacked({Noise(30000)}), transform);
      EXPECT_LT(ErrorDb(Invert(frames, transform, zero).audio.values,
                        ThroughStream({transform, {}, zero}, frames).audio.values),
                -100)
          << static_cast<int>(convention) << " " << static_cast<int>(window);
    }
  }
}

TEST(SameAnswer, ACircularStreamIsExactOrSaysThatItIsNot) {
  StreamConfig config = {.transform = kSmall, .analyze = true};
  config.transform.convention = Convention::kLtfat;
  for (const int64_t samples : {25600, 25610}) {
    const Array audio = Stacked({Noise(samples)});
    const Array exact = Magnitudes(audio, config.transform);
    config.input_length = samples;
    EXPECT_EQ(ThroughStream(config, audio, 999).spectrogram.values, exact.values);
    // The longer signal is padded with more zeros than its first frames reach back.
    config.input_length.reset();
    const Result open = ThroughStream(config, audio, 999);
    EXPECT_EQ(Warns(open.report, "circular"), samples == 25600);
    EXPECT_EQ(open.spectrogram.values == exact.values, samples == 25610);
  }
  EXPECT_TRUE(
      Warns(ThroughStream({config.transform}, Stacked({Noise(25600)}), 999).report, "circular"));
}

// Without the rotation of its frames, a kick drum stays stuck under one delay in five.
TEST(SameAnswer, BestInSmallTilesKeepsUpWithOneCall) {
  const TransformOptions transform = {.fft_size = 1024, .hop = 256};
  for (const int64_t delay : {0, 33, 66, 99, 132}) {
    Array audio = Music(352'800);
    std::shift_right(audio.values.begin(), audio.values.end(), delay);
    const Array frames = Magnitudes(Stacked({audio}), transform);
    for (const Gradient gradient : {Gradient::kFormula, Gradient::kLearned}) {
      const MethodOptions best = {.quality = Quality::kBest, .gradient = gradient};
      EXPECT_LT(Convergence(ThroughStream({transform, {}, best}, frames)),
                Convergence(Invert(frames, transform, best)) + 1)
          << delay;
    }
  }
}

TEST(Items, AStreamHoldsItsCallerToWhatItWasTold) {
  const Array audio = Noise(300);
  const auto refusal = [&](const StreamConfig& config, int pushes) {
    return Refusal([&] {
      Stream stream(config);
      for (int push = 0; push < pushes; ++push) stream.PushAudio(audio.view());
      stream.Finish();
    });
  };
  EXPECT_EQ(refusal({.input_length = 600, .items = 2}, 4), "");
  EXPECT_TRUE(Mentions(refusal({.input_length = 600, .items = 2}, 3), "1 of 2 items"));
  EXPECT_TRUE(Mentions(refusal({.input_length = 600, .items = 2}, 5), "past the end"));
  EXPECT_TRUE(Mentions(refusal({.input_length = 500, .items = 2}, 2), "past the end"));
  EXPECT_TRUE(Mentions(refusal({.items = 2}, 2), "input_length"));
  EXPECT_TRUE(Mentions(refusal({.rows = 129, .input_length = 300}, 1), "takes frames"));
}

TEST(Items, ABadValueIsNamedByItsPlaceInTheWholeBatch) {
  Array frames = Magnitudes(Stacked({Noise(6400), Noise(6400), Noise(6400)}), kSmall);
  frames.values[(2 * 129 + 7) * 101 + 73] = NAN;
  const StreamConfig config = {.transform = kSmall, .rows = 129, .input_length = 101, .items = 3};
  EXPECT_EQ(Refusal([&] { ThroughStream(config, frames); }),
            Refusal([&] { Invert(frames, kSmall); }));
  EXPECT_TRUE(Mentions(Refusal([&] { Invert(frames, kSmall); }), "frame 73, row 7 of channel 2"));
}

}  // namespace
}  // namespace pghi::test

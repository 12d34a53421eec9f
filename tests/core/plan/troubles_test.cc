// Kinds of trouble that users of other tools have reported, each as a small input.

#include <cmath>

#include "tests/support/expect.h"
#include "tests/support/signals.h"

namespace pghi::test {
namespace {

Array Scaled(Array array, float gain) {
  for (float& value : array.values) value *= gain;
  return array;
}

Array Mix(Array a, const Array& b) {
  for (size_t t = 0; t < a.values.size(); ++t) a.values[t] += b.values[t];
  return a;
}

double Decibels(double ratio) { return 20 * std::log10(ratio); }

const TransformOptions kSpeech = {.fft_size = 1024, .hop = 256, .sample_rate = 16000};

TEST(Troubles, PrimeFftSize) {
  const TransformOptions t = {.fft_size = 1103, .hop = 441, .window = Window::kHamming};
  const Array magnitudes = Magnitudes(Music(44100), t);
  EXPECT_EQ(magnitudes.shape[0], 552);
  EXPECT_LT(*Invert(magnitudes, t).report.spectral_convergence_db, -17);
}

TEST(Troubles, UncoveredTail) {
  const TransformOptions t = {.fft_size = 512, .hop = 320, .length = 150079};
  const Array magnitudes = Magnitudes(Noise(150079), t);
  EXPECT_EQ(magnitudes.shape[1], 469);
  const Result result = Invert(magnitudes, t);
  EXPECT_EQ(result.audio.values.size(), 150079);
  EXPECT_TRUE(Warns(result.report, "last 63 samples"));
  EXPECT_TRUE(Warns(result.report, "low overlap"));
}

TEST(Troubles, SizesWithoutACommonFactor) {
  const Array magnitudes =
      Magnitudes(Speech(int64_t{99} * 275), {.fft_size = 2048, .hop = 275, .window_length = 1102});
  for (const auto& [convention, hops] :
       {std::pair{Convention::kLibrosa, 99}, {Convention::kLtfat, 100}}) {
    const TransformOptions t = {.convention = convention, .hop = 275, .window_length = 1102};
    const Result first = Invert(magnitudes, t);
    EXPECT_EQ(first.report.samples, hops * 275);
    EXPECT_LT(*first.report.spectral_convergence_db, -20);
    for (int run = 1; run < 10; ++run)
      EXPECT_EQ(Invert(magnitudes, t).audio.values, first.audio.values);
  }
}

TEST(Troubles, UncentredEdgesDoNotSpike) {
  for (const Window window : {Window::kHann, Window::kBlackman, Window::kBartlett}) {
    for (const Quality quality : {Quality::kFast, Quality::kBalanced, Quality::kBest}) {
      const TransformOptions t = {.fft_size = 1024, .hop = 256, .window = window, .center = false};
      const std::vector<float> audio =
          Invert(Magnitudes(Noise(20480), t), t, {.quality = quality}).audio.values;
      const std::span all(audio);
      EXPECT_LE(std::max(Peak(all.first(256)), Peak(all.last(256))),
                1.05 * Peak(all.subspan(256, 20480 - 512)));
    }
  }
}

TEST(Troubles, TheLevelSurvivesRoundTripsAtAnyGain) {
  for (const float gain : {1.0F, 0.01F}) {
    const Array original = Scaled(Speech(16000), gain);
    Array audio = original;
    for (int trip = 0; trip < 5; ++trip)
      audio = Reconstruct({.audio = audio.view(), .transform = {.fft_size = 174, .hop = 43}}).audio;
    EXPECT_NEAR(RmsDb(audio.values), RmsDb(original.values), 0.5);
  }
}

TEST(Troubles, TheFloorOfClippedDecibelsAddsNoBuzz) {
  Array db = Magnitudes(Tone(32000, 0.0317), kSpeech, {.scale = Scale::kDb});
  const float floor = std::ranges::max(db.values) - 80;
  for (float& value : db.values) value = std::max(value, floor);
  for (const Quality quality : {Quality::kFast, Quality::kBalanced}) {
    const Array audio = Invert(db, kSpeech, {.quality = quality}, {.scale = Scale::kDb}).audio;
    // Buzz repeats with the frames, so it shows as lines in a long spectrum; noise does not.
    const Array fine = Magnitudes(
        audio, {.fft_size = 16384, .hop = 4096, .center = false, .layout = Layout::kFramesBins});
    const auto far = std::span(fine.values).subspan(8193 + 2000, 6000);
    EXPECT_LT(Decibels(Peak(far)) - RmsDb(far), 14);
  }
}

// Noise peaks about 12 dB above its level. Phase that is integrated over a flat floor makes clicks
// instead, which peak at 17 to 27 dB and leave the error as it is.
TEST(Troubles, AClippedPauseComesBackAsNoise) {
  Array speech = Speech(32000);
  speech.values.resize(64000);
  Array magnitudes = Magnitudes(Mono(speech.values), kSpeech);
  const float floor = Peak(magnitudes.values) / 300;
  for (float& value : magnitudes.values) value = std::max(value, floor);
  for (const MethodOptions& method :
       {MethodOptions{Quality::kFast}, {Quality::kBalanced}, {.init = Init::kPghi}}) {
    const Array audio = Invert(magnitudes, kSpeech, method).audio;
    const auto pause = std::span(audio.values).subspan(40000, 20000);
    EXPECT_LT(Decibels(Peak(pause)) - RmsDb(pause), 14);
  }
}

TEST(Troubles, AGivenStartImprovesAndTheTruthStays) {
  const Array a = Speech(16384);
  const Result truth = Analyze({a.view(), kSpeech, {}, {.phase = true, .spectrogram = true}});
  const Array mixed = Analyze({Mix(a, Noise(16384)).view(), kSpeech, {}, {.phase = true}}).phase;
  const auto from = [&](const Array& start, Quality quality) {
    return Reconstruct({.spectrogram = truth.spectrogram.view(),
                        .transform = kSpeech,
                        .method = {.quality = quality},
                        .initial_phase = start.view()});
  };
  EXPECT_LT(*from(mixed, Quality::kBalanced).report.spectral_convergence_db,
            *from(mixed, Quality::kFast).report.spectral_convergence_db - 3);
  EXPECT_LT(ErrorDb(a.values, from(truth.phase, Quality::kBalanced).audio.values), -90);
  const Result own =
      Reconstruct({.audio = a.view(), .transform = kSpeech, .method = {.use_input_phase = true}});
  EXPECT_LT(*own.report.relative_error_db, -90);
}

TEST(MelTroubles, TwoTonesStayTwentyDecibelsApart) {
  const Array tones = Mix(Tone(16384, 500.0 / 16000), Tone(16384, 2000.0 / 16000, 0.05F));
  for (const Scale scale : {Scale::kMagnitude, Scale::kPower}) {
    const ValueOptions values = {.scale = scale, .mel_bands = 80};
    const Array spectrum =
        Magnitudes(Invert(Magnitudes(tones, kSpeech, values), kSpeech, {}, values).audio, kSpeech);
    const auto band = [&](int64_t bin) {
      return RmsDb(std::span(spectrum.values).subspan((bin - 20) * 65, size_t{40} * 65));
    };
    EXPECT_NEAR(band(32) - band(128), 20, 1.5);
  }
}

TEST(MelTroubles, TheLevelDoesNotChangeTheResult) {
  const ValueOptions values = {.mel_bands = 80};
  const Array bands = Magnitudes(Speech(16384), kSpeech, values);
  const Result plain = Invert(bands, kSpeech, {}, values);
  for (const float gain : {1e-25F, 1e-6F, 1e6F}) {
    const Result scaled = Invert(Scaled(bands, gain), kSpeech, {}, values);
    EXPECT_NEAR(*scaled.report.spectral_convergence_db, *plain.report.spectral_convergence_db, 0.5);
    EXPECT_EQ(scaled.report.iterations, plain.report.iterations);
    EXPECT_NEAR(RmsDb(scaled.audio.values), RmsDb(plain.audio.values) + Decibels(gain), 0.1);
  }
}

TEST(MelTroubles, AToneKeepsItsPitchAndLevelInEveryBank) {
  const Array tone = Tone(16384, 1000.0 / 16000);
  for (const MelScale scale : {MelScale::kSlaney, MelScale::kHtk, MelScale::kTensorflow}) {
    for (const MelNorm norm : {MelNorm::kSlaney, MelNorm::kNone}) {
      const ValueOptions values = {.mel_bands = 80, .mel_scale = scale, .mel_norm = norm};
      const std::vector<float> audio =
          Invert(Magnitudes(tone, kSpeech, values), kSpeech, {}, values).audio.values;
      EXPECT_NEAR(16000 * Frequency(audio, 1000.0 / 16000), 1000, 6);
      EXPECT_NEAR(RmsDb(audio), RmsDb(tone.values), 0.7);
    }
  }
}

TEST(MelTroubles, EmptyFiltersAndHugeBanks) {
  const TransformOptions torchaudio = {.preset = Preset::kTorchaudio, .sample_rate = 16000};
  const Array bands = Magnitudes(Speech(16000), torchaudio, {.mel_bands = 128});
  EXPECT_EQ(Peak(std::span(bands.values).first(81)), 0);
  EXPECT_LT(*Invert(bands, torchaudio, {}, {.mel_bands = 128}).report.spectral_convergence_db, -18);
  const TransformOptions riffusion = {.preset = Preset::kRiffusion};
  EXPECT_LT(*Invert(Magnitudes(Music(22050), riffusion), riffusion).report.spectral_convergence_db,
            -20);
}

}  // namespace
}  // namespace pghi::test

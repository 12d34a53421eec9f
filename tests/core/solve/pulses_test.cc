// A voice's pitch pulses from mel bands: where they come back, and where nothing may change.

#include <cmath>
#include <numbers>
#include <numeric>

#include "core/base/index.h"
#include "tests/support/expect.h"
#include "tests/support/signals.h"
#include "tests/support/streaming.h"

namespace pghi::test {
namespace {

constexpr int64_t kSamples = 66'000;
constexpr double kRate = 22050;
const TransformOptions kVocoder = {.fft_size = 1024, .hop = 256, .sample_rate = 22050};
const ValueOptions kBands = {.mel_bands = 80, .mel_max_hz = 8000};

// The periods that a voice has made by sample t. Its pitch wavers by 8%.
double Periods(double hz, int64_t t) {
  const double seconds = Real(t) / kRate;
  return hz * (seconds + 0.01 * std::sin(8 * seconds));
}

Array Resonate(Array sound, double hz, double width_hz) {
  const double radius = std::exp(-std::numbers::pi * width_hz / kRate);
  const double feedback = 2 * radius * std::cos(2 * std::numbers::pi * hz / kRate);
  double last = 0;
  double earlier = 0;
  for (float& sample : sound.values) {
    earlier = std::exchange(last, sample + feedback * last - radius * radius * earlier);
    sample = static_cast<float>(last * (1 - feedback + radius * radius));
  }
  return sound;
}

Array ThroughMouth(Array source) {
  for (const auto& [hz, width_hz] :
       {std::pair{600.0, 130.0}, {1400, 200}, {2500, 250}, {3500, 300}, {4500, 400}})
    source = Resonate(std::move(source), hz, width_hz);
  return source;
}

Array Vowel(double hz) {
  Array source = Mono(std::vector<float>(kSamples));
  for (int64_t t = 0; t < kSamples; ++t) {
    const std::complex<double> step = std::polar(1.0, 2 * std::numbers::pi * Periods(hz, t));
    std::complex<double> harmonic = step;
    for (double rank = 1; rank * hz < 7000; ++rank, harmonic *= step)
      source.values[t] += static_cast<float>(0.01 * harmonic.imag() / std::hypot(rank, 300 / hz));
  }
  return ThroughMouth(std::move(source));
}

Array Sum(Array a, const Array& b) {
  std::ranges::transform(a.values, b.values, a.values.begin(), std::plus());
  return a;
}

// How far the power near 2.5 kHz rises and falls with that voice's pitch. Noise has about 0.2.
double Depth(const Array& audio, double hz) {
  const Array upper = Resonate(Resonate(Mono(audio.values), 2500, 1000), 2500, 1000);
  constexpr int64_t kPiece = 1000;
  double total = 0;
  for (int64_t first = kPiece; first < kSamples - 2 * kPiece; first += kPiece) {
    std::complex<double> swing;
    double power = 0;
    for (int64_t t = first; t < first + kPiece; ++t) {
      const double weight = std::sin(std::numbers::pi * Real(t - first) / kPiece);
      const double own = std::pow(weight * (upper.values[t] - upper.values[t - 1]), 2);
      swing += std::polar(own, 2 * std::numbers::pi * Periods(hz, t));
      power += own;
    }
    total += std::abs(swing) / power;
  }
  return total / Real(kSamples / kPiece - 3);
}

// About that of a recorded voice. This one has no breath and no room, so its own is near 0.85.
constexpr double kLeastDepth = 0.5;

Result FromBands(const Array& audio, const MethodOptions& method = {}) {
  return Invert(Magnitudes(audio, kVocoder, kBands), kVocoder, method, kBands);
}

PGHI_ON_EVERY_TARGET(PulsesOfAVowel);

TEST_P(PulsesOfAVowel, ComeBackWholeInTilesAndLive) {
  for (const double hz : {85, 130, 170}) {
    SCOPED_TRACE(hz);
    const Array voice = Vowel(hz);
    EXPECT_GT(Depth(voice, hz), 0.7);
    EXPECT_LT(Depth(FromBands(voice, {.pulses = false}).audio, hz), 0.3);
    EXPECT_GT(Depth(FromBands(voice).audio, hz), kLeastDepth);
    const Array bands = Magnitudes(Stacked({voice}), kVocoder, kBands);
    for (const int64_t lookahead : {60, 3}) {
      const Result result = ThroughStream(
          {.transform = kVocoder, .values = kBands, .rows = 80, .lookahead = lookahead}, bands);
      EXPECT_EQ(result.report.method.pulses, true);
      EXPECT_GT(Depth(result.audio, hz), kLeastDepth) << lookahead;
    }
  }
}

TEST(Pulses, OutlastTheIterationsOfBest) {
  EXPECT_GT(Depth(FromBands(Vowel(110), {Quality::kBest}).audio, 110), kLeastDepth);
}

TEST(Pulses, ComeBackAtAnyLevel) {
  Array voice = Vowel(110);
  const double usual = Depth(FromBands(voice).audio, 110);
  for (float& sample : voice.values) sample *= 0x1p-60F;
  Array faint = FromBands(voice).audio;
  for (float& sample : faint.values) sample *= 0x1p60F;
  EXPECT_NEAR(Depth(faint, 110), usual, 0.05);
}

TEST(Pulses, OfLinkedChannelsCoincide) {
  const Array voice = Vowel(110);
  const Array both = Stacked({voice, Sum(voice, Resonate(voice, 900, 3000))});
  const Array audio = FromBands(both, {.channels = Channels::kLinked}).audio;
  // Pulses at unrelated times would leave the sum about 0.6 of the depth.
  EXPECT_GT(Depth(Sum(ItemOf(audio, 0), ItemOf(audio, 1)), 110),
            0.8 * Depth(FromBands(voice).audio, 110));
}

TEST(Pulses, DoNotDependOnTheThreadsOrTheChunks) {
  const Array bands = Magnitudes(Stacked({Vowel(110)}), kVocoder, kBands);
  const ReconstructRequest request = {bands.view(), {}, kVocoder, kBands};
  EXPECT_TRUE(Reconstruct(request, {.threads = 1}).audio.values ==
              Reconstruct(request, {.threads = 3}).audio.values);
  for (const int64_t lookahead : {60, 3}) {
    const StreamConfig config = {
        .transform = kVocoder, .values = kBands, .rows = 80, .lookahead = lookahead};
    EXPECT_TRUE(ThroughStream(config, bands, 1).audio.values ==
                ThroughStream(config, bands, 77).audio.values);
  }
}

Array Birdsong() {
  Array song = Mono(std::vector<float>(kSamples));
  for (int64_t t = 0; t < kSamples; ++t) {
    const double angle = 0.8 * Real(t) + 90 * std::sin(0.003 * Real(t));
    song.values[t] = static_cast<float>(std::max(0.0, std::sin(0.002 * Real(t))) *
                                        (0.3 * std::sin(angle) + 0.05 * std::sin(2 * angle)));
  }
  return Sum(song, Resonate(Noise(kSamples), 100, 200));
}

TEST(Pulses, ChangeNothingWithoutOneClearPitch) {
  for (const auto& [name, audio] : std::vector<std::pair<std::string, Array>>{
           {"noise", Noise(kSamples)},
           {"whisper", ThroughMouth(Noise(kSamples))},
           {"birds", Birdsong()},
           {"growl", Vowel(35)},
           {"high singing", Vowel(660)},
           {"tone", Tone(kSamples, 220 / kRate)},
           {"silence", Mono(std::vector<float>(kSamples))}}) {
    const Result result = FromBands(audio);
    EXPECT_EQ(result.report.method.pulses, true);
    EXPECT_TRUE(result.audio.values == FromBands(audio, {.pulses = false}).audio.values) << name;
  }
}

// A pitch shows in these now and then, so the true spectrogram is the judge.
TEST(Pulses, DoNoHarmToTwoVoicesSingingOrMusic) {
  const std::string samples = "/usr/share/sonic-pi/samples/";
  for (const auto& [name, audio] : std::vector<std::pair<std::string, Array>>{
           {"two voices", Sum(Vowel(110), Vowel(187))},
           {"singing", Vowel(370)},
           {"choir", Recording(samples + "ambi_choir.flac", kSamples)},
           {"guitar", Recording(samples + "guit_e_fifths.flac", kSamples)},
           {"piano", Recording(samples + "ambi_piano.flac", kSamples)},
           {"bass and drums", Music(kSamples)}}) {
    const Array truth = Magnitudes(audio, kVocoder);
    const auto error = [&, &audio = audio](bool pulses) {
      const Array heard = Magnitudes(FromBands(audio, {.pulses = pulses}).audio, kVocoder);
      return ErrorDb(truth.values, heard.values);
    };
    EXPECT_LT(error(true), error(false) + 0.5) << name;
  }
}

TEST(Pulses, LeaveTheHarmonicsThatFineBandsKeep) {
  const TransformOptions t = {
      .fft_size = 4096, .hop = 128, .window_length = 1024, .sample_rate = 16000};
  const ValueOptions fine = {.mel_bands = 512};
  const Array voice = Speech(32000);
  const Result result = Invert(Magnitudes(voice, t, fine), t, {}, fine);
  EXPECT_EQ(result.report.iterations, 24);
  EXPECT_LT(ErrorDb(Magnitudes(voice, t).values, Magnitudes(result.audio, t).values), -27);
}

TEST(Pulses, AreReportedAndWarnedOfIfTheyCannotRun) {
  const Array voice = Speech(8000);
  const auto report = [&](const TransformOptions& t, const ValueOptions& values,
                          const MethodOptions& method) {
    return Invert(Magnitudes(voice, t, values), t, method, values).report;
  };
  EXPECT_EQ(report(kVocoder, kBands, {Quality::kFast}).method.pulses, false);
  EXPECT_EQ(report(kVocoder, kBands, {.init = Init::kPghi, .iterations = 8}).method.pulses, false);
  EXPECT_EQ(report(kVocoder, {}, {}).method.pulses, std::nullopt);
  const MethodOptions asked = {.pulses = true};
  const Report published =
      report(kVocoder, kBands, {.init = Init::kPghi, .iterations = 8, .pulses = true});
  EXPECT_EQ(published.method.pulses, true);
  EXPECT_FALSE(Warns(published, "pulses"));
  EXPECT_TRUE(Warns(report(kVocoder, {}, asked), "only mel bands lose them"));
  EXPECT_TRUE(Warns(report(kVocoder, {.mel_bands = 20}, asked), "so few bands"));
  EXPECT_TRUE(Warns(report(kVocoder, kBands, {.quality = Quality::kFast, .pulses = true}),
                    "iterations against the bands"));
  EXPECT_TRUE(Warns(report({.fft_size = 256, .sample_rate = 22050}, {.mel_bands = 40}, asked),
                    "a window of 16 to 130 ms"));
}

}  // namespace
}  // namespace pghi::test

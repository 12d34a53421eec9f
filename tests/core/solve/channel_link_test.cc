#include <cmath>
#include <numeric>

#include "tests/support/expect.h"
#include "tests/support/signals.h"
#include "tests/support/streaming.h"

namespace pghi::test {
namespace {

const TransformOptions kUsual = {.fft_size = 1024, .hop = 256, .sample_rate = 44100};
constexpr int64_t kLength = 130'000;

double Correlation(const Array& stereo) {
  const std::vector<float> left = ItemOf(stereo, 0).values;
  const std::vector<float> right = ItemOf(stereo, 1).values;
  const auto dot = [](const auto& a, const auto& b) {
    return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
  };
  return dot(left, right) / std::sqrt(dot(left, left) * dot(right, right));
}

// A recording in the middle, with an echo of it on the right.
Array Stereo(const Array& mono) {
  Array right = mono;
  for (int64_t t = 3001; t < kLength; ++t) right.values[t] += 0.35F * mono.values[t - 3001];
  return Stacked({mono, right});
}

Result Roundtrip(const Array& audio, Channels channels = {}, const ValueOptions& values = {},
                 int threads = 0) {
  return Reconstruct({.audio = audio.view(),
                      .transform = kUsual,
                      .values = values,
                      .method = {.channels = channels}},
                     {.threads = threads});
}

TEST(LinkedChannels, KeepTheirCorrelationOnEverySchedule) {
  for (const Array& audio : {Stereo(Speech(kLength)), Stereo(Noise(kLength))}) {
    const double wanted = Correlation(audio);
    EXPECT_LT(Correlation(Roundtrip(audio, Channels::kIndependent).audio), wanted - 0.3);
    EXPECT_NEAR(Correlation(Roundtrip(audio).audio), wanted, 0.15);
    EXPECT_NEAR(Correlation(Roundtrip(audio, {}, {.mel_bands = 80}).audio), wanted, 0.15);
    for (const std::optional<int64_t> lookahead : {std::optional<int64_t>(), {0}, {1}, {3}, {40}}) {
      const Result result =
          ThroughStream({.transform = kUsual, .channels = 2, .lookahead = lookahead}, audio, 5000);
      EXPECT_NEAR(Correlation(result.audio), wanted, 0.15) << lookahead.value_or(-1);
    }
  }
}

TEST(LinkedChannels, DoNotDependOnTheChunksOrTheThreads) {
  const Array audio = Stereo(Speech(kLength));
  EXPECT_EQ(Roundtrip(audio, {}, {}, 1).audio.values, Roundtrip(audio, {}, {}, 2).audio.values);
  for (const std::optional<int64_t> lookahead : {std::optional<int64_t>(), {3}}) {
    const StreamConfig config = {.transform = kUsual, .channels = 2, .lookahead = lookahead};
    EXPECT_EQ(ThroughStream(config, audio, 777).audio.values,
              ThroughStream(config, audio, kLength).audio.values);
  }
}

// By how many dB a channel's error is larger if the channels are linked.
double LossByLinking(const Array& audio, int64_t channel) {
  const auto error = [&](Channels channels) {
    return ErrorDb(Magnitudes(ItemOf(audio, channel), kUsual).values,
                   Magnitudes(ItemOf(Roundtrip(audio, channels).audio, channel), kUsual).values);
  };
  return error(Channels::kLinked) - error(Channels::kIndependent);
}

TEST(LinkedChannels, LoseNothingIfTheirSoundIsUnrelated) {
  for (const int64_t channel : {0, 1}) {
    SCOPED_TRACE(channel);
    EXPECT_LE(LossByLinking(Stacked({Speech(kLength), Music(kLength)}), channel), 0.5);
    EXPECT_LE(LossByLinking(Stacked({Noise(kLength, 1), Noise(kLength, 2)}), channel), 0.5);
    // The first frames cannot tell yet, and are anchored. A tone has nearly all of its error at
    // its ends, so its phase there moves the error by several decibels either way.
    double loss = 0;
    for (const double hz : {440, 500, 700, 1000}) {
      loss += LossByLinking(Stacked({Tone(kLength, hz / 44100), Tone(kLength, (hz + 12) / 44100)}),
                            channel);
    }
    EXPECT_LE(loss / 4, 0.5);
  }
  const Array half_silent = Stacked({Mono(std::vector<float>(kLength)), Speech(kLength)});
  EXPECT_EQ(Peak(ItemOf(Roundtrip(half_silent).audio, 0).values), 0);
  EXPECT_LE(LossByLinking(half_silent, 1), 0.5);
}

TEST(LinkedChannels, FindEachOtherAgainAfterAnUnrelatedPassage) {
  Array audio = Stereo(Noise(kLength));
  std::copy_n(Noise(kLength, 2).values.begin(), kLength / 2, audio.values.begin());
  for (Array result : {Roundtrip(audio).audio,
                       ThroughStream({.transform = kUsual, .channels = 2}, audio, 5000).audio}) {
    for (const int64_t channel : {0, 1})
      std::fill_n(result.values.begin() + channel * kLength, kLength * 3 / 4, 0.0F);
    EXPECT_GT(Correlation(result), 0.8);
  }
}

TEST(LinkedChannels, AreTheDefaultForAFewChannelsOfAudioOnly) {
  const auto resolved = [](const Result& result) { return result.report.method.channels; };
  const Array two = Stacked({Noise(3000), Noise(3000)});
  const Array frames = Magnitudes(two, kUsual);
  EXPECT_EQ(resolved(Roundtrip(two)), Channels::kLinked);
  EXPECT_EQ(resolved(Roundtrip(Stacked(std::vector(9, Noise(3000))))), Channels::kIndependent);
  EXPECT_EQ(resolved(Roundtrip(Noise(3000), Channels::kLinked)), Channels::kUnspecified);
  EXPECT_EQ(resolved(Invert(frames, kUsual)), Channels::kIndependent);
  EXPECT_EQ(resolved(Invert(frames, kUsual, {.channels = Channels::kLinked})), Channels::kLinked);
  const Result own_start =
      Invert(frames, kUsual, {.refine = Refine::kRtisiLa, .channels = Channels::kLinked});
  EXPECT_EQ(resolved(own_start), Channels::kIndependent);
  EXPECT_TRUE(Warns(own_start.report, "method.channels: it has no effect"));
}

TEST(LinkedChannels, KeepEvenAFaintCorrelationWhenStretched) {
  const Array left = Noise(kLength, 1);
  Array right = Noise(kLength, 2);
  for (int64_t t = 0; t < kLength; ++t) right.values[t] += 0.3F * left.values[t];
  const Array audio = Stacked({left, right});
  EXPECT_NEAR(Correlation(Stretch({audio.view(), {0.8}, {.sample_rate = 44100}}).audio),
              Correlation(audio), 0.05);
}

TEST(LinkedChannels, DoNotPullEachOtherOutOfTuneWhenStretched) {
  const std::array hz = {440.0, 452.0};
  const Array tones = Stacked({Tone(88200, hz[0] / 44100), Tone(88200, hz[1] / 44100)});
  for (const Channels channels : {Channels::kUnspecified, Channels::kIndependent}) {
    const Array result =
        Stretch({tones.view(), {0.5}, {.sample_rate = 44100}, {.channels = channels}}).audio;
    for (const int64_t channel : {0, 1}) {
      const std::vector<float> samples = ItemOf(result, channel).values;
      EXPECT_NEAR(44100 * Frequency(std::span(samples).subspan(20000, 100000), hz[channel] / 44100),
                  hz[channel], 0.1);
    }
  }
}

}  // namespace
}  // namespace pghi::test

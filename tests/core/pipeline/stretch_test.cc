#include <cmath>

#include "pghi/stream.h"
#include "tests/support/expect.h"
#include "tests/support/signals.h"

namespace pghi::test {
namespace {

Array Stretched(const Array& audio, double rate, double semitones = 0,
                int64_t sample_rate = 16000) {
  return Stretch({audio.view(), {rate, semitones}, {.sample_rate = sample_rate}}).audio;
}

TEST(Stretch, RateOneIsTheInput) {
  const Array speech = Speech(8000);
  EXPECT_EQ(Stretched(speech, 1).values, speech.values);
}

TEST(Stretch, KeepsLengthAndLevel) {
  for (const Array& audio : {Speech(40001), Noise(20001)}) {
    for (const auto& [rate, semitones] : {std::pair{0.25, 0.0},
                                          {0.5, 0.0},
                                          {1.01, 0.0},
                                          {2.0, 0.0},
                                          {4.0, 0.0},
                                          {0.25, -24.0},
                                          {4.0, -24.0}}) {
      const Array result = Stretched(audio, rate, semitones);
      EXPECT_EQ(result.shape[0], std::llrint(static_cast<double>(audio.shape[0]) / rate));
      EXPECT_NEAR(RmsDb(result.values), RmsDb(audio.values), 0.5) << rate << " " << semitones;
    }
  }
  EXPECT_EQ(Stretched(Noise(1), 0.5, 24).shape[0], 2);
  EXPECT_EQ(Stretched(Noise(1), 4).shape[0], 0);
}

TEST(Stretch, AShiftedToneLandsWithinTwoCents) {
  for (const double hz : {110.0, 440.0, 1234.5}) {
    for (const double semitones : {-24.0, -6.0, 6.0, 24.0}) {
      const Array tone = Tone(44100, hz / 44100);
      const std::vector<float> shifted = Stretched(tone, 1, semitones, 44100).values;
      const double wanted = hz / 44100 * std::exp2(semitones / 12);
      EXPECT_NEAR(
          1200 * std::log2(Frequency(std::span(shifted).subspan(10000, 20000), wanted) / wanted), 0,
          2)
          << hz << " " << semitones;
      EXPECT_NEAR(RmsDb(shifted), RmsDb(tone.values), 0.5);
    }
  }
}

TEST(Stretch, ClicksStaySharpAndInPlace) {
  Array clicks = Mono(std::vector<float>(40000));
  for (size_t t = 2000; t < 40000; t += 4000) clicks.values[t] = 1;
  for (const double rate : {0.5, 2.0}) {
    const std::vector<float> result = Stretched(clicks, rate).values;
    std::vector<float> near(result.size());  // Within a millisecond of where a click belongs.
    for (size_t t = 2000; t < 40000; t += 4000) {
      const auto place = static_cast<int64_t>(static_cast<double>(t) / rate);
      std::copy_n(result.begin() + place - 16, 33, near.begin() + place - 16);
    }
    EXPECT_GT(RmsDb(near), RmsDb(result) - 0.3) << rate;
    EXPECT_NEAR(RmsDb(result), RmsDb(clicks.values), 0.5) << rate;
  }
}

TEST(Stretch, KeepsTheStereoImage) {
  for (const float pan : {0.3F, -1.0F, 0.0F}) {
    Array stereo = Speech(16000);
    stereo.shape = {2, 16000};
    for (size_t t = 0; t < 16000; ++t) stereo.values.push_back(pan * stereo.values[t]);
    const std::vector<float> result = Stretched(stereo, 0.8, 3).values;
    EXPECT_NEAR(RmsDb(result), RmsDb(stereo.values), 0.5);
    for (size_t t = 0; t < 20000; ++t) ASSERT_NEAR(result[20000 + t], pan * result[t], 1e-5);
  }
}

TEST(Stretch, AStreamGivesTheSameSamplesWithinItsDelay) {
  const Array speech = Speech(80000);
  Stream stream({.transform = {.sample_rate = 16000}, .stretch = StretchOptions{1.25, -2}});
  std::vector<float> streamed;
  const auto keep = [&](const Result& part) {
    streamed.insert(streamed.end(), part.audio.values.begin(), part.audio.values.end());
  };
  for (int64_t first = 0; first < 80000; first += 500) {
    keep(stream.PushAudio({{500}, std::as_bytes(std::span(speech.values).subspan(first, 500))}));
    EXPECT_GE(1.25 * static_cast<double>(streamed.size()), first - stream.delay());
  }
  keep(stream.Finish());
  EXPECT_EQ(streamed, Stretched(speech, 1.25, -2).values);
}

TEST(Stretch, RefusesWhatIsOutOfRange) {
  EXPECT_TRUE(Mentions(Refusal([] { Stretched(Noise(100), 5); }), "stretch.rate"));
  EXPECT_TRUE(Mentions(Refusal([] { Stretched(Noise(100), 1, NAN); }), "stretch.semitones"));
}

}  // namespace
}  // namespace pghi::test

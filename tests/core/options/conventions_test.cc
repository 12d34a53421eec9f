#include <cmath>
#include <numbers>

#include "tests/support/expect.h"
#include "tests/support/signals.h"

namespace pghi::test {
namespace {

using enum Convention;

struct Case {
  TransformOptions transform;
  int64_t frames;
  int64_t inverse_length;
  int64_t first_sample;  // b(0)
  int64_t origin;        // r(0)
};

// For 16000 samples, FFT size 512, window length 400 and hop 160, from each library's source.
std::vector<Case> Cases() {
  return {{{.convention = kLibrosa}, 101, 16000, -200, -256},
          {{.convention = kTorch}, 101, 16000, -200, -256},
          {{.convention = kLibrosa, .center = false}, 97, 15872, 56, 0},
          {{.convention = kScipyLegacy}, 101, 16000, -200, -200},
          {{.convention = kScipy}, 103, 16360, -360, -160},
          {{.convention = kTensorflow}, 98, 15920, 0, 0},
          {{.convention = kTensorflow, .pad_end = true}, 100, 16240, 0, 0},
          {{.convention = kLtfat}, 112, 17920, -200, 0},
          {{.convention = kLtfatFreqinv}, 112, 17920, -200, 0},
          {{.convention = kHifigan}, 100, 16000, -120, -176},
          {{.convention = kWhisper}, 100, 16000, -200, -256}};
}

TransformOptions Sized(TransformOptions t) {
  t.fft_size = 512;
  t.window_length = 400;
  t.hop = 160;
  t.layout = Layout::kFramesBins;
  t.normalization = Normalization::kNone;
  return t;
}

TEST(Conventions, PlaceFramesAndPhaseAsTheirLibrariesDo) {
  const Array audio = Noise(16000);
  for (const Case& c : Cases()) {
    SCOPED_TRACE(static_cast<int>(c.transform.convention));
    const Array stft =
        Analyze({audio.view(), Sized(c.transform), {}, {.coefficients = true}}).coefficients;
    ASSERT_EQ(stft.shape[0], c.frames);
    EXPECT_EQ(std::ssize(Synthesize(stft, Sized(c.transform)).values), c.inverse_length);
    constexpr int64_t kFrame = 7;
    const int64_t start = c.first_sample + 160 * kFrame;
    const int64_t origin = c.origin + (c.transform.convention == kLtfatFreqinv ? 0 : 160 * kFrame);
    for (const int64_t k : {0, 1, 100, 255, 256}) {
      std::complex<double> sum;
      for (int64_t i = 0; i < 400; ++i) {
        sum += audio.values[start + i] *
               std::pow(std::sin(std::numbers::pi * static_cast<double>(i) / 400), 2) *
               std::polar(1.0,
                          -std::numbers::pi * static_cast<double>(k * (start + i - origin)) / 256);
      }
      EXPECT_NEAR(stft.values[2 * (kFrame * 257 + k)], sum.real(), 1e-5);
      EXPECT_NEAR(stft.values[2 * (kFrame * 257 + k) + 1], sum.imag(), 1e-5);
    }
  }
}

// The frames that ShortTimeFFT 1.12 makes of 4000 samples, and the first one's number.
TEST(Conventions, ScipyKeepsFramesThatOnlyAWindowsZerosReach) {
  struct Row {
    Window window;
    int64_t length, hop, first, frames;
  };
  for (const auto& [window, length, hop, first, frames] :
       {Row{Window::kHann, 1025, 256, -2, 20}, Row{Window::kHann, 401, 100, -2, 44},
        Row{Window::kBartlett, 203, 100, -1, 42}, Row{Window::kBlackman, 203, 100, -1, 43},
        Row{Window::kHann, 400, 100, -1, 43}}) {
    const TransformOptions t = {.convention = kScipy,
                                .fft_size = length,
                                .hop = hop,
                                .window = window,
                                .symmetric_window = true};
    Array click = Mono(std::vector<float>(4000));
    click.values[8 * hop] = 1;
    const Array magnitudes = Magnitudes(click, t);
    ASSERT_EQ(magnitudes.shape[1], frames) << length;
    const auto lowest_bin = std::span(magnitudes.values).first(frames);
    EXPECT_EQ(std::ranges::max_element(lowest_bin) - lowest_bin.begin(), 8 - first) << length;
    const std::vector<float> audio = Invert(magnitudes, t).audio.values;
    EXPECT_GT(Peak(std::span(audio).subspan(8 * hop - 40, 80)), 0.99 * Peak(audio)) << length;
  }
}

TEST(Conventions, AClickReturnsToItsPlace) {
  Array click = Mono(std::vector<float>(8192));
  click.values[4096] = 1;
  const auto place = [&](const TransformOptions& t, int64_t frames) {
    const Array spectrogram = Magnitudes(click, t);
    EXPECT_TRUE(frames == 0 || spectrogram.shape[1] == frames);
    const std::vector<float> audio = Invert(spectrogram, t).audio.values;
    return static_cast<double>(
        std::ranges::max_element(audio, {}, [](float x) { return std::abs(x); }) - audio.begin());
  };
  for (const Case& c : Cases()) {
    TransformOptions t = Sized(c.transform);
    t.hop = 100;
    EXPECT_NEAR(place(t, 0), 4096, 2);
  }
  EXPECT_NEAR(place({.preset = Preset::kTacotron2}, 33), 4096, 2);
  EXPECT_NEAR(place({.preset = Preset::kHifigan}, 32), 4096, 2);
}

TEST(Conventions, TheReportedOptionsRepeatTheCall) {
  const Array audio = Speech(8000);
  for (int preset = 1; preset <= static_cast<int>(Preset::kRiffusion); ++preset) {
    const Result first = Analyze({audio.view(), {.preset = static_cast<Preset>(preset)}});
    EXPECT_LT(ErrorDb(first.spectrogram.values,
                      Magnitudes(audio, first.report.transform, first.report.values).values),
              -100);
    const Result back = Invert(first.spectrogram, first.report.transform, {}, first.report.values);
    EXPECT_EQ(back.audio.shape, audio.shape);
    EXPECT_NEAR(RmsDb(back.audio.values), RmsDb(audio.values), 0.7) << preset;
  }
}

TEST(Conventions, AnExplicitOptionOverridesThePreset) {
  const Report report =
      Analyze({Noise(4000).view(), {.preset = Preset::kTacotron2, .hop = 128}, {.mel_bands = 40}})
          .report;
  EXPECT_EQ(report.transform.hop, 128);
  EXPECT_EQ(report.transform.fft_size, 1024);
  EXPECT_EQ(report.values.mel_bands, 40);
  EXPECT_EQ(report.values.scale, Scale::kLog);
}

TEST(Scales, FollowTheirFormulasBothWays) {
  const TransformOptions t = {.fft_size = 128, .hop = 32};
  const Array audio = Noise(2000);
  const Array plain = Magnitudes(audio, t);
  const std::vector<float> rebuilt = Invert(plain, t, {.init = Init::kRandom}).audio.values;
  const std::vector<std::pair<ValueOptions, double (*)(double)>> scales = {
      {{.scale = Scale::kPower}, [](double s) { return s * s; }},
      {{.scale = Scale::kDb}, [](double s) { return 20 * std::log10(s); }},
      {{.scale = Scale::kDb, .reference = 4}, [](double s) { return 20 * std::log10(s / 4); }},
      {{.scale = Scale::kDb, .power = 2, .reference = 4},
       [](double s) { return 10 * std::log10(s * s / 4); }},
      {{.scale = Scale::kLog}, [](double s) { return std::log(s); }},
      {{.scale = Scale::kLog10, .power = 2}, [](double s) { return std::log10(s * s); }},
      {{.scale = Scale::kLog1p}, [](double s) { return std::log1p(s); }},
      {{.scale = Scale::kWhisper}, [](double s) { return (std::log10(s * s) + 4) / 4; }}};
  for (const auto& [values, formula] : scales) {
    Array expected = plain;
    for (float& value : expected.values) value = static_cast<float>(formula(value));
    EXPECT_LT(ErrorDb(expected.values, Magnitudes(audio, t, values).values), -100);
    EXPECT_LT(ErrorDb(rebuilt, Invert(expected, t, {.init = Init::kRandom}, values).audio.values),
              -100);
  }
}

TEST(Channels, AreRebuiltAsIfAlone) {
  const TransformOptions t = {.fft_size = 128, .hop = 32};
  const Array both = {{2, 1, 1000}, Noise(2000).values};
  const Result result = Invert(Magnitudes(both, t), t);
  EXPECT_EQ(result.audio.shape, (std::vector<int64_t>{2, 1, 992}));
  const Array alone =
      Invert(Magnitudes(Mono({both.values.begin() + 1000, both.values.end()}), t), t).audio;
  EXPECT_TRUE(std::ranges::equal(alone.values, std::span(result.audio.values).last(992)));
}

}  // namespace
}  // namespace pghi::test

#include <cmath>

#include "tests/support/expect.h"
#include "tests/support/signals.h"
#include "tests/support/streaming.h"

namespace pghi::test {
namespace {

using Change = std::function<void(ReconstructRequest&)>;

const TransformOptions kFilters = {.hop = 32, .sample_rate = 22050, .cqt = true, .cqt_min_hz = 500};
const Array kRows = {{24, 10}, std::vector<float>(240, 0.01F)};

std::string RefusalOf(const Change& change, ErrorCode code = ErrorCode::kInvalidArgument) {
  ReconstructRequest request = {.spectrogram = kRows.view(), .transform = kFilters};
  change(request);
  return Refusal([&] { Reconstruct(request); }, code);
}

// NOLINTNEXTLINE(bugprone-macro-parentheses): the field is a name.
#define PGHI_SET(field, ...)                                      \
  {                                                               \
#field, [](ReconstructRequest & r) { r.field = __VA_ARGS__; } \
  }

TEST(ConstantQOptions, ThatCannotApplyOrAreOutOfRangeAreRefusedByName) {
  const std::vector<std::pair<std::string, Change>> cases = {
      PGHI_SET(transform.fft_size, 512),
      PGHI_SET(transform.window_length, 512),
      PGHI_SET(transform.convention, Convention::kTorch),
      PGHI_SET(transform.preset, Preset::kWhisper),
      PGHI_SET(transform.center, false),
      PGHI_SET(transform.gamma, 1),
      PGHI_SET(transform.preemphasis, 0.97),
      PGHI_SET(transform.bins, Bins::kCropped),
      PGHI_SET(transform.frame_offset, 3),
      PGHI_SET(transform.padded, true),
      PGHI_SET(transform.window, Window::kGauss),
      PGHI_SET(transform.window_samples, {0, 1, 2, 3, 4, 5, 6, 7}),
      PGHI_SET(transform.window_samples, {0, 0, 0}),
      PGHI_SET(transform.window_samples, {1, NAN, 1}),
      PGHI_SET(transform.padding, Padding::kCircular),
      PGHI_SET(transform.normalization, Normalization::kDensity),
      PGHI_SET(transform.sample_rate, std::nullopt),
      PGHI_SET(transform.hop, 0),
      PGHI_SET(transform.length, 5000),
      PGHI_SET(transform.bins_per_octave, 0),
      PGHI_SET(transform.cqt_bins, 0),
      PGHI_SET(transform.cqt_bins, 100),
      PGHI_SET(transform.cqt_min_hz, NAN),
      PGHI_SET(transform.cqt_min_hz, 11025),
      PGHI_SET(transform.filter_scale, 0.002),
      PGHI_SET(transform.cqt_gamma, -2),
      PGHI_SET(values.mel_bands, 24),
      PGHI_SET(values.mfcc, 13),
      PGHI_SET(values.stack, 2),
      PGHI_SET(values.smoothing, 0.5),
      PGHI_SET(method.init, Init::kSpsi),
      PGHI_SET(method.refine, Refine::kAdmm),
      PGHI_SET(method.gradient, Gradient::kLearned),
      PGHI_SET(method.pulses, true),
      PGHI_SET(method.tolerance, 0.1),
      PGHI_SET(method.momentum, 2),
      PGHI_SET(known_phase, kRows.view()),
      PGHI_SET(initial_phase, kRows.view())};
  EXPECT_EQ(RefusalOf([](ReconstructRequest& /*request*/) {}), "");
  for (const auto& [field, change] : cases)
    EXPECT_TRUE(RefusalOf(change).starts_with(field + ": ")) << field << RefusalOf(change);
  EXPECT_TRUE(Mentions(Refusal([] { Stream({.transform = kFilters, .rows = 24, .lookahead = 2}); }),
                       "lookahead: "));
  EXPECT_TRUE(Mentions(Refusal([] {
                         Stretch({Noise(999).view(), {}, kFilters});
                       }),
                       "transform.cqt"));
}

TEST(ConstantQOptions, ThatDoNotFitTheRowsSayWhatWould) {
  EXPECT_TRUE(
      Mentions(RefusalOf([](auto& r) { r.transform.cqt = false; }), "set transform.cqt too"));
  EXPECT_TRUE(Mentions(RefusalOf([](auto& r) { r.transform.preset = Preset::kWhisper; }),
                       "a model's configuration"));
  EXPECT_TRUE(Mentions(RefusalOf([](auto& r) { r.transform.bins_per_octave = 3; }),
                       "below which 14 fit; check transform.bins_per_octave"));
  EXPECT_TRUE(Mentions(RefusalOf([](auto& r) { r.transform.cqt_bins = 10; }), "axes look swapped"));
  EXPECT_TRUE(Mentions(RefusalOf([](auto& r) { r.transform.cqt_bins = 12; }),
                       "set transform.cqt_bins to 24"));
}

// A small spectrogram with any of these would otherwise take many gigabytes.
TEST(ConstantQOptions, ThatNeedAHugeBlockAreRefused) {
  const auto refusal = [](int64_t hop, double min_hz) {
    const TransformOptions filters = {
        .hop = hop, .sample_rate = 22050, .cqt = true, .cqt_min_hz = min_hz};
    return Refusal([&] { Stream({.transform = filters, .rows = 84}); }, ErrorCode::kTooLarge);
  };
  EXPECT_TRUE(Mentions(refusal(512, 0.001), "samples of the lowest filter"));
  EXPECT_TRUE(Mentions(refusal(512, 0.1), "samples of one block"));
  EXPECT_TRUE(Mentions(refusal(1 << 20, 32.7), "samples of one block"));
  EXPECT_TRUE(Mentions(refusal(1, 1), "cells of one block"));
}

TEST(ConstantQOptions, OfAReportRepeatTheCall) {
  TransformOptions transform = kFilters;
  transform.cqt_gamma = -1;
  for (const MethodOptions& method :
       {MethodOptions{}, MethodOptions{Quality::kFast}, MethodOptions{.refine = Refine::kGla}}) {
    const Result first = Invert(kRows, transform, method);
    const Report& report = first.report;
    const Result again = Invert(kRows, report.transform, report.method, report.values);
    EXPECT_EQ(again.audio.values, first.audio.values);
    EXPECT_EQ(again.report.warnings, first.report.warnings);
    EXPECT_NEAR(*report.transform.cqt_gamma, 13.196, 1e-3);
  }
}

TEST(ConstantQOptions, ChooseTheIterationsAsForAnStft) {
  const auto iterations = [](const MethodOptions& method) {
    return Invert(kRows, kFilters, method).report.iterations;
  };
  EXPECT_EQ(iterations({}), iterations({Quality::kBalanced}));
  EXPECT_EQ(iterations({.init = Init::kPghi}), 0);
  EXPECT_EQ(iterations({.refine = Refine::kFgla}), 32);
  EXPECT_EQ(iterations({.quality = Quality::kBest, .refine = Refine::kNone}), 0);
  EXPECT_EQ(iterations({.quality = Quality::kFast, .iterations = 3}), 3);
}

}  // namespace
}  // namespace pghi::test

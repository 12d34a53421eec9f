// An option that has no effect must warn, one that has must not, and the report must say what ran.

#include "pghi/stream.h"
#include "tests/support/expect.h"
#include "tests/support/signals.h"

namespace pghi::test {
namespace {

using Change = void (*)(ReconstructRequest&);

const TransformOptions kSizes = {.fft_size = 256, .hop = 64, .sample_rate = 16000};

Result Rebuild(
    Change change, Change more = [](ReconstructRequest&) {}) {
  static const Array kAudio = Speech(8000);
  ReconstructRequest request = {.audio = kAudio.view(), .transform = kSizes};
  change(request);
  more(request);
  return Reconstruct(request);
}

int64_t IdleWarnings(const Report& report) {
  return std::ranges::count_if(report.warnings, [](const std::string& text) {
    return static_cast<bool>(Mentions(text, "no effect"));
  });
}

TEST(IdleOptions, WarnAndTrulyChangeNothing) {
  struct Row {
    const char* field;
    Change base;
    Change idle;
  };
  const Change gla = [](auto& r) { r.method = {.init = Init::kSpsi, .refine = Refine::kGla}; };
  const Change plain = [](auto& /*request*/) {};
  for (const auto& [field, base, idle] : std::vector<Row>{
           {"method.momentum", gla, [](auto& r) { r.method.momentum = 0.5; }},
           {"method.tolerance", gla, [](auto& r) { r.method.tolerance = 0.5; }},
           {"method.seed", gla, [](auto& r) { r.method.seed = 5; }},
           {"transform.gamma", gla, [](auto& r) { r.transform.gamma = 500; }},
           {"method.first_pass_tolerance", plain,
            [](auto& r) { r.method.first_pass_tolerance = 0.5; }},
           {"method.refine", [](auto& r) { r.method.iterations = 0; },
            [](auto& r) { r.method.refine = Refine::kLbfgs; }},
           {"method.quality", [](auto& r) { r.method.refine = Refine::kRtisiLa; },
            [](auto& r) { r.method.quality = Quality::kBest; }},
           {"method.quality", [](auto& r) { r.method.iterations = 3; },
            [](auto& r) { r.method.quality = Quality::kFast; }},
           {"transform.symmetric_window", [](auto& r) { r.transform.window = Window::kGauss; },
            [](auto& r) { r.transform.symmetric_window = true; }},
           {"values.scale", plain, [](auto& r) { r.values.scale = Scale::kDb; }},
           {"values.reference", [](auto& r) { r.values = {.scale = Scale::kDb, .mel_bands = 40}; },
            [](auto& r) { r.values.reference = 2; }},
           {"values.mel_max_hz", [](auto& r) { r.values.mel_bands = 0; },
            [](auto& r) { r.values.mel_max_hz = 4000; }},
           {"values.mel_norm", [](auto& r) { r.values.mel_filters.assign(129, 1); },
            [](auto& r) { r.values.mel_norm = MelNorm::kNone; }}}) {
    const Result without = Rebuild(base);
    const Result with = Rebuild(base, idle);
    EXPECT_EQ(IdleWarnings(without.report), 0) << field;
    EXPECT_EQ(IdleWarnings(with.report), 1) << field;
    EXPECT_TRUE(Warns(with.report, std::string(field) + ": it has no effect")) << field;
    EXPECT_TRUE(with.audio.values == without.audio.values) << field;
  }
}

TEST(IdleOptions, AReportPassedBackHasNone) {
  const Array audio = Speech(8000);
  for (int preset = 0; preset <= static_cast<int>(Preset::kWhisper); ++preset) {
    for (int refine = 0; refine <= static_cast<int>(Refine::kAdmm); ++refine) {
      const Result first =
          Reconstruct({.audio = audio.view(),
                       .transform = {.preset = static_cast<Preset>(preset), .sample_rate = 16000},
                       .method = {.refine = static_cast<Refine>(refine)}});
      const Report& report = first.report;
      const Result again = Reconstruct({.audio = audio.view(),
                                        .transform = report.transform,
                                        .values = report.values,
                                        .method = report.method});
      EXPECT_EQ(IdleWarnings(again.report), 0) << preset << " " << refine;
      EXPECT_TRUE(again.audio.values == first.audio.values) << preset << " " << refine;
    }
  }
}

TEST(IdleOptions, AdmmOnMelBandsIsReportedAsTheFglaThatRuns) {
  const Change mel = [](auto& r) {
    r.values.mel_bands = 40;
    r.method.iterations = 6;
  };
  const Result result = Rebuild(mel, [](auto& r) { r.method.refine = Refine::kAdmm; });
  EXPECT_EQ(result.report.method.refine, Refine::kFgla);
  EXPECT_TRUE(Warns(result.report, "fgla ran instead"));
  EXPECT_TRUE(result.audio.values == Rebuild(mel).audio.values);
}

TEST(IdleOptions, ANamedRefinementKeepsTheQualitysIterations) {
  const Array magnitudes = Magnitudes(Speech(2000), kSizes);
  for (const Quality quality : {Quality::kBalanced, Quality::kBest}) {
    const Report named =
        Invert(magnitudes, kSizes, {.quality = quality, .refine = Refine::kFgla}).report;
    EXPECT_EQ(named.iterations, Invert(magnitudes, kSizes, {.quality = quality}).report.iterations);
    EXPECT_EQ(named.method.refine, Refine::kFgla);
    EXPECT_EQ(IdleWarnings(named), 0);
  }
}

TEST(IdleOptions, OfAnalysisStretchingAndStreams) {
  const Array audio = Speech(4000);
  const auto streamed = [&](const StreamConfig& config) {
    Stream stream(config);
    stream.PushAudio(audio.view());
    return stream.Finish().report;
  };
  const Array phase = Analyze({audio.view(), kSizes, {}, {.phase = true}}).phase;
  for (const auto& [field, report] : std::vector<std::pair<std::string, Report>>{
           {"transform.length", Analyze({audio.view(), {.length = 5}}).report},
           {"transform.gamma", Analyze({audio.view(), {.gamma = 5}}).report},
           {"values.mel_bands",
            Analyze({audio.view(), kSizes, {.mel_bands = 9}, {.phase = true}}).report},
           {"transform.center", Stretch({audio.view(), {2}, {.center = false}}).report},
           {"known_phase", Reconstruct({.audio = audio.view(),
                           .transform = kSizes,
                           .method = {.iterations = 2},
                           .known_phase = phase.view()})
                               .report},
           {"method.quality", streamed({.method = {.quality = Quality::kBest}, .analyze = true})},
           {"method.momentum", streamed({.method = {.momentum = 0.5}, .lookahead = 2})},
           {"lookahead", streamed({.method = {.iterations = 0}, .lookahead = 5})},
           {"values.scale", streamed({.values = {.scale = Scale::kDb}})}}) {
    EXPECT_EQ(IdleWarnings(report), 1) << field;
    EXPECT_TRUE(Warns(report, field + ": ")) << field;
  }
}

TEST(Windows, NuttallInTheLtfatConventionsSaysWhichOneItIs) {
  for (const Convention convention :
       {Convention::kLtfat, Convention::kLtfatFreqinv, Convention::kLibrosa}) {
    const Report report =
        Analyze({Noise(4000).view(), {.convention = convention, .window = Window::kNuttall}})
            .report;
    EXPECT_EQ(Warns(report, "nuttall03"), convention != Convention::kLibrosa);
  }
}

}  // namespace
}  // namespace pghi::test

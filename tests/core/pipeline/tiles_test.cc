// Streams that are solved in tiles, against one call on the same input.

#include <cmath>

#include "core/options/fields.h"
#include "tests/support/expect.h"
#include "tests/support/signals.h"
#include "tests/support/streaming.h"

namespace pghi::test {
namespace {

constexpr int64_t kTile = 192;  // Frames, for input whose length is not known.

Array Sound(const std::string& name, int64_t length) {
  if (name == "Noise") return Noise(length);
  return name == "Speech" ? Speech(length) : Music(length);
}

using Tiles = testing::TestWithParam<std::string>;
INSTANTIATE_TEST_SUITE_P(Sounds, Tiles, testing::Values("Noise", "Speech", "Music"),
                         [](const auto& info) { return info.param; });

double Convergence(const Result& result) { return *result.report.spectral_convergence_db; }

// The squared error of each frame, for arrays of (1, bins, frames).
std::vector<double> FrameErrors(const Array& wanted, const Array& heard) {
  std::vector<double> errors(wanted.shape.back());
  for (size_t i = 0; i < wanted.values.size(); ++i)
    errors[i % errors.size()] += std::pow(wanted.values[i] - heard.values[i], 2);
  return errors;
}

TEST_P(Tiles, AreAsGoodAsOneCallAndLeaveNoClick) {
  constexpr int64_t kTiles = 24;
  for (const Convention convention : {Convention::kLibrosa, Convention::kTorch}) {
    const TransformOptions t = {.convention = convention, .fft_size = 512, .hop = 128};
    const Array frames = Magnitudes(Stacked({Sound(GetParam(), 128 * kTile * (kTiles + 1))}), t);
    const Result tiled = ThroughStream({t}, frames);
    const Result whole = Invert(frames, t);
    EXPECT_NEAR(Convergence(tiled), Convergence(whole), 0.5);
    const Array heard = Magnitudes(tiled.audio, t);
    EXPECT_NEAR(Convergence(tiled), ErrorDb(frames.values, heard.values), 0.01);
    // A click would raise the error over that of one call at the same place within every tile.
    const std::vector<double> ours = FrameErrors(frames, heard);
    const std::vector<double> theirs = FrameErrors(frames, Magnitudes(whole.audio, t));
    double worst = 0;
    for (int64_t place = 0; place < kTile; ++place) {
      double excess_db = 0;
      for (int64_t frame = kTile + place; frame < kTile * (kTiles + 1); frame += kTile)
        excess_db += 10 * std::log10(ours[frame] / theirs[frame]) / kTiles;
      worst = std::max(worst, excess_db);
    }
    EXPECT_LT(worst, 1.5);
  }
}

// The lists of names are generated, so a new method or window is tested without a change here.
TEST_P(Tiles, WorkWithEveryMethodWindowAndBank) {
  const TransformOptions usual = {.fft_size = 256, .hop = 64, .sample_rate = 16000};
  std::vector<std::pair<std::string, StreamConfig>> cases;
  const auto add = [&](std::string_view name) -> StreamConfig& {
    return cases.emplace_back(name, StreamConfig{usual}).second;
  };
  const auto each = [&]<typename Enum>(Enum /*kind*/, const auto& change) {
    for (size_t value = 1; value < kNames<Enum>.size(); ++value)
      change(add(kNames<Enum>[value]), static_cast<Enum>(value));
  };
  each(Quality{}, [](StreamConfig& config, Quality quality) { config.method.quality = quality; });
  each(Init{}, [](StreamConfig& config, Init init) { config.method.init = init; });
  each(Refine{}, [](StreamConfig& config, Refine refine) {
    config.method = {.refine = refine, .iterations = refine == Refine::kNone ? 0 : 6};
  });
  each(Window{}, [](StreamConfig& config, Window window) { config.transform.window = window; });
  each(MelScale{}, [](StreamConfig& config, MelScale scale) {
    config.values = {.scale = Scale::kDb, .mel_bands = 40, .mel_scale = scale};
  });
  add("ltfat").transform.convention = Convention::kLtfat;

  // Silence at both ends makes a circular transform's open ends in a stream harmless.
  Array audio = Sound(GetParam(), 64 * kTile * 6);
  std::fill_n(audio.values.begin(), 256, 0.0F);
  std::fill_n(audio.values.rbegin(), 256, 0.0F);
  for (const auto& [name, config] : cases) {
    const Array frames = Magnitudes(Stacked({audio}), config.transform, config.values);
    const Result whole = Invert(frames, config.transform, config.method, config.values);
    // As published, PGHI has one constant phase, which a stream must take from its first tile.
    const double slack_db = whole.report.method.quality == Quality::kUnspecified ? 1 : 0.7;
    EXPECT_LT(Convergence(ThroughStream(config, frames)), Convergence(whole) + slack_db) << name;
  }
}

}  // namespace
}  // namespace pghi::test

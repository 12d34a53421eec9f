#include <cmath>
#include <numeric>
#include <random>

#include "tests/support/expect.h"
#include "tests/support/literal_pghi.h"
#include "tests/support/signals.h"

namespace pghi::test {
namespace {

TransformOptions Paper(int64_t size, int64_t hop) {
  return {.convention = Convention::kLtfat,
          .fft_size = size,
          .hop = hop,
          .window = Window::kGauss,
          .window_length = size,
          .layout = Layout::kFramesBins};
}

// Shuffled levels, `step_db` apart.
Array DistinctLevels(int64_t frames, int64_t bins, double step_db, uint32_t seed) {
  Array levels = {{frames, bins}, std::vector<float>(frames * bins)};
  double db = 0;
  for (float& value : levels.values) value = static_cast<float>(std::pow(10, (db -= step_db) / 20));
  std::ranges::shuffle(levels.values, std::mt19937(seed));
  return levels;
}

// Marks every seventh cell as known, and returns the phase and the mask.
std::pair<Array, Array> GiveSomePhase(const Array& levels, LiteralPghi& literal) {
  Array phase = {levels.shape, Noise(std::ssize(levels.values)).values};
  Array mask = {levels.shape, std::vector<float>(levels.values.size())};
  for (size_t i = 0; i < mask.values.size(); i += 7) {
    mask.values[i] = 1;
    literal.known[i] = true;
    literal.phase[i] = phase.values[i] *= 10;
  }
  return {phase, mask};
}

double Convergence(const Array& magnitudes, const TransformOptions& t,
                   const std::vector<float>& radians) {
  const Array phase = {magnitudes.shape, radians};
  return *Reconstruct({.spectrogram = magnitudes.view(),
                       .transform = t,
                       .method = {.quality = Quality::kFast},
                       .initial_phase = phase.view()})
              .report.spectral_convergence_db;
}

PGHI_ON_EVERY_TARGET(PghiTest);

// With one level in each bucket, the bucket queue must act exactly as the heap.
TEST_P(PghiTest, PaperProcedureIsAlgorithms1And2) {
  for (uint32_t seed = 0; seed < 10; ++seed) {
    const Array levels = DistinctLevels(20, 17, 0.3, seed);
    LiteralPghi literal(levels, 8, 256);
    ReconstructRequest request = {.spectrogram = levels.view(),
                                  .transform = Paper(32, 8),
                                  .method = {.init = Init::kPghiPaper},
                                  .outputs = {.phase = true}};
    std::pair<Array, Array> given;
    if (seed % 2 == 1) {
      given = GiveSomePhase(levels, literal);
      request.known_phase = given.first.view();
      request.known_mask = given.second.view();
    }
    literal.Integrate(0.1);
    literal.Integrate(1e-10);
    EXPECT_LT(PhaseDistance(literal.Radians(), Reconstruct(request).phase.values), 1e-4) << seed;
  }
}

// The sizes give one slab, several, and a last slab of one frame.
TEST_P(PghiTest, OnePassFollowsTheMaximumSpanningTree) {
  for (const auto& [frames, size] :
       {std::pair<int64_t, int64_t>{20, 32}, {70, 2048}, {17, 8192}, {1, 32}, {3, 36}}) {
    const Array levels =
        Magnitudes(Noise((frames - 1) * size / 4 + 1),
                   {.fft_size = size, .hop = size / 4, .layout = Layout::kFramesBins});
    LiteralPghi literal(levels, size / 4, std::pow(size, 2) * 0.25);
    literal.IntegrateAlongTree();
    std::vector<float> ours =
        Invert(levels, Paper(size, size / 4), {.init = Init::kPghi}).phase.values;
    const std::vector<float> theirs = literal.Radians();
    // Rounding may settle a near tie otherwise, which turns a whole branch. So count the edges
    // along which the two differ.
    int64_t seams = 0;
    for (size_t i = 1; i < ours.size(); ++i) {
      const std::array step = {ours[i] - ours[i - 1]};
      seams += PhaseDistance(step, std::array{theirs[i] - theirs[i - 1]}) > 2e-3 ? 1 : 0;
    }
    EXPECT_LE(seams, std::ssize(ours) / 200) << frames;
  }
}

TEST_P(PghiTest, OnePassIsAsGoodAsTheHeapOnSpeech) {
  const TransformOptions t = Paper(512, 64);
  const Array magnitudes = Magnitudes(Speech(32768), t);
  LiteralPghi literal(magnitudes, 64, 64 * 512);
  literal.Integrate(1e-10);
  const double theirs = Convergence(magnitudes, t, literal.Radians());
  EXPECT_LT(theirs, -20);
  EXPECT_LT(*Invert(magnitudes, t, {.init = Init::kPghi}).report.spectral_convergence_db,
            theirs + 0.3);
}

TEST_P(PghiTest, OnePassIsAsGoodAsTheHeapWithKnownPhase) {
  const TransformOptions t = Paper(512, 128);
  const Result truth = Analyze({Speech(32768).view(), t, {}, {.phase = true, .spectrogram = true}});
  LiteralPghi literal(truth.spectrogram, 128, 128 * 512);
  Array mask = {truth.phase.shape, std::vector<float>(truth.phase.values.size())};
  for (size_t i = 0; i < mask.values.size(); ++i) {
    literal.known[i] = i / 257 % 8 < 3;
    mask.values[i] = literal.known[i] ? 1 : 0;
    literal.phase[i] = truth.phase.values[i];
  }
  literal.Integrate(1e-10);
  const Report ours = Reconstruct({.spectrogram = truth.spectrogram.view(),
                                   .transform = t,
                                   .method = {.init = Init::kPghi},
                                   .known_phase = truth.phase.view(),
                                   .known_mask = mask.view()})
                          .report;
  EXPECT_LT(*ours.spectral_convergence_db,
            Convergence(truth.spectrogram, t, literal.Radians()) + 0.3);
}

TEST_P(PghiTest, TwoSweepsAreTheRealTimeHeap) {
  const Array levels = DistinctLevels(60, 41, 0.02, 1);
  const std::vector<float> ours =
      Invert(levels, Paper(80, 20), {.init = Init::kRtpghi}).phase.values;
  LiteralPghi literal(levels, 20, 1600);
  std::copy_n(ours.begin(), 41, literal.phase.begin());
  literal.IntegrateFrameByFrame();
  EXPECT_LT(PhaseDistance(literal.Radians(), ours), 1e-4);
}

TEST(Pghi, IsNearlyExactWithoutAliasing) {
  Array audio = Speech(9000);
  audio = Mono({audio.values.end() - 1024, audio.values.end()});
  const TransformOptions t = {
      .convention = Convention::kLtfat, .fft_size = 1024, .hop = 1, .window = Window::kGauss};
  EXPECT_LT(*Invert(Magnitudes(audio, t), t, {.init = Init::kPghi}).report.spectral_convergence_db,
            -55);
}

TEST(Pghi, FindsTheAxisOfAWindowBetweenSamples) {
  const auto convergence = [](int64_t length) {
    const TransformOptions t = {
        .fft_size = 64, .hop = 4, .window = Window::kBlackman, .window_length = length};
    return *Invert(Magnitudes(Speech(16000), t), t, {.init = Init::kPghi})
                .report.spectral_convergence_db;
  };
  EXPECT_NEAR(convergence(47), convergence(48), 2);
}

TEST(Pghi, QuietCellsGetSeededRandomPhase) {
  const Array levels = DistinctLevels(20, 17, 0.3, 1);
  for (const Init init : {Init::kPghi, Init::kPghiPaper, Init::kRtpghi}) {
    const auto phase = [&](uint64_t seed) {
      return Invert(levels, Paper(32, 8), {.init = init, .tolerance = 0.01, .seed = seed})
          .phase.values;
    };
    const std::vector<float> first = phase(1);
    const std::vector<float> other = phase(2);
    EXPECT_EQ(first, phase(1));
    for (size_t i = 0; i < first.size() && init != Init::kRtpghi; ++i) {
      EXPECT_EQ(first[i] != other[i], levels.values[i] <= 0.01 * Peak(levels.values)) << i;
    }
    EXPECT_NE(first, other);
  }
}

}  // namespace
}  // namespace pghi::test

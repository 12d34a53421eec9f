#include <cmath>
#include <numeric>

#include "core/filterbank/bank_solver.h"
#include "core/plan/plan.h"
#include "tests/support/expect.h"
#include "tests/support/property.h"
#include "tests/support/signals.h"
#include "tests/support/streaming.h"

namespace pghi::test {
namespace {

constexpr int64_t kRate = 22050;
constexpr int64_t kHop = 512;
constexpr double kLowestHz = 32.7032;
constexpr std::array kQualities = {Quality::kFast, Quality::kBalanced, Quality::kBest};

TransformOptions Usual() { return {.hop = kHop, .sample_rate = kRate, .cqt = true}; }

// Few short filters, so that tests of several tiles are quick.
TransformOptions Narrow() {
  return {.hop = 2048, .sample_rate = kRate, .cqt = true, .cqt_min_hz = 100, .cqt_bins = 30};
}

Result RoundTrip(const Array& audio, TransformOptions transform, const MethodOptions& method = {}) {
  transform.length = audio.shape.back();
  return Invert(Magnitudes(audio, transform), transform, method);
}

int64_t TileOf(const TransformOptions& transform) {
  return BankSolver::Tile(*Plan({transform}, {}).setup.filters);
}

PGHI_ON_EVERY_TARGET(ConstantQInversion);

TEST_P(ConstantQInversion, GetsCloserWithEachQualityAndSaysHowClose) {
  const Array music = Music(2 * kRate);
  const Array wanted = Magnitudes(music, Usual());
  const std::array bounds = {-14, -25, -30};
  double before = 0;
  for (size_t i = 0; i < kQualities.size(); ++i) {
    const Result result = RoundTrip(music, Usual(), {kQualities[i]});
    const double error = ErrorDb(wanted.values, Magnitudes(result.audio, Usual()).values);
    EXPECT_NEAR(*result.report.spectral_convergence_db, error, 0.01);
    EXPECT_LT(error, std::min<double>(bounds[i], before - 3));
    before = error;
  }
}

TEST(ConstantQTones, ComeBackAtTheirPitchAndLevelInEveryOctave) {
  TransformOptions fine = Usual();
  fine.hop = 256;
  fine.bins_per_octave = 36;
  fine.cqt_bins = 252;
  TransformOptions variable = Usual();
  variable.cqt_gamma = -1;
  for (const TransformOptions& transform : {Usual(), fine, variable}) {
    for (const double semitone : {0.0, 17.5, 41.3, 66.8, 83.0}) {
      const double frequency = kLowestHz * std::exp2(semitone / 12) / kRate;
      const Array audio = RoundTrip(Tone(3 * kRate, frequency), transform).audio;
      const auto middle = std::span(audio.values).subspan(kRate * 3 / 4, kRate * 3 / 2);
      const double found = Frequency(middle, frequency);
      EXPECT_NEAR(1200 * std::log2(found / frequency), 0, 3) << semitone;
      EXPECT_NEAR(20 * std::log10(Amplitude(middle, found) / 0.5), 0, 0.5) << semitone;
    }
  }
}

// The hop is five times as long as these filters. Synthesised from their frames alone, they would
// be silent for most of each hop.
TEST(ConstantQLongHop, LeavesNoBuzzAtTheFrameRate) {
  TransformOptions high = Usual();
  high.cqt_min_hz = 2000;
  high.cqt_bins = 13;
  constexpr int64_t kSamples = 1024 * kHop;
  for (const Array& source : {Noise(kSamples), Tone(kSamples, 3001.0 / kRate)}) {
    for (const Quality quality : kQualities) {
      Result result = RoundTrip(source, high, {quality});
      EXPECT_TRUE(Warns(result.report, "from 2000 Hz up"));
      const double mean = std::pow(10, RmsDb(result.audio.values) / 10);
      std::vector<float>& power = result.audio.values;
      for (float& sample : power) sample *= sample;
      // The ear hears noise beat from about a tenth of its power on.
      for (const double harmonic : {1, 2, 3})
        EXPECT_LT(Amplitude(power, harmonic / kHop) / mean, 0.06) << harmonic;
    }
  }
}

TEST(ConstantQLongHop, IsWarnedOfWithOneThatIsNot) {
  TransformOptions transform = Usual();
  const Array audio = Noise(2000);
  EXPECT_TRUE(Warns(Analyze({audio.view(), transform}).report, "a hop of 32 or less"));
  transform.hop = 32;
  EXPECT_TRUE(RoundTrip(audio, transform).report.warnings.empty());
}

// A start that took all sound for steady tones would smear it over the length of each filter.
TEST(ConstantQStart, KeepsAClickSharp) {
  TransformOptions transform = Usual();
  transform.hop = 32;
  transform.cqt_min_hz = 4 * kLowestHz;
  transform.cqt_bins = 60;
  Array click = Mono(std::vector<float>(8000));
  click.values[4005] = 1;
  const Result result = RoundTrip(click, transform, {Quality::kFast});
  const std::span<const float> audio = result.audio.values;
  EXPECT_LT(*result.report.spectral_convergence_db, -20);
  // The bank passes an eighth of a millisecond, and that much of the energy lies within one.
  EXPECT_GT(RmsDb(audio.subspan(3994, 22)) - RmsDb(audio) - 10 * std::log10(8000 / 22.0), -0.5);
}

TEST(ConstantQTiles, CarryATonesPhaseAndLevelAcrossTheirJoins) {
  for (const Quality quality : kQualities) {
    const int64_t tile = TileOf(Narrow()) * *Narrow().hop;
    const double frequency = 151.3 / kRate;
    const Array audio = RoundTrip(Tone(5 * tile / 2, frequency), Narrow(), {quality}).audio;
    // A step in the phase would cancel a part of the tone under a window that spans it.
    for (int64_t at = tile - 8192; at < tile + 16384; at += 2048) {
      for (const int64_t first : {at, at + tile})
        EXPECT_NEAR(Amplitude(std::span(audio.values).subspan(first, 4096), frequency), 0.5, 0.005);
    }
  }
}

TEST(ConstantQTiles, FitNoiseAsWellAtTheirJoinsAsElsewhere) {
  TransformOptions transform = Narrow();
  transform.layout = Layout::kFramesBins;
  const int64_t tile = TileOf(transform);
  const Array noise = Noise(12 * tile * *transform.hop);
  const Array wanted = Magnitudes(noise, transform);
  for (const Quality quality : {Quality::kFast, Quality::kBalanced}) {
    const Array found = Magnitudes(RoundTrip(noise, transform, {quality}).audio, transform);
    std::vector<float> near_wanted;
    std::vector<float> near_found;
    for (int64_t join = tile; join <= 11 * tile; join += tile) {
      std::copy_n(&wanted.values[(join - 1) * 30], 6 * 30, std::back_inserter(near_wanted));
      std::copy_n(&found.values[(join - 1) * 30], 6 * 30, std::back_inserter(near_found));
    }
    EXPECT_LT(ErrorDb(near_wanted, near_found), ErrorDb(wanted.values, found.values) + 1.5);
  }
}

// The rows end at 530 Hz, where the waveform hardly bends from one sample to the next.
TEST(ConstantQTiles, LeaveNoStepInTheWaveform) {
  const int64_t tile = TileOf(Narrow()) * *Narrow().hop;
  for (const Quality quality : kQualities) {
    const std::vector<float> x = RoundTrip(Noise(4 * tile), Narrow(), {quality}).audio.values;
    std::vector<float> bends;
    for (size_t t = 1; t + 1 < x.size(); ++t) bends.push_back(x[t - 1] - 2 * x[t] + x[t + 1]);
    const float usual = Peak(std::span(bends).subspan(tile / 4, tile / 2));
    for (const int64_t join : {tile, 2 * tile, 3 * tile})
      EXPECT_LT(Peak(std::span(bends).subspan(join - 100, 200)), usual) << join;
  }
}

TEST(ConstantQTiles, DoNotDependOnTheChunksOrTheThreads) {
  const int64_t tile = TileOf(Narrow());
  const int64_t lookahead = BankSolver::Lookahead(*Plan({Narrow()}, {}).setup.filters);
  for (const int64_t frames : {int64_t{2}, lookahead, lookahead + 1, 2 * tile + lookahead + 1}) {
    TransformOptions transform = Narrow();
    transform.padding = frames % 2 == 0 ? Padding::kZeros : Padding::kReflect;
    const int64_t samples = frames * *transform.hop - 1;
    const Array audio = Stacked({Music(samples), Speech(samples)});
    const Array values = Magnitudes(audio, transform);
    const MethodOptions method = {.init = frames == lookahead + 1 ? Init::kRandom : Init::kPghi,
                                  .iterations = 2,
                                  .channels = Channels::kLinked};
    for (const Array* input : {&values, &audio}) {
      ReconstructRequest request = {.transform = transform, .method = method};
      (input == &audio ? request.audio : request.spectrogram) = input->view();
      const Result whole = Reconstruct(request, {.threads = 1});
      EXPECT_EQ(Reconstruct(request, {.threads = 3}).audio.values, whole.audio.values);
      StreamConfig config = {.transform = transform, .method = method, .channels = 2};
      config.transform.cqt_bins = 30;
      const Result streamed = ThroughStream(config, *input, input == &audio ? 50'001 : 7);
      EXPECT_EQ(streamed.audio.values, whole.audio.values) << frames;
      EXPECT_NEAR(*streamed.report.spectral_convergence_db, *whole.report.spectral_convergence_db,
                  1e-6);
    }
  }
}

TEST(ConstantQTiles, ReturnEachSampleWithinTheStatedDelay) {
  const Array audio = Noise(*Narrow().hop);
  Stream stream({.transform = Narrow(), .method = {Quality::kFast}});
  int64_t returned = 0;
  int64_t longest_wait = 0;
  for (int64_t pushed = audio.shape[0]; pushed < 3 * stream.delay(); pushed += audio.shape[0]) {
    returned += std::ssize(stream.PushAudio(audio.view()).audio.values);
    longest_wait = std::max(longest_wait, pushed - returned);
  }
  EXPECT_LE(longest_wait, stream.delay());
  EXPECT_GT(longest_wait, stream.delay() / 2);
}

TEST(ConstantQPhase, IsThatOfTheAudioWithTheGivenMagnitudes) {
  const Array values = Magnitudes(Music(600'000), Narrow());
  const Result result =
      Reconstruct({.spectrogram = values.view(),
                   .transform = Narrow(),
                   .outputs = {.audio = true, .phase = true, .coefficients = true}});
  const Array heard = Analyze({result.audio.view(), Narrow(), {}, {.phase = true}}).phase;
  EXPECT_LT(PhaseDistance(heard.values, result.phase.values), 1e-3);
  std::vector<float> joined;
  for (size_t i = 0; i < values.values.size(); ++i) {
    const std::complex<float> cell = std::polar(values.values[i], result.phase.values[i]);
    joined.insert(joined.end(), {cell.real(), cell.imag()});
  }
  EXPECT_LT(ErrorDb(joined, result.coefficients.values), -100);
}

double Correlation(const Array& stereo) {
  const Array left = ItemOf(stereo, 0);
  const Array right = ItemOf(stereo, 1);
  const auto inner = [](const Array& a, const Array& b) {
    return std::inner_product(a.values.begin(), a.values.end(), b.values.begin(), 0.0);
  };
  return inner(left, right) / std::sqrt(inner(left, left) * inner(right, right));
}

TEST(ConstantQChannels, KeepTheirImageIfRelatedAndAreLeftAloneIfNot) {
  const Array left = Speech(3 * kRate);
  const Array other = Music(3 * kRate);
  Array right = left;
  for (size_t t = 0; t < right.values.size(); ++t)
    right.values[t] = 0.5F * left.values[t] + 0.02F * other.values[t];
  const auto invert = [](const Array& stereo, Channels channels) {
    return RoundTrip(stereo, Usual(), {.channels = channels}).audio;
  };
  EXPECT_GT(Correlation(invert(Stacked({left, right}), Channels::kLinked)), 0.85);
  EXPECT_LT(Correlation(invert(Stacked({left, right}), Channels::kIndependent)), 0.7);
  EXPECT_LT(ErrorDb(RoundTrip(left, Usual()).audio.values,
                    ItemOf(invert(Stacked({left, other}), Channels::kLinked), 0).values),
            -40);
}

TEST(ConstantQLevel, ChangesNothingButTheLevel) {
  const Array values = Magnitudes(Music(400'000), Narrow());
  const Result usual = Invert(values, Narrow());
  for (const float gain : {0x1p-80F, 0x1p30F}) {
    Array scaled = values;
    for (float& value : scaled.values) value *= gain;
    Result result = Invert(scaled, Narrow());
    for (float& sample : result.audio.values) sample /= gain;
    EXPECT_LT(ErrorDb(usual.audio.values, result.audio.values), -100);
    EXPECT_NEAR(*result.report.spectral_convergence_db, *usual.report.spectral_convergence_db,
                0.01);
  }
  Array silence = values;
  std::ranges::fill(silence.values, 0.0F);
  EXPECT_EQ(Peak(Invert(silence, Narrow()).audio.values), 0);
}

TEST(ConstantQIterations, ConvergeForAnyFilters) {
  EXPECT_TRUE(Holds([] {
    TransformOptions t = {.hop = DrawFrom({7, 64, 100, 512, 1103}), .sample_rate = 8000};
    t.cqt = true;
    t.window = DrawFrom({Window::kHann, Window::kBlackmanHarris, Window::kRectangular});
    t.padding = DrawFrom({Padding::kZeros, Padding::kReflect});
    t.bins_per_octave = DrawFrom({3, 12, 24});
    t.cqt_min_hz = 240;
    t.cqt_bins = Draw(1, std::min<int64_t>(30, 4 * *t.bins_per_octave));
    t.filter_scale = DrawFrom({0.5, 1.0, 3.0});
    t.cqt_gamma = DrawFrom({0.0, -1.0});
    const Array noise = Noise(Draw(2000, 4000), Draw(1, 99));
    const double start = *RoundTrip(noise, t, {Quality::kFast}).report.spectral_convergence_db;
    const Result result =
        RoundTrip(noise, t, {.iterations = 40, .momentum = DrawFrom({0.99, 1.0})});
    const double end = *result.report.spectral_convergence_db;
    // Zeros are imposed on the ends at a lowered rate, which leaves the outer frames some error. It
    // is most of what is left if there are only a few.
    const double gain = t.padding == Padding::kZeros && result.report.frames < 8 ? 0 : 2;
    const bool good = end < std::max(-30.0, std::min(start - gain, -12.0)) &&
                      Peak(result.audio.values) < 3 * Peak(noise.values);
    return good ? ""
                : fmt::format("from {} to {} dB, peak {}", start, end, Peak(result.audio.values));
  }));
}

TEST(ConstantQIterations, ReportProgressAndCanBeCancelled) {
  const Array values = Magnitudes(Noise(1'000'000), Narrow());
  ReconstructRequest request = {.spectrogram = values.view(), .transform = Narrow()};
  std::vector<double> seen;
  Reconstruct(request, {.progress = [&](double share) { seen.push_back(share); }});
  EXPECT_TRUE(std::ranges::is_sorted(seen));
  EXPECT_NEAR(seen[seen.size() / 2], 0.5, 0.15);
  EXPECT_DOUBLE_EQ(seen.back(), 1);
  request.method.iterations = 1'000'000;
  int asked = 0;
  EXPECT_TRUE(
      Mentions(Refusal([&] { Reconstruct(request, {.cancelled = [&] { return ++asked > 10; }}); },
                       ErrorCode::kCancelled),
               "cancelled"));
}

}  // namespace
}  // namespace pghi::test

#include <fmt/format.h>

#include <cmath>
#include <numbers>

#include "core/base/index.h"
#include "core/gabor/window.h"
#include "tests/support/expect.h"
#include "tests/support/property.h"
#include "tests/support/signals.h"

namespace pghi::test {
namespace {

using std::numbers::pi;

Array Coefficients(const Array& audio, const TransformOptions& transform) {
  return Analyze({audio.view(), transform, {}, {.coefficients = true}}).coefficients;
}

// The paper's sum, term by term. `window` takes the distance from its centre.
std::vector<float> NaiveSum(const Array& audio, Index size, Index hop, Index frames,
                            const std::function<double(double)>& window, Index reach) {
  double energy = 0;
  for (Index t = -reach; t <= reach; ++t) energy += std::pow(window(static_cast<double>(t)), 2);
  std::vector<float> values;
  for (Index m = 0; m <= size / 2; ++m) {
    for (Index n = 0; n < frames; ++n) {
      std::complex<double> sum;
      for (Index t = -reach; t <= reach; ++t) {
        const Index l = Mod(n * hop + t, frames * hop);
        const double sample = l < std::ssize(audio.values) ? audio.values[l] : 0;
        const auto distance = static_cast<double>(t);
        sum += sample * window(distance) / std::sqrt(energy) *
               std::polar(1.0,
                          -2 * pi * static_cast<double>(m) * distance / static_cast<double>(size));
      }
      values.insert(values.end(), {static_cast<float>(sum.real()), static_cast<float>(sum.imag())});
    }
  }
  return values;
}

PGHI_ON_EVERY_TARGET(TransformTest);

TEST_P(TransformTest, AnalysisIsThePapersSum) {
  const Array audio = Noise(300);
  for (const auto& [size, hop] :
       {std::pair<Index, Index>{64, 16}, {70, 14}, {45, 9}, {62, 31}, {37, 5}, {148, 37}, {2, 1}}) {
    const auto gamma = static_cast<double>(hop * size);
    const Array gauss = Coefficients(
        audio,
        {.convention = Convention::kLtfat, .fft_size = size, .hop = hop, .window = Window::kGauss});
    const auto bell = [&](double t) { return std::exp(-pi * t * t / gamma); };
    EXPECT_LT(ErrorDb(NaiveSum(audio, size, hop, gauss.shape[1], bell, 3 * size), gauss.values),
              -125)
        << size;

    const auto period = static_cast<double>(size);
    const Array hann =
        Coefficients(audio, {.convention = Convention::kLtfat, .fft_size = size, .hop = hop});
    const auto raised = [&](double t) { return 0.5 + 0.5 * std::cos(2 * pi * t / period); };
    EXPECT_LT(ErrorDb(NaiveSum(audio, size, hop, hann.shape[1], raised, size / 2), hann.values),
              -125)
        << size;
  }
}

TEST_P(TransformTest, SynthesisUndoesAnalysis) {
  EXPECT_TRUE(Holds([] {
    TransformOptions t;
    t.convention =
        DrawFrom({Convention::kLtfat, Convention::kLibrosa, Convention::kTorch,
                  Convention::kLtfatFreqinv, Convention::kScipy, Convention::kScipyLegacy});
    t.fft_size = Draw(12, 300);
    t.window = static_cast<Window>(Draw(1, 9));
    const bool full_gaussian = t.window == Window::kGauss && Draw(0, 1) == 1;
    if (!full_gaussian) t.window_length = Draw(12, *t.fft_size);
    t.hop = Draw(1, t.window_length.value_or(*t.fft_size) / 4);
    t.length = Draw(1, 2000);
    const Array audio = Noise(*t.length);
    const double error = ErrorDb(audio.values, Synthesize(Coefficients(audio, t), t).values);
    return error < -120 ? "" : fmt::format("{} dB", error);
  }));
}

// Only the canonical dual leaves a residual that is orthogonal to every signal's coefficients.
TEST(Transform, SynthesisIsLeastSquares) {
  for (const auto& [convention, window] :
       {std::pair{Convention::kLtfat, Window::kGauss}, {Convention::kTorch, Window::kHann}}) {
    const TransformOptions t = {
        .convention = convention, .fft_size = 32, .hop = 16, .window = window, .length = 320};
    const Array probe = Coefficients(Noise(320, 2), t);
    Array wild = probe;
    wild.values = Noise(std::ssize(wild.values), 3).values;
    const Array nearest = Coefficients(Synthesize(wild, t), t);
    double inner = 0;
    const Index row = 2 * probe.shape[1];
    for (Index i = 0; i < std::ssize(wild.values); ++i) {
      inner +=
          (i / row % 16 == 0 ? 1.0 : 2.0) * (wild.values[i] - nearest.values[i]) * probe.values[i];
    }
    EXPECT_NEAR(inner, 0, 1e-4);
  }
}

TEST(Transform, TakesAnyWindowLongerThanTheFft) {
  const Array audio = Noise(1000);
  const TransformOptions t = {.convention = Convention::kLtfat,
                              .fft_size = 50,
                              .hop = 7,
                              .window_length = 83,
                              .length = 1000};
  EXPECT_LT(ErrorDb(audio.values, Synthesize(Coefficients(audio, t), t).values), -120);
}

TEST(Window, FittedGammaIsThePublishedOne) {
  for (const auto& [window, constant] : {std::pair{Window::kHann, 0.25645},
                                         {Window::kHamming, 0.29794},
                                         {Window::kBlackman, 0.17954},
                                         {Window::kSqrtHann, 0.41532},
                                         {Window::kBartlett, 0.27561}}) {
    EXPECT_NEAR(NamedWindow(window, 1000, Sampling::kPeriodic).gamma / 1e6 / constant, 1, 0.01);
  }
}

TEST(Window, SamplesGiveBackTheirGaussian) {
  std::vector<double> samples(400);
  for (size_t t = 0; t < samples.size(); ++t)
    samples[t] = 3 * std::exp(-pi * std::pow(static_cast<double>(t) - 190.5, 2) / 9000);
  const WindowShape shape = SampledWindow(samples);
  EXPECT_NEAR(shape.axis, 190.5, 0.01);
  EXPECT_NEAR(shape.gamma, 9000, 20);
}

}  // namespace
}  // namespace pghi::test

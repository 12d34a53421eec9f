// Which methods `pghi compare` tries, and in which transforms.

#include "client/report/clip.h"

#include <algorithm>
#include <array>

#include "core/base/index.h"
#include "core/options/fields.h"

namespace pghi {
namespace {

constexpr std::array kStarts = {Init::kSpsi, Init::kPghiPaper, Init::kPghi, Init::kRtpghi};
constexpr std::array kRefinements = {Refine::kGla, Refine::kFgla, Refine::kFlegla, Refine::kLbfgs};
constexpr std::array kQualities = {Quality::kFast, Quality::kBalanced, Quality::kBest};
constexpr int64_t kLibrosaIterations = 32;
constexpr int64_t kHighestSpeechRate = 24000;

struct WindowChoice {
  std::string name() const {
    return window == Window::kGauss && cut ? "truncated gauss" : std::string(NameOf(window));
  }
  TransformOptions Transform(const Clip& clip) const {
    TransformOptions options = {.convention = Convention::kLtfat,
                                .fft_size = clip.fft_size,
                                .hop = clip.hop,
                                .window = window};
    if (cut) options.window_length = clip.fft_size;
    return options;
  }
  bool operator==(const WindowChoice&) const = default;

  Window window;
  bool cut;  // To the FFT size.
};

WindowChoice MainWindow(const TransformOptions& given) {
  return {FirstSet(given.window, Window::kGauss), true};
}

}  // namespace

void ChooseSizes(const TransformOptions& given, Clip& clip) {
  const bool speech = clip.sample_rate <= kHighestSpeechRate;
  clip.fft_size = given.fft_size.value_or(speech ? 1024 : 2048);
  clip.hop = given.hop.value_or(std::max<int64_t>(1, clip.fft_size / 8));
  clip.window = MainWindow(given).name();
  clip.quality_hop = given.hop.value_or(std::max<int64_t>(1, clip.fft_size / 4));
  // A small FFT gets fewer bands, so that none of them is empty.
  clip.mel_bands = std::clamp<int64_t>(clip.fft_size / 8, 1, speech ? 80 : 128);
}

TransformOptions PaperTransform(const TransformOptions& given, const Clip& clip) {
  return MainWindow(given).Transform(clip);
}

std::vector<Trial> PaperTrials(const TransformOptions& given, const Clip& clip, int64_t most) {
  const WindowChoice main = MainWindow(given);
  std::vector<WindowChoice> windows = {{Window::kGauss, false},
                                       {Window::kGauss, true},
                                       {Window::kHann, true},
                                       {Window::kHamming, true}};
  if (std::ranges::count(windows, main) == 0) windows.push_back(main);
  std::vector<Trial> trials;
  const auto add_start = [&](const WindowChoice& window, Init init) {
    trials.push_back({{window.name(), std::string(NameOf(init))},
                      window.Transform(clip),
                      {.init = init},
                      window == main});
  };
  const auto add_curve = [&](Init init, Refine refine, int64_t unit) {
    const int64_t last = std::max<int64_t>(1, most / unit);
    for (int64_t count = 1; count < 2 * last; count *= 2) {
      const int64_t iterations = std::min(count, last);
      trials.push_back({{main.name(), std::string(NameOf(refine)),
                         init == Init::kPghi ? "warm" : "cold", iterations * unit},
                        main.Transform(clip),
                        {.init = init, .refine = refine, .iterations = iterations},
                        iterations == last});
    }
  };
  for (const WindowChoice& window : windows) {
    for (const Init init : kStarts) add_start(window, init);
  }
  for (const Refine refine : kRefinements) {
    add_curve(Init::kZero, refine, 1);
    add_curve(Init::kPghi, refine, 1);
  }
  // Each pass works on all the frames that overlap, so it counts as that many iterations.
  add_curve(Init::kUnspecified, Refine::kRtisiLa, CeilDiv(clip.fft_size, clip.hop));
  // Programs may read the released rows by their position, so any others come after them.
  for (const WindowChoice& window : windows) add_start(window, Init::kOnsets);
  return trials;
}

std::vector<Trial> QualityTrials(const TransformOptions& given, const Clip& clip) {
  const WindowChoice window = {FirstSet(given.window, Window::kHann), true};
  TransformOptions transform = window.Transform(clip);
  transform.convention = Convention::kLibrosa;
  transform.hop = clip.quality_hop;
  transform.sample_rate = clip.sample_rate;
  ValueOptions bands = {.mel_bands = clip.mel_bands};
  if (clip.fft_size == 2) bands.mel_filters = {1, 1};  // No triangle covers either of its bins.
  std::vector<Trial> trials;
  for (const std::string_view from : {kFromBins, kFromMel}) {
    const auto add = [&](std::string_view name, const MethodOptions& method) {
      trials.push_back(
          {{window.name(), std::string(name), std::string(from), method.iterations.value_or(0)},
           transform,
           method});
      if (from == kFromMel) trials.back().values = bands;
    };
    add(kGriffinLim,
        {.init = Init::kRandom, .refine = Refine::kFgla, .iterations = kLibrosaIterations});
    for (const Quality quality : kQualities) add(NameOf(quality), {.quality = quality});
  }
  return trials;
}

}  // namespace pghi

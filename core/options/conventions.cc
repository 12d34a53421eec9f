#include "core/options/conventions.h"

#include <algorithm>
#include <array>
#include <bit>
#include <numeric>

namespace pghi {
namespace {

// librosa and PyTorch centre a short window in the FFT's buffer, and count phase from the start of
// that buffer.
Index Inset(const Sizes& s) { return FloorDiv(s.fft - s.window, 2); }
Index BufferOrigin(const Sizes& s) { return -Inset(s); }
Index BufferPadding(const Sizes& s) { return s.center ? s.fft / 2 : 0; }
Index BufferStart(const Sizes& s) { return Inset(s) - BufferPadding(s); }
Index BufferFrames(const Sizes& s, Index length) {
  return 1 + FloorDiv(length + 2 * BufferPadding(s) - s.fft, s.hop);
}
Index BufferLength(const Sizes& s, Index frames) {
  return (frames - 1) * s.hop + s.fft - 2 * BufferPadding(s);
}

Index WindowStart(const Sizes& /*sizes*/) { return 0; }
Index WindowMiddle(const Sizes& s) { return s.window / 2; }
Index HalfPadding(const Sizes& s) { return s.center ? s.window / 2 : 0; }
Index WholeHops(const Sizes& s, Index frames) { return frames * s.hop; }

constexpr Placement kBuffered = {BufferStart, BufferOrigin, BufferFrames, BufferLength};

// Whisper drops the last frame.
constexpr Placement kWhisper = {BufferStart, BufferOrigin,
                                [](const Sizes& s, Index n) { return BufferFrames(s, n) - 1; },
                                [](const Sizes& s, Index n) { return BufferLength(s, n + 1); }};

Index HifiganPadding(const Sizes& s) { return FloorDiv(s.fft - s.hop, 2); }
constexpr Placement kHifigan = {
    [](const Sizes& s) { return Inset(s) - HifiganPadding(s); }, BufferOrigin,
    [](const Sizes& s, Index n) { return 1 + FloorDiv(n + 2 * HifiganPadding(s) - s.fft, s.hop); },
    WholeHops};

// ShortTimeFFT starts with the first frame whose window reaches the signal, be it only with zeros.
// Its test for zeros looks at the window's last window / 2 + hop samples, not at those that
// overlap.
Index EarlyFrames(const Sizes& s) {
  if (s.trailing_zeros >= s.window / 2 + s.hop) return 0;
  return FloorDiv(s.window - s.window / 2 - 1, s.hop);
}
// It ends with the last frame that lays more than zeros over the signal, or is centred on it.
Index LastFrame(const Sizes& s, Index length) {
  return FloorDiv(std::max(length, length - 1 + s.window / 2 - s.leading_zeros), s.hop);
}
constexpr Placement kScipy = {
    [](const Sizes& s) { return -EarlyFrames(s) * s.hop - s.window / 2; }, WindowMiddle,
    [](const Sizes& s, Index n) { return EarlyFrames(s) + 1 + LastFrame(s, n); },
    [](const Sizes& s, Index n) {
      return (n - EarlyFrames(s) - 1) * s.hop + s.window - s.window / 2;
    }};

constexpr Placement kScipyLegacy = {
    [](const Sizes& s) { return -HalfPadding(s); }, WindowStart,
    [](const Sizes& s, Index n) { return 1 + CeilDiv(n + 2 * HalfPadding(s) - s.window, s.hop); },
    [](const Sizes& s, Index n) { return (n - 1) * s.hop + s.window - 2 * HalfPadding(s); }};

// The first window starts on the first sample, and any zeros for the FFT come after it.
constexpr Placement kUncentered = {
    WindowStart, WindowStart,
    [](const Sizes& s, Index n) {
      return s.pad_end ? CeilDiv(n, s.hop) : 1 + FloorDiv(n - s.window, s.hop);
    },
    [](const Sizes& s, Index n) { return (n - 1) * s.hop + s.window; }};

constexpr Placement kLtfat = {
    [](const Sizes& s) { return -(s.window / 2); }, WindowMiddle,
    [](const Sizes& s, Index n) { return RoundUp(n, std::lcm(s.hop, s.fft)) / s.hop; }, WholeHops};

template <Index Usual>
Index AtLeast(std::optional<Index> window) {
  return std::max(Usual, window.value_or(0));
}
template <Index Usual>
Index SameAsWindow(std::optional<Index> window) {
  return window.value_or(Usual);
}
template <Index Usual, Index Least = 1>
Index NextPowerOfTwo(std::optional<Index> window) {
  return static_cast<Index>(std::bit_ceil<uint64_t>(std::max(Least, window.value_or(Usual))));
}

Index QuarterWindow(Index fft, Index window) { return std::min(fft, window) / 4; }
Index QuarterFft(Index fft, Index /*window*/) { return fft / 4; }
Index HalfWindow(Index fft, Index window) { return CeilDiv(std::min(fft, window), 2); }
Index SevenEighths(Index fft, Index window) {
  return std::min(fft, window) - std::min(fft, window) / 8;
}
Index TwoFifths(Index fft, Index window) { return 2 * std::min(fft, window) / 5; }

Sampling Periodic(Index /*window*/) { return Sampling::kPeriodic; }
Sampling Centered(Index /*window*/) { return Sampling::kCentered; }
Sampling PeriodicIfEven(Index window) {
  return window % 2 == 0 ? Sampling::kPeriodic : Sampling::kSymmetric;
}

constexpr std::optional<bool> kEither;

constexpr std::array kConventions = {
    ConventionEntry{Convention::kLibrosa, "librosa", kBuffered, AtLeast<2048>, QuarterWindow,
                    Periodic, kEither},
    ConventionEntry{Convention::kTorch, "torch", kBuffered, SameAsWindow<2048>, QuarterFft,
                    Periodic, kEither, Padding::kReflect},
    ConventionEntry{Convention::kScipy, "scipy", kScipy, SameAsWindow<2048>, QuarterWindow,
                    Periodic, true},
    ConventionEntry{Convention::kScipyLegacy, "scipy-legacy", kScipyLegacy, SameAsWindow<256>,
                    HalfWindow, Periodic, kEither, Padding::kZeros, Normalization::kWindowSum},
    ConventionEntry{.convention = Convention::kTensorflow,
                    .name = "tensorflow",
                    .placement = kUncentered,
                    .default_fft_size = NextPowerOfTwo<1024>,
                    .default_hop = QuarterWindow,
                    .sampling = PeriodicIfEven,
                    .center = false,
                    .layout = Layout::kFramesBins,
                    .mel_triangles = true},
    ConventionEntry{Convention::kLtfat, "ltfat", kLtfat, SameAsWindow<2048>, QuarterWindow,
                    Centered, true, Padding::kCircular, Normalization::kWindowEnergy},
    ConventionEntry{Convention::kLtfatFreqinv, "ltfat-freqinv", kLtfat, SameAsWindow<2048>,
                    QuarterWindow, Centered, true, Padding::kCircular, Normalization::kWindowEnergy,
                    Layout::kBinsFrames, true},
    ConventionEntry{Convention::kHifigan, "hifigan", kHifigan, SameAsWindow<1024>, QuarterFft,
                    Periodic, false, Padding::kReflect, Normalization::kNone, Layout::kBinsFrames,
                    false, 1e-9F},
    ConventionEntry{Convention::kWhisper, "whisper", kWhisper, SameAsWindow<400>, QuarterFft,
                    Periodic, kEither, Padding::kReflect},
    ConventionEntry{.convention = Convention::kScipySpectrogram,
                    .name = "scipy-spectrogram",
                    .placement = kUncentered,
                    .default_fft_size = SameAsWindow<256>,
                    .default_hop = SevenEighths,
                    .sampling = Periodic,
                    .center = false,
                    .normalization = Normalization::kDensity,
                    .window = Window::kTukey,
                    .removes_mean = true,
                    .doubles_power = true,
                    .usually_power = true},
    ConventionEntry{.convention = Convention::kMatlabSpectrogram,
                    .name = "matlab-spectrogram",
                    .placement = kUncentered,
                    .default_fft_size = NextPowerOfTwo<256, 256>,
                    .default_hop = HalfWindow,
                    .sampling = Periodic,
                    .center = false,
                    .window = Window::kHamming,
                    .symmetric_window = true,
                    .nyquist_last = true,
                    .doubles_power = true},
    ConventionEntry{.convention = Convention::kMatlabStft,
                    .name = "matlab-stft",
                    .placement = kUncentered,
                    .default_fft_size = SameAsWindow<128>,
                    .default_hop = QuarterWindow,
                    .sampling = Periodic,
                    .center = false,
                    .bins = Bins::kCentered,
                    .nyquist_last = true},
    ConventionEntry{.convention = Convention::kKaldi,
                    .name = "kaldi",
                    .placement = kUncentered,
                    .default_fft_size = NextPowerOfTwo<512>,
                    .default_hop = TwoFifths,
                    .sampling = Periodic,
                    .center = false,
                    .layout = Layout::kFramesBins,
                    .window = Window::kPovey,
                    .symmetric_window = true,
                    .removes_mean = true,
                    .emphasizes_frames = true,
                    .mel_triangles = true},
};

}  // namespace

const ConventionEntry& InstantsConvention() {
  static constexpr ConventionEntry kInstants = {
      .convention = Convention::kLibrosa,
      .name = "librosa",
      .placement = {[](const Sizes& s) { return -s.window / 2; }, WindowMiddle,
                    [](const Sizes& s, Index n) { return 1 + n / s.hop; },
                    [](const Sizes& s, Index n) { return (n - 1) * s.hop; }}};
  return kInstants;
}

const ConventionEntry& FindConvention(Convention convention) {
  if (convention == Convention::kUnspecified) return kConventions.front();
  return *std::ranges::find(kConventions, convention, &ConventionEntry::convention);
}

}  // namespace pghi

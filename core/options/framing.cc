#include "core/options/framing.h"

#include <cmath>
#include <numeric>

#include "core/options/fields.h"
#include "core/options/presets.h"

namespace pghi {
namespace {

constexpr Index kLongestWindowInFfts = 8;
constexpr Index kLargestSize = Index{1} << 40;

std::vector<double> CheckedSamples(const TransformOptions& options, bool ltfat) {
  std::vector<double> samples(options.window_samples.begin(), options.window_samples.end());
  double peak = 0;
  for (const double sample : samples) {
    if (!(std::abs(sample) <= 1e6)) {
      Fail("transform.window_samples", "a sample is {}; use finite values that peak near 1",
           sample);
    }
    peak = std::max(peak, sample);
  }
  if (peak < 1e-6) {
    Fail("transform.window_samples", "the largest sample is {}; scale the window to peak near 1",
         peak);
  }
  // LTFAT stores a window with its peak first.
  if (ltfat && samples[0] > samples[samples.size() / 2]) {
    std::rotate(samples.begin(), samples.end() - std::ssize(samples) / 2, samples.end());
  }
  return samples;
}

}  // namespace

void Framing::CheckRanges(const TransformOptions& options) {
  CheckEnum("transform.window", options.window);
  CheckEnum("transform.padding", options.padding);
  CheckEnum("transform.normalization", options.normalization);
  CheckRange("transform.fft_size", options.fft_size, Index{2}, Limits().fft_size);
  CheckRange("transform.hop", options.hop, Index{1}, Limits().fft_size);
  CheckRange("transform.window_length", options.window_length, Index{1},
             kLongestWindowInFfts * Limits().fft_size);
  CheckRange("transform.gamma", options.gamma, 0.01, 1e14);
  CheckRange("transform.sample_rate", options.sample_rate, 1, 1'000'000'000);
  CheckRange("transform.length", options.length, Index{1}, kLargestSize);
  // At 1, undoing the filter would add up every error for ever.
  CheckRange("transform.preemphasis", options.preemphasis, 0.0, 0.999);
  CheckRange("transform.full_scale", options.full_scale, 1e-6, 0x1p32);
}

Framing::Framing(TransformOptions options, Index rows)
    : options_(std::move(options)),
      convention_(&InstantsConvention()),
      sizes_{2 * rows - 1, 4 * *options_.hop, *options_.hop, true} {
  options_.convention = convention_->convention;
  options_.layout = LayoutOf(options_);
  options_.bins = Bins::kOneSided;
  options_.center = true;
  options_.preemphasis = 0;
  window_.axis = Real(-start());
}

Framing::Framing(TransformOptions options, const Limits& limits, Warnings& warnings)
    : options_(std::move(options)), convention_(&FindConvention(options_.convention)) {
  CheckRanges(options_);
  options_.convention = convention_->convention;
  options_.layout = LayoutOf(options_);
  options_.bins = BinsOf(options_);
  options_.preemphasis = options_.preemphasis.value_or(0);
  options_.padding = FirstSet(options_.padding, convention_->padding);
  if (options_.padding == Padding::kCircular && convention_->padding != Padding::kCircular) {
    Fail("transform.padding", "only the ltfat conventions are circular; use zeros or reflect");
  }
  if (convention_->center && options_.center && options_.center != convention_->center) {
    Fail("transform.center", "the {} convention has no such choice; leave it out",
         convention_->name);
  }
  options_.center = convention_->center.value_or(options_.center.value_or(true));
  if (options_.pad_end.value_or(false) && options_.convention != Convention::kTensorflow) {
    Fail("transform.pad_end", "only the tensorflow convention has it; leave it out");
  }
  ChooseSizes(limits);
  CheckOffsetAndCount();
  ChooseWindow();
  Normalize();
  const auto& samples = window_.samples;
  const auto is_zero = [](double sample) { return sample == 0; };
  sizes_.leading_zeros = std::ranges::find_if_not(samples, is_zero) - samples.begin();
  sizes_.trailing_zeros =
      std::find_if_not(samples.rbegin(), samples.rend(), is_zero) - samples.rbegin();
  // SciPy's Blackman window starts at -1e-17, which ShortTimeFFT does not count as zero.
  if (options_.window == Window::kBlackman) sizes_.leading_zeros = 0;
  CheckOverlap(warnings);
  if (options_.window == Window::kNuttall && convention_->padding == Padding::kCircular) {
    warnings.emplace_back(
        "transform.window: nuttall is SciPy's and MATLAB's, which LTFAT calls nuttall03; if the "
        "spectrogram is from LTFAT's nuttall, which differs by 1.5%, give that window's samples");
  }
}

void Framing::ChooseSizes(const Limits& limits) {
  std::optional<Index>& length = options_.window_length;
  if (const Index given = std::ssize(options_.window_samples); given > 0) {
    if (options_.window != Window::kUnspecified || length.value_or(given) != given) {
      Fail("transform.window_samples",
           "these {} samples are the whole window; leave out transform.window and "
           "transform.window_length",
           given);
    }
    length = given;
  } else {
    options_.window = FirstSet(options_.window, convention_->window);
  }
  const Index fft =
      options_.fft_size.value_or(std::max<Index>(2, convention_->default_fft_size(length)));
  CheckLimit("transform.fft_size", "points", static_cast<double>(fft), limits.fft_size,
             "use a smaller FFT");
  const Index hop = options_.hop.value_or(
      std::max<Index>(1, convention_->default_hop(fft, length.value_or(fft))));
  if (options_.window == Window::kGauss) {
    options_.gamma = options_.gamma.value_or(static_cast<double>(hop * fft));
    length = length.value_or(FullGaussianLength(*options_.gamma));
  }
  length = length.value_or(fft);
  if (*length > kLongestWindowInFfts * fft) {
    Fail("transform.window_length",
         "a window of {} samples is more than {} times the FFT size {}; use a larger FFT, or a "
         "shorter window or smaller gamma",
         *length, kLongestWindowInFfts, fft);
  }
  options_.fft_size = fft;
  options_.hop = hop;
  sizes_ = {fft, *length, hop, *options_.center, options_.pad_end.value_or(false), 0, 0};
}

void Framing::CheckOffsetAndCount() const {
  const Index farthest = 2 * std::max(sizes_.fft, sizes_.window);
  CheckRange("transform.frame_offset", options_.frame_offset, -farthest, farthest);
  if (offset() != 0 && convention_->padding == Padding::kCircular)
    Fail("transform.frame_offset", "the ltfat conventions have none; leave it out");
  const bool cropped = options_.bins == Bins::kCropped;
  if (cropped && !options_.bin_count)
    Fail("transform.bin_count", "cropped bins need it here; give the number of bins to keep");
  if (!cropped && options_.bin_count)
    Fail("transform.bin_count", "only cropped bins have it; set transform.bins to cropped");
  CheckRange("transform.bin_count", options_.bin_count, Index{1}, bins());
}

void Framing::ChooseWindow() {
  if (!options_.window_samples.empty()) {
    window_ = SampledWindow(CheckedSamples(options_, convention_->padding == Padding::kCircular));
  } else if (options_.window == Window::kGauss) {
    window_ = GaussianWindow(*options_.gamma, sizes_.window);
  } else {
    Sampling sampling = convention_->sampling(sizes_.window);
    if (options_.symmetric_window.value_or(convention_->symmetric_window) ||
        options_.window == Window::kPovey)
      sampling = Sampling::kSymmetric;
    window_ = NamedWindow(options_.window, sizes_.window, sampling);
  }
  options_.gamma = options_.gamma.value_or(window_.gamma);
}

void Framing::Normalize() {
  std::vector<double>& samples = window_.samples;
  // LTFAT scales only the windows that it makes itself.
  const bool as_given =
      !options_.window_samples.empty() && convention_->padding == Padding::kCircular;
  options_.normalization = FirstSet(options_.normalization,
                                    as_given ? Normalization::kNone : convention_->normalization);
  const bool density = options_.normalization == Normalization::kDensity;
  if (density && !options_.sample_rate) {
    Fail("transform.sample_rate",
         "a density needs it; give the rate in Hz, or if the library was given none, set "
         "transform.normalization to window-energy");
  }
  double divisor = 1;
  if (options_.normalization == Normalization::kWindowSum) {
    divisor = std::accumulate(samples.begin(), samples.end(), 0.0);
  } else if (options_.normalization == Normalization::kWindowEnergy || density) {
    divisor = std::sqrt(std::inner_product(samples.begin(), samples.end(), samples.begin(), 0.0));
  } else if (options_.normalization == Normalization::kFftSize) {
    divisor = std::sqrt(static_cast<double>(sizes_.fft));
  }
  if (!(divisor > 1e-7)) {
    Fail("transform.window", "the window sums to {:g}; use a longer, positive one", divisor);
  }
  if (density) divisor *= std::sqrt(Real(*options_.sample_rate));
  divisor /= options_.full_scale.value_or(1);
  for (double& sample : samples) sample /= divisor;
}

void Framing::CheckOverlap(Warnings& warnings) const {
  const Index reach = std::min(sizes_.window, sizes_.fft);
  const Index advice = std::max<Index>(1, reach / 4);
  const auto [low, high] =
      std::ranges::minmax(OverlapSum(window_.samples, window_.samples, sizes_.hop));
  if (sizes_.hop > reach || !(low > 1e-6 * high)) {
    Fail("transform.hop",
         "a hop of {} leaves gaps between frames (window length {}, FFT size {}), and the samples "
         "there cannot be recovered; check these three, or analyse with a hop near {}",
         sizes_.hop, sizes_.window, sizes_.fft, advice);
  }
  if (2 * sizes_.hop > reach + 1) {
    warnings.push_back(fmt::format(
        "low overlap: a hop of {} is more than half of {} samples, so the magnitudes say little "
        "about the phase; a hop of {} or less works far better",
        sizes_.hop, reach, advice));
  }
  if (window_.misfit > 0.15) {
    warnings.emplace_back(
        "the window is far from a Gaussian, so PGHI's start will be poor; hann, hamming, blackman "
        "and gauss suit it, and more iterations help");
  }
}

bool Framing::padded() const {
  const PresetEntry& preset = FindPreset(options_.preset);
  return options_.padded.value_or(preset.pads || preset.pads_audio);
}

Index Framing::DefaultLength(Index frames) const {
  const Index length = convention_->placement.length(sizes_, frames) + offset();
  return length > 0 ? length : std::max<Index>(1, sizes_.hop - 1);
}

Index Framing::PhaseOrigin(Index frame) const {
  return convention_->placement.origin(sizes_) - sizes_.window / 2 -
         (convention_->absolute_phase ? start() + sizes_.window / 2 + frame * sizes_.hop : 0);
}

Extent Framing::ExtentOfFrames(Index frames, Warnings& warnings, Index stack) const {
  const Index length = options_.length.value_or(DefaultLength(frames));
  const Index expected = std::max<Index>(1, Frames(length));
  Sizes padded = sizes_;
  padded.pad_end = true;
  const bool circular = convention_->padding == Padding::kCircular;
  // A model that pads in its own way may have one frame more, or lack those of a window's length.
  const bool own_way = options_.padded == true && frames <= expected + 1;
  const Index spare = own_way ? CeilDiv(sizes_.window, hop()) : 0;
  const bool agrees =
      circular ? length <= frames * hop() && frames <= expected
               : std::abs(frames - expected) < stack + spare || length == DefaultLength(frames) ||
                     frames == convention_->placement.frames(padded, length - offset());
  if (!agrees) {
    const std::string conflict = fmt::format(
        "{} samples at hop {} make {} frames in the {} convention, but the spectrogram has {}",
        length, hop(), circular ? CeilDiv(length, hop()) : expected, convention_->name, frames);
    if (circular || std::abs(frames - expected) > stack) {
      Fail("transform.length",
           "{}; a hop near {} would fit, or else check the length, the convention and the "
           "centring{}",
           conflict, length / std::max<Index>(1, frames - (*options_.center && !circular ? 1 : 0)),
           frames > expected ? "; if the frames were padded, set transform.padded instead" : "");
    }
    warnings.push_back(conflict + "; if the audio is shifted, check the convention");
  }
  return {start(), frames, length, options_.padding};
}

Extent Framing::ExtentOfAudio(Index length, Warnings& warnings) const {
  if (options_.length.value_or(length) != length) {
    warnings.push_back(fmt::format(
        "transform.length: it has no effect, because the audio has {} samples of its own", length));
  }
  if (Frames(length) < 1) {
    warnings.push_back(fmt::format(
        "{} samples are too few for one frame in this convention, so they were padded", length));
  }
  return {start(), std::max<Index>(1, Frames(length)), length, options_.padding};
}

void Framing::WarnOfUncoveredTail(const Extent& extent, Warnings& warnings) const {
  const Index uncovered = extent.length - (start() + (extent.frames - 1) * hop() + sizes_.window);
  if (uncovered > std::max<Index>(0, sizes_.fft - sizes_.window) &&
      options_.padding != Padding::kCircular) {
    warnings.push_back(fmt::format(
        "no frame covers the last {} samples, so that tail comes back silent", uncovered));
  }
}

}  // namespace pghi

#include "core/filterbank/constant_q.h"

#include <bit>
#include <cmath>

#include "core/base/buffer.h"
#include "core/gabor/window.h"
#include "core/options/fields.h"

namespace pghi {
namespace {

// librosa's defaults. The lowest row is the note C1, and the gamma of its vqt is alpha times the
// frequency at which the ear's bands, 0.108 f + 24.7 Hz wide, have doubled.
constexpr Index kUsualRows = 84;
constexpr Index kUsualBinsPerOctave = 12;
constexpr double kUsualMinHz = 32.70319566257483;
constexpr double kEarKneeHz = 24.7 / 0.108;

constexpr Index kMostRows = 4096;
constexpr double kShortestFilter = 2;
constexpr Index kLongestFilterInFfts = 8;

// A block is this many margins long, of which a tile spends six on its joins. If that is little
// work, it grows to this many samples, or to the cells that the limits let a stream solve at once.
constexpr Index kMarginsInBlock = 20;
constexpr Index kLeastMargin = 3;  // A join needs a few frames, however short the filters are.
constexpr Index kUsualBlockSamples = 1 << 18;

// Dense points for each width of a filter, which for a Hann window is half its length. A tone's
// aliases then lie 50 dB below it. With 1.5, which would do for the main lobe, they lie 40 dB
// below.
constexpr double kPointsPerWidth = 2.5;

FilterShape ShapeOf(TransformOptions& options) {
  constexpr Index kWindowPoints = 768;
  CheckEnum("transform.window", options.window);
  if (!options.window_samples.empty()) {
    if (options.window != Window::kUnspecified)
      Fail("transform.window_samples", "they are the window; leave out transform.window");
    return FilterShape(
        std::vector<double>(options.window_samples.begin(), options.window_samples.end()));
  }
  if (options.window == Window::kGauss)
    Fail("transform.window", "constant-Q filters need one with ends; use hann, or give samples");
  options.window = FirstSet(options.window, Window::kHann);
  return FilterShape(WindowSamples(options.window, kWindowPoints, Sampling::kPeriodic));
}

double AlphaOf(Index bins_per_octave) {
  const double two_steps = std::exp2(2 / Real(bins_per_octave));
  return (two_steps - 1) / (two_steps + 1);
}

void FillInFilters(TransformOptions& t, std::optional<Index> rows) {
  CheckRange("transform.bins_per_octave", t.bins_per_octave, Index{1}, kMostRows);
  CheckRange("transform.cqt_bins", t.cqt_bins, Index{1}, kMostRows);
  CheckRange("transform.cqt_min_hz", t.cqt_min_hz, 1e-3, 1e9);
  CheckRange("transform.filter_scale", t.filter_scale, 1e-3, 1e3);
  if (t.cqt_gamma != -1) CheckRange("transform.cqt_gamma", t.cqt_gamma, 0.0, 1e9);
  CheckEnum("transform.normalization", t.normalization);
  CheckEnum("transform.padding", t.padding);
  if (!t.sample_rate)
    Fail("transform.sample_rate", "constant-Q bins cannot be placed without it; give it in Hz");
  if (t.normalization == Normalization::kDensity)
    Fail("transform.normalization", "constant-Q bins are no density; leave it out");
  if (t.padding == Padding::kCircular)
    Fail("transform.padding", "constant-Q frames are not circular; use zeros or reflect");
  if (!t.cqt_bins && rows && (*rows < 1 || *rows > kMostRows)) {
    Fail("spectrogram", "it has {} rows, but 1 to {} constant-Q bins are possible; check {}", *rows,
         kMostRows, "transform.layout");
  }
  t.bins_per_octave = t.bins_per_octave.value_or(kUsualBinsPerOctave);
  t.cqt_bins = t.cqt_bins.value_or(rows.value_or(kUsualRows));
  t.cqt_min_hz = t.cqt_min_hz.value_or(kUsualMinHz);
  t.filter_scale = t.filter_scale.value_or(1);
  t.cqt_gamma =
      t.cqt_gamma == -1 ? AlphaOf(*t.bins_per_octave) * kEarKneeHz : t.cqt_gamma.value_or(0);
  t.normalization = FirstSet(t.normalization, Normalization::kFftSize);
  t.padding = FirstSet(t.padding, Padding::kZeros);
}

// What a filter of unit sum is multiplied by.
double GainOf(Normalization normalization, const FilterShape& shape, double length) {
  if (normalization == Normalization::kNone) return length;
  if (normalization == Normalization::kWindowSum) return 1;
  const bool unit_energy = normalization == Normalization::kWindowEnergy;
  return std::sqrt(length) * (unit_energy ? shape.mean() / std::sqrt(shape.energy()) : 1);
}

// These are whole vectors, and sizes that FFTW is quick at.
Index BlockFor(Index frames) {
  for (Index unit = kLanes;; unit *= 2) {
    if (frames <= 8 * unit) return RoundUp(frames, unit);
  }
}

}  // namespace

ConstantQ::ConstantQ(TransformOptions& options, std::optional<Index> rows, const Limits& limits)
    : shape_(ShapeOf(options)), hop_(*options.hop) {
  const bool counted = rows && !options.cqt_bins;
  FillInFilters(options, rows);
  padding_ = options.padding;
  PlaceRows(options, counted, limits);
  RoundWindows(options);
  margin_ = kLeastMargin;
  double top = 0;
  for (const Row& row : rows_) {
    margin_ =
        std::max(margin_, static_cast<Index>((row.rounded / 2 + row.lateness) / Real(hop_)) + 2);
    first_sparse_row_ += row.length >= 2 * Real(hop_) ? 1 : 0;
    top = std::max(top, row.frequency + shape_.reach() / row.rounded);
  }
  constexpr Index kSomeFrames = 1024;
  const double cells =
      Real(this->rows()) +
      std::max(CountBandBins(kSomeFrames), CountDensePoints(kSomeFrames)) / kSomeFrames;
  block_ = BlockFor(std::max(
      kMarginsInBlock * margin_,
      std::min(kUsualBlockSamples / hop_, static_cast<Index>(Real(limits.whole_cells) / cells))));
  while (Real(low_hop_) < 2 * top * Real(hop_)) low_hop_ *= 2;
  // A mirror must lie on a sample, so reflected ends need them all.
  if (low_hop_ > hop_ || padding_ == Padding::kReflect) low_hop_ = hop_;
}

void ConstantQ::PlaceRows(const TransformOptions& t, bool counted, const Limits& limits) {
  const auto rate = Real(*t.sample_rate);
  const auto octave = Real(*t.bins_per_octave);
  const double fitting = std::ceil(octave * std::log2(rate / 2 / *t.cqt_min_hz));
  if (fitting < 1) {
    Fail("transform.cqt_min_hz", "{:g} Hz is not below half of the sample rate, {:g} Hz; lower it",
         *t.cqt_min_hz, rate / 2);
  }
  if (Real(*t.cqt_bins) > fitting) {
    Fail(counted ? "spectrogram" : "transform.cqt_bins",
         "{} bins at {} to the octave from {:.4g} Hz exceed half of the sample rate, {:g} Hz, "
         "below which {:.0f} fit; check transform.bins_per_octave, transform.cqt_min_hz{}",
         *t.cqt_bins, *t.bins_per_octave, *t.cqt_min_hz, rate / 2, fitting,
         counted ? ", transform.sample_rate and transform.layout" : ", or ask for fewer");
  }
  for (Index row = 0; row < *t.cqt_bins; ++row) {
    const double hz = *t.cqt_min_hz * std::exp2(Real(row) / octave);
    const double length =
        *t.filter_scale * rate / (AlphaOf(*t.bins_per_octave) * hz + *t.cqt_gamma);
    rows_.push_back(
        {hz / rate, length, t.full_scale.value_or(1) * GainOf(t.normalization, shape_, length)});
  }
  if (rows_.back().length < kShortestFilter) {
    Fail("transform.filter_scale",
         "it leaves the highest filter {:.2g} samples; raise it, or lower transform.cqt_gamma",
         rows_.back().length);
  }
  CheckLimit("transform.cqt_min_hz", "samples of the lowest filter", rows_[0].length,
             kLongestFilterInFfts * limits.fft_size,
             "raise it, or lower transform.bins_per_octave or transform.filter_scale");
}

// librosa first lowers the rate as far as the highest filter and the hop allow. It then halves it
// for each octave that lies below a fifth of the rate, for as long as the hop stays whole.
void ConstantQ::RoundWindows(const TransformOptions& t) {
  constexpr double kFewestSamples = 4;  // With fewer, its filters are no windows any more.
  const Index octave = *t.bins_per_octave;
  const double bandwidth = shape_.energy() / (shape_.mean() * shape_.mean());
  const double cutoff =
      rows_.back().frequency * (1 + bandwidth * AlphaOf(octave) / *t.filter_scale / 2) +
      *t.cqt_gamma / Real(*t.sample_rate) / 2;
  const Index halvings =
      std::min(static_cast<Index>(std::ceil(-std::log2(cutoff))) - 3,
               std::countr_zero(static_cast<uint64_t>(hop_)) + 1 - CeilDiv(rows(), octave));
  Index step = Index{1} << std::max<Index>(0, halvings);
  for (Index below_top = 0; below_top < rows(); ++below_top) {
    Row& row = rows_[rows() - 1 - below_top];
    if (below_top > 0 && below_top % octave == 0 && hop_ / step % 2 == 0 &&
        5 * row.frequency * Real(step) <= 1)
      step *= 2;
    const double sample = std::min(Real(step), row.length / kFewestSamples);
    row.rounded = sample * (2 * std::floor(row.length / sample / 2) + 1);
    row.lateness = sample / 2;
  }
}

Index ConstantQ::BlockAround(Index frames) const {
  // The signal may go on for a hop past the place of one frame more.
  return BlockFor(std::min(block_, frames + 2 * margin_ + 1));
}

Index ConstantQ::DensePoints(Index row, Index block) const {
  const double needed = kPointsPerWidth * Real(block * hop_) / (shape_.mean() * rows_[row].length);
  Index points = block;
  while (Real(points) < needed) points *= 2;
  while (Real(points) >= 2 * needed && points % (2 * kLanes) == 0) points /= 2;
  return points;
}

double ConstantQ::CountDensePoints(Index block) const {
  double points = 0;
  for (Index row = 0; row < rows(); ++row) points += Real(DensePoints(row, block));
  return points;
}

double ConstantQ::CountBandBins(Index block) const {
  double bins = 0;
  for (const Row& row : rows_)
    bins += Real(block * hop_) * std::min(0.5, 2 * shape_.reach() / row.rounded) + 2 * kLanes + 2;
  return bins;
}

void ConstantQ::WarnOfGaps(double sample_rate, Warnings& warnings) const {
  const auto first =
      std::ranges::find_if(rows_, [&](const Row& row) { return row.length < Real(hop_); });
  if (first == rows_.end()) return;
  warnings.push_back(fmt::format(
      "transform.hop: {} samples are longer than the filters from {:.0f} Hz up, so what happens "
      "there between two frames is lost, and clicks and quick changes come back blurred; a hop of "
      "{} or less keeps it",
      hop_, first->frequency * sample_rate,
      std::bit_floor(static_cast<uint64_t>(rows_.back().length / 2))));
}

}  // namespace pghi

#include "core/filterbank/block_bank.h"

#include <cmath>

#include "core/simd/line_kernels.h"

namespace pghi {
namespace {

constexpr Index kRowsPerTask = 4;
constexpr Index kBinsPerTask = 2048;
// Where the sum of the squared responses falls below this share of that at the nearest row, as it
// does past the outer rows, it is raised to that. Dividing by less would amplify errors.
constexpr float kLeastCover = 0.3F;

// Calls visit(bin, point, count) for runs of these bins that do not wrap around the points.
template <typename Visit>
void ForEachRun(Index first, Index end, Index points, const Visit& visit) {
  for (Index point = first % points; first < end; first += points - point, point = 0)
    visit(first, point, std::min(end - first, points - point));
}

}  // namespace

Cost BlockBank::Price(const ConstantQ& filters, Index block, double threads, bool synthesizes) {
  const double samples = Real(block * filters.hop());
  const double most = Real(std::max(block, filters.DensePoints(filters.rows() - 1, block)));
  const double bins = filters.CountBandBins(block);
  const double lines = filters.CountDensePoints(block) + Real((block + kLanes) * filters.rows());
  // The sizes of the rows' FFTs double, so all of their plans take twice that of the largest.
  const Cost plans = ComplexFft::Price(RealFft::ComplexSize(block * filters.hop())) +
                     Repeat(ComplexFft::Price(static_cast<Index>(most)), 2, 2 * 0.25);
  return plans + Cost{8 * samples + 8 * bins + 16 * threads * (most + 2 * kLanes) +
                          100 * Real(filters.rows()) + (synthesizes ? 8 * lines + 2 * samples : 0),
                      30 * samples + 8 * bins + 2e5};
}

double BlockBank::TransformNanoseconds(Index samples) {
  return ComplexFft::Nanoseconds(RealFft::ComplexSize(samples)) + 2 * Real(samples);
}

double BlockBank::RowsNanoseconds(const ConstantQ& filters, Index block, bool dense) {
  const double points = dense ? filters.CountDensePoints(block) : Real(block * filters.rows());
  const Index usual = dense ? filters.DensePoints(filters.rows() - 1, block) : block;
  return points * (1 + ComplexFft::Nanoseconds(usual) / Real(usual)) + filters.CountBandBins(block);
}

void BlockBank::Fit(Index block) {
  if (block == block_) return;
  block_ = block;
  size_ = block * filters_.hop();
  fft_.emplace(size_);
  context_.Poll();
  spectrum_.Resize(1, size_ / 2 + 1);
  inverse_.Resize(0);
  ffts_.clear();
  FftOf(block);
  bands_.clear();
  Index weights = 0;
  Index line = 0;
  for (Index row = 0; row < filters_.rows(); ++row) {
    const double middle = filters_[row].frequency * Real(size_);
    const double reach = filters_.shape().reach() / filters_[row].rounded * Real(size_);
    // As librosa's, a filter sees no negative frequency.
    const Index first = static_cast<Index>(std::max(0.0, middle - reach)) / kLanes * kLanes;
    const Index end = RoundUp(std::min(low_bins(), static_cast<Index>(middle + reach) + 1), kLanes);
    bands_.push_back({first, end, weights, line, &FftOf(filters_.DensePoints(row, block))});
    weights += 2 * (end - first);
    line += 2 * (std::max(block, DensePoints(row)) + kLanes);
  }
  weights_.Resize(weights);
  ForEachRow([&](Index row, int /*worker*/) { FindWeights(row); });
  scratch_.resize(context_.workers());
  for (Coefficients& lines : scratch_)
    lines.Resize(2, std::max(block, DensePoints(filters_.rows() - 1)));
}

const BlockBank::RowFft& BlockBank::FftOf(Index size) {
  const auto found = std::ranges::find(ffts_, size, &RowFft::size);
  return found != ffts_.end() ? *found : ffts_.emplace_back(RowFft{size, ComplexFft::Get(size)});
}

Parts<const float> BlockBank::WeightsAt(const Band& band, Index bin) const {
  const float* const re = &weights_[band.weights + bin - band.first];
  return {re, re + band.end - band.first};
}

void BlockBank::FindWeights(Index row) {
  const Band& band = bands_[row];
  const ConstantQ::Row& filter = filters_[row];
  const Index count = band.end - band.first;
  float* const sizes = &weights_[band.weights];
  auto* const phases = reinterpret_cast<uint32_t*>(sizes + count);
  const double step = 1 / Real(size_);
  for (Index i = 0; i < count; ++i) {
    const double offset = Real(band.first + i) * step - filter.frequency;
    sizes[i] = band.first + i < low_bins() ? filters_.shape().Response(offset * filter.rounded) : 0;
    phases[i] = FixedTurns(offset * filter.lateness);
  }
  LineMath().polar(sizes, phases, count, sizes);
}

void BlockBank::FindInverse() {
  inverse_.Zero(StrideFor(low_bins()));
  for (const Band& band : bands_) {
    context_.Poll();
    const auto [re, im] = WeightsAt(band, band.first);
    for (const float* const part : {re, im})
      BankMath().add_product(part, part, band.end - band.first, &inverse_[band.first]);
  }
  const auto middle = [&](Index row) { return filters_[row].frequency * Real(size_); };
  std::vector<float> least;
  for (Index row = 0; row < filters_.rows(); ++row)
    least.push_back(kLeastCover * std::max(1.0F, inverse_[std::llround(middle(row))]));
  for (Index bin = 0, row = 0; bin < inverse_.size(); ++bin) {
    while (row + 1 < filters_.rows() && 2 * Real(bin) > middle(row) + middle(row + 1)) ++row;
    inverse_[bin] = 1 / std::max(inverse_[bin], least[row]);
  }
  lines_.Resize(bands_.back().line +
                2 * (std::max(block_, DensePoints(filters_.rows() - 1)) + kLanes));
}

void BlockBank::Transform(Coefficients& series) {
  fft_->Forward(1, spectrum_[0]);
  series.Resize(1, low_bins());
  series.Zero();
  const auto scale = static_cast<float>(1 / Real(size_));
  for (const Index part : {0, 1}) {
    const float* const from = spectrum_[0] + part * spectrum_.stride();
    std::transform(from, from + low_bins(), series[0] + part * series.stride(),
                   [scale](float value) { return scale * value; });
  }
}

void BlockBank::TransformBack(const Coefficients& series) {
  spectrum_.Zero();
  for (const Index part : {0, 1})
    std::copy_n(series[0] + part * series.stride(), low_bins(),
                spectrum_[0] + part * spectrum_.stride());
  fft_->Backward(1, spectrum_[0]);
}

void BlockBank::ForEachRow(FunctionRef<void(Index, int)> visit) {
  // The highest rows take the longest, so they go first.
  context_.ParallelFor(CeilDiv(filters_.rows(), kRowsPerTask), [&](Index task, int worker) {
    const Index end = filters_.rows() - task * kRowsPerTask;
    for (Index row = std::max<Index>(0, end - kRowsPerTask); row < end; ++row) visit(row, worker);
  });
}

float* BlockBank::Analyze(Index row, bool dense, const Coefficients& series, int worker) {
  const Band& band = bands_[row];
  const auto& [points, fft] = FftOf(band, dense);
  float* const wrapped = spare(worker);
  std::fill_n(wrapped, 2 * points, 0.0F);
  ForEachRun(band.first, band.end, points, [&](Index bin, Index point, Index count) {
    BankMath().gather(WeightsAt(band, bin), {series[0] + bin, series[0] + series.stride() + bin},
                      count, wrapped + 2 * point);
  });
  fft->Backward(wrapped, values(worker));
  return values(worker);
}

void BlockBank::Synthesize(bool dense, FunctionRef<double(Index, int)> fill, Coefficients& series) {
  if (inverse_.size() == 0) FindInverse();
  ForEachRow([&](Index row, int worker) {
    Band& band = bands_[row];
    const auto& [points, fft] = FftOf(band, dense);
    band.scale = static_cast<float>(fill(row, worker) / Real(points));
    if (band.scale != 0) fft->Forward(values(worker), &lines_[band.line]);
  });
  // Each task owns some bins and adds their rows in order, so the threads cannot change a sum.
  const Index bins = RoundUp(low_bins(), kLanes);
  float* const re = spectrum_[0];
  float* const im = re + spectrum_.stride();
  context_.ParallelFor(CeilDiv(bins, kBinsPerTask), [&](Index task, int /*worker*/) {
    const Index first = task * kBinsPerTask;
    const Index end = std::min(bins, first + kBinsPerTask);
    std::fill(re + first, re + end, 0.0F);
    std::fill(im + first, im + end, 0.0F);
    for (const Band& band : bands_) {
      if (band.scale == 0 || band.end <= first || band.first >= end) continue;
      ForEachRun(std::max(first, band.first), std::min(end, band.end), FftOf(band, dense).size,
                 [&](Index bin, Index point, Index count) {
                   BankMath().spread(WeightsAt(band, bin), &lines_[band.line + 2 * point],
                                     band.scale, count, {re + bin, im + bin});
                 });
    }
    BankMath().add_product(&inverse_[first], re + first, end - first, series[0] + first);
    BankMath().add_product(&inverse_[first], im + first, end - first,
                           series[0] + series.stride() + first);
  });
  // The two outer bins of a real signal are real.
  series[0][series.stride()] = series[0][series.stride() + low_bins() - 1] = 0;
}

}  // namespace pghi

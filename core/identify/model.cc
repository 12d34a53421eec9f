#include "core/identify/model.h"

#include <array>
#include <cmath>
#include <numbers>

#include "core/identify/least_squares.h"
#include "core/identify/rounding.h"
#include "core/options/axes.h"
#include "core/simd/line_kernels.h"
#include "core/values/cepstrum.h"
#include "core/values/mel.h"

namespace pghi::identify {
namespace {

// Past its own length, a lifter's weights are negative.
constexpr Index kShortestLifter = 20;

// As Cepstrum does it, but for all frames at once.
Plane CepstralTerms(const Plane& bands, Index terms, const Model& model) {
  const Index count = bands.columns();
  Plane cosines(count, terms);
  Plane by_band(count, bands.frames());
  for (Index b = 0; b < count; ++b) {
    for (Index k = 0; k < terms; ++k) {
      cosines[b][k] =
          static_cast<float>(LifterWeight(model.lifter, k + model.first_term) *
                             std::sqrt((k > 0 ? 2 : 1) / Real(count))) *
          std::cos(static_cast<float>(std::numbers::pi * Real(k * (2 * b + 1) % (4 * count)) /
                                      Real(2 * count)));
    }
    for (Index n = 0; n < bands.frames(); ++n) by_band[b][n] = bands[n][b];
  }
  return ColumnProducts(by_band, cosines);
}

// The sums over one row's frames from which its line follows.
struct LineSums {
  double z = 0;   // The mean.
  double zz = 0;  // These two are around the means.
  double zv = 0;
};

}  // namespace

double Model::FirstTermOfOnes() const {
  return LifterWeight(lifter, first_term) * std::sqrt(Real(*mel.mel_bands));
}

std::vector<Filter> Model::Filters(std::span<const Index> rows, Index sample_rate) const {
  constexpr std::array kOne = {1.0F};
  std::vector<Filter> named;
  if (has_mel()) named = FiltersOf(mel, stft.bins(), Real(sample_rate) / Real(stft.fft_size));
  if (cepstral) return named;
  const BinOrder order(bins, stft.fft_size);
  std::vector<Filter> filters;
  filters.reserve(rows.size());
  for (const Index row : rows) {
    filters.push_back(has_bins()
                          ? Filter(std::min(std::abs(order.BinOf(row)), stft.bins() - 1), kOne)
                          : (has_mel() ? named : measured)[row]);
  }
  return filters;
}

Fitter::Fitter(const Excerpt& excerpt, std::vector<Index> rows)
    : excerpt_(excerpt),
      chosen_(rows.empty() ? FirstIndices(excerpt.evidence.rows()) : std::move(rows)),
      values_(excerpt.values.frames(), std::ssize(chosen_)),
      rows_(chosen_.size()) {
  constexpr double kFewestValues = 8;
  for (Index row = 0; row < values_.columns(); ++row) {
    auto& [count, mean, squares] = rows_[row];
    for (Index n = 0; n < values_.frames(); ++n) {
      const double value = values_[n][row] = excerpt.values[n][chosen_[row]];
      if (std::isnan(value)) continue;
      const double step = value - mean;
      mean += step / ++count;
      squares += step * (value - mean);
    }
    if (count < kFewestValues) squares = 0;
  }
}

Plane Fitter::Predict(const Model& model) {
  constexpr float kLeastLevel = 1e-30F;
  if (stft_ != model.stft) spectra_ = excerpt_.Spectra(stft_.emplace(model.stft));
  const Recording& recording = excerpt_.evidence.recording();
  recording.context.Poll();
  const BandMatrix bank(model.Filters(chosen_, recording.sample_rate), model.stft.bins());
  Plane levels(spectra_.frames(), bank.bands());
  const auto smoothing = static_cast<float>(model.smoothing);
  const auto guard = static_cast<float>(model.guard);
  std::vector<float> smoothed(levels.stride());
  for (Index n = 0; n < levels.frames(); ++n) {
    float* const line = levels[n];
    bank.Apply(spectra_[n], line);
    for (size_t b = 0; b < smoothed.size(); ++b) {
      smoothed[b] = smoothing * smoothed[b] + (1 - smoothing) * line[b];
      line[b] = smoothed[b] + (model.clamps ? 0 : guard);
    }
    LineMath().log(line, std::max(kLeastLevel, guard), levels.stride(), line);
  }
  if (!model.cepstral) return levels;
  return CepstralTerms(levels, std::ssize(rows_), model);
}

Fit Fitter::operator()(const Model& model) {
  const Plane z = Predict(model);
  const Index rows = std::ssize(rows_);
  std::vector<LineSums> sums(rows);
  const auto each_cell = [&](const auto& visit) {
    for (Index n = 0; n < z.frames(); ++n) {
      for (Index row = 0; row < rows; ++row) {
        const double v = values_[n][row];
        if (!std::isnan(v) && rows_[row].squares > 0) visit(n, row, v - rows_[row].mean);
      }
    }
  };
  each_cell([&](Index n, Index row, double v) {
    sums[row].z += z[n][row];
    sums[row].zz += double{z[n][row]} * z[n][row];
    sums[row].zv += z[n][row] * v;
  });
  // Rows count by the inverse of their own variance. A tied offset moves each row by its `share`.
  std::vector<double> shares(rows, model.cepstral ? 0 : 1);
  if (model.cepstral) shares[0] = model.FirstTermOfOnes();
  std::vector<double> table;
  std::vector<Index> live;
  for (Index row = 0; row < rows; ++row) {
    const auto& [count, mean, squares] = rows_[row];
    if (squares == 0) continue;
    live.push_back(row);
    LineSums& own = sums[row];
    own.z /= count;
    own.zz = std::max(own.zz - count * own.z * own.z, 1e-6);
    table.insert(table.end(),
                 {std::sqrt(own.zz / squares), 0, own.zv / std::sqrt(own.zz * squares)});
    const double weight = model.tie == Tie::kSlopeAndOffset ? std::sqrt(count / squares) : 0;
    table.insert(table.end(), {weight * own.z, weight * shares[row], weight * mean});
  }
  const std::vector<double> tied = LeastSquares(table, 2).Solve();
  std::vector<double> slopes;
  std::vector<double> offsets;
  for (const Index row : live) {
    const double own = sums[row].zv / sums[row].zz;
    const bool may_fall = model.cepstral && row >= kShortestLifter;
    slopes.push_back(model.tie != Tie::kNothing ? tied[0] : may_fall ? own : std::max(1e-30, own));
    offsets.push_back(model.tie == Tie::kSlopeAndOffset
                          ? tied[1]
                          : rows_[row].mean - slopes.back() * sums[row].z);
  }
  Fit fit = {std::vector(rows, Median(slopes)), std::vector(rows, Median(offsets)),
             std::vector<float>(z.frames() * rows), live.empty() ? 1.0 : 0.0};
  std::vector<double> weights(rows);
  for (size_t i = 0; i < live.size(); ++i) {
    fit.slopes[live[i]] = slopes[i];
    fit.offsets[live[i]] = offsets[i];
    weights[live[i]] = 1 / std::sqrt(rows_[live[i]].squares * Real(std::ssize(live)));
  }
  if (model.tie != Tie::kSlopeAndOffset) std::ranges::fill(shares, 1);
  each_cell([&](Index n, Index row, double v) {
    const double miss = weights[row] * (fit.slopes[row] * z[n][row] +
                                        shares[row] * fit.offsets[row] - rows_[row].mean - v);
    fit.misses[n * rows + row] = static_cast<float>(miss);
    fit.error += miss * miss;
  });
  return fit;
}

}  // namespace pghi::identify

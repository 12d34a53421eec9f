#include "core/identify/locate.h"

#include <algorithm>
#include <bit>
#include <cmath>

#include "core/identify/least_squares.h"
#include "core/simd/line_kernels.h"

namespace pghi::identify {
namespace {

// The triangles of one width, which is a power of two. They lie a quarter of that apart.
struct TriangleRow {
  Index width;  // In bins.
  Index step;
  Index count;
  Index first;  // Their place among all.
};

std::vector<TriangleRow> TriangleRows(Index bins) {
  std::vector<TriangleRow> rows;
  for (Index width = 1, first = 0; width == 1 || 4 * width < bins; width *= 2) {
    const Index step = std::max<Index>(1, width / 4);
    rows.push_back({width, step, CeilDiv(bins, step), first});
    first += rows.back().count;
  }
  return rows;
}

// The logarithm of the power under each triangle. Three narrow triangles make one twice as wide.
Plane TriangleLevels(const Plane& spectra, const std::vector<TriangleRow>& rows) {
  constexpr float kLeastPower = 1e-12F;
  Plane levels(spectra.frames(), rows.back().first + rows.back().count);
  for (Index n = 0; n < spectra.frames(); ++n) {
    std::copy_n(spectra[n], rows[0].count, levels[n]);
    for (size_t i = 1; i < rows.size(); ++i) {
      const TriangleRow& narrow = rows[i - 1];
      const float* const in = levels[n] + narrow.first;
      float* const out = levels[n] + rows[i].first;
      const Index apart = narrow.width / narrow.step;
      const Index stride = rows[i].step / narrow.step;
      for (Index j = 0, k = 0; j < rows[i].count; ++j, k += stride)
        out[j] = 2 * in[k] + in[std::abs(k - apart)] + in[std::min(k + apart, narrow.count - 1)];
    }
    std::fill(levels[n] + levels.columns(), levels[n + 1], 0.0F);
    LineMath().log(levels[n], kLeastPower, levels.stride(), levels[n]);
  }
  return levels;
}

// Takes off each column's mean, and returns the sums of the squares that are left.
std::vector<float> Center(Plane& plane) {
  std::vector<float> means(plane.columns());
  std::vector<float> squares(plane.columns());
  const auto share = static_cast<float>(1 / Real(plane.frames()));
  for (Index n = 0; n < plane.frames(); ++n) {
    for (Index k = 0; k < plane.columns(); ++k) means[k] += share * plane[n][k];
  }
  for (Index n = 0; n < plane.frames(); ++n) {
    float* const line = plane[n];
    for (size_t k = 0; k < means.size(); ++k) {
      line[k] -= means[k];
      squares[k] += line[k] * line[k];
    }
  }
  return squares;
}

}  // namespace

std::vector<Index> SampleRows(const Excerpt& excerpt, Index more) {
  constexpr Index kLowest = 6;
  std::vector<Index> live;
  for (Index row = 0; row < excerpt.values.columns(); ++row) {
    Index count = 0;
    for (Index n = 0; n < excerpt.values.frames(); ++n)
      count += std::isnan(excerpt.values[n][row]) ? 0 : 1;
    if (2 * count > excerpt.values.frames()) live.push_back(row);
  }
  const Index others = std::ssize(live) - kLowest;
  if (others <= more) return live;
  std::vector<Index> rows(live.begin(), live.begin() + kLowest);
  for (Index i = 1; i <= more; ++i) rows.push_back(live[kLowest - 1 + i * others / more]);
  return rows;
}

std::vector<RowPlace> Locate(const Excerpt& excerpt, Stft stft, std::span<const Index> rows) {
  stft.fft_size = DenseFftSize(stft.length * 2 / 3);
  stft.power = 2;
  const std::vector<TriangleRow> triangles = TriangleRows(stft.bins());
  Plane levels = TriangleLevels(excerpt.Spectra(stft), triangles);
  const std::vector<float> level_squares = Center(levels);
  // Each row is fitted by a triangle and by its own frame before, in case it was smoothed.
  const Index count = std::ssize(rows);
  Plane values(levels.frames(), 2 * count);
  for (Index n = 0; n < values.frames(); ++n) {
    for (Index i = 0; i < 2 * count; ++i)
      values[n][i] = excerpt.evidence.Value(excerpt.frames[n] - i / count, rows[i % count]);
  }
  const std::vector<float> squares = Center(values);
  const Plane products = ColumnProducts(values, levels);
  std::vector<RowPlace> places;
  for (Index i = 0; i < count; ++i) {
    double shared = 0;
    for (Index n = 0; n < values.frames(); ++n) shared += values[n][i] * values[n][count + i];
    const double past = squares[count + i] + 1e-30;
    const double left = squares[i] - shared * shared / past;
    RowPlace best = {rows[i], 0, 0, 0, 1};
    for (const TriangleRow& row : triangles) {
      for (Index j = 0, k = row.first; j < row.count; ++j, ++k) {
        const double with_past = products[count + i][k];
        const double product = products[i][k] - shared * with_past / past;
        const double square = level_squares[k] - with_past * with_past / past;
        if (!(product > 0 && square > 0)) continue;
        const double error = (left - product * product / square) / squares[i];
        if (!(error < best.error)) continue;
        best = {rows[i], Real(j * row.step) / Real(stft.fft_size),
                Real(row.width) / Real(stft.fft_size), 2 * std::sqrt(squares[i] / level_squares[k]),
                std::max(error, 1e-6)};
      }
    }
    if (best.slope > 0) places.push_back(best);
  }
  return places;
}

double MeanError(std::span<const RowPlace> places) {
  double sum = 0;
  for (const RowPlace& place : places) sum += std::log(place.error) / Real(std::ssize(places));
  return std::exp(sum);
}

}  // namespace pghi::identify

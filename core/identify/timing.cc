#include "core/identify/timing.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>

#include "core/identify/stft.h"

namespace pghi::identify {
namespace {

constexpr double kLevelStepSeconds = 0.002;
constexpr double kLevelWindowSeconds = 0.024;
constexpr double kFarthestStartSeconds = 0.3;
constexpr double kLongestHopSeconds = 0.3;
constexpr Index kFewestColumns = 16;

// Adds to each sum the place of its value among all, from -1/2 to 1/2. Equal values share one.
void AddRanks(std::vector<float> values, std::span<float> sums) {
  for (float& value : values) value = std::isnan(value) ? -INFINITY : value;
  std::vector<float> sorted = values;
  std::ranges::sort(sorted);
  for (size_t i = 0; i < values.size(); ++i) {
    const auto [first, end] = std::equal_range(sorted.begin(), sorted.end(), values[i]);
    const Index twice = (first - sorted.begin()) + (end - sorted.begin());
    sums[i] += static_cast<float>(Real(twice) / Real(2 * std::ssize(values)) - 0.5);
  }
}

// The sum of the ranks of every `step`th row from `first` on.
std::vector<float> LevelCurve(const Plane& features, Index first, Index step) {
  std::vector<float> curve(features.frames());
  std::vector<float> values(features.frames());
  for (Index row = first; row < features.columns(); row += step) {
    for (Index n = 0; n < features.frames(); ++n) values[n] = features[n][row];
    AddRanks(values, curve);
  }
  return curve;
}

double Pearson(double count, double x, double y, double xx, double yy, double xy) {
  const double spreads = (xx - x * x / count) * (yy - y * y / count);
  return spreads > 1e-6 ? (xy - x * y / count) / std::sqrt(spreads) : 0;
}

}  // namespace

Envelope::Envelope(std::span<const float> audio, Index sample_rate, Context& context)
    : context_(context),
      rate_(Real(sample_rate)),
      length_(std::ssize(audio)),
      step_(std::llround(kLevelStepSeconds * rate_)),
      reach_(std::llround(kFarthestStartSeconds / kLevelStepSeconds)) {
  constexpr Index kBands = 8;
  const Index window = std::llround(kLevelWindowSeconds * rate_);
  const Stft stft = {.hop = step_,
                     .start = -window / 2,
                     .length = window,
                     .fft_size = static_cast<Index>(std::bit_ceil<uint64_t>(window))};
  const std::vector<Index> frames = FirstIndices(length_ / step_ + 1);
  const Plane spectra = Spectra(audio, frames, stft, context);
  levels_.resize(frames.size() + 2 * reach_);
  // The bands widen upward, as a model's do.
  const auto edge = [&](Index band) { return stft.bins() * band * band / (kBands * kBands); };
  std::vector<float> energies(frames.size());
  for (Index band = 0; band < kBands; ++band) {
    for (const Index n : frames)
      energies[n] = std::accumulate(spectra[n] + edge(band), spectra[n] + edge(band + 1), 0.0F);
    AddRanks(energies, std::span(levels_).subspan(reach_));
  }
}

Timing Envelope::Match(const Plane& features) const {
  constexpr Index kRowsOfLevel = 24;
  const Timing all = MatchCurve(LevelCurve(features, 0, CeilDiv(features.columns(), kRowsOfLevel)));
  Timing first = MatchCurve(LevelCurve(features, 0, features.columns()));
  first.cepstral = true;
  return first.score > 1.5 * all.score ? first : all;
}

double Envelope::Correlation(const Plane& features, Index row, const Timing& timing) const {
  Timing own;
  MatchHop(LevelCurve(features, row, features.columns()), timing.hop, own);
  return own.correlation;
}

Timing Envelope::MatchCurve(std::span<const float> curve) const {
  Timing best;
  // The last column moves by at most two steps from one hop to the next.
  const auto next = [&](Index hop) {
    return hop + std::max<Index>(1, 2 * step_ / std::min(std::ssize(curve), length_ / hop + 1));
  };
  for (Index hop = step_ / 4 + 1; Real(hop) < kLongestHopSeconds * rate_; hop = next(hop))
    MatchHop(curve, hop, best);
  return best;
}

void Envelope::MatchHop(std::span<const float> curve, Index hop, Timing& best) const {
  constexpr Index kMostColumns = 256;
  constexpr double kLeastSeconds = 0.7;
  constexpr double kSecondsOfOneLevel = 0.05;
  const Index columns = std::min(std::ssize(curve), length_ / hop);
  const double seconds = Real(columns * hop) / rate_;
  if (columns < kFewestColumns || seconds < kLeastSeconds) return;
  context_.Poll();
  const Index offsets = 2 * reach_ + 1;
  std::vector<float> sums(3 * offsets);
  float* const ys = sums.data();
  float* const yys = ys + offsets;
  float* const xys = yys + offsets;
  double count = 0;
  double xs = 0;
  double xxs = 0;
  for (Index n = 0; n < columns; n += CeilDiv(columns, kMostColumns), ++count) {
    const float x = curve[n];
    const float* const y = &levels_[(n * hop + step_ / 2) / step_];
    xs += x;
    xxs += x * x;
    for (Index i = 0; i < offsets; ++i) {
      ys[i] += y[i];
      yys[i] += y[i] * y[i];
      xys[i] += x * y[i];
    }
  }
  Index found = 0;
  double correlation = 0;
  for (Index i = 0; i < offsets; ++i) {
    const double own = Pearson(count, xs, ys[i], xxs, yys[i], xys[i]);
    if (std::abs(own) <= std::abs(correlation)) continue;
    correlation = own;
    found = i;
  }
  const double score = -std::min(count, seconds / kSecondsOfOneLevel) / 2 *
                       std::log(1.001 - correlation * correlation);
  if (score > best.score) best = {hop, Real((found - reach_) * step_), correlation, score};
}

}  // namespace pghi::identify

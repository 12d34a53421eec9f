#include "core/identify/free_filter.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/identify/least_squares.h"
#include "core/identify/rounding.h"

namespace pghi::identify {
namespace {

// The terms that follow those of the knots.
enum { kSlopeTerm, kGuardTerm, kSmoothingTerm, kOtherTerms };

// Adds to each knot's term the spectrum under a hat, which falls to zero at the knots beside it.
void AddUnderHats(const float* spectrum, const std::vector<Index>& knots, double* terms) {
  for (size_t j = 0; j < knots.size(); ++j) {
    terms[j] += spectrum[knots[j]];
    const Index gap = j + 1 < knots.size() ? knots[j + 1] - knots[j] : 0;
    float all = 0;
    float ramp = 0;
    for (Index i = 1; i < gap; ++i) {
      all += spectrum[knots[j] + i];
      ramp += static_cast<float>(i) * spectrum[knots[j] + i];
    }
    if (gap < 2) continue;
    terms[j] += all - ramp / Real(gap);
    terms[j + 1] += ramp / Real(gap);
  }
}

// One equation for each frame, or zeros if its value cannot be used. Each is divided by its target
// plus a share of the level around it, so that loud and faint frames count alike, and a deep null
// counts no more than they do.
std::vector<double> Equations(const Excerpt& excerpt, const Plane& spectra, const Stft& stft,
                              const RowPlace& place, const std::vector<Index>& knots, Index& count,
                              double& mean_value) {
  constexpr double kShareOfLevel = 0.3;
  const Index size = std::ssize(knots);
  const Index width = size + kOtherTerms + 1;
  const Index middle = std::llround(place.frequency * Real(stft.fft_size));
  const Index reach = std::llround((place.width + 1 / Real(stft.length)) * Real(stft.fft_size));
  std::vector<double> levels(spectra.frames());
  double mean_level = 0;
  for (Index n = 0; n < spectra.frames(); ++n) {
    if (std::isnan(excerpt.values[n][place.row] + excerpt.previous[n][place.row])) continue;
    levels[n] = std::accumulate(spectra[n] + std::max<Index>(0, middle - reach),
                                spectra[n] + std::min(stft.bins(), middle + reach + 1), 0.0F);
    if (!(levels[n] > 0)) continue;
    mean_value += excerpt.values[n][place.row];
    mean_level += std::log(levels[n]);
    ++count;
  }
  mean_value /= Real(count);
  const auto nepers = [&](double value) {
    return std::clamp((value - mean_value) * Real(stft.power) / place.slope, -60.0, 60.0);
  };
  const double unit = std::exp(mean_level / Real(count));
  std::vector<double> table(spectra.frames() * width);
  for (Index n = 0; n < spectra.frames(); ++n) {
    if (!(levels[n] > 0)) continue;
    double* const terms = &table[n * width];
    const double own = nepers(excerpt.values[n][place.row]);
    const double y = std::exp(own);
    AddUnderHats(spectra[n], knots, terms);
    terms[size + kSlopeTerm] = -y * own;
    terms[size + kGuardTerm] = 1;
    terms[size + kSmoothingTerm] = std::exp(nepers(excerpt.previous[n][place.row]));
    terms[width - 1] = y;
    const double weight = 1 / (y + kShareOfLevel * levels[n] / unit);
    for (Index j = 0; j < width; ++j) terms[j] *= weight;
  }
  return table;
}

std::vector<float> MissesOf(const std::vector<double>& table, const std::vector<double>& solution) {
  std::vector<float> misses;
  for (auto terms = table.begin(); terms != table.end(); terms += std::ssize(solution) + 1) {
    misses.push_back(static_cast<float>(
        std::inner_product(solution.begin(), solution.end(), terms, -terms[std::ssize(solution)])));
  }
  return misses;
}

double MeanSquare(const std::vector<float>& misses, Index spare) {
  return std::inner_product(misses.begin(), misses.end(), misses.begin(), 0.0) / Real(spare);
}

// Drops the weights that are negative or lost in the noise, until there are none.
std::vector<double> SolvePositive(LeastSquares& problem, Index size, double error, bool smooth) {
  constexpr int kMostRounds = 12;
  problem.PenalizeBends(size, std::clamp(error, smooth ? 1e-5 : 1e-11, 1e-2));
  const double least_share = std::clamp(3 * std::sqrt(error), 1e-4, 0.02);
  std::vector<double> solution;
  for (int round = 0; round < kMostRounds; ++round) {
    solution = problem.Solve();
    const double least = least_share * *std::max_element(solution.begin(), solution.begin() + size);
    bool dropped = false;
    for (Index j = 0; j < size; ++j) {
      if (solution[j] == 0 || solution[j] > least) continue;
      problem.Drop(j);
      solution[j] = 0;
      dropped = true;
    }
    if (!dropped) break;
  }
  return solution;
}

std::vector<Index> EvenKnots(Index low, Index high, Index most) {
  const Index count = std::min(most, high - low + 1);
  std::vector<Index> knots = {low};
  for (Index j = 1; j < count; ++j) knots.push_back(low + j * (high - low) / (count - 1));
  return knots;
}

// The knots with more at growing distances, as far as the bins go.
std::vector<Index> WithTails(std::vector<Index> knots, Index bins) {
  const Index first_gap = knots.size() > 1 ? knots[1] - knots[0] : 1;
  for (Index gap = first_gap; knots.front() > 0; gap += (gap + 1) / 2)
    knots.insert(knots.begin(), std::max<Index>(0, knots.front() - gap));
  for (Index gap = first_gap; knots.back() < bins - 1; gap += (gap + 1) / 2)
    knots.push_back(std::min(bins - 1, knots.back() + gap));
  return knots;
}

Filter FilterOf(const std::vector<Index>& knots, const std::vector<double>& weights) {
  const double peak = std::ranges::max(weights);
  std::vector<float> all;
  for (size_t j = 0; peak > 0 && j < knots.size(); ++j) {
    const size_t next = std::min(j + 1, knots.size() - 1);
    const Index gap = std::max<Index>(1, knots[next] - knots[j]);
    for (Index i = 0; i < gap; ++i)
      all.push_back(
          static_cast<float>(std::lerp(weights[j], weights[next], Real(i) / Real(gap)) / peak));
  }
  return {knots[0], all};
}

// The first and the last bin of the run around the peak, whose weights are at least `foot`.
std::pair<Index, Index> BodyOf(const Filter& filter, float foot) {
  const std::vector<float>& weights = filter.weights;
  const auto peak = std::ranges::max_element(weights);
  const auto faint = [foot](float weight) { return weight < foot; };
  const auto low = std::find_if(std::reverse_iterator(peak), weights.rend(), faint).base();
  const auto end = std::find_if(peak, weights.end(), faint);
  return {filter.first + (low - weights.begin()), filter.first + (end - weights.begin()) - 1};
}

struct MeasuredRow {
  Filter filter;  // With a peak of 1.
  FreeFit fit;
};

// A first fit with few knots finds the slope and how far the filter reaches. The second has a knot
// at every bin within that reach, if there are frames enough.
MeasuredRow MeasureRow(const Excerpt& excerpt, const Plane& spectra, const Stft& stft,
                       RowPlace place, Freedom freedom) {
  constexpr Index kFirstKnots = 24;
  constexpr Index kMostKnots = 128;
  constexpr float kFoot = 0.02F;
  constexpr double kHarmlessError = 1e-7;
  excerpt.evidence.recording().context.Poll();
  const auto fitted = [&](const std::vector<Index>& knots, Freedom own) {
    FreeFit fit = FitFreeFilter(excerpt, spectra, stft, place, knots, own);
    place.slope = fit.slope;
    return MeasuredRow{FilterOf(knots, fit.weights), std::move(fit)};
  };
  const std::vector<Index> first = KnotsAround(place, stft, kFirstKnots);
  for (int round = 0; round < 8 && freedom != Freedom::kKnownSlope; ++round) {
    const double before = place.slope;
    if (std::abs(fitted(first, Freedom::kAnyWeights).fit.slope / before - 1) < 0.01) break;
  }
  MeasuredRow rough = fitted(WithTails(first, stft.bins()), freedom);
  if (rough.filter.weights.empty()) return rough;
  const auto knots_of = [&](const Filter& filter, float foot, bool margins) {
    const auto [low, high] = BodyOf(filter, foot);
    const Index margin = margins ? 3 + (high - low) / 16 : 0;
    return EvenKnots(std::max<Index>(0, low - margin), std::min(stft.bins() - 1, high + margin),
                     std::min(kMostKnots, spectra.frames() / 3));
  };
  const std::vector<Index> body = knots_of(rough.filter, kFoot, true);
  MeasuredRow tight = fitted(body, freedom);
  if (tight.filter.weights.empty()) return tight;
  // Smoothing leaves a faint foot, through which inversion would fill bins that no band sees.
  MeasuredRow bare = fitted(knots_of(tight.filter, kFoot / 4, false), freedom);
  if (bare.fit.error < 1.2 * tight.fit.error) tight = std::move(bare);
  if (tight.fit.error < kHarmlessError) return tight;
  MeasuredRow tailed = fitted(WithTails(body, stft.bins()), freedom);
  return std::move(tailed.fit.error < tight.fit.error / 2 ? tailed : tight);
}

// Scales filters whose gains cannot be seen so that they add up to about 1 over each bin, as
// triangles do. Inversion converges best so.
void EvenOut(std::vector<Filter>& filters, Index bins) {
  constexpr int kRounds = 32;
  for (int round = 0; round < kRounds; ++round) {
    std::vector<float> cover(bins);
    for (const auto& [first, weights] : filters)
      std::transform(weights.begin(), weights.end(), cover.begin() + first, cover.begin() + first,
                     std::plus());
    for (auto& [first, weights] : filters) {
      const float sum = std::accumulate(weights.begin(), weights.end(), 0.0F);
      const float covered =
          std::inner_product(weights.begin(), weights.end(), cover.begin() + first, 0.0F);
      for (float& weight : weights) weight *= sum / covered;
    }
  }
}

}  // namespace

std::vector<Index> KnotsAround(const RowPlace& place, const Stft& stft, Index most) {
  // The true filter may be half as wide again as its triangle, and off by the window's main lobe.
  const double reach = 1.6 * place.width + 1.25 / Real(stft.length);
  const auto bin = [&](double frequency) {
    return std::clamp<Index>(std::llround(frequency * Real(stft.fft_size)), 0, stft.bins() - 1);
  };
  return EvenKnots(bin(place.frequency - reach), bin(place.frequency + reach), most);
}

FreeFit FitFreeFilter(const Excerpt& excerpt, const Plane& spectra, const Stft& stft,
                      const RowPlace& place, const std::vector<Index>& knots, Freedom freedom) {
  constexpr Index kFewestSpare = 4;
  constexpr double kLargestCorrection = 0.3;
  const Index size = std::ssize(knots);
  Index count = 0;
  double middle = 0;
  const std::vector<double> table = Equations(excerpt, spectra, stft, place, knots, count, middle);
  const Index spare = count - size - kOtherTerms;
  if (spare < kFewestSpare)
    return {.weights = std::vector<double>(size),
            .slope = place.slope,
            .misses = std::vector<float>(spectra.frames())};
  LeastSquares problem(table, size + kOtherTerms);
  if (freedom == Freedom::kKnownSlope) problem.Drop(size + kSlopeTerm);
  std::vector<double> solution = problem.Solve();
  if (freedom != Freedom::kAnyWeights)
    solution = SolvePositive(problem, size, MeanSquare(MissesOf(table, solution), spare),
                             freedom >= Freedom::kSmooth);
  const double correction =
      1 + std::clamp(solution[size + kSlopeTerm], -kLargestCorrection, kLargestCorrection);
  FreeFit fit = {{solution.begin(), solution.begin() + size},
                 middle,
                 place.slope / correction,
                 solution[size + kSmoothingTerm],
                 0,
                 MissesOf(table, solution)};
  for (float& miss : fit.misses) miss /= static_cast<float>(correction * Real(stft.power));
  fit.error = MeanSquare(fit.misses, spare);
  return fit;
}

NarrowRows::NarrowRows(const Excerpt& excerpt, std::vector<RowPlace> places)
    : excerpt_(excerpt), places_(std::move(places)) {
  constexpr size_t kMostRows = 10;
  std::ranges::stable_sort(places_, {}, &RowPlace::width);
  places_.resize(std::min(places_.size(), kMostRows));
}

std::vector<FreeFit> NarrowRows::FitAll(const Stft& stft, bool positive) const {
  const Plane spectra = excerpt_.Spectra(stft);
  const Index most_knots = std::clamp<Index>(spectra.frames() / 4, 4, 32);
  std::vector<FreeFit> fits;
  fits.reserve(places_.size());
  for (const RowPlace& place : places_)
    fits.push_back(FitFreeFilter(excerpt_, spectra, stft, place,
                                 KnotsAround(place, stft, most_knots),
                                 positive ? Freedom::kPositive : Freedom::kAnyWeights));
  return fits;
}

double NarrowRows::Error(const Stft& stft, bool positive) const {
  constexpr double kShareOfMean = 1e-3;
  const double count = Real(std::ssize(places_));
  double logarithm = 0;
  double mean = 0;
  for (const FreeFit& fit : FitAll(stft, positive)) {
    logarithm += std::log(fit.error + 1e-12) / count;
    mean += fit.error / count;
  }
  return std::exp(logarithm) + kShareOfMean * mean;
}

std::vector<float> NarrowRows::Misses(const Stft& stft) const {
  std::vector<float> misses;
  for (const FreeFit& fit : FitAll(stft))
    misses.insert(misses.end(), fit.misses.begin(), fit.misses.end());
  return misses;
}

double NarrowRows::Settle(const Stft& stft) {
  std::vector<double> smoothings(places_.size());
  for (int round = 0; round < 3; ++round) {
    const std::vector<FreeFit> fits = FitAll(stft);
    for (size_t i = 0; i < fits.size(); ++i) {
      places_[i].slope = fits[i].slope;
      smoothings[i] = fits[i].smoothing;
    }
  }
  return Median(smoothings);
}

std::vector<Filter> MeasureBank(const Excerpt& excerpt, const Stft& stft,
                                std::span<const RowPlace> places) {
  constexpr double kSameSlope = 0.02;
  const Plane spectra = excerpt.Spectra(stft);
  std::vector<MeasuredRow> rows;
  std::vector<double> slopes;
  for (const RowPlace& place : places) {
    rows.push_back(MeasureRow(excerpt, spectra, stft, place, Freedom::kSmooth));
    slopes.push_back(rows.back().fit.slope);
  }
  const double slope = Median(slopes);
  for (double& own : slopes) own = std::abs(own / slope - 1);
  const double stray = Median(slopes);
  std::vector<double> gains(rows.size());  // In nepers.
  for (size_t i = 0; i < rows.size() && stray < kSameSlope; ++i) {
    // A row that lies mostly under a guard hardly shows its slope.
    RowPlace place = places[i];
    place.slope = slope;
    if (slopes[i] > 3 * stray + 1e-4)
      rows[i] = MeasureRow(excerpt, spectra, stft, place, Freedom::kKnownSlope);
    const FreeFit& fit = rows[i].fit;
    gains[i] = std::log(std::max(std::ranges::max(fit.weights), 1e-300)) +
               fit.middle * Real(stft.power) / slope;
  }
  const double usual = Median(gains);
  std::vector<Filter> filters(excerpt.evidence.rows(), Filter(0, {}));
  for (size_t i = 0; i < rows.size(); ++i) {
    const auto gain = static_cast<float>(std::exp(std::clamp(gains[i] - usual, -30.0, 12.0)));
    for (float& weight : rows[i].filter.weights) weight *= gain;
    filters[places[i].row] = std::move(rows[i].filter);
  }
  if (!(stray < kSameSlope)) EvenOut(filters, stft.bins());
  return filters;
}

}  // namespace pghi::identify

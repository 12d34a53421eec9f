// How the features are stacked, which way up and on what kind of scale, and how long their window
// roughly is. All of that shows in how well their rows can be located.

#include "core/identify/search.h"

#include "core/identify/locate.h"
#include "core/identify/minimize.h"
#include "core/identify/rounding.h"

namespace pghi::identify {
namespace {

constexpr Index kFramesOfLead = 96;
constexpr Index kHighestStackTried = 8;
constexpr Index kFewestRowsInStack = 8;

Stft FirstGuess(const Timing& timing, Index stack, Index sample_rate) {
  const Index hop = std::max<Index>(1, (timing.hop + stack / 2) / stack);
  const Index length =
      2 * std::llround(std::clamp(1.25 * Real(hop), Real(sample_rate) / 80, 8192.0));
  return {.hop = hop,
          .start = std::llround(timing.middle - Real((stack - 1) * hop + length) / 2),
          .length = length,
          .fft_size = DenseFftSize(length / 2)};
}

// Linear values are a power of q, either as they are or above the floor that silence shows.
std::vector<Reading> Readings(const Evidence& plain) {
  std::vector<Reading> readings = {plain.reading()};
  Reading linear = plain.reading();
  linear.linear = true;
  std::vector<double> lows;
  std::vector<double> shares;
  for (Index row = 0; row < plain.rows(); ++row) {
    const Extremes& extremes = plain.extremes(row);
    lows.push_back(extremes.low);
    if (extremes.floor && extremes.high > extremes.low)
      shares.push_back(std::abs(extremes.low) / (extremes.high - extremes.low));
  }
  if (std::ranges::min(lows) >= 0) readings.push_back(linear);
  linear.origins.assign(lows.begin(), lows.end());
  if (2 * shares.size() > lows.size() && Median(shares) > 1e-5) readings.push_back(linear);
  return readings;
}

double LocatingError(const Excerpt& excerpt, const Stft& stft) {
  return MeanError(Locate(excerpt, stft, SampleRows(excerpt)));
}

void RefineLead(const Recording& recording, const Plane& features, Lead& lead) {
  const Evidence evidence(recording, features, lead.reading, lead.stft);
  const Excerpt excerpt(evidence, lead.stft, Excerpt::kClearest, kFramesOfLead);
  Best<Stft> best(lead.stft, [&](const Stft& stft) { return LocatingError(excerpt, stft); });
  const Index pivot = excerpt.pivot();
  const double step = Real(lead.stft.length) / 6;
  best.Descend(
      {{[](Stft& s, double by) { s.start += std::llround(by); }, step, std::ceil(step / 8)},
       {[](Stft& s, double by) { s.Lengthen(std::llround(Real(s.length) * std::expm1(by))); }, 0.4,
        0.1},
       {[pivot](Stft& s, double by) { s.ChangeHop(std::llround(by), pivot); }, 1}},
      8);
  lead.stft = *best;
  const std::vector<RowPlace> places = Locate(excerpt, lead.stft, SampleRows(excerpt));
  Index falls = 0;
  for (size_t i = 1; i < places.size(); ++i)
    falls += places[i].frequency < places[i - 1].frequency ? 1 : 0;
  // Two-sided bins fall for a part of the way.
  const size_t third = places.size() / 3;
  lead.reading.reversed =
      2 * falls > std::ssize(places) && places.back().frequency < places[2 * third].frequency &&
      places[2 * third].frequency < places.front().frequency && places.back().frequency < 0.1;
}

// How far the frequency travels, up and down, along the rows of a frame that has this many.
double Travel(std::vector<RowPlace> places, Index rows) {
  std::ranges::stable_sort(places, {}, [&](const RowPlace& place) { return place.row % rows; });
  double travel = 0;
  for (size_t i = 1; i < places.size(); ++i)
    travel += std::abs(std::sqrt(places[i].frequency) - std::sqrt(places[i - 1].frequency));
  return travel;
}

std::vector<Index> Stacks(Index rows) {
  std::vector<Index> stacks;
  for (Index stack = 2; stack <= kHighestStackTried; ++stack) {
    if (rows % stack == 0 && rows / stack >= kFewestRowsInStack) stacks.push_back(stack);
  }
  return stacks;
}

// The most frames whose rows have the same means, or 1. Means that are all alike tell nothing.
Index StackOfMeans(const Excerpt& excerpt) {
  const Index rows = excerpt.evidence.rows();
  std::vector<double> means(rows);
  for (const Index frame : excerpt.frames) {
    for (Index row = 0; row < rows; ++row) means[row] += excerpt.evidence.Value(frame, row);
  }
  const auto distance = [&](Index shift) {
    double sum = 0;
    for (Index row = 0; row < rows; ++row)
      sum += std::abs(means[row] - means[(row + shift) % rows]);
    return sum;
  };
  Index best = 1;
  for (const Index stack : Stacks(rows)) {
    if (distance(rows / stack) < 0.25 * distance(rows / stack / 2)) best = stack;
  }
  return best;
}

// Along a column of stacked frames, the frequency starts again with each of them.
Index StackOfSpectra(const Recording& recording, const Plane& features, const Lead& lead) {
  constexpr Index kRowsToLocate = 47;
  constexpr double kClearlyShorter = 0.7;
  const Evidence evidence(recording, features, lead.reading, lead.stft);
  const Excerpt excerpt(evidence, lead.stft, Excerpt::kClearest, kFramesOfLead);
  const std::vector<RowPlace> places =
      Locate(excerpt, lead.stft, SampleRows(excerpt, kRowsToLocate));
  Index best = StackOfMeans(excerpt);
  if (best > 1) return best;
  double least = kClearlyShorter * Travel(places, evidence.rows());
  for (const Index stack : Stacks(evidence.rows())) {
    if (const double travel = Travel(places, evidence.rows() / stack); travel < least) {
      least = travel;
      best = stack;
    }
  }
  return best;
}

// Each frame of a column starts with a term that follows the level.
Index StackOfCepstra(const Plane& features, const Envelope& envelope, const Timing& timing) {
  Index best = 1;
  for (const Index stack : Stacks(features.columns())) {
    if (envelope.Correlation(features, features.columns() / stack, timing) / timing.correlation >
        0.85)
      best = stack;
  }
  return best;
}

// One lead for each kind of scale that may fit, with the best first.
std::vector<Lead> LeadsOfStack(const Recording& recording, const Plane& features,
                               const Timing& timing, Index stack) {
  const Stft stft = FirstGuess(timing, stack, recording.sample_rate);
  const Reading plain = {.stack = stack, .falling = timing.correlation < 0};
  if (timing.cepstral) return {{plain, stft, true}};
  std::vector<Lead> leads;
  for (const Reading& reading : Readings(Evidence(recording, features, plain, stft))) {
    const Evidence evidence(recording, features, reading, stft);
    leads.push_back({reading, stft, false,
                     LocatingError({evidence, stft, Excerpt::kClearest, kFramesOfLead}, stft)});
  }
  std::ranges::stable_sort(leads, {}, &Lead::error);
  std::erase_if(leads,
                [least = leads[0].error](const Lead& lead) { return lead.error > 3 * least; });
  return leads;
}

}  // namespace

std::vector<Lead> FindLeads(const Recording& recording, const Plane& features,
                            const Envelope& envelope, const Timing& timing) {
  if (timing.cepstral)
    return LeadsOfStack(recording, features, timing, StackOfCepstra(features, envelope, timing));
  std::vector<Lead> leads = LeadsOfStack(recording, features, timing, 1);
  if (const Index stack = StackOfSpectra(recording, features, leads[0]); stack > 1)
    leads = LeadsOfStack(recording, features, timing, stack);
  RefineLead(recording, features, leads[0]);
  for (Lead& lead : leads) {
    lead.stft = leads[0].stft;
    lead.reading.reversed = leads[0].reading.reversed;
    if (leads.size() > 1)
      lead.error = RoughError({recording, features, lead.reading, lead.stft}, lead);
  }
  std::ranges::stable_sort(leads, {}, &Lead::error);
  return leads;
}

}  // namespace pghi::identify

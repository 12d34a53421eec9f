#include "core/identify/search.h"

#include <cmath>

#include "core/base/fail.h"
#include "core/identify/free_filter.h"
#include "core/identify/rounding.h"
#include "core/identify/search_bank.h"

namespace pghi::identify {
namespace {

constexpr Index kFramesOfSearch = 128;
constexpr Index kRowsOfSearch = 128;
constexpr Index kFramesOfSmoothed = 256;
constexpr Index kFramesOfResult = 320;
constexpr Index kFramesOfMeasuring = 640;
// With a named bank, an error below the first is likely one of the window, and one above the second
// is not.
constexpr double kNearBank = 3e-3;
constexpr double kOtherBank = 0.02;

Excerpt ExcerptFor(const Evidence& evidence, const Model& model, Excerpt::Choice choice,
                   Index frames) {
  if (model.smoothing == 0) return {evidence, model.stft, choice, frames};
  return {evidence, model.stft, Excerpt::kFromStart, std::max(frames, kFramesOfSmoothed)};
}

Search SearchBy(const NarrowRows& rows, Model start, bool positive = false) {
  return {std::move(start),
          [&rows, positive](const Model& m) { return rows.Error(m.stft, positive); }};
}

// Magnitudes in place of power, or the other way round.
void TryOtherPower(Search& search) {
  search.TryWith([](Model& m) { m.stft.power = 3 - m.stft.power; });
}

std::vector<RowPlace> Places(const Excerpt& excerpt, const Stft& stft) {
  std::vector<RowPlace> places = Locate(excerpt, stft, SampleRows(excerpt));
  if (places.size() < 2) {
    Fail("features",
         "their frames follow the audio at a hop of {}, but hardly any row follows a frequency",
         stft.hop);
  }
  return places;
}

// The frames, as far as they can be told without knowing the bank or the FFT size.
Model FindFrames(const Excerpt& excerpt, Model model) {
  constexpr double kLeastSmoothing = 0.08;
  for (const bool last : {false, true}) {
    model.stft.fft_size = DenseFftSize(model.stft.length);
    NarrowRows rows(excerpt, Places(excerpt, model.stft));
    rows.Settle(model.stft);
    Search search = SearchBy(rows, model);
    TryOtherPower(search);
    last ? SearchFrames(search, excerpt.pivot()) : DescendFrames(search, excerpt.pivot(), 0.04);
    TryOtherPower(search);
    model = *search;
    const double smoothing = rows.Settle(model.stft);
    model.smoothing = smoothing > kLeastSmoothing ? std::min(smoothing, 0.99) : 0;
  }
  return model;
}

// Improves the bank and the frames in turn. A bank that is far off would mislead the frames.
void SearchNamed(Search& search, Fitter& fitter, double farthest) {
  constexpr int kMostRounds = 6;
  for (int round = 0; round < kMostRounds; ++round) {
    const double before = search.error();
    SearchBank(search, fitter, round == 1);
    if (IsExact(search) || (round > 0 && search.error() > std::min(farthest, 0.95 * before)))
      return;
    if (search.error() <= farthest) SearchFrames(search, fitter.excerpt().pivot());
    if (round > 0 && search.error() > 0.85 * before) return;
  }
}

void MeasureWindowOf(Search& search, Fitter& fitter) {
  if (IsExact(search)) return;
  MeasureWindow(search, [&](const Model& m) { return fitter(m).misses; });
  if (!search->stft.measured.empty()) SearchBank(search, fitter, search->cepstral);
}

// The frames as the narrow rows show them on the true bins, with a measured window if need be.
Model FindFramesExactly(const Excerpt& excerpt, const Model& model) {
  NarrowRows rows(excerpt, Places(excerpt, model.stft));
  rows.Settle(model.stft);
  const auto with_fft_size = [&](const Model& start, bool thorough) {
    Search sizes = SearchBy(rows, start, true);
    SearchFftSize(sizes, thorough);
    rows.Settle(sizes->stft);
    return SearchBy(rows, *sizes);
  };
  Search search = with_fft_size(model, false);
  TryOtherPower(search);
  SearchFrames(search, excerpt.pivot());
  if (IsExact(search)) return *search;
  search = with_fft_size(*search, true);
  for (int round = 0; round < 2 && !IsExact(search); ++round) {
    MeasureWindow(search, [&](const Model& m) { return rows.Misses(m.stft); });
    if (search->stft.measured.empty()) break;
    SearchFrames(search, excerpt.pivot());
    search = with_fft_size(*search, false);
  }
  return *search;
}

Search MeasureBankOf(Fitter& fitter, const Excerpt& clearest, Model model) {
  const std::vector<Index> rows = FirstIndices(clearest.evidence.rows());
  const Excerpt many(clearest.evidence, model.stft, Excerpt::kAnyLevel, kFramesOfMeasuring);
  const auto measure = [&] {
    model.measured = MeasureBank(many, model.stft, Locate(clearest, model.stft, rows));
    Search search = SearchBy(fitter, model);
    SearchBank(search, fitter, false);
    return search;
  };
  Search best = measure();
  // A multiple of the true FFT size fits as well, but may leave every other bin under no filter.
  const Index least = model.stft.length * 7 / 8;  // A window may seem a little longer than it is.
  for (Index& size = model.stft.fft_size; size % 2 == 0 && size / 2 >= least;) {
    size /= 2;
    best.Merge(measure(), std::max(2.0, kExactError / best.error()));
    if (best->stft.fft_size != size) break;
  }
  return best;
}

}  // namespace

double RoughError(const Evidence& evidence, const Lead& lead) {
  const Excerpt excerpt(evidence, lead.stft, Excerpt::kClearest, kFramesOfSearch);
  Model model = {lead.stft};
  model.stft.fft_size = DenseFftSize(model.stft.length);
  const std::vector<RowPlace> places = Locate(excerpt, model.stft, SampleRows(excerpt));
  if (places.size() < 2) return 1;
  NarrowRows rows(excerpt, places);
  rows.Settle(model.stft);
  Search search = SearchBy(rows, model);
  DescendFrames(search, excerpt.pivot(), 0.04);
  TryOtherPower(search);
  return search.error();
}

Explanation Explain(const Evidence& evidence, const Lead& lead, bool may_measure) {
  const Excerpt clearest(evidence, lead.stft, Excerpt::kClearest, kFramesOfSearch);
  const Model frames =
      lead.cepstral ? StartCepstrum(clearest, lead.stft) : FindFrames(clearest, {lead.stft});
  const Excerpt excerpt = ExcerptFor(evidence, frames, Excerpt::kClearest, kFramesOfSearch);
  // Some of many rows show as much as all of them.
  const std::vector<Index> rows =
      lead.cepstral ? std::vector<Index>() : SampleRows(clearest, kRowsOfSearch);
  Fitter fitter(excerpt, rows);
  const auto named = [&](const Model& start) {
    Search search = lead.cepstral ? SearchBy(fitter, start)
                                  : StartRows(fitter, start, Places(clearest, start.stft));
    if (lead.cepstral) DescendFrames(search, excerpt.pivot(), 0.1);
    SearchNamed(search, fitter, lead.cepstral ? 1 : kNearBank);
    return search;
  };
  Search search = named(frames);
  if (may_measure && (lead.cepstral || search.error() < kNearBank)) MeasureWindowOf(search, fitter);
  if (may_measure && !lead.cepstral && !IsExact(search)) {
    const Model exact = FindFramesExactly(clearest, frames);
    if (!exact.stft.measured.empty() && search.error() < kOtherBank) {
      Search other = named(exact);
      MeasureWindowOf(other, fitter);
      search.Merge(other, kClearlyBetter);
    }
    if (!IsExact(search) && !(search->has_bins() && search.error() < 1e-3))
      search.Merge(MeasureBankOf(fitter, clearest, exact), kClearlyBetter / 2);
  }
  const Excerpt all = ExcerptFor(evidence, *search, Excerpt::kAnyLevel, kFramesOfResult);
  Fitter last(all, rows);
  Search result = SearchBy(last, *search);
  // The frames beside the silence show best where a window ends, once their floor is known.
  if (!result->stft.measured.empty()) {
    SearchBank(result, last, false);
    MeasureWindowOf(result, last);
  }
  Simplify(result, last);
  return {*result, Fitter(all)(*result)};
}

}  // namespace pghi::identify

#include "core/identify/search_bank.h"

#include <array>

#include "core/identify/rounding.h"
#include "core/values/cepstrum.h"
#include "core/values/mel.h"

namespace pghi::identify {
namespace {

constexpr std::array kMelScales = {MelScale::kSlaney, MelScale::kHtk, MelScale::kTensorflow};
constexpr auto kUsualBands =
    std::to_array<Index>({20, 23, 26, 32, 40, 48, 64, 80, 100, 128, 160, 256});

double Rate(const Fitter& fitter) {
  return Real(fitter.excerpt().evidence.recording().sample_rate);
}

void SetEdges(double low, double high, double rate, Model& model) {
  model.mel.mel_min_hz = std::clamp(low, 0.0, rate / 4);
  model.mel.mel_max_hz = std::clamp(high, *model.mel.mel_min_hz + rate / 100, rate);
}

// The model with the best edges, guard, smoothing and pre-emphasis, as far as it has them. A
// `quick` fit takes few steps, and leaves out the last, which needs new spectra for each.
Model WithNumbersFitted(Model model, Fitter& fitter, bool quick = false) {
  const int steps = quick ? 2 : 8;
  const bool emphasized = !quick && model.stft.emphasis > 0;
  const double rate = Rate(fitter);
  std::vector<double> x;
  std::vector<double> nudges;
  const auto add = [&](bool wanted, double value, double nudge) {
    if (!wanted) return;
    x.push_back(value);
    nudges.push_back(nudge);
  };
  add(model.has_mel(), model.mel.mel_min_hz.value_or(0), rate * 1e-5);
  add(model.has_mel(), model.mel.mel_max_hz.value_or(0), -rate * 2e-5);
  add(model.guard > 0, std::log(model.guard), 0.01);
  add(model.smoothing > 0, model.smoothing, -1e-3);
  add(emphasized, model.stft.emphasis, -3e-4);
  const auto with = [&](std::span<const double> numbers) -> const Model& {
    auto next = numbers.begin() + (model.has_mel() ? 2 : 0);
    if (model.has_mel()) SetEdges(numbers[0], numbers[1], rate, model);
    if (model.guard > 0) model.guard = std::exp(std::clamp(*next++, -60.0, 30.0));
    if (model.smoothing > 0) model.smoothing = std::clamp(*next++, 0.01, 0.99);
    if (emphasized) model.stft.emphasis = std::clamp(*next, 0.01, kStrongestEmphasis);
    return model;
  };
  if (!x.empty())
    GaussNewton(x, nudges, steps,
                [&](std::span<const double> at) { return fitter(with(at)).misses; });
  with(x);
  // At its bound the lower edge keeps the steps from finding the upper one.
  if (model.mel.mel_min_hz == 0) {
    GaussNewton(std::span(x).subspan(1), std::span(nudges).subspan(1), steps,
                [&](std::span<const double> at) {
                  std::vector<double> all = {0};
                  all.insert(all.end(), at.begin(), at.end());
                  return fitter(with(all)).misses;
                });
    x[0] = 0;
  }
  return with(x);
}

// The peaks of mel bands lie on a straight line, of which each pair of places is a sample.
Model MelFromPlaces(Model model, MelScale scale, std::span<const RowPlace> places, Index bands,
                    double rate) {
  const auto mel = [&](const RowPlace& place) { return ToMel(place.frequency * rate, scale); };
  std::vector<double> steps;
  for (size_t i = 0; i < places.size(); ++i) {
    for (size_t j = i + places.size() / 3 + 1; j < places.size(); ++j)
      steps.push_back((mel(places[j]) - mel(places[i])) / Real(places[j].row - places[i].row));
  }
  const double step = Median(steps);
  std::vector<double> bottoms;
  for (const RowPlace& place : places) bottoms.push_back(mel(place) - step * Real(place.row + 1));
  const double bottom = Median(bottoms);
  model.mel = {.mel_bands = bands, .mel_scale = scale, .mel_norm = MelNorm::kNone};
  SetEdges(ToHz(bottom, scale), ToHz(bottom + step * Real(bands + 1), scale), rate, model);
  return model;
}

void TryBins(Search& search, Model model, std::span<const RowPlace> places, Index rows) {
  std::vector<double> sizes;
  for (const RowPlace& place : places.subspan(places.size() / 2))
    sizes.push_back(Real(place.row) / std::max(place.frequency, 1e-6));
  const auto cropped = std::llround(Median(sizes));
  for (const auto& [bins, size] : {std::pair<Bins, Index>(Bins::kOneSided, 2 * rows - 2),
                                   {Bins::kOneSided, 2 * rows - 1},
                                   {Bins::kNoNyquist, 2 * rows},
                                   {Bins::kNoDc, 2 * rows},
                                   {Bins::kTwoSided, rows},
                                   {Bins::kCentered, rows},
                                   {Bins::kCropped, cropped}}) {
    // Mel bands would give such sizes, whose transforms take long.
    if (2 * size < model.stft.length || size > 16 * model.stft.length ||
        (bins == Bins::kCropped && size <= 2 * rows))
      continue;
    model.bins = bins;
    model.stft.fft_size = size;
    Search rival = search.Branch(model);
    if (bins == Bins::kCropped && !IsExact(search) && rival.error() < 0.5) {
      rival.Descend({{[rows](Model& m, double by) {
                        m.stft.fft_size =
                            std::max<Index>(2 * rows + 1, m.stft.fft_size + std::llround(by));
                      },
                      Real(size) / Real(2 * rows)}});
    }
    search.Merge(rival, bins == Bins::kCropped ? kClearlyBetter : 1);
  }
}

// A cepstrum sees the bands' edges half a band further in, and that must stay where it is.
Model WithBands(Model model, Index bands, double rate) {
  const MelScale scale = model.mel.mel_scale;
  const double low = ToMel(*model.mel.mel_min_hz, scale);
  const double high = ToMel(*model.mel.mel_max_hz, scale);
  const double step = (high - low) / Real(*model.mel.mel_bands + 1);
  const double wider = (step * Real(*model.mel.mel_bands) / Real(bands) - step) / 2;
  SetEdges(ToHz(low - wider, scale), ToHz(high + wider, scale), rate, model);
  model.mel.mel_bands = bands;
  return model;
}

void SearchBandCount(Search& search, Fitter& fitter, bool thorough) {
  constexpr Index kFewBands = 64;
  constexpr Index kMostBands = 512;
  const Index terms = fitter.excerpt().evidence.rows();
  // Few bands of magnitude are much like many of power.
  Model start = *search;
  for (const Index power : {start.stft.power, 3 - start.stft.power}) {
    if (power != start.stft.power) start.guard = 0;
    start.stft.power = power;
    for (const Index bands : kUsualBands) {
      if (bands >= terms && search.error() > 1e-5)
        search.Try(WithNumbersFitted(WithBands(start, bands, Rate(fitter)), fitter, true));
    }
  }
  // With few bands, the neighbours of the true count fit hardly better than any other.
  start = *search;
  for (Index bands = terms; thorough && bands <= kFewBands && search.error() > 1e-4; ++bands)
    search.Try(WithNumbersFitted(WithBands(start, bands, Rate(fitter)), fitter, true));
  if (search.error() < 1e-5) return;
  Search nearby = search;
  nearby.Descend({{[&](Model& m, double by) {
                     const Index bands =
                         std::clamp<Index>(*m.mel.mel_bands + std::llround(by), terms, kMostBands);
                     m = WithNumbersFitted(WithBands(m, bands, Rate(fitter)), fitter, true);
                   },
                   0.08 * Real(*search->mel.mel_bands)}});
  search.Merge(nearby, 0.9);
}

// Scans the decades of the guard, from none upward.
void ScanGuard(Search& search, Fitter& fitter, Model model) {
  Search rival = search.Branch(model);
  for (int decade = -14; decade <= 4; ++decade) {
    model.guard = std::pow(10, decade);
    if (rival.Try(model, 0.99) > 30 * rival.error()) break;
  }
  if (rival->guard > 0) rival.Try(WithNumbersFitted(*rival, fitter));
  search.Merge(rival, rival->guard > 0 && search->guard == 0 ? 0.8 : 0.95);
}

// A guard is the same for all rows, so it also shows their power and how they are normalised.
void SearchGuard(Search& search, Fitter& fitter) {
  if (fitter.excerpt().evidence.reading().linear) return;
  Model plain = *search;
  plain.guard = 0;
  plain.clamps = false;
  search.Try(plain, kHardlyWorse);
  for (const Index power : {plain.stft.power, 3 - plain.stft.power}) {
    for (const MelNorm norm : {MelNorm::kNone, MelNorm::kSlaney}) {
      // A floor under rows that are not cepstral leaves clipped cells, which are not fitted.
      for (const bool clamps : {false, true}) {
        if ((clamps && !plain.cepstral) || (norm == MelNorm::kSlaney && !plain.has_mel())) continue;
        if (power != plain.stft.power && search.error() < 1e-6) return;
        Model other = plain;
        other.stft.power = power;
        other.mel.mel_norm = norm;
        other.clamps = clamps;
        ScanGuard(search, fitter, other);
      }
    }
  }
}

// The lifter whose weights are most nearly those of the rows' own slopes.
void GuessLifter(const std::vector<double>& slopes, Model& model) {
  constexpr int kLongestLifter = 256;
  double least = INFINITY;
  for (int lifter = 0; lifter <= kLongestLifter; ++lifter) {
    double sum = 0;
    double squares = 0;
    for (Index k = 0; k < std::ssize(slopes); ++k) {
      const double ratio = std::log(slopes[k] / LifterWeight(lifter, k + model.first_term));
      sum += ratio;
      squares += ratio * ratio;
    }
    const double spread = squares - sum * sum / Real(std::ssize(slopes));
    if (!(spread < least - 1e-9)) continue;
    least = spread;
    model.lifter = lifter;
  }
}

void TieRows(Search& search, Fitter& fitter) {
  // An offset that is not tied takes up a little of any noise, and of the rounding.
  const double allowed = std::max(1.3, 30 * kExactError / search.error());
  Model tied = *search;
  tied.tie = Tie::kSlope;
  tied.first_term = tied.stft.removes_mean ? 0 : 1;  // Only Kaldi's convention has both.
  if (tied.cepstral) GuessLifter(fitter(*search).slopes, tied);
  search.Try(tied, allowed);
  if (search->tie == Tie::kNothing) return;
  tied.tie = Tie::kSlopeAndOffset;
  Search best = search.Branch(tied);
  for (const MelNorm norm : {MelNorm::kNone, MelNorm::kSlaney}) {
    if (!tied.has_mel() && norm == MelNorm::kSlaney) continue;
    Model other = tied;
    other.mel.mel_norm = norm;
    Search rival = search.Branch(other);
    // The tilt of the offsets shows the pre-emphasis and the edges better than anything so far.
    if (!IsExact(rival) && !IsExact(search) && tied.measured.empty()) {
      for (const double emphasis : {0.0, kUsualEmphasis})
        rival.TryWith([&](Model& m) { m.stft.emphasis = emphasis; });
      DescendFrames(rival, 0, 0);
      rival.Try(WithNumbersFitted(*rival, fitter));
    }
    best.Merge(rival);
  }
  search.Merge(best, allowed);
}

}  // namespace

Search SearchBy(Fitter& fitter, Model start) {
  return {std::move(start), [&fitter](const Model& model) { return fitter(model).error; }};
}

Search StartRows(Fitter& fitter, const Model& frames, std::span<const RowPlace> places) {
  const Index rows = fitter.excerpt().evidence.rows();
  const auto mel = [&](MelScale scale) {
    return MelFromPlaces(frames, scale, places, rows, Rate(fitter));
  };
  Search search = SearchBy(fitter, mel(kMelScales[0]));
  TryBins(search, frames, places, rows);
  for (const MelScale scale : std::span(kMelScales).first(2)) {
    if (search->has_bins() && search.error() < 1e-3) break;
    search.Try(WithNumbersFitted(mel(scale), fitter));
  }
  return search;
}

Model StartCepstrum(const Excerpt& excerpt, const Stft& stft) {
  // The first terms change slowly with the edges, so they lead there from far off.
  constexpr Index kFirstTerms = 6;
  const Index terms = excerpt.evidence.rows();
  Fitter first(excerpt, FirstIndices(std::min(terms, kFirstTerms)));
  Fitter all(excerpt);
  const double rate = Rate(all);
  Model model = {.stft = stft, .cepstral = true};
  std::optional<Search> search;
  for (const MelScale scale : std::span(kMelScales).first(2)) {
    for (const double top : {0.5, 0.33, 0.2, 0.1}) {
      model.mel = {
          .mel_bands = std::max<Index>(terms, 40), .mel_scale = scale, .mel_norm = MelNorm::kNone};
      SetEdges(rate / 400, top * rate, rate, model);
      const Search rival = SearchBy(all, WithNumbersFitted(WithNumbersFitted(model, first), all));
      search ? search->Merge(rival) : void(search = rival);
    }
  }
  return **search;
}

void SearchBank(Search& search, Fitter& fitter, bool thorough) {
  const auto refit = [&](const auto& change) {
    Model other = *search;
    change(other);
    if (!IsExact(search)) search.Try(WithNumbersFitted(other, fitter));
  };
  // In a cepstrum, the silence shows how the bands are normalised.
  if (search->cepstral) {
    search.TryWith(
        [](Model& m) {
          m.mel.mel_norm = m.mel.mel_norm == MelNorm::kNone ? MelNorm::kSlaney : MelNorm::kNone;
        },
        kClearlyBetter);
  }
  refit([](Model& m) {
    m.stft.power = 3 - m.stft.power;
    m.guard = 0;
  });
  if (search->cepstral) SearchBandCount(search, fitter, thorough);
  if (search->has_mel()) {
    SearchFftSize(search, thorough);
    for (const MelScale scale : kMelScales) refit([&](Model& m) { m.mel.mel_scale = scale; });
  }
  if (!IsExact(search)) SearchGuard(search, fitter);
  // A higher lower edge can stand in for a pre-emphasis, and so can a guard or a floor.
  if (search->cepstral && search->stft.emphasis < 0.5 && search.error() > 1e-6) {
    Model emphasized = *search;
    emphasized.stft.emphasis = kUsualEmphasis;
    Search rival = search.Branch(WithNumbersFitted(emphasized, fitter, true));
    SearchGuard(rival, fitter);
    DescendFrames(rival, 0, 0);
    search.Merge(rival, 0.9);
  }
  refit([](Model& /*model*/) {});
}

void Simplify(Search& search, Fitter& fitter) {
  SearchGuard(search, fitter);
  search.Try(WithNumbersFitted(*search, fitter));
  TieRows(search, fitter);
  if (search->has_mel() && !IsExact(search)) {
    SearchFftSize(search, false);
    search.Try(WithNumbersFitted(*search, fitter));
  }
  const double rate = Rate(fitter);
  // Each number rounds better once the others have.
  for (int round = 0; round < 2; ++round) {
    if (search->has_mel()) {
      RoundNumber(search, [](Model& m) -> double& { return *m.mel.mel_min_hz; });
      RoundNumber(search, [](Model& m) -> double& { return *m.mel.mel_max_hz; });
      search.TryWith([&](Model& m) { m.mel.mel_max_hz = rate / 2; }, kHardlyWorse);
    }
    if (search->stft.emphasis > 0)
      RoundNumber(search, [](Model& m) -> double& { return m.stft.emphasis; });
    if (search->smoothing > 0) RoundNumber(search, [](Model& m) -> double& { return m.smoothing; });
  }
}

}  // namespace pghi::identify

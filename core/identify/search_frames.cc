#include "core/identify/search_frames.h"

#include <array>
#include <bit>
#include <numeric>
#include <optional>

#include "core/gabor/window.h"
#include "core/identify/least_squares.h"
#include "core/identify/rounding.h"

namespace pghi::identify {
namespace {

constexpr std::array kNamedWindows = {Window::kHann,           Window::kHamming,  Window::kPovey,
                                      Window::kBlackman,       Window::kSqrtHann, Window::kBartlett,
                                      Window::kBlackmanHarris, Window::kNuttall,  Window::kTukey,
                                      Window::kRectangular};

// Adds samples at one end, or takes them off. A measured window goes on at the height of that end.
void MoveEnd(Stft& stft, Index samples, bool first) {
  const Index before = stft.length;
  const Index start = stft.start;
  stft.Lengthen(samples);
  samples = stft.length - before;
  stft.start = start - (first ? samples : 0);
  std::vector<double>& window = stft.measured;
  if (window.empty()) return;
  if (first) std::ranges::reverse(window);
  window.resize(stft.length, window.back());
  if (first) std::ranges::reverse(window);
}

Search::Direction Shifting(double step) {
  return {[](Model& m, double by) { m.stft.start += std::llround(by); }, step};
}
Search::Direction Lengthening(double step) {
  return {[](Model& m, double by) { m.stft.Lengthen(std::llround(by)); }, step, 2};
}
Search::Direction MovingEnd(bool first, double step) {
  return {[first](Model& m, double by) { MoveEnd(m.stft, std::llround(by), first); }, step};
}

Search::Direction Emphasizing(double step) {
  return {[](Model& m, double by) {
            m.stft.emphasis = std::clamp(m.stft.emphasis + by, 0.01, kStrongestEmphasis);
          },
          step, 0.001};
}

// The deviation of the window's energy around its middle, relative to its length.
double Spread(Window window) {
  constexpr Index kSamples = 257;
  const std::vector<double> samples = WindowSamples(window, kSamples, Sampling::kSymmetric);
  double moment = 0;
  for (Index t = 0; t < kSamples; ++t) moment += std::pow(samples[t] * Real(t - kSamples / 2), 2);
  return std::sqrt(moment /
                   std::inner_product(samples.begin(), samples.end(), samples.begin(), 0.0));
}

// A symmetric window is the periodic one that is a sample shorter, with one more sample at its end.
// If its ends are not zero, its true length shows more than its shape does.
void TrySymmetry(Search& search) {
  const Model start = *search;
  const Index more = start.stft.symmetric ? -1 : 1;
  for (const auto& [longer, earlier] : {std::pair<Index, Index>(more, 0), {0, 0}, {more, more}}) {
    Model other = start;
    other.stft.symmetric = !start.stft.symmetric;
    other.stft.length += longer;
    other.stft.start -= earlier;
    search.Try(other);
  }
}

void SearchWindows(Search& search, Index pivot) {
  constexpr size_t kFinalists = 3;
  std::vector<Search> rivals;
  for (const Window window : kNamedWindows) {
    if (window == search->stft.window) continue;
    Model other = *search;
    Stft& stft = other.stft;
    stft.Lengthen(2 *
                  std::llround(Real(stft.length) * (Spread(stft.window) / Spread(window) - 1) / 2));
    stft.window = window;
    rivals.push_back(search.Branch(other));
    rivals.back().Descend({Lengthening(0.03 * Real(stft.length))}, 2);
  }
  std::ranges::stable_sort(rivals, {}, &Search::error);
  for (Search& rival : std::span(rivals).first(kFinalists)) {
    if (IsExact(search) || rival.error() > 30 * search.error()) break;
    DescendFrames(rival, pivot, 0.005);
    search.Merge(rival, 1 / kHardlyWorse);
  }
}

// A step at the window's end fits only at its very sample, and no slope leads there.
void ScanEnds(Search& search) {
  constexpr double kLeastStep = 0.002;
  const Index reach = std::clamp<Index>(search->stft.length / 64, 4, 16);
  for (const bool first : {true, false}) {
    const Model start = *search;
    const std::vector<double> samples = start.stft.Samples();
    if (std::abs(samples.front()) < kLeastStep * std::ranges::max(samples)) return;
    for (Index by = -reach; by <= reach && !IsExact(search); ++by) {
      Model other = start;
      MoveEnd(other.stft, by, first);
      if (by != 0) search.Try(other);
    }
  }
}

// Most windows are as long as the FFT. Noise in the values can hide that from a descent.
void TryFullLength(Search& search) {
  const Stft present = search->stft;
  if (present.length == present.fft_size || IsExact(search)) return;
  std::optional<Search> best;
  for (const Window window : kNamedWindows) {
    Model other = *search;
    other.stft.window = window;
    other.stft.symmetric = false;
    other.stft.Lengthen(present.fft_size - present.length);
    best ? void(best->Try(other)) : void(best = search.Branch(other));
  }
  if (best->error() < 3 * search.error()) best->Descend({Shifting(1)});
  search.Merge(*best, kHardlyWorse);
}

// Pre-emphasis advances the lowest frequencies by many samples, so that a shift can make up for a
// wrong strength. Each shift therefore gets the strength that suits it.
void DescendEmphasis(Search& search, Index pivot) {
  const auto shift = [&](Model& m, double by) {
    m.stft.start += std::llround(by);
    Search own = search.Branch(m);
    own.Descend({Emphasizing(0.02)}, 2);
    m = *own;
  };
  search.Descend({Shifting(4), Emphasizing(0.03)}, 2);
  search.Descend({{shift, 2}}, 5);
  DescendFrames(search, pivot, 0);
}

void SearchEmphasis(Search& search, Index pivot) {
  constexpr double kJustBetter = 0.95;
  // Only Kaldi's way is common, which removes the mean and then emphasises each frame by itself.
  const auto try_kinds = [&](Search& own) {
    for (const auto& [removes_mean, by_frame] :
         {std::pair(false, false), {true, true}, {false, true}, {true, false}}) {
      Model other = *own;
      other.stft.removes_mean = removes_mean;
      other.stft.emphasizes_frames = by_frame && other.stft.emphasis > 0;
      if (other.stft != own->stft)
        own.Try(other, removes_mean || by_frame ? kJustBetter : 1 / kJustBetter);
    }
  };
  try_kinds(search);
  Model other = *search;
  const bool had_one = other.stft.emphasis > 0;
  other.stft.emphasis = had_one ? 0 : kUsualEmphasis;
  other.stft.emphasizes_frames = false;
  if (IsExact(search)) return;
  Search rival = search.Branch(other);
  Search& emphasized = had_one ? search : rival;
  if (had_one) DescendFrames(rival, pivot, 0.005);
  for (int round = 0; round < 2; ++round) {
    try_kinds(emphasized);
    const Stft before = emphasized->stft;
    if (!IsExact(emphasized)) DescendEmphasis(emphasized, pivot);
    if (emphasized->stft == before || emphasized.error() > 2 * search.error()) break;
  }
  search.Merge(rival, had_one ? 1 / kJustBetter : kJustBetter);
  try_kinds(search);
}

// Kaldi's ways with a frame can make up for a step that lies a little off, so the plain way gets
// another try with each scan of the ends.
void SearchEnds(Search& search, Index pivot) {
  Model plain = *search;
  plain.stft.emphasizes_frames = plain.stft.removes_mean = false;
  if (IsExact(search)) return;
  Search rival = search.Branch(plain);
  const double before = rival.error();
  ScanEnds(rival);
  if (rival.error() < before) DescendFrames(rival, pivot, 0);
  search.Merge(rival, kHardlyWorse);
}

bool HasSmallFactors(Index size) {
  for (const Index factor : {2, 3, 5, 7}) {
    while (size % factor == 0) size /= factor;
  }
  return size == 1;
}

// A band sums more bins of a larger FFT, so its guard grows with it.
void SetFftSize(Index size, Model& model) {
  size = std::max<Index>(size, 2);
  model.guard *= Real(size) / Real(model.stft.fft_size);
  model.stft.fft_size = size;
}

// Chebyshev's polynomials over the window, weighted and added up.
std::vector<double> ChebyshevSum(std::span<const double> weights, Index length) {
  std::vector<double> samples(length);
  for (Index t = 0; t < length; ++t) {
    const double x = 2 * Real(t) / Real(length - 1) - 1;
    double before = x;
    double now = 1;
    for (const double weight : weights) {
      samples[t] += weight * now;
      before = std::exchange(now, 2 * x * now - before);
    }
  }
  return samples;
}

std::vector<double> ChebyshevWeights(const std::vector<double>& samples, Index count) {
  const Index length = std::ssize(samples);
  std::vector<double> table(length * (count + 1));
  for (Index j = 0; j <= count; ++j) {
    std::vector<double> unit(count);
    if (j < count) unit[j] = 1;
    const std::vector<double> column = j < count ? ChebyshevSum(unit, length) : samples;
    for (Index t = 0; t < length; ++t) table[t * (count + 1) + j] = column[t];
  }
  return LeastSquares(table, count).Solve();
}

// Fits the weight of every `stride`th polynomial, so a stride of 2 keeps the window symmetric. The
// first weight stays, since the window's scale cannot be seen.
Model WithShapeFitted(Model model, Index degree, Index stride, int steps, MissesOfModel misses) {
  std::vector<double> weights =
      ChebyshevWeights(model.stft.Samples(), std::min(degree + 1, model.stft.length / 2));
  std::vector<double> free;
  for (Index j = 1; j < std::ssize(weights); ++j) {
    if (j % stride == 0) free.push_back(weights[j]);
    weights[j] = 0;
  }
  const size_t count = free.size();
  if (model.stft.emphasis > 0) free.push_back(-model.stft.emphasis);  // A nudge keeps it below 1.
  const auto shaped = [&](std::span<const double> x) -> const Model& {
    for (size_t i = 0; i < count; ++i) weights[(i + 1) * stride] = x[i];
    if (x.size() > count) model.stft.emphasis = std::clamp(-x[count], 0.01, kStrongestEmphasis);
    model.stft.measured = ChebyshevSum(weights, model.stft.length);
    return model;
  };
  GaussNewton(free, std::vector(free.size(), 1e-3), steps,
              [&](std::span<const double> x) { return misses(shaped(x)); });
  return shaped(free);
}

// A window that ends in a step fits only with its true length, and the named one that is most like
// it may be a third longer. So each length gets a shape of its own.
Search RoughShape(const Search& start, MissesOfModel misses) {
  constexpr Index kRoughDegree = 10;
  const auto widen = [&](Model& m, double by) {
    m.stft.measured = m.stft.Samples();
    for (const bool first : {true, false}) MoveEnd(m.stft, std::llround(by), first);
    m = WithShapeFitted(m, kRoughDegree, 2, 1, misses);
  };
  const double step = Real(start->stft.length) / 32;
  std::optional<Search> best;
  if (!start->stft.measured.empty()) best = start;
  for (int steps = -5; steps <= 2 && start->stft.measured.empty(); ++steps) {
    Model other = *start;
    widen(other, steps * step);
    best ? void(best->Try(other)) : void(best = start.Branch(other));
  }
  if (best->error() < 10 * start.error()) best->Descend({{widen, step / 2}}, 6);
  return *best;
}

// Takes a named window for a measured one that differs from it only by what a fit makes up.
Model WithWindowNamed(Model model) {
  constexpr double kMadeUp = 5e-4;
  Stft& stft = model.stft;
  if (stft.measured.empty()) return model;
  const std::vector<double> measured = std::exchange(stft.measured, {});
  const double peak = std::ranges::max(measured);
  const auto same = [&](double a, double b) { return std::abs(a / peak - b) < kMadeUp; };
  for (const Window window : kNamedWindows) {
    for (const bool symmetric : {false, true}) {
      stft.window = window;
      stft.symmetric = symmetric;
      if (std::ranges::equal(measured, stft.Samples(), same)) return model;
    }
  }
  stft.measured = measured;
  return model;
}

}  // namespace

void DescendFrames(Search& search, Index pivot, double share) {
  const double step = share * Real(search->stft.length);
  std::vector<Search::Direction> directions = {Shifting(step)};
  if (search->stft.measured.empty()) directions.push_back(Lengthening(2 * step));
  if (share > 0.01) {
    directions.push_back(
        {[pivot](Model& m, double by) { m.stft.ChangeHop(std::llround(by), pivot); }, 1});
  }
  if (search->stft.emphasis > 0) directions.push_back(Emphasizing(0.02));
  if (share > 0) search.Descend(directions);
  for (Search::Direction& direction : directions)
    direction.step = direction.unit * (direction.unit < 1 ? 10 : 1);
  directions.push_back(MovingEnd(true, 1));
  directions.push_back(MovingEnd(false, 1));
  search.Descend(directions);
  if (search->stft.measured.empty()) TrySymmetry(search);
}

void SearchFrames(Search& search, Index pivot) {
  DescendFrames(search, pivot, 0.002);
  if (IsExact(search)) return;
  const bool named = search->stft.measured.empty();
  if (named) SearchWindows(search, pivot);
  const double before = search.error();
  SearchEmphasis(search, pivot);
  if (named && !IsExact(search) && search.error() < kClearlyBetter * before)
    SearchWindows(search, pivot);
  SearchEnds(search, pivot);
  if (named) TryFullLength(search);
}

void SearchFftSize(Search& search, bool thorough) {
  const Index length = search->stft.length;
  const auto above = static_cast<Index>(std::bit_ceil<uint64_t>(length - 2));
  const auto take = [&](Index size, double factor) {
    search.TryWith([&](Model& m) { SetFftSize(size, m); }, factor);
  };
  // A window of another shape may seem longer than it is.
  const Index least = 2 * length / 3;
  std::vector<Index> sizes = {length - 1, length, length + 1, 2 * length, 4 * length,
                              above / 2,  above,  2 * above,  4 * above};
  std::ranges::sort(sizes);
  const auto take_all = [&] {
    for (const Index size : sizes) {
      if (size < least || size == search->stft.fft_size) continue;
      const Index present = search->stft.fft_size;
      const bool simpler = size == above ? present > above || present < above / 4 * 5
                                         : size < present && present != above;
      if (simpler || !IsExact(search)) take(size, simpler ? kHardlyWorse : 0.8);
    }
  };
  take_all();
  if (!thorough || IsExact(search)) return;
  sizes.clear();
  for (Index size = RoundUp(least, 2); size <= 4 * length; size += 2) {
    const Index grain = std::max<Index>(2, std::bit_floor<uint64_t>(size) / 64);
    if ((HasSmallFactors(size) && size % grain == 0) || size % 100 == 0) sizes.push_back(size);
  }
  take_all();
  Search nearby = search;
  nearby.Descend({{[](Model& m, double by) { SetFftSize(m.stft.fft_size + std::llround(by), m); },
                   0.005 * Real(search->stft.fft_size)}});
  search.Merge(nearby, kClearlyBetter);
}

void MeasureWindow(Search& search, MissesOfModel misses) {
  const bool named = search->stft.measured.empty();
  Search own = RoughShape(search, misses);
  for (const Index degree : {12, 12, 24, 12, 12}) {
    if (IsExact(own) || own.error() > 10 * search.error()) break;
    const double before = own.error();
    own.Descend({MovingEnd(true, 2), MovingEnd(false, 2)});
    if (degree == 12) ScanEnds(own);
    own.Try(WithShapeFitted(*own, degree, 1, 2, misses), degree > 12 ? kClearlyBetter : 1);
    // Noise in the values is all that is left.
    if (own.error() >
        kClearlyBetter * (degree > 12 || !named ? before : std::max(search.error(), before)))
      break;
  }
  search.Merge(own.Branch(WithWindowNamed(*own)), named ? kClearlyBetter : 1);
}

void RoundNumber(Search& search, double& (*number)(Model&)) {
  Model exact = *search;
  for (int digits = 0; digits <= kMostDigits; ++digits) {
    const double before = search.error();
    const double rounded = digits == 0 ? 0 : WithDigits(number(exact), digits);
    const double factor = std::max(1.02, kExactError / 10 / before);
    if (search.TryWith([&](Model& m) { number(m) = rounded; }, factor) < factor * before) return;
  }
}

}  // namespace pghi::identify

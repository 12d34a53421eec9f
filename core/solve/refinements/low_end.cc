// ADMM on the lowest bins alone, between the start and the refinement.
//
// Near 0 Hz a real signal's two halves overlap, so the start picks wrong signs there, which
// Griffin-Lim cannot turn. Those bins also hold the loudest sound of most recordings. So they have
// much of the error, and on their own transform (low_transform.h) many iterations cost little.
//
// The bins above them stay as they are, and the signal is taken to have no true ends.

#include <numeric>

#include "core/gabor/low_transform.h"
#include "core/solve/methods.h"
#include "core/solve/refinements/admm.h"

namespace pghi {
namespace {

constexpr Index kGroupFrames = LowSizes::kFrames;
constexpr Index kBlockFrames = 4 * kGroupFrames;  // One task.
// Each block has its own columns of the signal, and a copy of the next block's first ones.
constexpr Index kBlockColumns = kBlockFrames + kGroupFrames;

class LowEnd final : public Solver {
 public:
  Index Run(const Problem& problem, Coefficients& coefficients) override {
    const std::optional<LowSizes> sizes = LowSizes::Of(problem.system());
    if (!sizes) return 0;
    if (!low_) low_.emplace(problem.system(), *sizes);
    Allocate(problem);
    Pass(problem,
         [&](Index group, float* scratch) { Load(problem, coefficients, group, scratch); });
    const double energy = Total();
    double first_error = 0;
    for (Index done = 0; done < problem.iterations; ++done) {
      const bool last = done + 1 == problem.iterations;
      const float keep = AdmmKeep(Real(done) / Real(problem.iterations));
      Pass(problem, [&](Index group, float* scratch) {
        float* const consistent = Analyze(group, done == 0 || last, scratch);
        last ? Finish(group, consistent) : Step(group, consistent, keep, scratch);
      });
      if (done == 0) first_error = Total();
      if (!(first_error > problem.tuning.least_low_error * energy)) return 0;
    }
    if (!(Total() < first_error)) return 0;
    problem.context().ForEachLine(frames_, 2 * sizes->bins, [&](Index frame, int /*worker*/) {
      Scatter(frame, coefficients);
    });
    return 0;
  }

  Cost Price(const Workload& work) const override {
    const std::optional<LowSizes> sizes = LowSizes::Of(work.system);
    if (!sizes) return {};
    const double bins = Real(sizes->bins);
    const double frames = work.frames + kGroupFrames;
    const double signal = Real(sizes->hop * kBlockColumns) * (work.frames / kBlockFrames + 1);
    const double scratch =
        Real(3 * sizes->cells() + 2 * (sizes->pairs + sizes->guard) * kGroupFrames);
    const double iteration = 2 * LowTransform::Nanoseconds(*sizes) + 0.7 * bins + Real(sizes->hop);
    return LowTransform::Price(work.system, *sizes) +
           Cost{4 * (5 * bins * frames + 3 * signal + work.threads * scratch) + frames + 1e3,
                frames * (work.iterations * iteration + 10 * bins + 0.2 * work.stride) +
                    work.iterations * 20 * work.overlap * Real(sizes->pairs)};
  }

 private:
  const LowSizes& sizes() const { return low_->sizes; }
  Index groups() const { return CeilDiv(frames_, kGroupFrames); }
  Index blocks() const { return CeilDiv(frames_, kBlockFrames); }
  Index block_size() const { return sizes().hop * kBlockColumns; }
  Index SignalOf(Index group) const {
    const Index first = group * kGroupFrames;
    return first / kBlockFrames * block_size() + first % kBlockFrames;
  }
  float* state(Index group) { return &states_[2 * group * sizes().cells()]; }
  float* magnitude(Index group) { return &magnitudes_[group * sizes().cells()]; }
  float* known(Index group) {
    return any_known_[group] != 0 ? &known_[2 * group * sizes().cells()] : nullptr;
  }
  double Total() const { return std::accumulate(sums_.begin(), sums_.end(), 0.0); }

  void Allocate(const Problem& problem) {
    frames_ = problem.frames();
    states_.Resize(2 * groups() * sizes().cells());
    magnitudes_.Resize(groups() * sizes().cells());
    known_.Resize(problem.known.empty() ? 0 : states_.size());
    any_known_.assign(groups(), 0);
    sums_.resize(groups());
    guard_.Zero(blocks() * block_size());
    signal_.Resize(guard_.size());
    next_.Resize(guard_.size());
    scratch_.Resize(problem.context().workers(),
                    low_->scratch_size() + 3 * sizes().cells() + 2 * sizes().guard * kGroupFrames);
  }

  // Calls visit(group, scratch) for each group of frames, which adds it to the next signal.
  void Pass(const Problem& problem, FunctionRef<void(Index, float*)> visit) {
    problem.context().ParallelFor(blocks(), [&](Index block, int worker) {
      std::copy_n(&guard_[block * block_size()], block_size(), &next_[block * block_size()]);
      const Index end = std::min(frames_, (block + 1) * kBlockFrames);
      for (Index frame = block * kBlockFrames; frame < end; frame += kGroupFrames)
        visit(frame / kGroupFrames, scratch_[worker]);
    });
    for (Index line = 0; line < sizes().hop; ++line) JoinBlocks(line);
    std::swap(signal_, next_);
  }

  // Adds up what neighbouring blocks share, and makes up for the frames that the ends lack.
  void JoinBlocks(Index line) {
    float* const first = &next_[line * kBlockColumns];
    const Index reach = CeilDiv(2 * sizes().pairs, sizes().hop) - 1;
    const auto head = [&](Index block) { return first + block * block_size(); };
    for (Index block = 1; block < blocks(); ++block) {
      for (Index column = 0; column < reach; ++column)
        head(block)[column] += head(block - 1)[kBlockFrames + column];
    }
    for (Index column = 0; column < frames_ + reach; ++column) {
      if (column == reach) column = std::max(column, frames_);
      const Index block = std::min(column / kBlockFrames, blocks() - 1);
      head(block)[column - block * kBlockFrames] /=
          std::max(low_->Coverage(line, column, frames_), static_cast<float>(kLeastCoverage));
    }
    for (Index block = 1; block < blocks(); ++block)
      std::copy_n(head(block), reach, head(block - 1) + kBlockFrames);
  }

  // Copies `count` bins of one line of a frame into that frame's lane.
  static void ToLane(const float* line, Index count, float* lane) {
    for (Index bin = 0; bin < count; ++bin) lane[bin * kGroupFrames] = line[bin];
  }

  // Takes a group from the start, and leaves the energy of all its bins in its sum.
  void Load(const Problem& problem, const Coefficients& start, Index group, float* scratch) {
    const auto [bins, guard_bins, hop, pairs] = sizes();
    const Index cells = sizes().cells();
    const Index stride = start.stride();
    float* const guard = scratch + low_->scratch_size();
    std::fill_n(guard, 2 * guard_bins * kGroupFrames, 0.0F);
    std::fill_n(state(group), 2 * cells, 0.0F);
    std::fill_n(magnitude(group), cells, 0.0F);
    sums_[group] = 0;
    for (Index lane = 0; lane < std::min(kGroupFrames, frames_ - group * kGroupFrames); ++lane) {
      const Index frame = group * kGroupFrames + lane;
      const float* const given = problem.Known(frame);
      if (given != nullptr && std::exchange(any_known_[group], 1) == 0)
        std::fill_n(known(group), 2 * cells, 0.0F);
      for (const Index part : {0, 1}) {
        const float* const line = start[frame] + part * stride;
        ToLane(line, bins, state(group) + part * cells + lane);
        ToLane(line + bins, guard_bins, guard + part * guard_bins * kGroupFrames + lane);
        if (given != nullptr)
          ToLane(given + part * stride, bins, known(group) + part * cells + lane);
      }
      sums_[group] += LineMath().inner(start[frame], start[frame], 2 * stride);
    }
    LineMath().magnitude(state(group), cells, magnitude(group));
    for (Buffer<float>* signal : {&guard_, &next_})
      low_->SynthesizeAdd(guard, true, &(*signal)[SignalOf(group)], kBlockColumns, scratch);
    low_->SynthesizeAdd(state(group), false, &next_[SignalOf(group)], kBlockColumns, scratch);
  }

  // Returns the group's cells in the signal. It can leave their squared error in the group's sum.
  float* Analyze(Index group, bool measure, float* scratch) {
    const Index cells = sizes().cells();
    float* const consistent = scratch + low_->scratch_size();
    low_->Analyze(&signal_[SignalOf(group)], kBlockColumns, consistent, scratch);
    const Index frames = frames_ - group * kGroupFrames;
    for (Index at = 0; frames < kGroupFrames && at < 2 * cells; at += kGroupFrames)
      std::fill(consistent + at + frames, consistent + at + kGroupFrames, 0.0F);
    if (measure) {
      LineMath().magnitude(consistent, cells, consistent + 2 * cells);
      sums_[group] = LineMath().compare(magnitude(group), consistent + 2 * cells, cells).error;
    }
    return consistent;
  }

  void Step(Index group, const float* consistent, float keep, float* scratch) {
    AdmmStep(consistent, magnitude(group), known(group), keep, sizes().cells(), state(group));
    low_->SynthesizeAdd(state(group), false, &next_[SignalOf(group)], kBlockColumns, scratch);
  }

  // The state is no result, so the last iteration is one of Griffin-Lim.
  void Finish(Index group, const float* consistent) {
    std::copy_n(consistent, 2 * sizes().cells(), state(group));
    LineMath().project(magnitude(group), sizes().cells(), state(group));
    if (known(group) != nullptr) LineMath().impose(known(group), sizes().cells(), state(group));
  }

  void Scatter(Index frame, Coefficients& coefficients) {
    const float* lane = state(frame / kGroupFrames) + frame % kGroupFrames;
    for (const Index part : {0, 1}) {
      for (float& value :
           std::span(coefficients[frame] + part * coefficients.stride(), sizes().bins)) {
        value = *lane;
        lane += kGroupFrames;
      }
    }
  }

  std::optional<LowTransform> low_;
  Index frames_ = 0;
  Buffer<float> states_;  // For each group, as are the next four.
  Buffer<float> magnitudes_;
  Buffer<float> known_;
  std::vector<char> any_known_;
  std::vector<double> sums_;
  Buffer<float> guard_;  // For each block: what the guard's bins add to every signal.
  Buffer<float> signal_;
  Buffer<float> next_;
  Plane scratch_;  // For each worker.
};

}  // namespace

std::unique_ptr<Solver> MakeLowEnd() { return std::make_unique<LowEnd>(); }

}  // namespace pghi

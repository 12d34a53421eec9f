#include "core/solve/starts/step_source.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/solve/starts/network_steps.cc"
#include <hwy/foreach_target.h>

#include "core/simd/math-inl.h"

HWY_BEFORE_NAMESPACE();
namespace pghi::HWY_NAMESPACE {

// The largest value of two lines in each run of `run` bins, which is a multiple of 8.
void FindRunLevels(const float* a, const float* b, Index run, std::span<float> levels) {
  constexpr hn::CappedTag<float, 8> kTag;
  for (float& level : levels) {
    auto largest = hn::LoadU(kTag, a);
    for (const float* const end = a + run; a < end; a += hn::Lanes(kTag), b += hn::Lanes(kTag))
      largest = hn::Max(largest, hn::Max(hn::LoadU(kTag, a), hn::LoadU(kTag, b)));
    level = hn::GetLane(hn::MaxOfLanes(kTag, largest));
  }
}

// Where `trust` is not NaN, steps = radians + offset + carrier, in turns. Elsewhere the step stays,
// with the usual trust. The carrier may be null.
void TakeSteps(const float* radians, const float* trust, float usual_trust, float offset,
               const uint32_t* carrier, Index stride, uint32_t* steps, float* step_trust) {
  for (Index k = 0; k < stride; k += Width()) {
    const auto stays = hn::IsNaN(Get(trust + k));
    const Turns step =
        ToFixed(hn::MulAdd(Get(radians + k), Splat(kTurnsPerRadian), Splat(offset))) +
        (carrier != nullptr ? Get(carrier + k) : hn::Zero(kU));
    Put(hn::IfThenElse(hn::RebindMask(kU, stays), Get(steps + k), step), steps + k);
    Put(hn::IfThenElse(stays, Splat(usual_trust), Get(trust + k)), step_trust + k);
  }
}

}  // namespace pghi::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace pghi {

HWY_EXPORT(FindRunLevels);
HWY_EXPORT(TakeSteps);

namespace {

using Net = GradientNetwork;

// Up to this bin, a tone's mirror image at the negative frequency disturbs it.
constexpr double kMirrorReach = 8;
constexpr uint32_t kQuarterTurn = 1U << 30;

// The network corrects the formula, which stands alone where the network is spared.
class BinSteps final : public NetworkSteps {
 public:
  explicit BinSteps(const StepInput& input)
      : NetworkSteps(input), loud_levels_(run_levels_.size()) {
    for (int32_t first = 0; first < bins_; first += kPatchForBins.group) {
      AddPositionOfGroup(first);
      first_bins_.push_back(first);
    }
  }

  static Cost Price(const Workload& work) {
    const double loud = Real(kRun * MostLoudRuns(*work.tuning, work.system.bins));
    return NetworkSteps::Price(work, work.tuning->loud_only ? loud : work.stride);
  }

 private:
  static Index MostLoudRuns(const Tuning& tuning, Index bins) {
    return std::llround(std::ceil(tuning.most_loud * Real(bins) / Real(kRun)));
  }

  void Predict(uint32_t /*random_key*/, const Steps& steps) override {
    TimeSteps(1, steps.time);
    FrequencySteps(steps.frequency);
    if (tuning_.loud_only) ChooseLoudGroups();
    RunNetwork();
  }

  void ChooseLoudGroups() {
    float least =
        std::max(MeasureRuns() - tuning_.below_frame_peak, std::log(peak()) - tuning_.below_peak);
    Index loud = 0;
    for (const float level : run_levels_) {
      loud_levels_[loud] = level;
      loud += level >= least ? 1 : 0;
    }
    const Index most = MostLoudRuns(tuning_, bins_);
    if (loud > most) {
      const auto levels = std::span(loud_levels_).first(loud);
      std::ranges::nth_element(levels, levels.begin() + most - 1, std::greater());
      least = levels[most - 1];
    }
    first_bins_.clear();
    for (Index run = 0, left = most; run < std::ssize(run_levels_) && left > 0; ++run) {
      if (run_levels_[run] < least) continue;
      --left;
      for (Index k = run * kRun; k < std::min(bins_, (run + 1) * kRun); k += kPatchForBins.group)
        first_bins_.push_back(static_cast<int32_t>(k));
    }
  }

  std::vector<float> loud_levels_;
};

}  // namespace

const StepKind kFormulaSteps = {MakeSteps<StepSource>, [](const Workload&) { return Cost{}; }};
const StepKind kBinSteps = {MakeSteps<BinSteps>, BinSteps::Price, &kPatchForBins};

NetworkSteps::NetworkSteps(const StepInput& input)
    : StepSource(input, *input.tuning.steps->patch),
      tuning_(input.tuning),
      run_levels_(CeilDiv(bins_, kRun)),
      ratio_(static_cast<float>(input.system.gamma / Real(input.system.hop * fft_size_))),
      patch_(frames_),
      lines_(tuning_.steps->patch->outputs * stride_) {
  const PatchShape& patch = *tuning_.steps->patch;
  first_bins_.reserve(CeilDiv(bins_, patch.group));
  positions_.reserve(CeilDiv(bins_, patch.group) * patch.positions);
}

Cost NetworkSteps::Price(const Workload& work, double bins) {
  const PatchShape& patch = *work.tuning->steps->patch;
  return Repeat({Net::Scratch::kBytes + 4 * Real(patch.outputs + 4) * work.stride + 2e3 +
                     Bytes(Real(patch.frames()), work.stride),
                 bins / Real(patch.group) * Net::PriceOfGroup(patch) + 4 * work.stride},
                work.frames, work.threads);
}

void NetworkSteps::AddPosition(double value) {
  positions_.push_back(static_cast<int16_t>(std::lrint(value * (1 << kFractionBits))));
}

void NetworkSteps::AddPositionOfGroup(Index first_bin) {
  AddPosition(std::max(0.0, 1 - Real(first_bin) / kMirrorReach));
}

float NetworkSteps::MeasureRuns() {
  HWY_DYNAMIC_DISPATCH(FindRunLevels)(patch_.end()[-3], patch_.end()[-2], kRun, run_levels_);
  return LineMath().range(run_levels_.data(), std::ssize(run_levels_)).high;
}

void NetworkSteps::RunNetwork() {
  tuning_.network->Run({patch_.data(), positions_.data(), first_bins_}, ratio_, scratch_, stride_,
                       lines_.data());
}

void NetworkSteps::Find(uint32_t random_key, const Steps& steps) {
  // Past an end of the signal, the nearest frame stands in.
  for (int i = 0, age = present(0) ? 0 : 1; i < frames_; ++i) {
    if (i == age + 1 && present(i)) age = i;
    patch_[frames_ - 1 - i] = log(age);
  }
  std::fill_n(line(Net::kTimeTrust), 2 * stride_, NAN);
  Predict(random_key, steps);
  for (float& trust : std::span(line(Net::kTimeTrust), stride_)) trust -= tuning_.time_doubt;
  HWY_DYNAMIC_DISPATCH(TakeSteps)
  (line(Net::kTimeStep), line(Net::kTimeTrust), tuning_.spared_trust, 0, carrier_.data(), stride_,
   steps.time, steps.time_trust);
  HWY_DYNAMIC_DISPATCH(TakeSteps)
  (line(Net::kFrequencyStep), line(Net::kFrequencyTrust), tuning_.spared_trust, axis_step_, nullptr,
   stride_, steps.frequency, steps.frequency_trust);
  // The lowest bin is real, so it either keeps its sign or changes it. Under a constant offset,
  // that is what holds the phase still.
  steps.time[0] = (steps.time[0] + kQuarterTurn) & 2 * kQuarterTurn;
  const auto peaks_at_zero = [&](int age) { return log(age)[0] > log(age)[1]; };
  if (steps.time[0] == 0 && peaks_at_zero(1) && peaks_at_zero(2))
    steps.time_trust[0] += tuning_.offset_trust;
}

}  // namespace pghi
#endif

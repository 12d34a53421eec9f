#include "core/solve/starts/learned_gradient.h"

#include <cmath>
#include <cstring>

#include "core/simd/line_kernels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/solve/starts/learned_gradient.cc"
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

void SinesToRadians(const float* cosines, Index stride, float* sines) {
  for (Index k = 0; k < stride; k += Width())
    Put(TurnsOf(Get(cosines + k), Get(sines + k)) * Splat(1 / kTurnsPerRadian), sines + k);
}

}  // namespace pghi::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace pghi {

HWY_EXPORT(FindRunLevels);
HWY_EXPORT(TakeSteps);
HWY_EXPORT(SinesToRadians);

namespace {

using Net = GradientNetwork;

// The loud part of a frame is chosen in runs of this many bins. A run is loud if it is within so
// many nepers of the frame's peak and of the signal's, up to a share of all runs.
constexpr Index kRun = 8;
constexpr float kBelowFramePeak = 3.5F;
constexpr float kBelowPeak = 4;
constexpr double kMostLoud = 0.2;
// Of a step that the formula gives. Its error is about 0.4 radians.
constexpr float kFormulaTrust = 1;
// For bands no formula can stand in, so only the runs that are below both of these get random steps
// instead. The bound under the frame's peak keeps a quiet passage as good as a loud one.
constexpr float kInaudibleBelowFramePeak = 3.5F;
constexpr float kInaudibleBelowPeak = 5.5F;
constexpr float kRandomTrust = -0.5F;
// Enough to put a step before all of its neighbours'.
constexpr float kCertainty = 5;
// The training lets no spectrum lie further than this many nepers above its estimate.
constexpr float kMostLogGain = 2;
constexpr uint32_t kQuarterTurn = 1U << 30;

// The network judges one step, but the errors of time steps add up along a steady tone, whose bins
// would each go their own way. So time steps are trusted less than it says, and more so the more
// frames a window spans. A tree can join the bins at their best frame, and needs less of that.
float DoubtOfTimeSteps(const GaborSystem& system, bool frame_by_frame) {
  const double frames = std::sqrt(system.gamma) / Real(system.hop);
  const double doubt = frame_by_frame ? 3 * std::log(frames / 1.45) : 1.5 * std::log(frames / 3.5);
  return static_cast<float>(std::clamp(doubt, 0.0, 3.0));
}

// Under very wide bands little changes from one group of bins to the next, and above the highest
// band nothing is heard. There a group repeats what the network gave for the one below.
bool Repeats(const GaborSystem& system, const GradientNetwork& network, Index first) {
  constexpr double kWideLobes = 4;
  if (!network.for_bands()) return false;
  const bool wide = network.spacings()[first] > kWideLobes * system.lobe_bins();
  return first >= network.covered_bins() || (wide && first / network.patch().group % 2 == 1);
}

Index MostLoudRuns(Index bins) {
  return std::llround(std::ceil(kMostLoud * Real(bins) / Real(kRun)));
}

}  // namespace

LearnedGradient::LearnedGradient(const GaborSystem& system, const Learning& learning,
                                 bool frame_by_frame)
    : network_(*learning.network),
      loud_only_(learning.loud_only),
      bins_(system.bins),
      stride_(system.stride),
      ratio_(static_cast<float>(system.gamma / Real(system.hop * system.fft_size))),
      doubt_(DoubtOfTimeSteps(system, frame_by_frame)),
      logs_(network_.patch().frames()),
      run_levels_(CeilDiv(bins_, kRun)),
      loud_levels_(run_levels_.size()),
      lines_(network_.patch().outputs * stride_) {
  candidates_.reserve(CeilDiv(bins_, network_.patch().group));
  for (Index first = 0; first < bins_; first += network_.patch().group) {
    std::vector<int32_t>& groups = Repeats(system, network_, first) ? repeated_ : candidates_;
    groups.push_back(static_cast<int32_t>(first));
  }
  first_bins_ = candidates_;
  if (network_.for_bands()) guesses_.emplace(system, network_);
}

Cost LearnedGradient::Price(const GaborSystem& system, const Learning& learning) {
  if (!learning) return {};
  const GradientNetwork& network = *learning.network;
  const double stride = Real(system.stride);
  const double bins =
      learning.loud_only && !network.for_bands() ? Real(MostLoudRuns(system.bins) * kRun) : stride;
  const Cost guesses = network.for_bands() ? Guesses::Price(stride) : Cost{};
  return guesses + Cost{Net::Scratch::kBytes + 4 * Real(network.patch().outputs + 3) * stride +
                            1e3 + GradientFormula::Bytes(Real(network.patch().frames()), stride),
                        bins / Real(network.patch().group) * network.price() + 4 * stride};
}

float LearnedGradient::MeasureRuns(const GradientFormula& formula) {
  HWY_DYNAMIC_DISPATCH(FindRunLevels)(formula.log(2), formula.log(1), kRun, run_levels_);
  return LineMath().range(run_levels_.data(), std::ssize(run_levels_)).high;
}

void LearnedGradient::ChooseAudibleGroups(const GradientFormula& formula) {
  const float least = std::min(MeasureRuns(formula) - kInaudibleBelowFramePeak,
                               std::log(formula.peak()) - kInaudibleBelowPeak);
  first_bins_.clear();
  for (const int32_t first : candidates_) {
    if (run_levels_[first / kRun] >= least) first_bins_.push_back(first);
  }
  std::fill_n(line(Net::kLogGain), stride_, 0.0F);
}

void LearnedGradient::ChooseLoudGroups(const GradientFormula& formula) {
  const float highest = MeasureRuns(formula);
  float least = std::max(highest - kBelowFramePeak, std::log(formula.peak()) - kBelowPeak);
  Index loud = 0;
  for (const float level : run_levels_) {
    loud_levels_[loud] = level;
    loud += level >= least ? 1 : 0;
  }
  const Index most = MostLoudRuns(bins_);
  if (loud > most) {
    const auto levels = std::span(loud_levels_).first(loud);
    std::ranges::nth_element(levels, levels.begin() + most - 1, std::greater());
    least = levels[most - 1];
  }
  first_bins_.clear();
  for (Index run = 0, left = most; run < std::ssize(run_levels_) && left > 0; ++run) {
    if (run_levels_[run] < least) continue;
    --left;
    for (Index k = run * kRun; k < std::min(bins_, (run + 1) * kRun); k += network_.patch().group)
      first_bins_.push_back(static_cast<int32_t>(k));
  }
}

void LearnedGradient::FillRepeatedGroups() {
  constexpr Index kGroup = kPatchForBands.group;
  for (Index output = 0; output < kPatchForBands.outputs; ++output) {
    float* const values = line(output);
    for (const Index first : repeated_)
      std::memcpy(values + first, values + first - kGroup, kGroup * sizeof(float));
  }
}

void LearnedGradient::Find(const GradientFormula& formula, uint32_t random_key,
                           const Steps& steps) {
  // Past an end of the signal, the nearest frame stands in.
  const int frames = static_cast<int>(logs_.size());
  int age = formula.present(0) ? 0 : 1;
  for (int i = 0; i < frames; ++i) {
    if (i == age + 1 && formula.present(i)) age = i;
    logs_[frames - 1 - i] = formula.log(age);
  }
  const bool whole_patch = formula.present(0) && age == frames - 1;
  std::fill_n(line(Net::kTimeTrust), 2 * stride_, NAN);
  if (!network_.for_bands()) {
    formula.TimeSteps(1, steps.time);
    formula.FrequencySteps(steps.frequency);
  } else if (loud_only_) {
    LineMath().random(random_key + 1, stride_, steps.time);
    LineMath().random(random_key + 2, stride_, steps.frequency);
  }
  // At the ends the formula, with its one-sided differences, does better on linear bins.
  if (whole_patch || network_.for_bands()) {
    if (loud_only_) network_.for_bands() ? ChooseAudibleGroups(formula) : ChooseLoudGroups(formula);
    network_.Run(logs_.data(), first_bins_, ratio_, scratch_, stride_, lines_.data());
  }
  if (network_.for_bands()) {
    FillRepeatedGroups();
    HWY_DYNAMIC_DISPATCH(SinesToRadians)(line(Net::kTimeCosine), 2 * stride_, line(Net::kTimeStep));
    guesses_->Temper(random_key, line(Net::kTimeTrust), line(Net::kFrequencyStep));
  }
  for (float& trust : std::span(line(Net::kTimeTrust), stride_)) trust -= doubt_;
  const float usual_trust = network_.for_bands() ? kRandomTrust : kFormulaTrust;
  HWY_DYNAMIC_DISPATCH(TakeSteps)
  (line(Net::kTimeStep), line(Net::kTimeTrust), usual_trust, 0, formula.carrier(), stride_,
   steps.time, steps.time_trust);
  HWY_DYNAMIC_DISPATCH(TakeSteps)
  (line(Net::kFrequencyStep), line(Net::kFrequencyTrust), usual_trust, formula.axis_step(), nullptr,
   stride_, steps.frequency, steps.frequency_trust);
  // The lowest bin is real, so it either keeps its sign or changes it. Under a constant offset,
  // that is what holds the phase still.
  steps.time[0] = (steps.time[0] + kQuarterTurn) & 2 * kQuarterTurn;
  const auto peaks_at_zero = [&](int of) { return formula.log(of)[0] > formula.log(of)[1]; };
  if (steps.time[0] == 0 && peaks_at_zero(1) && peaks_at_zero(2)) steps.time_trust[0] += kCertainty;
}

void LearnedGradient::Sharpen(const float* estimate, float* magnitude) {
  float* const gain = line(Net::kLogGain);
  for (Index k = 0; k < stride_; ++k) gain[k] = k < bins_ ? std::min(gain[k], kMostLogGain) : 0;
  LineMath().exp(gain, 1, 0, stride_, gain);
  LineMath().scale(estimate, gain, nullptr, false, stride_, magnitude);
}

}  // namespace pghi
#endif

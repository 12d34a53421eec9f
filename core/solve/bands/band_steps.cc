// The steps of the network for mel bands, which also sharpens the first estimate of the bins.
//
// That estimate is too smooth for any formula, so the network gives the whole step. But a band that
// is wider than a tone's lobe hides how its cells vary, and the network can then only guess the
// mean of all the steps that could be. Taken as they are, such steps do two kinds of harm:
//
// - Along time they continue each bin as a steady tone of its own, which smears a sound over the
//   whole window. So a guessed time step loses some of its trust.
// - Along frequency they put all of a frame's energy at its middle, so that noise comes back as a
//   buzz at the frame rate. So a guessed frequency step is dithered: it gets back its spread, at
//   random.

#include <cstring>
#include <numbers>

#include "core/solve/starts/step_source.h"

namespace pghi {
namespace {

using Net = GradientNetwork;

constexpr Index kGroup = kPatchForBands.group;
// The more bins a lobe has, the more their random moves cancel. The spread grows by this power.
constexpr double kSpreadWithLobe = 0.75;
constexpr float kMostError = 2;  // No two phasors lie further apart.
// The training lets no spectrum lie further than this many nepers above its estimate.
constexpr float kMostLogGain = 2;

class BandSteps final : public NetworkSteps {
 public:
  explicit BandSteps(const StepInput& input)
      : NetworkSteps(input), spreads_(stride_), errors_(stride_), random_(stride_) {
    const BandMatrix& filters = *input.target.filters();
    const std::vector<double> centres = filters.Centres();
    const Index covered = filters.end();
    const GaborSystem& system = input.system;
    const double lobe = system.lobe_bins();
    // The more the frames overlap, the better they hide a buzz.
    const double spread = tuning_.guess_spread * Real(system.hop) / std::sqrt(system.gamma) *
                          std::pow(lobe, kSpreadWithLobe);
    for (int32_t first = 0; first < bins_; first += kGroup) {
      AddPositionOfGroup(first);
      AddPosition(std::log(PositionAmong(centres, Real(first + kGroup / 2)).spacing) - 1);
      for (Index bin = first; bin < first + kGroup; ++bin) {
        const auto [band, spacing] = PositionAmong(centres, Real(bin));
        AddPosition(std::sin(2 * std::numbers::pi * band));
        AddPosition(std::cos(2 * std::numbers::pi * band));
        spreads_[bin] = static_cast<float>(spread * std::sqrt(std::max(0.0, 1 - lobe / spacing)));
      }
      // Under very wide bands little changes from one group of bins to the next, and above the
      // highest band nothing is heard. There a group repeats the one below.
      const BandPosition place = PositionAmong(centres, first);
      const bool spared = tuning_.loud_only && 2 * place.band > Real(filters.bands());
      const bool wide = place.spacing > tuning_.wide_lobes[spared ? 1 : 0] * lobe;
      (first >= covered || (wide && first / kGroup % 2 == 1) ? repeated_ : own_).push_back(first);
    }
    first_bins_ = own_;
  }

  static Cost Price(const Workload& work) {
    // The last term is the plane of sharpened magnitudes.
    return NetworkSteps::Price(work, work.stride) +
           Cost{work.threads * (20 * work.stride + 16 * kMostTrainedBands) + 4 * work.cells(),
                4 * work.cells() + 100 * work.threads * work.stride};
  }

  const float* Sharpen(const float* estimate, float* magnitude) override {
    float* const gain = line(Net::kLogGain);
    for (Index k = 0; k < stride_; ++k) gain[k] = k < bins_ ? std::min(gain[k], kMostLogGain) : 0;
    LineMath().exp(gain, 1, 0, stride_, gain);
    LineMath().scale(estimate, gain, nullptr, false, stride_, magnitude);
    return magnitude;
  }

 private:
  void Predict(uint32_t random_key, const Steps& steps) override {
    if (tuning_.loud_only) {
      ChooseAudibleGroups();
      LineMath().random(random_key + 1, stride_, steps.time);
      LineMath().random(random_key + 2, stride_, steps.frequency);
    }
    RunNetwork();
    for (Index output = 0; output < kPatchForBands.outputs; ++output) {
      float* const values = line(output);
      for (const Index first : repeated_)
        std::memcpy(values + first, values + first - kGroup, kGroup * sizeof(float));
    }
    LineMath().radians(line(Net::kTimeCosine), 2 * stride_, line(Net::kTimeStep));
    DoubtTimeSteps();
    Dither(random_key);
  }

  // Only a run that is below both bounds is spared. That under the frame's peak keeps a quiet
  // passage as good as a loud one.
  void ChooseAudibleGroups() {
    const float least =
        std::min(MeasureRuns() - tuning_.below_frame_peak, std::log(peak()) - tuning_.below_peak);
    first_bins_.clear();
    for (const int32_t first : own_) {
      if (run_levels_[first / kRun] >= least) first_bins_.push_back(first);
    }
    std::fill_n(line(Net::kLogGain), stride_, 0.0F);
  }

  void DoubtTimeSteps() {
    float* const trust = line(Net::kTimeTrust);
    const float doubt = tuning_.guess_doubt;
    LineMath().exp(trust, -1, 0, stride_, errors_.data());
    for (Index k = 0; k < stride_; ++k) {
      const float error = std::min(errors_[k], kMostError);
      trust[k] -= doubt * error * error;
    }
  }

  void Dither(uint32_t random_key) {
    float* const steps = line(Net::kFrequencyStep);
    LineMath().exp(line(Net::kFrequencyTrust), -1, 0, stride_, errors_.data());
    LineMath().random(random_key, stride_, random_.data());
    for (Index k = 0; k < stride_; ++k) {
      const float uniform = static_cast<float>(static_cast<int32_t>(random_[k])) * 0x1p-31F;
      steps[k] += uniform * spreads_[k] * std::min(errors_[k], kMostError);
    }
  }

  std::vector<int32_t> own_;       // The first bins of the groups that the network may run on...
  std::vector<int32_t> repeated_;  // ...and of those that repeat another.
  Buffer<float> spreads_;          // For each bin: how far a step may move, over its likely error.
  Buffer<float> errors_;
  Buffer<uint32_t> random_;
};

}  // namespace

const StepKind kBandSteps = {MakeSteps<BandSteps>, BandSteps::Price, &kPatchForBands, true};

}  // namespace pghi

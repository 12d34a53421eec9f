// Time stretch and pitch shift: frames are taken at one hop and put back at another, with a phase
// rebuilt from their magnitudes. A pitch shift stretches further, and resamples by as much.
//
// All channels turn by the same angle in each cell, which keeps their relative phase and so the
// stereo image. The angle comes from a reference mix. The channels enter that mix at different
// phases, so that opposite ones do not cancel.

#include <cmath>
#include <deque>

#include "core/pipeline/stretch/level_keeper.h"
#include "core/pipeline/stretch/resampler.h"
#include "core/simd/line_kernels.h"
#include "core/stream/frame_solver.h"
#include "core/stream/stream_analyzer.h"
#include "core/stream/stream_job.h"

namespace pghi {
namespace {

constexpr float kMixSpread = 1.2F;  // Radians between the first channel and the last.

class StretchStream final : public StreamJob {
 public:
  StretchStream(const StreamPlan& plan, const Control& control)
      : StreamJob(plan, control),
        line_size_(2 * system_.stride),
        early_frames_(system_.overlap()),
        solver_(MakeFrameSolver(plan, system_, context_)),
        waiting_((plan.channels + 1) * line_size_),
        keeper_(system_, plan.channels,
                std::llround(std::max(1.0, plan.time_factor()) *
                             static_cast<double>(system_.overlap()))),
        magnitude_(system_.stride),
        ones_(system_.stride, 1) {
    for (Index channel = 0; channel < plan.channels; ++channel) {
      channels_.push_back({StreamAnalyzer(system_, Padding::kZeros),
                           Resampler(plan.pitch_factor),
                           early_frames_ * system_.hop + system_.origin,
                           {}});
    }
  }

  // An upper bound, in input samples.
  Index delay() const override {
    if (unchanged()) return 0;
    const auto frames =
        static_cast<double>(plan_.schedule.lookahead + keeper_.lag() + system_.overlap());
    const double resampling = plan_.pitch_factor == 1 ? 0 : Resampler::kLongestDelay;
    return system_.span +
           std::llround(frames * plan_.input_hop() + resampling / plan_.time_factor());
  }

 private:
  struct Channel {
    StreamAnalyzer analyzer;
    Resampler resampler;
    Index early_samples;       // Still to be dropped: the early frames start before time zero.
    std::vector<float> ready;  // Finished, but perhaps past the end of the output.
  };

  bool unchanged() const { return plan_.rate == 1 && plan_.pitch_factor == 1; }
  // Halves go to the even number, as in Python.
  Index OutputLength() const { return std::llrint(static_cast<double>(samples_in_) / plan_.rate); }

  Index NextStart() const {
    const auto frame = static_cast<double>(waiting_.end() - early_frames_);
    return std::llround(frame * plan_.input_hop()) - (system_.origin - system_.margin);
  }

  void TakeAudio(const Plane& audio) override {
    for (Index index = 0; index < plan_.channels; ++index) {
      const std::span samples(audio[index], audio.columns());
      Channel& channel = channels_[index];
      unchanged() ? channel.resampler.Push(samples, channel.ready) : channel.analyzer.Push(samples);
    }
    while (!unchanged() && channels_[0].analyzer.Ready(NextStart())) TakeFrame();
    Release();
  }

  void TakeEnd(Report& report) override {
    for (Channel& channel : channels_) channel.analyzer.Close();
    // Silence pushes the rest out of the solver, the level keeper and the resampler.
    while (released_ + std::ssize(channels_[0].ready) < OutputLength()) TakeFrame();
    Release();
    report.frames = waiting_.end();
    report.samples = released_;
    report.seconds.init = solver_->seconds().init;
    report.seconds.refine = solver_->seconds().refine;
  }

  void TakeFrame() {
    context_.Poll();
    const Index start = NextStart();
    const Index stride = system_.stride;
    waiting_.ExtendTo(waiting_.end() + 1);
    float* const mix = waiting_.at(waiting_.end() - 1);
    for (Index index = 0; index < plan_.channels; ++index) {
      const float* const spectrum = channels_[index].analyzer.Analyze(start);
      std::copy_n(spectrum, line_size_, mix + (index + 1) * line_size_);
      const float angle = kMixSpread * static_cast<float>(index) /
                          static_cast<float>(std::max<Index>(1, plan_.channels - 1));
      const float cos = std::cos(angle);
      const float sin = std::sin(angle);
      for (Index k = 0; k < stride; ++k) {
        mix[k] += cos * spectrum[k] - sin * spectrum[stride + k];
        mix[stride + k] += sin * spectrum[k] + cos * spectrum[stride + k];
      }
    }
    LineMath().magnitude(mix, stride, magnitude_.data());
    solver_->Push(magnitude_.data(), [&](const float* rebuilt) { PutFrame(rebuilt); });
  }

  void PutFrame(const float* rebuilt) {
    const Index stride = system_.stride;
    float* const turn = waiting_.at(waiting_.begin());  // The mix, until it is divided out.
    LineMath().project(ones_.data(), stride, turn);
    for (Index k = 0; k < stride; ++k) turn[stride + k] = -turn[stride + k];
    LineMath().multiply(turn, rebuilt, stride, turn);
    LineMath().project(ones_.data(), stride, turn);
    float* const spectra = turn + line_size_;
    for (Index index = 0; index < plan_.channels; ++index) {
      LineMath().multiply(spectra + index * line_size_, turn, stride, spectra + index * line_size_);
    }
    keeper_.Push(spectra, [&](Index index, const float* block) {
      Channel& channel = channels_[index];
      const Index dropped = std::min(channel.early_samples, system_.hop);
      channel.early_samples -= dropped;
      channel.resampler.Push({block + dropped, block + system_.hop}, channel.ready);
    });
    waiting_.DropBefore(waiting_.begin() + 1);
  }

  void Release() {
    const Index count = std::min(std::ssize(channels_[0].ready), OutputLength() - released_);
    for (Index index = 0; index < plan_.channels; ++index) {
      std::vector<float>& ready = channels_[index].ready;
      outboxes_[index].audio.assign(ready.begin(), ready.begin() + count);
      quantizer_.Apply(outboxes_[index].audio);
      ready.erase(ready.begin(), ready.begin() + count);
    }
    released_ += count;
  }

  Index line_size_;
  Index early_frames_;  // Centred before time zero, so that the first samples are fully covered.
  std::unique_ptr<FrameSolver> solver_;
  std::deque<Channel> channels_;
  SlidingBuffer waiting_;  // For each frame in the solver: the mix, then each channel's spectrum.
  LevelKeeper keeper_;
  Buffer<float> magnitude_;
  std::vector<float> ones_;
  Index released_ = 0;
};

}  // namespace

std::unique_ptr<StreamJob> MakeStretchStream(const StreamPlan& plan, const Control& control) {
  return std::make_unique<StretchStream>(plan, control);
}

}  // namespace pghi

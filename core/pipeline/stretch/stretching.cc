// The task of time stretch and pitch shift: frames are taken at one hop and put back at another,
// with a phase rebuilt from their magnitudes. A pitch shift stretches further, and resamples by as
// much.
//
// Linked channels rotate by the same angle in each cell, which keeps their relative phase and so
// the stereo image. The angle comes from their mix, which the first of them solves. They enter that
// mix at different phases, so that opposite ones do not cancel. While a channel holds unrelated
// sound it is solved on its own, since the others would pull it out of tune.

#include <cmath>

#include "core/pipeline/stft_item.h"
#include "core/pipeline/stretch/ends.h"
#include "core/pipeline/stretch/level_keeper.h"
#include "core/pipeline/stretch/resampler.h"

namespace pghi {
namespace {

constexpr float kMixSpread = 1.2F;  // Radians between the first channel and the last.
// A shared rotation does noise no harm and keeps even a faint correlation, so unrelated noises
// count as related here. Steady sounds that disagree differ by far more.
constexpr double kLeniency = 2;

bool Unchanged(const Plan& plan) { return plan.rate == 1 && plan.pitch_factor == 1; }

Index KeeperRadius(const Plan& plan) {
  return std::llround(std::max(1.0, plan.solver.stretch) * Real(plan.system->overlap()));
}

Index WaitingWidth(const Plan& plan) {
  const Index channels = plan.solver.channels;
  return channels + (channels > 1 ? channels + 1 : 1) * 2 * plan.system->stride;
}

// An upper bound, in input samples.
Index Delay(const Plan& plan) {
  if (Unchanged(plan)) return 0;
  const Index frames =
      plan.solver.schedule.lookahead + KeeperRadius(plan) + 2 * plan.system->overlap();
  const double resampling = plan.pitch_factor == 1 ? 0 : Resampler::kLongestDelay;
  return plan.system->span +
         std::llround(Real(frames) * plan.input_hop() + resampling / plan.solver.stretch);
}

class Stretching final : public StftItem {
 public:
  Stretching(const Plan& plan, Context& context)
      : StftItem(plan, context),
        channels_(plan.solver.channels),
        line_size_(2 * system_.stride),
        solver_(FrameSolver::Make(plan.solver, workers_)),
        link_(system_, channels_, plan.input_hop(), kLeniency),
        waiting_(WaitingWidth(plan)),
        keeper_(system_, channels_, KeeperRadius(plan)),
        ones_(system_.stride, 1),
        window_(plan.framing().window_length()),
        ends_(channels_, Ends(window_)),
        ready_(channels_),
        position_(-(system_.overlap() * system_.hop + system_.origin)) {
    waiting_.Reserve(plan.solver.schedule.lookahead + 1);
    while (std::ssize(resamplers_) < channels_) resamplers_.emplace_back(plan.pitch_factor);
  }

  void Work(const std::optional<Extent>& end, Outlet& outlet) override {
    const Index received = input_[0].samples().end();
    Warnings unused;
    const Extent extent = plan_.ExtentOf(received, unused);
    const auto ready = [&] { return ready_[0].end(); };
    if (Unchanged(plan_)) {
      for (Index channel = 0; channel < channels_; ++channel)
        resamplers_[channel].Push(
            input_[channel].samples().between(ready_[channel].end(), received), ready_[channel]);
    }
    if (!Unchanged(plan_)) ContinueEnds(end);
    // At the end, silence pushes the rest out of the solver, the level keeper and the resampler.
    while ((ends_[0].opened() && NextStart() + system_.span - 2 * system_.margin <= received) ||
           (end && ready() < end->length)) {
      workers_.context().InPart(waiting_.end(), extent.frames + 1, [&] { TakeFrame(); });
    }
    const Index released = ready_[0].begin();
    const Index final = std::min(ready(), extent.length);
    outlet.Shape(0, final - released);
    for (Index channel = 0; channel < channels_; ++channel) {
      const std::span<float> audio = ready_[channel].between(released, final);
      CheckFinite(audio, "audio");
      tally.Quantize(plan_.config.sample_bits, audio);
      outlet.PutAudio(first_channel_ + channel, 0, audio);
      ready_[channel].DropBefore(final);
      input_[channel].Drop(Unchanged(plan_) ? received : NextStart(), received - window_);
    }
    tally.frames = waiting_.end();
    tally.seconds = solver_->seconds;
    tally.iterations = solver_->iterations;
  }

 private:
  void ContinueEnds(const std::optional<Extent>& end) {
    for (Index channel = 0; channel < channels_; ++channel) {
      Ends& ends = ends_[channel];
      SlidingBuffer& source = input_[channel].samples();
      if (!ends.opened() && (end || source.end() >= window_)) {
        ends.Open(source);
        input_[channel].SetLead(ends.before());
        resamplers_[channel].Prime(ends.before(), ready_[channel]);
      }
      if (end) ends.Close(source, std::llround(Real(end->length - 1) * plan_.pitch_factor));
    }
  }

  // The first frames are centred before time zero, so that the first samples are fully covered.
  Index NextStart() const {
    return std::llround(Real(waiting_.end() - system_.overlap()) * plan_.input_hop()) -
           (system_.origin - system_.margin);
  }

  // A waiting frame holds for each channel a 1 if it is in the mix, their spectra, and the mix.
  float* InMix(Index frame) { return waiting_.at(frame); }
  float* Spectrum(Index frame, Index channel) {
    return InMix(frame) + channels_ + channel * line_size_;
  }
  float* Mix(Index frame) { return Spectrum(frame, channels_); }

  float* Rows(Index frame, Index channel) { return solver_->Rows(channel, frame, frame + 1)[0]; }

  void TakeFrame() {
    workers_.context().Poll();
    const Index frame = waiting_.end();
    const Index start = NextStart();
    waiting_.ExtendWithZeros(frame + 1);
    FrameFft& fft = workers_.fft();
    for (Index channel = 0; channel < channels_; ++channel) {
      input_[channel].Analyze(start, fft);
      std::copy_n(fft.spectrum(), line_size_, Spectrum(frame, channel));
      plan_.solver.target->Observe(fft.spectrum(), solver_->Receive(channel, frame + 1)[0],
                                   fft.lines());
    }
    if (channels_ > 1) MixRelated(frame, fft.lines());
    if (!solver_->Advance(std::nullopt)) return;
    while (waiting_.begin() < solver_->finished()) PutFrame(waiting_.begin());
    solver_->DropBefore(solver_->finished());
  }

  // Gives the solver the mix in the place of the first related channel, and silence, which costs it
  // nothing, in that of the others.
  void MixRelated(Index frame, float* scratch) {
    const Index stride = system_.stride;
    link_.Push([&](Index channel) { return Rows(frame, channel); }, scratch);
    float* const mix = Mix(frame);
    float* first_rows = nullptr;
    for (Index channel = 0; channel < channels_; ++channel) {
      if (!link_.related(channel)) continue;
      InMix(frame)[channel] = 1;
      const float* const spectrum = Spectrum(frame, channel);
      const float angle =
          kMixSpread * static_cast<float>(channel) / static_cast<float>(channels_ - 1);
      const float cos = std::cos(angle);
      const float sin = std::sin(angle);
      for (Index k = 0; k < stride; ++k) {
        mix[k] += cos * spectrum[k] - sin * spectrum[stride + k];
        mix[stride + k] += sin * spectrum[k] + cos * spectrum[stride + k];
      }
      if (first_rows == nullptr) first_rows = Rows(frame, channel);
      std::fill_n(Rows(frame, channel), stride, 0.0F);
    }
    if (first_rows != nullptr) plan_.solver.target->Observe(mix, first_rows, scratch);
  }

  void PutFrame(Index frame) {
    workers_.context().Poll();
    const Index stride = system_.stride;
    float* rotation = nullptr;
    for (Index channel = 0; channel < channels_; ++channel) {
      const float* const rebuilt = solver_->Spectra(channel, frame, frame + 1)[0];
      float* const spectrum = Spectrum(frame, channel);
      if (InMix(frame)[channel] == 0) {
        std::copy_n(rebuilt, line_size_, spectrum);
        continue;
      }
      if (rotation == nullptr) {
        rotation = Mix(frame);
        LineMath().project(ones_.data(), stride, rotation);
        for (Index k = 0; k < stride; ++k) rotation[stride + k] = -rotation[stride + k];
        LineMath().multiply(rotation, rebuilt, stride, rotation);
        LineMath().project(ones_.data(), stride, rotation);
      }
      LineMath().multiply(spectrum, rotation, stride, spectrum);
    }
    keeper_.Push(Spectrum(frame, 0), [&](Index channel, float* block) {
      const Index early = std::clamp<Index>(-position_, 0, system_.hop);
      const std::span samples(block + early, block + system_.hop);
      ends_[channel].Blend(position_ + early, samples);
      resamplers_[channel].Push(samples, ready_[channel]);
      if (channel == channels_ - 1) position_ += system_.hop;
    });
    waiting_.DropBefore(frame + 1);
  }

  Index channels_;
  Index line_size_;
  std::unique_ptr<FrameSolver> solver_;
  ChannelLink link_;
  SlidingBuffer waiting_;  // The frames that are in the solver.
  LevelKeeper keeper_;
  std::vector<float> ones_;
  Index window_;
  std::vector<Ends> ends_;
  std::deque<Resampler> resamplers_;
  std::vector<SlidingBuffer> ready_;  // Finished samples, perhaps past the end of the output.
  Index position_;  // Of the level keeper's next samples. Those before time zero are dropped.
};

Cost Price(const Plan& plan, double threads, const Step& input) {
  const Workload work = {*plan.system, 0, threads};
  const SolverPlan& solver = plan.solver;
  const double channels = Real(solver.channels);
  const double delay = Real(Delay(plan));
  const auto frames = [&](double samples) {
    return Unchanged(plan) ? 0 : std::llround(samples / plan.input_hop() + work.overlap);
  };
  // Frames go to the solver one by one, and at the end as many more as the delay takes.
  const Step step = {input.before > 0 ? frames(Real(input.before) - work.span) : 0,
                     frames(Real(input.after) + (input.last ? delay : 0)), false};
  const Workload run =
      work.Of(std::min(Real(step.after), Real(solver.schedule.lookahead + 1) + work.overlap));
  const double fresh = Real(step.after - step.before);
  const double samples =
      std::min(Real(input.after), Real(input.after - input.before) + delay) / plan.rate + 1;
  const Cost channel = Cost{SlidingBuffer::Bytes(samples + delay / plan.rate) + 16 * work.stride,
                            fresh * (work.transform + (channels > 1 ? 10 : 3) * work.stride)} +
                       LevelKeeper::Price(work.Of(fresh), Real(KeeperRadius(plan))) +
                       Ends::Price(Real(plan.framing().window_length()),
                                   input.before < plan.framing().window_length() || input.last) +
                       Resampler::Price(plan.pitch_factor, samples) +
                       Outlet::Price(plan, threads, 0, samples);
  return PriceItem(plan, run, input, 0) + Repeat(channel, channels, channels) +
         FrameFft::Price(work.system) +
         Cost{SlidingBuffer::Bytes(
             Real(WaitingWidth(plan) * (solver.schedule.lookahead + 1)) * 9 / 8, true)} +
         FrameSolver::PriceFrames(solver, work, {step.after, step.after, false}) +
         FrameSolver::PriceWork(solver, work, step);
}

}  // namespace

const TaskEntry kStretching = {MakeItem<Stretching>, Price, Delay};

}  // namespace pghi

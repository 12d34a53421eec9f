// The task of rebuilding phase: frames or audio, the target's rows, the solver, the synthesizer,
// the meter and the outlet.

#include "core/pipeline/meter.h"
#include "core/pipeline/stft_item.h"
#include "core/pipeline/synthesizer.h"
#include "core/values/given_phase.h"

namespace pghi {
namespace {

constexpr Index kFramesPerRead = 64;

class Rebuilding final : public StftItem {
 public:
  Rebuilding(const Plan& plan, Context& context)
      : StftItem(plan, context), solver_(FrameSolver::Make(plan.solver, workers_)) {
    while (std::ssize(synthesizers_) < plan.solver.channels) {
      synthesizers_.emplace_back(plan.solver, workers_);
      meters_.emplace_back(plan.solver, plan.framing(), workers_);
      smoothers_.push_back(plan.setup.values.MakeSmoother());
    }
    last_samples_.resize(plan.solver.channels);
    const ValueScaling& values = plan.setup.values;
    if (values.rearranges()) own_rows_.Resize(context.workers(), values.rows());
  }

  void Work(const std::optional<Extent>& end, Outlet& outlet) override {
    if (!input_.empty()) ObserveAudio(ReadyFrames(end));
    if (plan_.call && plan_.call->any()) ReadGivenPhases();
    const std::optional<Index> length = end ? std::optional(end->length) : std::nullopt;
    const Index first_frame = solver_->finished();
    const Index first_sample = released_;
    tally.frames = end ? end->frames : plan_.solver.schedule.Final(solver_->received());
    const auto shape = [&] {
      outlet.Shape(tally.frames - first_frame,
                   length.value_or(FinalSamples(tally.frames)) - first_sample);
    };
    const auto ended = [&] { return end && solver_->finished() == end->frames; };
    for (Index before = first_frame; solver_->Advance(length); before = solver_->finished()) {
      shape();
      for (Index channel = 0; channel < plan_.solver.channels; ++channel)
        Emit(channel, before, first_frame, outlet);
      if (!ended()) Release(length, false, first_sample, outlet);
    }
    shape();
    if (end) Release(length, true, first_sample, outlet);
    tally.seconds.init = solver_->seconds.init;
    tally.seconds.refine = solver_->seconds.refine;
    tally.iterations = solver_->iterations;
  }

 private:
  void ReadFrames(const ArrayReader& chunk) override {
    const Index frames = std::min(chunk.frames(), plan_.MostFrames() - solver_->received());
    const Index end = solver_->received() + frames;
    asymmetries_.resize(CeilDiv(frames, kFramesPerRead));
    for (Index channel = 0; channel < plan_.solver.channels; ++channel) {
      Plane rows = solver_->Receive(channel, end);
      workers_.ForEachBlock(std::ssize(asymmetries_), [&](Index block, FrameFft& fft) {
        const Index first = block * kFramesPerRead;
        asymmetries_[block] = plan_.setup.values.Read(
            chunk, first_channel_ + channel, first, std::min(kFramesPerRead, frames - first),
            rows[first],
            own_rows_.frames() > 0 ? own_rows_[workers_.WorkerOf(fft)] : fft.spectrum());
      });
      for (Index frame = 0; smoothers_[channel] && frame < frames; ++frame)
        smoothers_[channel]->Undo(rows[frame]);
      for (const double asymmetry : asymmetries_) tally.asymmetry += asymmetry;
    }
  }

  void ObserveAudio(Index end) {
    const Index first = solver_->received();
    for (Index channel = 0; channel < plan_.solver.channels; ++channel) {
      Plane rows = solver_->Receive(channel, end);
      Coefficients own = KeepsOwnPhase() ? solver_->Spectra(0, 0, end) : Coefficients();
      Analyze(channel, first, end, [&](Index frame, FrameFft& fft) {
        plan_.solver.target->Observe(fft.spectrum(), rows[frame - first], fft.lines());
        if (own.frames() > 0) std::copy_n(fft.spectrum(), own.line_size(), own[frame]);
      });
      CheckFinite(rows.floats(), "audio");
    }
    if (KeepsOwnPhase() && plan_.call->known_mask && !plan_.call->known_phase) {
      known_.phasors.Resize(end, system_.bins);
      known_.phasors.CopyLines(solver_->Spectra(0, 0, end), end);
      tally.any_known = ApplyMask(*plan_.call->known_mask, plan_.framing().bin_order(),
                                  first_channel_, known_.phasors);
    }
  }

  // Whether the audio's own phase is the start, or is what a mask picks from.
  bool KeepsOwnPhase() const {
    return plan_.config.method.use_input_phase ||
           (plan_.call && plan_.call->known_mask && !plan_.call->known_phase);
  }

  void ReadGivenPhases() {
    if (plan_.call->known_phase) ReadKnown(*plan_.call->known_phase);
    if (plan_.call->initial_phase) ReadStart(*plan_.call->initial_phase);
    if (!tally.any_known) known_ = {};
    if (tally.any_known) solver_->known = &known_.phasors;
  }

  void ReadKnown(const ArrayReader& phase) {
    const std::optional<ArrayReader>& mask = plan_.call->known_mask;
    tally.any_known = ReadPhase(phase, mask ? &*mask : nullptr, plan_.framing(), first_channel_,
                                workers_.context(), known_);
  }

  void ReadStart(const ArrayReader& phase) {
    GivenPhase start;
    ReadPhase(phase, nullptr, plan_.framing(), first_channel_, workers_.context(), start);
    solver_->Spectra(0, 0, phase.frames()).CopyLines(start.phasors, phase.frames());
  }

  // How many samples are final once these frames are, as far as the signal is known to reach.
  Index FinalSamples(Index frames) const {
    const Framing& framing = plan_.framing();
    const Index known = !input_.empty() ? INT64_MAX
                                        : framing.options().length.value_or(framing.DefaultLength(
                                              frames + plan_.solver.schedule.future()));
    return frames == 0 ? 0 : std::clamp<Index>(Covered(frames), 0, known);
  }
  // No later frame touches the samples before this one.
  Index Covered(Index frames) const {
    return plan_.solver.grid.start - system_.margin + frames * system_.hop;
  }

  // Hands the frames that have just been finished to the synthesizer and to the outlet.
  void Emit(Index channel, Index first, Index first_of_push, Outlet& outlet) {
    Coefficients spectra = solver_->Spectra(channel, first, solver_->finished());
    Stopwatch watch;
    if (!audio_ended_) synthesizers_[channel].Add(spectra);
    tally.seconds.synthesis += watch.Lap();
    if (scratch_.empty()) return;
    workers_.ForEachFrame(spectra.frames(), [&](Index i, FrameFft& fft) {
      outlet.PutFrame(first_channel_ + channel, first + i - first_of_push, first + i, spectra[i],
                      scratch_[workers_.WorkerOf(fft)],
                      known_.radians.frames() > 0 ? known_.radians[i] : nullptr);
    });
  }

  // x[t] = y[t] + c x[t - 1], where `last` is the x before these samples.
  void UndoEmphasis(std::span<float> audio, double& last) const {
    const double emphasis = *plan_.framing().options().preemphasis;
    if (emphasis == 0) return;
    for (float& sample : audio) {
      last = sample + emphasis * last;
      sample = static_cast<float>(last);
    }
  }

  // Makes the samples from `position` on what the caller is to get, and hands them to the outlet.
  void Send(Index channel, Index position, Index first_of_push, std::span<float> audio,
            Outlet& outlet) {
    UndoEmphasis(audio, last_samples_[channel]);
    CheckFinite(audio, input_.empty() ? "spectrogram" : "audio");
    tally.Quantize(plan_.config.sample_bits, audio);
    outlet.PutAudio(first_channel_ + channel, position - first_of_push, audio);
    if (input_.empty()) return;
    tally.relative_error += Distance(
        input_[channel].samples().between(position, position + std::ssize(audio)), audio.data());
  }

  // Sends and measures the samples that are final, and forgets the frames that nothing needs.
  void Release(std::optional<Index> length, bool ended, Index first_of_push, Outlet& outlet) {
    const Index frames = solver_->finished();
    if (!length && input_.empty()) length = plan_.framing().options().length;
    // A circular convention may have any number of frames past the end of the audio.
    const bool last = ended || (length && Covered(frames) >= *length + system_.span);
    const Index end = last ? *length : std::min(FinalSamples(frames), length.value_or(INT64_MAX));
    const double least_coverage =
        solver_->known == nullptr
            ? kLeastCoverage
            : CoverageOfKnownEnds(workers_, plan_.solver.grid.Part(system_, 0, frames, length),
                                  known_.phasors, solver_->Spectra(0, 0, frames));
    Index needed = frames;
    for (Index channel = 0; channel < plan_.solver.channels; ++channel) {
      if (!audio_ended_) {
        const std::span<float> audio = synthesizers_[channel].Take(end, last, least_coverage);
        workers_.context().InPieces(std::ssize(audio), [&](Index from, Index to) {
          Send(channel, released_ + from, first_of_push, audio.subspan(from, to - from), outlet);
        });
        meters_[channel].Hear(audio, last);
        if (!input_.empty())
          input_[channel].Drop(plan_.solver.grid.start + solver_->received() * system_.hop, end);
      }
      needed = meters_[channel].Compare(*solver_, channel, ended, tally);
    }
    solver_->DropBefore(needed);
    released_ = end;
    audio_ended_ = last;
  }

  std::unique_ptr<FrameSolver> solver_;
  std::deque<Synthesizer> synthesizers_;
  std::deque<Meter> meters_;
  std::vector<std::optional<Smoother>> smoothers_;
  std::vector<double> last_samples_;
  Coefficients
      own_rows_;  // For each worker, a frame as the caller has it, if that must be rearranged.
  std::vector<double> asymmetries_;  // Of each block of frames that is being read.
  GivenPhase known_;
  Index released_ = 0;
  bool audio_ended_ = false;
};

Cost Price(const Plan& plan, double threads, const Step& input) {
  const Workload work = {*plan.system, 0, threads};
  const SolverPlan& solver = plan.solver;
  const Step step = {FramesOf(plan, input.before, false), FramesOf(plan, input.after, input.last),
                     input.last};
  const double fresh = Real(step.after - step.before);
  const Workload run =
      work.Of(std::min(Real(step.after), Real(solver.schedule.lookahead + 1) + work.overlap));
  const Workload out =
      work.Of(std::min(Real(step.after), fresh + Real(solver.schedule.lookahead + 1)));
  const double channels = Real(solver.channels);
  const ValueScaling& values = plan.setup.values;
  const Cost reading =
      plan.audio == true
          ? Cost{0, Analyzer::Nanoseconds(plan.framing(), work.Of(fresh)) +
                        fresh * solver.target->projection_price()}
          : Cost{(values.rearranges() ? 8 * work.threads * Real(StrideFor(values.rows())) : 0) +
                     16 * fresh / kFramesPerRead,
                 fresh * values.price()};
  const Cost emphasis = {0, plan.framing().options().preemphasis > 0 ? 5 * out.samples() : 0};
  Cost output =
      Synthesizer::Price(solver, run, step) +
      Meter::Price(plan, run, solver.schedule.Finished(step) + (step.last ? work.overlap : 0)) +
      Outlet::Price(plan, threads, out.frames, out.samples());
  output = Repeat(output + reading + emphasis, channels, channels);
  Cost solving = FrameSolver::PriceWork(solver, work, step);
  Cost held = PriceItem(plan, run, input, run.frames * work.hop) +
              FrameSolver::PriceFrames(solver, work, step);
  if (plan.call && (plan.call->any() || solver.start_given)) {
    const Cost phase = {GivenPhase::kBytesPerCell * run.cells(),
                        GivenPhase::kNanosecondsPerCell * run.cells()};
    if (plan.call->known_phase || plan.call->known_mask) {
      held = held + phase;
      output = output + PriceKnownEnds(run);
    }
    if (solver.start_given) solving = Then(phase, solving);
  }
  return held + (plan.whole() ? Then(solving, output) : solving + output);
}

Index Delay(const Plan& plan) { return AnalysisDelay(plan) + plan.system->margin; }

}  // namespace

const TaskEntry kRebuilding = {MakeItem<Rebuilding>, Price, Delay};

}  // namespace pghi

// The pipeline: magnitudes, a start, a refinement, synthesis and the measures, channel by channel.

#include <cmath>

#include "core/jobs/job.h"
#include "core/jobs/known_ends.h"
#include "core/jobs/reconstruct_plan.h"
#include "core/pipeline/measures.h"
#include "core/pipeline/quantizer.h"
#include "core/pipeline/spectral_writer.h"
#include "core/solve/methods.h"
#include "core/values/given_phase.h"
#include "core/values/spectrogram_reader.h"

namespace pghi {
namespace {

constexpr Index kFramesPerRead = 64;

template <int Parts>
void Amplify(float gain, Lines<Parts>& rows) {
  if (gain == 1) return;
  std::for_each(rows[0], rows[rows.frames()], [gain](float& value) { value *= gain; });
}

class Reconstruction {
 public:
  Reconstruction(const ReconstructPlan& plan, const Control& control)
      : plan_(plan),
        mel_(plan.setup.values.mel()),
        frames_(plan.extent.frames),
        context_(control),
        system_(plan.setup.framing.MakeSystem(context_)),
        transform_(system_, plan.extent, context_),
        quantizer_(plan.sample_bits),
        scratch_(context_.workers(), system_.bins) {}

  Result Run(const std::function<void()>& on_spectrogram_read) {
    const Index channels = plan_.input.channels();
    result_.report = plan_.setup.MakeReport();
    // All values are checked before any work is done.
    std::vector<Plane> targets(channels);
    if (!plan_.from_audio) ReadSpectrogram(targets);
    if (!plan_.from_audio && !plan_.input.complex()) on_spectrogram_read();
    ShapeSpectralOutputs(plan_.setup, plan_.outputs, plan_.input.channel_shape(), frames_, result_);
    for (Index channel = 0; channel < channels; ++channel) {
      context_.SetStage(static_cast<double>(channel) / static_cast<double>(channels),
                        static_cast<double>(channel + 1) / static_cast<double>(channels));
      RunChannel(channel, std::move(targets[channel]));
      context_.Progress(1);
    }
    FinishReport();
    return std::move(result_);
  }

 private:
  void ReadSpectrogram(std::vector<Plane>& targets) {
    const ValueScaling& values = plan_.setup.values;
    std::vector<Range> ranges(frames_);
    Range range = kEmptyRange;
    for (Index channel = 0; channel < std::ssize(targets); ++channel) {
      targets[channel].Resize(frames_, values.rows());
      context_.ParallelFor(CeilDiv(frames_, kFramesPerRead), [&](Index block, int worker) {
        const Index first = block * kFramesPerRead;
        ReadMagnitudes(plan_.input, values, channel, first,
                       std::min(kFramesPerRead, frames_ - first), 0, targets[channel][first],
                       scratch_[worker],
                       [&](Index frame, const Range& part) { ranges[frame] = part; });
      });
      for (const Range& part : ranges) range = Join(range, part);
    }
    values.CheckValues(range, plan_.input.field(), &result_.report.warnings);
  }

  // Leaves the audio's own coefficients behind.
  void AnalyzeAudio(Index channel, Plane& target) {
    original_.resize(plan_.extent.length);
    plan_.input.ReadAudio(channel, original_.data());
    transform_.Pad(original_, padded_);
    transform_.Analyze(padded_, coefficients_);
    target.Resize(frames_, plan_.setup.values.rows());
    context_.ForEachLine(frames_, system_.stride, [&](Index frame, int worker) {
      float* const magnitude = mel_ != nullptr ? scratch_[worker] : target[frame];
      LineMath().magnitude(coefficients_[frame], system_.stride, magnitude);
      if (mel_ != nullptr) mel_->Apply(magnitude, target[frame], magnitude + system_.stride);
    });
    CheckFinite({target[0], target[frames_]}, "audio");
  }

  // Reads the known phase, and puts a given start into the coefficients.
  void ReadPhases(Index channel) {
    const Framing& framing = plan_.setup.framing;
    const ArrayReader* const mask = plan_.known_mask ? &*plan_.known_mask : nullptr;
    bool any_known = false;
    if (plan_.known_phase || (mask != nullptr && !plan_.from_audio)) {
      any_known = ReadPhase(plan_.known_phase ? *plan_.known_phase : plan_.input, mask, framing,
                            channel, context_, known_);
    } else if (mask != nullptr) {
      known_.phasors.Resize(frames_, system_.bins);
      known_.phasors.CopyLines(coefficients_, 0, frames_, 0);
      any_known = ApplyMask(*mask, channel, known_.phasors);
    }
    if (!any_known) known_ = {};
    any_known_ |= any_known;
    if (plan_.initial_phase || (plan_.method.use_input_phase && !plan_.from_audio)) {
      GivenPhase start;
      ReadPhase(plan_.initial_phase ? *plan_.initial_phase : plan_.input, nullptr, framing, channel,
                context_, start);
      coefficients_ = std::move(start.phasors);
    }
  }

  // Squares of very small magnitudes underflow, so those are raised by a power of two meanwhile.
  float RaiseIfFaint(Plane& target) const {
    constexpr float kFaint = 0x1p-8F;
    float peak = 0;
    for (Index frame = 0; frame < frames_ && peak < kFaint; ++frame) {
      peak = std::max(peak, LineMath().range(target[frame], target.columns()).high);
    }
    const float gain = peak >= kFaint || peak == 0 ? 1 : std::ldexp(1.0F, -std::ilogb(peak));
    Amplify(gain, target);
    return gain;
  }

  void Start(Problem& problem, Method& method, Plane& estimate) {
    if (mel_ != nullptr) {
      estimate.Resize(frames_, system_.bins);
      context_.ForEachLine(frames_, 16 * system_.stride, [&](Index frame, int worker) {
        mel_->Estimate((*problem.bands)[frame], RandomKey(plan_.method.seed, frame),
                       estimate[frame], scratch_[worker]);
      });
    }
    FindLevels(problem);
    coefficients_.Resize(frames_, system_.bins);
    if (plan_.initial_phase || plan_.method.use_input_phase) {
      context_.ForEachLine(frames_, system_.stride, [&](Index frame, int /*worker*/) {
        LineMath().project(problem.magnitudes[frame], system_.stride, coefficients_[frame]);
        problem.ImposeKnown(frame, coefficients_[frame]);
      });
    }
    method.Start(problem, coefficients_);
  }

  void RunChannel(Index channel, Plane target) {
    if (plan_.from_audio) AnalyzeAudio(channel, target);
    ReadPhases(channel);
    Report& report = result_.report;
    Stopwatch watch;
    const float gain = RaiseIfFaint(target);
    Plane estimate;
    Problem problem = {.transform = transform_,
                       .magnitudes = mel_ != nullptr ? estimate : target,
                       .method = plan_.method,
                       .known = &known_.phasors,
                       .known_frames = known_.phasors.frames(),
                       .mel = mel_,
                       .bands = &target};
    {
      Method method(plan_.method);
      Start(problem, method, estimate);
      method.ReleaseStart();
      report.seconds.init += watch.Lap();
      report.iterations = std::max(report.iterations, method.Refine(problem, coefficients_));
    }
    report.seconds.refine += watch.Lap();
    if (!SynthesizeWithKnownEnds(problem, coefficients_, padded_)) {
      transform_.Synthesize(coefficients_, padded_);
      transform_.edges().Limit(padded_.data());
    }
    report.seconds.synthesis += watch.Lap();
    DeliverAudio(gain);
    const Measures measures = Measure(problem, coefficients_, padded_);
    const double weight = 1 / (double{gain} * gain);
    convergence_ += {measures.convergence.error * weight, measures.convergence.reference * weight};
    inconsistency_ +=
        {measures.inconsistency.error * weight, measures.inconsistency.reference * weight};
    Amplify(1 / gain, coefficients_);
    if (plan_.outputs.phase || plan_.outputs.coefficients) DeliverSpectra(channel);
  }

  // Leaves exactly what the caller gets in padded_, but for the gain.
  void DeliverAudio(float gain) {
    const std::span<float> audio = transform_.Audio(padded_);
    CheckFinite(audio, plan_.input.field());
    const auto scale = [&](float factor) {
      for (size_t t = 0; factor != 1 && t < audio.size(); ++t) audio[t] *= factor;
    };
    scale(1 / gain);
    quantizer_.Apply(audio);
    if (plan_.from_audio) relative_error_ += RelativeError(original_, audio);
    if (plan_.outputs.audio) {
      std::vector<float>& values = result_.audio.values;
      values.reserve(plan_.input.channels() * audio.size());
      values.insert(values.end(), audio.begin(), audio.end());
    }
    scale(gain);
    transform_.edges().Extend(padded_.data());
  }

  void DeliverSpectra(Index channel) {
    std::vector<SpectralWriter> writers;
    while (std::ssize(writers) < context_.workers())
      writers.emplace_back(plan_.setup, plan_.outputs);
    context_.ForEachLine(frames_, system_.stride, [&](Index frame, int worker) {
      writers[worker].Write({channel, frame, frames_, frame}, coefficients_[frame], result_,
                            known_.radians.frames() > 0 ? known_.radians[frame] : nullptr);
    });
  }

  void FinishReport() {
    Report& report = result_.report;
    report.method = plan_.method;
    report.channels = plan_.input.channels();
    report.frames = frames_;
    report.transform.length = report.samples = plan_.extent.length;
    report.spectral_convergence_db = Decibels(convergence_);
    report.inconsistency_db = Decibels(inconsistency_);
    if (plan_.from_audio) report.relative_error_db = Decibels(relative_error_);
    if (plan_.known_mask && !any_known_) {
      report.warnings.emplace_back(
          "known_mask: it is zero everywhere, so no phase was kept; use 1 for the known cells");
    }
    quantizer_.Warn(report.warnings);
    WarnIfPoor(*report.spectral_convergence_db, report.warnings);
    if (plan_.outputs.audio) {
      result_.audio.shape = plan_.input.channel_shape();
      result_.audio.shape.push_back(report.samples);
    }
  }

  const ReconstructPlan& plan_;
  const MelBank* mel_;
  Index frames_;
  Context context_;
  GaborSystem system_;
  Transform transform_;
  Quantizer quantizer_;
  Coefficients scratch_;  // A spectrum for each worker.
  std::vector<float> original_;
  GivenPhase known_;
  bool any_known_ = false;  // In any channel.
  Coefficients coefficients_;
  Buffer<float> padded_;
  ErrorSum convergence_;
  ErrorSum inconsistency_;
  ErrorSum relative_error_;
  Result result_;
};

class ReconstructJob final : public Job {
 public:
  ReconstructJob(const ReconstructRequest& request, const Limits& limits)
      : plan_(request, limits) {}

  Cost cost() const override {
    const Index channels = plan_.input.channels();
    const Index frames = plan_.extent.frames;
    Cost cost = EstimateCost(plan_.setup, &plan_.method, channels, frames);
    const auto plane = static_cast<double>(4 * frames * StrideFor(plan_.setup.framing.bins()));
    const auto target = static_cast<double>(4 * frames * StrideFor(plan_.setup.values.rows()));
    if (!plan_.from_audio) cost.bytes += static_cast<double>(channels - 1) * target;
    if (plan_.known_phase || plan_.known_mask) cost.bytes += 3 * plane;
    if (plan_.initial_phase || plan_.method.use_input_phase) cost.bytes += 3 * plane;
    cost.result_bytes =
        OutputBytes(plan_.setup, plan_.outputs, channels, frames, plan_.extent.length);
    return cost;
  }

  AudioKind audio_kind() const override {
    return {plan_.outputs.audio ? plan_.input.channels() : 0,
            plan_.setup.framing.options().sample_rate};
  }

  Result Run(const Control& control) override {
    const FlushDenormals flush;
    Stopwatch watch;
    Result result = Reconstruction(plan_, control).Run(on_spectrogram_read);
    result.report.seconds.total = watch.Lap();
    return result;
  }

 private:
  ReconstructPlan plan_;
};

}  // namespace

std::unique_ptr<Job> PlanReconstruct(const ReconstructRequest& request, const Limits& limits) {
  return std::make_unique<ReconstructJob>(request, limits);
}

}  // namespace pghi

// The stream that rebuilds phase, from frames or from audio, or that only analyses.

#include <deque>

#include "core/pipeline/measures.h"
#include "core/stream/frame_solver.h"
#include "core/stream/stream_job.h"
#include "core/stream/stream_meter.h"
#include "core/stream/stream_synthesizer.h"
#include "core/values/spectrogram_reader.h"

namespace pghi {
namespace {

constexpr Index kFramesPerRead = 16;

class RebuildStream final : public StreamJob {
 public:
  RebuildStream(const StreamPlan& plan, const Control& control)
      : StreamJob(plan, control),
        targets_(kFramesPerRead, plan.setup.values.rows()),
        scratch_(2 * system_.stride) {
    for (Index index = 0; index < plan.channels; ++index) {
      channels_.push_back({index, StreamAnalyzer(system_, InputPadding()),
                           plan.analyze ? nullptr : MakeFrameSolver(plan, system_, context_),
                           StreamSynthesizer(system_, framing_.start())});
    }
  }

  Index delay() const override {
    return FrameDelay() +
           (plan_.analyze ? 0 : plan_.schedule.lookahead * system_.hop + system_.margin);
  }

 private:
  struct Channel {
    Index index;
    StreamAnalyzer analyzer;
    std::unique_ptr<FrameSolver> solver;
    StreamSynthesizer synthesizer;
    std::optional<StreamMeter> meter = std::nullopt;  // Made once the kind of input is known.
    Index frames = 0;
    Range range = kEmptyRange;
  };

  void TakeFrames(const ArrayReader& frames) override {
    if (plan_.analyze) return StreamJob::TakeFrames(frames);
    const Index position = frames_in_ - frames.frames();
    if (const auto length = framing_.options().length;
        length && frames_in_ > framing_.Frames(*length) + system_.overlap() + 1) {
      Fail("transform.length", "{} samples at hop {} make {} frames, but {} have come; check both",
           *length, system_.hop, framing_.Frames(*length), frames_in_);
    }
    for (Channel& channel : channels_) {
      for (Index first = 0; first < frames.frames(); first += kFramesPerRead) {
        const Index count = std::min(kFramesPerRead, frames.frames() - first);
        ReadMagnitudes(frames, plan_.setup.values, channel.index, first, count, position,
                       targets_[0], scratch_.data(),
                       [&](Index frame, const Range& range) { CheckFrame(channel, frame, range); });
        for (Index i = 0; i < count; ++i) Solve(channel, targets_[i]);
      }
      Release(channel, framing_.options().length.value_or(framing_.DefaultLength(frames_in_)));
    }
  }

  // The largest value is not known yet, so "slightly negative" is judged against at least 1.
  void CheckFrame(Channel& channel, Index frame, const Range& range) const {
    channel.range = Join(channel.range, range);
    try {
      plan_.setup.values.CheckValues({range.low, std::max(channel.range.high, 1.0F), true},
                                     "frames", nullptr);
    } catch (const Error& error) {
      throw Error(error.code(), fmt::format("{} (frame {})", error.what(), frame));
    }
  }

  void TakeAudio(const Plane& audio) override {
    for (Channel& channel : channels_) {
      channel.analyzer.Push({audio[channel.index], static_cast<size_t>(audio.columns())});
      AnalyzeUpTo(channel, framing_.Frames(samples_in_));
      Release(channel, samples_in_);
    }
  }

  void AnalyzeUpTo(Channel& channel, Index frames) {
    const MelBank* const mel = plan_.setup.values.mel();
    while (channel.frames < frames) {
      const Index start = framing_.start() + channel.frames * system_.hop;
      if (!channel.analyzer.Ready(start)) return;
      const float* const spectrum = channel.analyzer.Analyze(start);
      if (plan_.analyze) {
        context_.Poll();
        PostSpectrum(channel.index, spectrum);
        ++channel.frames;
        continue;
      }
      LineMath().magnitude(spectrum, system_.stride,
                           mel != nullptr ? scratch_.data() : targets_[0]);
      if (mel != nullptr)
        mel->Apply(scratch_.data(), targets_[0], scratch_.data() + system_.stride);
      Solve(channel, targets_[0]);
    }
  }

  void Solve(Channel& channel, const float* target) {
    context_.Poll();
    if (!channel.meter) {
      channel.meter.emplace(system_, framing_.start(),
                            samples_in_ > 0 ? InputPadding() : framing_.options().padding,
                            plan_.setup.values.mel());
    }
    channel.meter->Expect(target);
    channel.solver->Push(target, [&](const float* spectrum) { Emit(channel, spectrum); });
    ++channel.frames;
  }

  void Emit(Channel& channel, const float* spectrum) {
    Stopwatch watch;
    channel.synthesizer.Add(spectrum);
    synthesis_seconds_ += watch.Lap();
    PostSpectrum(channel.index, spectrum);
  }

  // Sends what is final, as far as the signal is known to reach.
  void Release(Channel& channel, Index length, bool last = false) {
    if (!channel.meter) return;
    std::vector<float>& audio = outboxes_[channel.index].audio;
    channel.synthesizer.Take(last ? length : std::min(length, channel.synthesizer.final_end()),
                             audio);
    quantizer_.Apply(audio);
    channel.meter->Hear(audio);
  }

  void TakeEnd(Report& report) override {
    const Warnings& idle = samples_in_ > 0 ? plan_.audio_warnings : plan_.frame_warnings;
    report.warnings.insert(report.warnings.end(), idle.begin(), idle.end());
    const Extent extent = samples_in_ > 0 ? framing_.ExtentOfAudio(samples_in_, report.warnings)
                                          : framing_.ExtentOfFrames(frames_in_, report.warnings);
    report.frames = extent.frames;
    report.transform.length = report.samples = extent.length;
    ErrorSum convergence;
    Range range = kEmptyRange;
    for (Channel& channel : channels_) {
      channel.analyzer.Close();
      AnalyzeUpTo(channel, extent.frames);
      if (plan_.analyze) continue;
      channel.solver->Finish(extent.length,
                             [&](const float* spectrum) { Emit(channel, spectrum); });
      Release(channel, extent.length, true);
      convergence += channel.meter->Finish();
      range = Join(range, channel.range);
      report.seconds.init += channel.solver->seconds().init;
      report.seconds.refine += channel.solver->seconds().refine;
    }
    if (plan_.analyze) return;
    framing_.WarnOfUncoveredTail(extent, report.warnings);
    if (frames_in_ > 0) plan_.setup.values.CheckValues(range, "frames", &report.warnings);
    report.seconds.synthesis = synthesis_seconds_;
    report.spectral_convergence_db = Decibels(convergence);
    WarnIfPoor(*report.spectral_convergence_db, report.warnings);
  }

  std::deque<Channel> channels_;
  Plane targets_;
  Buffer<float> scratch_;
  double synthesis_seconds_ = 0;
};

}  // namespace

std::unique_ptr<StreamJob> MakeRebuildStream(const StreamPlan& plan, const Control& control) {
  return std::make_unique<RebuildStream>(plan, control);
}

}  // namespace pghi

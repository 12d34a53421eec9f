#include "core/stream/stream_job.h"

#include "core/jobs/job.h"
#include "core/pipeline/measures.h"
#include "core/values/spectrogram_reader.h"

namespace pghi {

std::unique_ptr<StreamJob> StreamJob::Make(const StreamPlan& plan, const Control& control) {
  // A stream cannot know how far along it is.
  const Control quiet = {control.threads, control.cancelled, nullptr};
  auto job = plan.stretch ? MakeStretchStream(plan, quiet) : MakeRebuildStream(plan, quiet);
  job->result_.report.delay_samples = job->delay();
  return job;
}

StreamJob::StreamJob(const StreamPlan& plan, const Control& control)
    : plan_(plan),
      framing_(plan.setup.framing),
      context_(control),
      system_(framing_.MakeSystem(context_)),
      quantizer_(plan.sample_bits),
      outboxes_(plan.channels),
      writer_(plan.setup, plan.outputs) {
  result_.report = plan.setup.MakeReport();
  result_.report.method = plan.method;
  result_.report.channels = plan.channels;
}

const Result& StreamJob::PushFrames(const ArrayView& frames) {
  return Call([&] {
    const ArrayReader reader = OpenFrames(frames);
    frames_in_ += reader.frames();
    TakeFrames(reader);
  });
}

const Result& StreamJob::PushAudio(const ArrayView& audio) {
  return Call([&] {
    const auto reader = ArrayReader::Audio(audio, "audio");
    const auto frames = static_cast<Index>(static_cast<double>(reader.rows()) / plan_.input_hop());
    CheckChunk(reader, frames, reader.rows(), frames_in_);
    audio_.Resize(plan_.channels, reader.rows());
    for (Index channel = 0; channel < plan_.channels; ++channel) {
      reader.ReadAudio(channel, audio_[channel], samples_in_);
    }
    samples_in_ += reader.rows();
    TakeAudio(audio_);
  });
}

const Result& StreamJob::Finish() {
  Call([&] {
    if (frames_in_ + samples_in_ == 0)
      Fail("frames", "the stream ended empty; send frames or audio");
    Report& report = result_.report;
    report.iterations = plan_.method.iterations.value_or(0);
    TakeEnd(report);
    quantizer_.Warn(report.warnings);
  });
  open_ = false;
  return result_;
}

void StreamJob::TakeFrames(const ArrayReader& /*frames*/) {
  Fail("frames", "this stream takes audio; send that instead");
}

const Result& StreamJob::Call(FunctionRef<void()> work) {
  if (!open_) Fail("stream", "it has finished or failed; start a new one");
  const FlushDenormals flush;
  Stopwatch watch;
  open_ = false;
  work();
  Deliver();
  open_ = true;
  result_.report.seconds.total += watch.Lap();
  return result_;
}

ArrayReader StreamJob::OpenFrames(const ArrayView& frames) const try {
  const auto reader = ArrayReader::Spectral(frames, "frames", framing_.options().layout);
  CheckChunk(reader, reader.frames(), 0, samples_in_);
  CheckRows(plan_.setup, {reader.rows(), reader.frames()}, "frames");
  CheckComplexInput(reader, plan_.setup.values);
  return reader;
} catch (const Error& error) {
  throw Error(error.code(),
              fmt::format("{} (in the chunk from frame {})", error.what(), frames_in_));
}

void StreamJob::CheckChunk(const ArrayReader& chunk, Index frames, Index samples,
                           Index other_kind) const {
  if (other_kind > 0) Fail(chunk.field(), "a stream takes frames or audio, not both; keep to one");
  if (chunk.channels() != plan_.channels) {
    Fail(chunk.field(),
         "the chunk has {} channel(s), but the stream {}; check the shape and `channels`",
         chunk.channels(), plan_.channels);
  }
  CheckSize(chunk.field(), plan_.setup, plan_.channels,
            {.frames = frames, .length = std::max(samples, frames * framing_.hop())}, plan_.limits);
}

Index StreamJob::FrameDelay() const {
  // Some conventions make a frame only once there are samples past its window.
  const Index frame = CeilDiv(framing_.fft_size() + framing_.window_length(), framing_.hop());
  const Index start = framing_.start() + frame * framing_.hop();
  Index needed = start + framing_.window_length();
  while (framing_.Frames(needed) <= frame) ++needed;
  return needed - 1 - start;
}

Padding StreamJob::InputPadding() const {
  const Padding padding = framing_.options().padding;
  return padding == Padding::kCircular ? Padding::kZeros : padding;
}

void StreamJob::PostSpectrum(Index channel, const float* spectrum) {
  if (!plan_.outputs.phase && !plan_.outputs.coefficients && !plan_.outputs.spectrogram) return;
  std::vector<float>& spectra = outboxes_[channel].spectra;
  spectra.insert(spectra.end(), spectrum, spectrum + 2 * system_.stride);
}

void StreamJob::Deliver() {
  const Index frames = std::ssize(outboxes_[0].spectra) / (2 * system_.stride);
  ShapeSpectralOutputs(plan_.setup, plan_.outputs, {&plan_.channels, 1}, frames, result_);
  std::vector<float>& audio = result_.audio.values;
  audio.clear();
  if (plan_.outputs.audio) result_.audio.shape = {plan_.channels, std::ssize(outboxes_[0].audio)};
  for (Index channel = 0; channel < plan_.channels; ++channel) {
    Outbox& outbox = outboxes_[channel];
    for (Index i = 0; i < frames; ++i) {
      writer_.Write({channel, i, frames, frames_out_ + i}, &outbox.spectra[2 * system_.stride * i],
                    result_);
    }
    if (plan_.outputs.audio) audio.insert(audio.end(), outbox.audio.begin(), outbox.audio.end());
    outbox.spectra.clear();
    outbox.audio.clear();
  }
  frames_out_ += frames;
  CheckFinite(audio, "frames");
  CheckFinite(result_.spectrogram.values, "audio");
}

}  // namespace pghi

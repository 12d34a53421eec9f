#include "client/command/file_job.h"

#include <algorithm>
#include <filesystem>

#include "client/command/source.h"
#include "client/library/route.h"
#include "client/library/spread.h"
#include "client/report/plot.h"
#include "core/base/limits.h"
#include "core/plan/preview.h"
#include "formats/arrays/array_file.h"
#include "formats/arrays/parameters.h"
#include "formats/audio/sound_format.h"
#include "formats/result_writer.h"

namespace pghi {
namespace {

// That is 7.1 sound. An audio file of more channels is taken for a batch.
constexpr int64_t kMostOutputChannels = 8;

bool GivesPhase(const Arguments& a) {
  return !a.known_phase.empty() || !a.known_mask.empty() || !a.initial_phase.empty() ||
         a.method.use_input_phase;
}

bool AsksForStream(const Arguments& a) { return a.stream.value_or(a.lookahead.has_value()); }

Outputs ChooseOutputs(const Arguments& a) {
  if (a.gives_audio()) return {.audio = true};
  if (a.complex) return {.coefficients = true};
  return a.phase || a.command == Command::kPhase ? Outputs{.phase = true}
                                                 : Outputs{.spectrogram = true};
}

// Only an .npy file, an archive of them or audio is read piece by piece.
Source OpenSource(const std::string& path, const Arguments& arguments, bool live) try {
  return {path, arguments, live};
} catch (const std::bad_alloc&) {
  throw std::runtime_error(
      "out of memory: this format is unpacked whole; save it as .npy, or in several parts");
}

class FileJob {
 public:
  FileJob(const Arguments& arguments, const JobPaths& paths, Backend& backend, Console& console)
      : arguments_(arguments),
        backend_(backend),
        console_(console),
        streamed_(AsksForStream(arguments)),
        source_(OpenSource(paths.input, arguments, streamed_)),
        output_(paths.output),
        format_(OutputFormat(arguments, paths.output)),
        notes_(arguments.warnings) {
    if (arguments.lookahead && !streamed_)
      Fail("--lookahead", "it is for streams; leave out --no-stream");
    if (streamed_ && GivesPhase(arguments))
      Fail("--stream", "a stream takes no known or initial phase; leave one of them out");
    // A mistake shows here, before anything is read or sent.
    Describe();
    OpenWriter();
    if (paths.plot.empty()) return;
    plot_file_.emplace(paths.plot);
    plot_.emplace(job_, preview_.report);
  }

  Report Run(int jobs) {
    Report report = Work(jobs);
    std::ranges::copy(source_.notes(), std::back_inserter(notes_));
    report.warnings.insert(report.warnings.begin(), notes_.begin(), notes_.end());
    if (plot_) {
      plot_file_->sink().Append(plot_->Finish());
      plot_file_->Finish();
    }
    writer_->Commit(format_ == "npz" ? Parameters(report) : StoredParameters());
    if (plot_) plot_file_->Commit();
    return report;
  }

 private:
  Report Work(int jobs) {
    bool opened = false;
    if (streamed_) return Stream(opened);
    const bool only_call = GivesPhase(arguments_) || arguments_.stream == false;
    if (!only_call && !plot_ && !arguments_.client.server.empty() && WorthSpreading(job_, jobs)) {
      if (const std::optional<Report> report = InParts(jobs)) return *report;
      RestartOutput();
    }
    Report report;
    Route(
        job_, only_call, [&] { report = Call(); },
        [&](bool& accepted) { report = Stream(accepted); });
    return report;
  }

  void RestartOutput() {
    if (!writer_->Replay()) OpenWriter();
    if (plot_) plot_.emplace(job_, preview_.report);
  }

  bool writes_array() const {
    return format_ == "npy" || (format_ == "npz" && !job_.outputs.audio);
  }

  void Describe() {
    const Arguments& a = arguments_;
    job_ = {source_.transform, source_.values, a.method, ChooseOutputs(a), a.sample_bits};
    job_.lookahead = a.lookahead;
    if (a.command == Command::kStretch) job_.stretch = a.stretch;
    job_.analyze = a.command == Command::kAnalyze;
    // The channels of an audio file or of a picture are those of one recording.
    const bool recording = source_.is_recording() || (a.gives_audio() && !writes_array() &&
                                                      source_.channels() <= kMostOutputChannels);
    const bool may_link = a.method.channels == Channels::kUnspecified && recording &&
                          source_.channels() > 1 && !job_.analyze && !GivesPhase(a);
    if (may_link) job_.method.channels = Channels::kLinked;
    source_.Describe(job_);
    preview_ = PreviewOf(job_);
    // The user has not asked for it, and so must not be warned if the method cannot do it.
    if (may_link && preview_.report.method.channels == Channels::kIndependent) {
      job_.method.channels = Channels::kIndependent;
      source_.Describe(job_);
    }
  }

  // What `invert` needs to read the output back. A server's report lacks the window and the bank.
  StoredParameters Parameters(const Report& report) const {
    TransformOptions transform = report.transform;
    transform.window_samples = source_.transform.window_samples;
    ValueOptions values = {.scale = Scale::kMagnitude, .mel_bands = 0};
    if (job_.outputs.spectrogram) {
      values = report.values;
      values.mel_filters = source_.values.mel_filters;
    }
    return WriteParameters(transform, values);
  }

  const Array& Wanted(const Result& result) const {
    if (job_.outputs.audio) return result.audio;
    return job_.outputs.phase          ? result.phase
           : job_.outputs.coefficients ? result.coefficients
                                       : result.spectrogram;
  }

  void OpenWriter() {
    const Outputs& outputs = job_.outputs;
    const Report& plan = preview_.report;
    std::optional<int64_t> length;
    if (job_.input_length) length = outputs.audio ? plan.samples : plan.frames;
    if (writes_array()) {
      const char* const key = outputs.phase          ? "phase"
                              : outputs.coefficients ? "coefficients"
                                                     : "spectrogram";
      writer_ = MakeArrayWriter({output_, format_ == "npz" ? key : "", source_.channel_shape,
                                 InnerAxes::Of(outputs.audio, plan.transform.layout), length});
      return;
    }
    if (!outputs.audio) Fail("--output", "'.{}' is no array format; use .npy or .npz", format_);
    const SoundFormat sound = SoundFormat::Choose(format_, job_.sample_bits);
    job_.sample_bits = sound.bits;
    if (!plan.transform.sample_rate)
      Fail("--sample-rate",
           "an audio file needs it, and the input does not say; give the rate in Hz");
    sound.Check(source_.channels(), *plan.transform.sample_rate);
    sound.CheckLength(source_.channels(), length.value_or(0));
    if (!writer_ && arguments_.float_samples && !sound.stores_floats())
      WarnOfIdle("--sample-format", fmt::format(".{} cannot hold floats", format_), notes_);
    writer_ = MakeAudioWriter(
        {output_, source_.channels(), *plan.transform.sample_rate, length, job_.items > 1}, sound);
  }

  Report Call() try {
    const Arguments& a = arguments_;
    // This process has no budget as a server has, so it refuses what would take much memory.
    if (a.client.server.empty() && !a.stream && !GivesPhase(a) && preview_.streams) {
      const Report& plan = preview_.report;
      CheckLimit("request", "coefficients",
                 Real(plan.channels) * Real(plan.frames) * Real(*plan.transform.fft_size / 2 + 1),
                 static_cast<Index>(LargestCall(job_)), "let it stream");
    }
    const ArrayView whole = source_.All();
    const Result result = CallWith(backend_, whole);
    if (plot_) {
      plot_->See(whole);
      plot_->Hear(result.audio);
    }
    writer_->Write(Wanted(result));
    return result.report;
  } catch (const std::bad_alloc&) {
    if (GivesPhase(arguments_) || !preview_.streams) throw;
    throw std::runtime_error("out of memory; try --stream");
  }

  Result CallWith(Backend& backend, const ArrayView& whole) {
    const Arguments& a = arguments_;
    if (job_.analyze) return backend.Analyze({whole, job_.transform, job_.values, job_.outputs});
    if (job_.stretch)
      return backend.Stretch({whole, a.stretch, job_.transform, job_.method, job_.sample_bits});
    ReconstructRequest request = {.transform = job_.transform,
                                  .values = job_.values,
                                  .method = job_.method,
                                  .outputs = job_.outputs,
                                  .sample_bits = job_.sample_bits};
    (a.takes_audio() ? request.audio : request.spectrogram) = whole;
    std::vector<StoredArray> arrays;
    arrays.reserve(3);
    for (const auto& [path, field] : {std::pair{&a.known_phase, &request.known_phase},
                                      {&a.known_mask, &request.known_mask},
                                      {&a.initial_phase, &request.initial_phase}}) {
      if (!path->empty()) *field = arrays.emplace_back(OpenOnlyArray(*path, notes_)).All();
    }
    return backend.Reconstruct(request);
  }

  std::optional<Report> InParts(int jobs) {
    int64_t done = 0;
    return Spread(
        job_, jobs,
        [&](const Part& part, Buffer<std::byte>& bytes) { return source_.Cut(part, bytes); },
        [&](const ArrayView& part) { return CallWith(backend_.ForArrays(), part); },
        [&](const Result& part) {
          writer_->Append(Wanted(part));
          console_.Progress(Real(done += part.report.channels) / Real(source_.channels()));
        });
  }

  Report Stream(bool& opened) {
    source_.Rewind();
    if (!arguments_.takes_audio()) job_.input_peak = source_.Peak();
    Chunker chunker(job_, preview_.report, backend_.GetCapabilities().limits);
    if (source_.is_pipe() && arguments_.lookahead)
      chunker.Shorten(arguments_.takes_audio() ? *preview_.report.transform.hop : 1);
    const Chunker from_the_start = chunker;
    const auto next = [&] {
      console_.Progress(chunker.fraction_done());
      std::optional<ArrayView> chunk = source_.Read(chunker.Next());
      if (plot_ && chunk) plot_->See(*chunk);
      return chunk;
    };
    const auto receive = [&](const Result& part) {
      opened = true;
      writer_->Append(Wanted(part));
      if (plot_) plot_->Hear(part.audio);
    };
    StreamIo io = {arguments_.takes_audio(), next, receive};
    if (source_.is_pipe()) {
      source_.file().GiveUpAfter(arguments_.client.timeout_seconds);
      io.interrupt = [&] { source_.file().Interrupt(); };
    } else {
      io.restart = [&] {
        source_.Rewind();
        chunker = from_the_start;
        RestartOutput();
      };
    }
    return backend_.Stream(job_, io);
  }

  const Arguments& arguments_;
  Backend& backend_;
  Console& console_;
  bool streamed_;
  Source source_;
  std::string output_;
  std::string format_;
  Warnings notes_;
  StreamConfig job_;
  Preview preview_;
  std::unique_ptr<ResultWriter> writer_;
  std::optional<OutputFile> plot_file_;
  std::optional<Plot> plot_;
};

}  // namespace

std::string OutputFormat(const Arguments& arguments, const std::string& output) {
  std::string format = arguments.format.empty() ? std::filesystem::path(output).extension().string()
                                                : arguments.format;
  if (format.starts_with('.')) format.erase(0, 1);
  for (char& c : format) c = static_cast<char>(std::tolower(static_cast<unsigned char>(c)));
  return !format.empty() ? format : arguments.gives_audio() ? "wav" : "npy";
}

Report RunFileJob(const Arguments& arguments, const JobPaths& paths, int jobs, Backend& backend,
                  Console& console) {
  // Live input may be quiet for long before its header, and a dead server should show at once.
  std::error_code ignored;
  if (AsksForStream(arguments) &&
      (paths.input == "-" || std::filesystem::is_fifo(paths.input, ignored)))
    backend.GetCapabilities();
  return FileJob(arguments, paths, backend, console).Run(jobs);
}

}  // namespace pghi

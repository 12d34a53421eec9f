#include "client/command/commands.h"

#include <algorithm>
#include <deque>
#include <filesystem>
#include <utility>

#include "client/command/source.h"
#include "client/library/route.h"
#include "client/report/plot.h"
#include "core/plan/preview.h"
#include "formats/arrays/array_file.h"
#include "formats/audio/sound_writer.h"
#include "formats/numpy/parameters.h"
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

class FileJob final : public JobIo {
 public:
  FileJob(const Arguments& arguments, const JobPaths& paths, Worker& worker, Console& console)
      : arguments_(arguments),
        worker_(worker),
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
    if (source_.is_pipe()) {
      source_.file().GiveUpAfter(arguments.client.timeout_seconds);
      interrupt = [this] { source_.file().Interrupt(); };
    }
    if (paths.plot.empty()) return;
    plot_file_.emplace(paths.plot);
    plot_.emplace(job_, preview_.report);
  }

  Report Run(int jobs) {
    Report report = Work(jobs);
    AddNotes(source_.notes(), report);
    AddNotes(notes_, report);
    if (plot_) {
      plot_file_->sink().Append(plot_->Finish());
      plot_file_->Finish();
    }
    writer_->Commit(format_ == "npz" ? Parameters(report) : StoredParameters());
    if (plot_) plot_file_->Commit();
    return report;
  }

 private:
  Report Work(int jobs) try {
    const Arguments& a = arguments_;
    Job job = {job_, {}, a.takes_audio()};
    std::deque<StoredArray> phases;
    for (const auto& [path, field] : {std::pair{&a.known_phase, &job.known_phase},
                                      {&a.known_mask, &job.known_mask},
                                      {&a.initial_phase, &job.initial_phase}}) {
      if (!path->empty()) *field = phases.emplace_back(OpenOnlyArray(*path, notes_)).All();
    }
    const bool remote = !a.client.server.empty();
    const Report& plan = preview_.report;
    Ways ways = {!streamed_, a.stream != false, remote && !plot_ ? jobs : 1};
    // This process has no budget as a server has.
    if (!remote && preview_.streams) {
      // A few constant-Q bins stand for many more samples.
      const int64_t each =
          std::max(BinCountOf(plan), plan.transform.cqt == true ? *plan.transform.hop : 0);
      ways.coefficients = Real(plan.channels) * Real(plan.frames) * Real(each);
    }
    return Route(worker_, std::move(job), ways, *this);
  } catch (const std::bad_alloc&) {
    if (!whole_ || GivesPhase(arguments_) || !preview_.streams) throw;
    throw std::runtime_error("out of memory; try --stream");
  }

  ArrayView ReadAll() override {
    whole_ = true;
    ArrayView all = source_.All();
    if (plot_) plot_->See(all);
    return all;
  }

  ArrayView Cut(const Part& part, Buffer<std::byte>& bytes) override {
    return source_.Cut(part, bytes);
  }

  std::optional<ArrayView> Read(const std::optional<Part>& part) override {
    std::optional<ArrayView> chunk = source_.Read(part);
    if (plot_ && chunk) plot_->See(*chunk);
    return chunk;
  }

  std::optional<double> Peak() override { return source_.Peak(); }

  void Write(Result whole) override {
    if (plot_) plot_->Hear(whole.audio);
    writer_->Write(Wanted(whole));
  }

  void Append(const Result& piece) override {
    appended_ = true;
    writer_->Append(Wanted(piece));
    if (plot_) plot_->Hear(piece.audio);
  }

  void Restart() override {
    whole_ = false;
    source_.Rewind();
    if (std::exchange(appended_, false) && !writer_->Replay()) OpenWriter();
    if (plot_) plot_.emplace(job_, preview_.report);
  }

  void Progress(double fraction) override { console_.Progress(fraction); }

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
    if (job_.input_length) length = StepsOf(plan, outputs.audio, outputs.spectrogram);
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

  const Arguments& arguments_;
  Worker& worker_;
  Console& console_;
  bool streamed_;
  Source source_;
  std::string output_;
  std::string format_;
  Warnings notes_;
  StreamConfig job_;
  Preview preview_;
  std::unique_ptr<ResultWriter> writer_;
  bool whole_ = false;     // This attempt holds all of the input in memory.
  bool appended_ = false;  // It has written a piece.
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

Report RunFileJob(const Arguments& arguments, const JobPaths& paths, int jobs, Worker& worker,
                  Console& console) {
  // Live input may be quiet for long before its header, and a dead server should show at once.
  std::error_code ignored;
  if (AsksForStream(arguments) &&
      (paths.input == "-" || std::filesystem::is_fifo(paths.input, ignored)))
    worker.GetCapabilities();
  return FileJob(arguments, paths, worker, console).Run(jobs);
}

}  // namespace pghi

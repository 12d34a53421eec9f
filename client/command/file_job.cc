#include "client/command/file_job.h"

#include <algorithm>
#include <cmath>
#include <filesystem>

#include "audio/sound_format.h"
#include "client/command/source.h"
#include "client/formats/array_file.h"
#include "client/formats/parameters.h"
#include "client/formats/result_writer.h"
#include "core/plan/idle_options.h"
#include "core/plan/setup.h"

namespace pghi {
namespace {

// Larger jobs stream, which keeps memory near 100 MB. A circular job loses its wrap-around as a
// stream, so it gets more room.
constexpr double kLargestUnary = 6e6;
constexpr double kLargestCircularUnary = 24e6;
constexpr int64_t kValuesPerChunk = 1 << 18;

class FileJob {
 public:
  FileJob(const Arguments& arguments, const std::string& input, Backend& backend, Console& console)
      : arguments_(arguments),
        backend_(backend),
        console_(console),
        streamed_(arguments.stream.value_or(arguments.lookahead.has_value())),
        source_(input, arguments, streamed_),
        outputs_(ChooseOutputs(arguments)),
        samples_(source_.length.value_or(0)),
        notes_(arguments.warnings) {
    if (arguments.lookahead && !streamed_)
      Fail("--lookahead", "it is for streams; leave out --no-stream");
    if (arguments.command == Command::kStretch) {
      // A rate that is out of range is refused later, by the core.
      const double rate = std::max(0.25, arguments.stretch.rate.value_or(1));
      samples_ = std::llrint(static_cast<double>(samples_) / rate);
      return;
    }
    // The sizes are needed here, and a mistake shows before anything is read or sent.
    std::optional<SpectrogramShape> shape;
    if (!arguments.takes_audio()) shape = {source_.rows, *source_.length};
    setup_.emplace(ResolveSetup(source_.transform, source_.values, shape, {}));
    Warnings unused;
    if (shape) samples_ = setup_->framing.ExtentOfFrames(shape->frames, unused).length;
  }

  Report Run(const std::string& output) {
    OpenWriter(output);
    if (streamed_ && gives_phase())
      Fail("--stream", "a stream takes no known or initial phase; leave one of them out");
    Report report = streamed_ || ShouldStream() ? Stream() : CallOrStream();
    notes_.insert(notes_.end(), source_.notes().begin(), source_.notes().end());
    report.warnings.insert(report.warnings.begin(), notes_.begin(), notes_.end());
    writer_->Commit(OutputFormat(arguments_, output) == "npz" ? Parameters(report) : "");
    return report;
  }

 private:
  // What `invert` needs to read the output back. A server's report lacks the window and the bank.
  std::string Parameters(const Report& report) const {
    TransformOptions transform = report.transform;
    transform.window_samples = source_.transform.window_samples;
    ValueOptions values = {.scale = Scale::kMagnitude, .mel_bands = 0};
    if (outputs_.spectrogram) {
      values = report.values;
      values.mel_filters = source_.values.mel_filters;
    }
    return WriteParameters(transform, values);
  }

  static Outputs ChooseOutputs(const Arguments& a) {
    if (a.gives_audio()) return {.audio = true};
    if (a.complex) return {.coefficients = true};
    return a.phase || a.command == Command::kPhase ? Outputs{.phase = true}
                                                   : Outputs{.spectrogram = true};
  }

  const Array& Wanted(const Result& result) const {
    if (outputs_.audio) return result.audio;
    return outputs_.phase          ? result.phase
           : outputs_.coefficients ? result.coefficients
                                   : result.spectrogram;
  }

  void OpenWriter(const std::string& path) {
    const std::string format = OutputFormat(arguments_, path);
    const TransformOptions& transform = setup_ ? setup_->framing.options() : source_.transform;
    sample_bits_ = arguments_.sample_bits;
    if (format == "npy" || (format == "npz" && !outputs_.audio)) {
      const char* const key = outputs_.phase          ? "phase"
                              : outputs_.coefficients ? "coefficients"
                                                      : "spectrogram";
      writer_ = MakeArrayWriter({path, format == "npz" ? key : "", source_.channel_shape,
                                 outputs_.audio || transform.layout == Layout::kBinsFrames});
      return;
    }
    if (!outputs_.audio) Fail("--output", "'.{}' is no array format; use .npy or .npz", format);
    const SoundFormat sound = SoundFormat::Choose(format, sample_bits_);
    sample_bits_ = sound.bits;
    if (!transform.sample_rate)
      Fail("--sample-rate",
           "an audio file needs it, and the input does not say; give the rate in Hz");
    sound.Check(source_.channels(), *transform.sample_rate);
    sound.CheckLength(source_.channels(), samples_);
    if (arguments_.float_samples && !sound.stores_floats())
      WarnOfIdle("--sample-format", fmt::format(".{} cannot hold floats", format), notes_);
    writer_ = MakeAudioWriter(path, sound, source_.channels(), *transform.sample_rate);
  }

  bool gives_phase() const {
    return !arguments_.known_phase.empty() || !arguments_.known_mask.empty() ||
           !arguments_.initial_phase.empty() || arguments_.method.use_input_phase;
  }

  bool MayStream() const {
    return arguments_.stream != false && !gives_phase() &&
           !(outputs_.spectrogram && setup_->values.needs_whole_array());
  }

  // Coefficients for each frame or sample of the input.
  double Density() const {
    const auto channels = static_cast<double>(source_.channels());
    if (!setup_)
      return 4 * channels / std::min(1.0, std::max(0.25, arguments_.stretch.rate.value_or(1)));
    const auto bins = static_cast<double>(setup_->framing.bins());
    return channels *
           (arguments_.takes_audio() ? bins / static_cast<double>(setup_->framing.hop()) : bins);
  }

  bool ShouldStream() const {
    if (!MayStream()) return false;
    const bool circular = setup_ && setup_->framing.options().padding == Padding::kCircular;
    return !source_.length || Density() * static_cast<double>(*source_.length) >
                                  (circular ? kLargestCircularUnary : kLargestUnary);
  }

  Report CallOrStream() {
    const ArrayView whole = source_.All();
    try {
      const Result result = Call(whole);
      writer_->Write(Wanted(result));
      return result.report;
    } catch (const Error& error) {
      if (error.code() != ErrorCode::kTooLarge || !MayStream()) throw;
    }
    source_.Rewind();
    return Stream();
  }

  Result Call(const ArrayView& whole) {
    const Arguments& a = arguments_;
    if (a.command == Command::kAnalyze)
      return backend_.Analyze({whole, source_.transform, source_.values, outputs_});
    if (a.command == Command::kStretch)
      return backend_.Stretch({whole, a.stretch, source_.transform, a.method, sample_bits_});
    ReconstructRequest request = {.transform = source_.transform,
                                  .values = source_.values,
                                  .method = a.method,
                                  .outputs = outputs_,
                                  .sample_bits = sample_bits_};
    (a.takes_audio() ? request.audio : request.spectrogram) = whole;
    std::vector<StoredArray> arrays;
    arrays.reserve(3);
    for (const auto& [path, field] : {std::pair{&a.known_phase, &request.known_phase},
                                      {&a.known_mask, &request.known_mask},
                                      {&a.initial_phase, &request.initial_phase}}) {
      if (!path->empty()) *field = arrays.emplace_back(OpenOnlyArray(*path, notes_)).All();
    }
    return backend_.Reconstruct(request);
  }

  // Frames or samples in each message.
  int64_t ChunkLength() const {
    if (source_.is_pipe() && arguments_.lookahead)
      return !arguments_.takes_audio() ? 1 : setup_ ? setup_->framing.hop() : 256;
    const Capabilities::Limits limits = backend_.GetCapabilities().limits;
    int64_t values = std::min({kValuesPerChunk, limits.coefficients / 2, limits.samples / 2});
    if (limits.message_bytes > 0) values = std::min(values, limits.message_bytes / 20);
    const double per_step = std::max(Density(), static_cast<double>(source_.channels()));
    return std::max<int64_t>(1, static_cast<int64_t>(static_cast<double>(values) / per_step));
  }

  Report Stream() {
    StreamConfig config = {source_.transform, source_.values, arguments_.method,
                           outputs_,          sample_bits_,   source_.channels()};
    if (!arguments_.takes_audio()) config.rows = source_.rows;
    config.lookahead = arguments_.lookahead;
    if (arguments_.command == Command::kStretch) config.stretch = arguments_.stretch;
    config.analyze = arguments_.command == Command::kAnalyze;
    const int64_t chunk = ChunkLength();
    const auto next = [&] {
      console_.Progress(source_.fraction_read());
      return source_.Next(chunk);
    };
    return backend_.Stream(config, {arguments_.takes_audio(), next,
                                    [&](const Result& part) { writer_->Append(Wanted(part)); }});
  }

  const Arguments& arguments_;
  Backend& backend_;
  Console& console_;
  bool streamed_;
  Source source_;
  Outputs outputs_;
  int64_t samples_;  // Of the audio to be written, or zero if that is not known yet.
  Warnings notes_;
  std::optional<Setup> setup_;  // Not for stretching, which chooses its own.
  std::unique_ptr<ResultWriter> writer_;
  int sample_bits_ = 0;
};

}  // namespace

std::string OutputFormat(const Arguments& arguments, const std::string& output) {
  std::string format = arguments.format.empty() ? std::filesystem::path(output).extension().string()
                                                : arguments.format;
  if (format.starts_with('.')) format.erase(0, 1);
  for (char& c : format) c = static_cast<char>(std::tolower(static_cast<unsigned char>(c)));
  return !format.empty() ? format : arguments.gives_audio() ? "wav" : "npy";
}

Report RunFileJob(const Arguments& arguments, const std::string& input, const std::string& output,
                  Backend& backend, Console& console) {
  return FileJob(arguments, input, backend, console).Run(output);
}

}  // namespace pghi

#include "client/command/arguments.h"

#include <fmt/format.h>

#include <CLI/CLI.hpp>
#include <filesystem>
#include <sstream>

#include "client/command/help_formatter.h"
#include "core/base/limits.h"
#include "core/base/number_flag.h"
#include "core/options/fields.h"
#include "formats/file_sink.h"

namespace pghi {
namespace {

template <typename Enum>
std::string Choices() {
  return fmt::format("{}", fmt::join(kNames<Enum>.begin() + 1, kNames<Enum>.end(), " "));
}

// One command's flags, in groups.
class Flags {
 public:
  Flags(CLI::App& app, Arguments& arguments) : app_(app), a_(arguments) {}

  Flags& Files(const std::string& input, const std::string& output) {
    app_.add_option("input", a_.inputs,
                    input + ". Give one or several, a folder, or - for standard input")
        ->required()
        ->type_name("FILE");
    group_ = "Files";
    Add("-o,--output", a_.output, output)->required()->type_name("PATH");
    return *this;
  }

  Flags& AudioOutput() {
    Add("--format", a_.format,
        "File type for a folder or standard output, such as flac (default: wav)");
    AddText("--sample-format", "float pcm16 pcm24 (default: float, if the format has it)",
            [&a = a_](const std::string& text) {
              a.sample_bits = text == "pcm16" ? 16 : text == "pcm24" ? 24 : 0;
              a.float_samples = text == "float";
            })
        ->check(CLI::IsMember({"float", "pcm16", "pcm24"}).description(""));
    return *this;
  }

  Flags& ArrayOutput(bool analysis) {
    Add("--format", a_.format, "npy or npz, for a folder or standard output (default: npy)");
    CLI::Option* const complex = Switch("--complex", a_.complex, "Write the complex coefficients");
    if (analysis) Switch("--phase", a_.phase, "Write the phase, in radians")->excludes(complex);
    return *this;
  }

  Flags& ArrayInput() {
    Add("--key", a_.key, "Name of the array to read, if the file holds several");
    AddText(
        "--row-order",
        "high-first low-first; which frequencies are at the top of a picture (default: high-first)",
        [&a = a_](const std::string& text) {
          a.row_order = text == "low-first" ? RowOrder::kLowFirst : RowOrder::kHighFirst;
        })
        ->check(CLI::IsMember({"high-first", "low-first"}).description(""));
    if (a_.command == Command::kInvert)
      Add("--plot", a_.plot,
          "Draw the input, as it was understood, beside the result. Name a .png or a folder")
          ->type_name("PATH");
    return *this;
  }

  Flags& Sizes() {
    TransformOptions& t = a_.transform;
    group_ = "Transform";
    Add("--fft-size", t.fft_size,
        a_.command == Command::kStretch
            ? "Points of each FFT (default: 1 to 4 times the window length)"
        : a_.takes_audio()
            ? "Points of each FFT; librosa's n_fft (default: the convention's, 2048 for librosa)"
            : "Points of each FFT; librosa's n_fft (default: what the number of bins implies)");
    Add("--hop", t.hop,
        a_.command == Command::kStretch
            ? "Samples between the frames of the output (default: at most an eighth of the window)"
            : "Samples between frames; librosa's hop_length (default: the convention's, a quarter "
              "of the window for librosa)");
    AddText(
        "--window",
        Choices<Window>() + ", or a file of samples (default: " +
            (a_.command == Command::kStretch ? "gauss)" : "the convention's, hann for librosa)"),
        [&a = a_](const std::string& text) {
          a.transform.window = FromName<Window>(text).value_or(Window::kUnspecified);
          if (a.transform.window != Window::kUnspecified) return;
          a.window_file = text;
          if (!std::filesystem::exists(text)) {
            throw CLI::ValidationError("--window", fmt::format("'{}' is no file, and none of: {}",
                                                               text, Choices<Window>()));
          }
        });
    Add("--window-length", t.window_length,
        a_.command == Command::kStretch ? "Samples of the window (default: about 70 ms)"
                                        : "Samples of the window; librosa's win_length (default: "
                                          "the FFT size, but more for gauss)");
    Add("--gamma", t.gamma,
        fmt::format(
            "Width of the gauss window exp(-pi t^2 / gamma), in samples squared (default: {})",
            a_.command == Command::kStretch ? "window length^2 / 8" : "hop x FFT size"));
    Add("--sample-rate", t.sample_rate,
        "In Hz; needed for mel bands, --cqt and audio files, unless the input or a preset has it");
    return *this;
  }

  Flags& Model() {
    group_ = "Model";
    AddEnum("--preset", a_.transform.preset,
            "; all the settings of that model or library. Any other flag overrides its part");
    Add("--config", a_.config_file,
        "A recipe from `pghi identify`, or the model's own JSON or YAML configuration. Any other "
        "flag overrides its part")
        ->type_name("FILE");
    return *this;
  }

  Flags& Transform() {
    TransformOptions& t = a_.transform;
    Model();
    group_ = "Transform";
    AddEnum("--convention", t.convention,
            "; whose STFT it is, which sets the defaults of this group (default: librosa)");
    Sizes();
    if (!a_.takes_audio())
      Add("--length", t.length,
          "Samples of the original audio (default: as many as the library's inverse returns)");
    Sets("--no-center", t.center, false, "Frames are not centred; librosa's center=False");
    Sets("--symmetric-window", t.symmetric_window, true,
         "The window includes both its ends, as numpy.hanning does");
    Sets("--periodic-window", t.symmetric_window, false,
         "The window is periodic, although that of the convention or preset is symmetric");
    Sets("--pad-end", t.pad_end, true,
         "Pad the audio so that frames reach its end; TensorFlow's pad_end");
    AddEnum("--padding", t.padding,
            "; what frames see past the ends of the audio (default: the convention's)");
    AddEnum("--normalization", t.normalization,
            "; what the coefficients were divided by (default: the convention's; with --cqt "
            "fft-size, the root of each filter's length)");
    AddEnum("--layout", t.layout,
            "; the order of the array's last axes (default: the convention's)");
    AddEnum("--bins", t.bins, "; which frequency bins the rows are (default: the convention's)");
    Add("--bin-count", t.bin_count,
        "How many of the lowest bins `--bins cropped` keeps (default: as many as the input has)");
    Add("--frame-offset", t.frame_offset,
        "Samples by which every frame lies later than the convention says (default: 0)");
    if (!a_.takes_audio())
      Sets("--padded", t.padded, true,
           "The frames may go on to a model's fixed length, and --length cuts them off");
    Add("--preemphasis", t.preemphasis,
        "C, if the audio was filtered by y[t] = x[t] - C x[t-1]. Inversion undoes that");
    Add("--full-scale", t.full_scale,
        "32768 if the audio was analysed in 16-bit units (default: 1)");
    return ConstantQ().Values();
  }

  Flags& ConstantQ() {
    TransformOptions& t = a_.transform;
    group_ = "Constant-Q";
    Sets("--cqt", t.cqt, true,
         "The rows are constant-Q bins, as those of librosa's cqt and vqt. The hop is then 512 "
         "unless it is given, and `--normalization none` is librosa's scale=False");
    Add("--bins-per-octave", t.bins_per_octave, "Bins in each octave (default: 12)");
    Add("--cqt-min-hz", t.cqt_min_hz,
        "Frequency of the lowest bin; librosa's fmin (default: 32.70, the note C1)");
    Add("--cqt-bins", t.cqt_bins,
        a_.takes_audio() ? "Number of bins; librosa's n_bins (default: 84)"
                         : "Number of bins (default: as many as the input has)");
    Add("--filter-scale", t.filter_scale,
        "What the length of every filter is multiplied by (default: 1)");
    Add("--cqt-gamma", t.cqt_gamma,
        "Hz that are added to every filter's bandwidth; the gamma of librosa's vqt, or -1 for its "
        "default there (default: 0)");
    return *this;
  }

  Flags& Values() {
    ValueOptions& v = a_.values;
    group_ = "Values";
    AddEnum("--scale", v.scale, "; what the numbers of the spectrogram are (default: magnitude)");
    Add("--power", v.power,
        "1 if the logarithm or the mel bands were taken of magnitudes, 2 if of power (default: 2 "
        "for mel bands in dB, else as the scale implies)");
    Add("--reference,--db-reference", v.reference,
        "The magnitude or power that 0 dB stands for; librosa's ref (default: 1)");
    Add("--exponent", v.exponent,
        "The values of the scale were raised to this, such as 0.3 (default: 1)");
    Add("--log-offset", v.log_offset,
        "What was added to the magnitude or power before its logarithm was taken (default: 0)");
    Add("--smoothing", v.smoothing,
        "The share of each frame's magnitudes or power that is those of the frame before, as in "
        "Web Audio (default: 0)");
    Add("--stack", v.stack, "Each column holds this many consecutive frames (default: 1)");
    Add("--mel-bands", v.mel_bands,
        "Number of mel bands; librosa's n_mels (default: 0, for linear bins)");
    AddEnum("--mel-scale", v.mel_scale, "; where the bands lie (default: slaney)");
    AddEnum("--mel-norm", v.mel_norm,
            "; whether each band has unit area or peaks at 1 (default: slaney)");
    Add("--mel-min-hz", v.mel_min_hz, "Lower edge of the bands; librosa's fmin (default: 0)");
    Add("--mel-max-hz", v.mel_max_hz,
        "Upper edge of the bands; librosa's fmax (default: half the sample rate)");
    Add("--mel-filters", a_.mel_filters_file,
        "File with your own filter bank, as a matrix of bands by bins");
    AddText(
        "--mfcc", "The rows are cepstral coefficients of the mel bands; a number may say how many",
        [&v](const std::string& text) {
          if (!CLI::detail::lexical_cast(text.empty() ? "-1" : text, v.mfcc.emplace()))
            throw CLI::ValidationError(
                "--mfcc",
                fmt::format("'{}' is no number of coefficients; name the input before this flag",
                            text));
        })
        ->expected(0, 1)
        ->default_str("")
        ->type_name("[COUNT]");
    Add("--lifter", v.lifter,
        "The lifter that weighted the cepstral coefficients (default: 0, for none)");
    if (!a_.takes_audio()) {
      Sets("--energy", v.energy, true,
           "Each frame starts with its log energy, as Kaldi's may (default: recognised with "
           "--preset kaldi)");
      Sets("--no-energy", v.energy, false, "No frame does, whatever it looks like");
    }
    AddRange("--stored-range", v.stored_range,
             "A:B, if the values were mapped to a range such as 0:255; see --value-range (default "
             "for a picture: black and white)");
    AddRange("--value-range", v.value_range,
             "LOW:HIGH, the values on the --scale that A and B stand for, such as -80:0");
    Add("--mean", a_.mean,
        "What was subtracted to standardise the values: a number, or a file with one for each row");
    Add("--std", a_.std,
        "What the values were then divided by: a number, or a file with one for each row");
    if (a_.command == Command::kAnalyze)
      Add("--floor", v.floor,
          "Smaller magnitudes or powers are raised to this before a logarithm (default: -100 dB, "
          "1e-5 for log, 1e-10 for log10)");
    return *this;
  }

  Flags& Method(bool given_phase) {
    MethodOptions& m = a_.method;
    group_ = "Method";
    AddEnum("--quality", m.quality,
            fmt::format("; the trade between time and error. The next four flags replace its parts "
                        "(default: {})",
                        given_phase ? "balanced" : "fast"));
    AddEnum("--init", m.init,
            "; the start, which gives every cell of the spectrogram a first phase (default: pghi)");
    AddEnum("--gradient", m.gradient,
            fmt::format("; whether a small network corrects the phase steps that PGHI adds up ({})",
                        given_phase ? "default: learned, but formula for --init without --quality"
                                    : "stretching always uses the formula"));
    AddEnum("--refine", m.refine,
            "; the refinement, which iterates from the start. gla is Griffin-Lim, and fgla adds "
            "momentum (default: the quality's)");
    Add("--iterations", m.iterations,
        "Iterations of the refinement; passes for each frame with rtisi-la or a --lookahead up to "
        "16 (default: the quality's; for --refine alone 32, but 100 for admm and 4 for rtisi-la)");
    Add("--momentum", m.momentum, "From 0 to 1, for fgla, flegla and admm (default: 0.99)");
    Add("--tolerance", m.tolerance,
        "Cells up to this fraction of the largest magnitude start with random phase (default: "
        "1e-10)");
    Add("--first-pass-tolerance", m.first_pass_tolerance,
        "The same for the first pass of pghi-paper (default: 0.1)");
    Add("--seed", m.seed, "Seed of the random phases (default: 0)");
    AddEnum("--channels", m.channels,
            "; linked channels are one recording and keep its stereo image, independent ones are a "
            "batch (default: linked for up to 8 channels of an audio file or a picture, else "
            "independent)");
    if (!given_phase) return *this;
    Sets("--no-pulses", m.pulses, false,
         "Do not restore a voice's pitch pulses, which mel bands lose");
    Add("--known-phase", a_.known_phase,
        "File of phases in radians, shaped like the spectrogram, that are to be kept");
    Add("--known-mask", a_.known_mask,
        "File of that shape that is not zero where the phase is known (default: everywhere)");
    Add("--initial-phase", a_.initial_phase,
        "File of phases in radians for the refinement to start from, in place of --init");
    Switch("--use-input-phase", m.use_input_phase,
           "Start from the phase of audio or of complex input, instead of dropping it");
    return *this;
  }

  Flags& Stretch() {
    group_ = "Stretch";
    Add("--rate", a_.stretch.rate, "Speed, from 0.25 to 4; 2 is twice as fast (default: 1)");
    Add("--semitones", a_.stretch.semitones, "Pitch shift, from -24 to 24 (default: 0)");
    return *this;
  }

  Flags& Probe() {
    group_ = "Files";
    Add("-o,--output", a_.output, "A .wav, .flac or .npy file, or - for a WAV on standard output")
        ->required()
        ->type_name("PATH");
    Add("--sample-rate", a_.transform.sample_rate, "In Hz: the rate that your code works at")
        ->required();
    Switch("-q,--quiet", a_.quiet, "Print only warnings and errors");
    return *this;
  }

  Flags& Identify() {
    app_.add_option("audio", a_.audio_file, "The probe, or an ordinary recording")
        ->required()
        ->type_name("FILE");
    app_.add_option("features", a_.features_file,
                    "What your code made of it, as any array that invert reads")
        ->required()
        ->type_name("FILE");
    group_ = "Files";
    Add("-o,--output", a_.output, "The recipe, as a .json file, or - for standard output")
        ->required()
        ->type_name("PATH");
    Add("--key", a_.key, "Name of the array of features, if their file holds several");
    Add("--sample-rate", a_.transform.sample_rate, "In Hz; needed if the audio is an .npy file");
    group_ = "Running";
    Switch("-q,--quiet", a_.quiet, "Print only warnings and errors");
    Switch("--json", a_.json, "Print one JSON object on standard output");
    return *this;
  }

  Flags& Compare() {
    Add("--csv", a_.csv, "Also write every measurement to this CSV file");
    group_ = "Experiment";
    Add("--seconds", a_.clip_seconds,
        "Seconds to use from the start of each file's first channel, up to 60 (default: 10)")
        ->check(Between(0.01, 60));
    Add("--fft-size", a_.transform.fft_size,
        "Points of each FFT (default: 1024 up to 24 kHz, else 2048)");
    Add("--hop", a_.transform.hop,
        "Samples between frames (default: a quarter of the FFT size for the qualities, an eighth "
        "for the paper's methods)");
    AddEnum("--window", a_.transform.window,
            "; the window to compare in (default: hann for the qualities, gauss for the paper's "
            "methods)");
    Add("--iterations", a_.method.iterations,
        "Most iterations of the paper's refinements (default: 32)")
        ->check(CLI::Range(1, 1000).description(""));
    Add("--range-db", a_.range_db, "How far below the peak the pictures reach (default: 60)")
        ->check(Between(1, 200));
    return Running(false);
  }

  Flags& Running(bool streams) {
    group_ = "Running";
    if (streams) {
      Sets("--stream", a_.stream, true,
           "Work piece by piece, in little memory (default: only for large input)");
      Sets("--no-stream", a_.stream, false,
           "Work on the whole input at once, and refuse one that is too large for that");
      if (a_.command != Command::kAnalyze)
        Add("--lookahead", a_.lookahead,
            "Stream with a set delay: each frame waits for this many later ones. Try 2 for live "
            "audio");
      Add("-j,--jobs", a_.client.jobs,
          "How many files, or parts of a batch, are under way at once (default: 2 for each of "
          "several servers, else 1)")
          ->check(CLI::Range(1, kMostJobs).description(""));
      Switch("--skip-existing", a_.skip_existing,
             "Skip each input whose output file exists already");
    }
    Add("--threads", a_.threads,
        "Most threads to use when there is no server (default: one for each core, but at most "
        "OMP_NUM_THREADS)")
        ->check(CLI::Range(0, 4096).description(""));
    Switch("-q,--quiet", a_.quiet, "Print only warnings and errors");
    return Server();
  }

  Flags& Server() {
    ClientOptions& c = a_.client;
    group_ = "Running";
    Switch("--json", a_.json, "Print one JSON object on standard output");
    Add("--timeout", c.timeout_seconds,
        fmt::format("Seconds after which a call is given up (default: {})",
                    a_.command == Command::kHealth ? "5" : "no limit"))
        ->check(Between(0, 1e8));
    group_ = "Server";
    Add("--server", c.server,
        "HOST:PORT of a pghi-server, or several with commas between them (default: work in this "
        "process)")
        ->envname("PGHI_SERVER");
    Switch("--tls", c.tls, "Use TLS, and trust the system's certificate authorities")
        ->envname("PGHI_TLS");
    Add("--tls-ca", c.ca_file, "Use TLS, and trust the authorities in this PEM file")
        ->envname("PGHI_TLS_CA");
    Add("--tls-server-name", c.tls_server_name,
        "The name to expect in the server's certificate (default: its host)")
        ->envname("PGHI_TLS_SERVER_NAME");
    Add("--client-cert", c.cert_file, "PEM certificate to show the server, for mutual TLS")
        ->envname("PGHI_CLIENT_CERT");
    Add("--client-key", c.key_file, "PEM private key of that certificate")
        ->envname("PGHI_CLIENT_KEY");
    Add("--token-file", c.token_file,
        "File of bearer tokens, of which the first is sent to the server")
        ->envname("PGHI_TOKEN_FILE");
    Add("--request-id", c.request_id, "A name for the calls in the server's log");
    app_.add_option_function<std::string>(
            "--traceparent",
            [&c](const std::string& text) { c.traceparent = [text] { return text; }; },
            "A W3C traceparent to send with the calls, which the server logs")
        ->group(group_)
        ->envname("PGHI_TRACEPARENT");
    return *this;
  }

 private:
  template <typename T>
  CLI::Option* Add(const std::string& name, T& value, const std::string& help) {
    return app_.add_option(name, value, help)->group(group_);
  }

  CLI::Option* Switch(const std::string& name, bool& value, const std::string& help) {
    return app_.add_flag(name, value, help)->group(group_);
  }

  void Sets(const std::string& name, std::optional<bool>& field, bool value,
            const std::string& help) {
    const auto set = [&field, value] { field = value; };
    app_.add_flag_callback(name, set, help)->group(group_);
  }

  CLI::Option* AddText(const std::string& name, const std::string& help,
                       const std::function<void(const std::string&)>& take) {
    return app_.add_option_function<std::string>(name, take, help)->group(group_);
  }

  void AddRange(const std::string& name, std::vector<float>& ends, const std::string& help) {
    AddText(name, help, [name, &ends](const std::string& text) {
      const size_t colon = text.find_first_of(":,");
      ends.resize(2);
      if (colon == std::string::npos ||
          !CLI::detail::lexical_cast(text.substr(0, colon), ends[0]) ||
          !CLI::detail::lexical_cast(text.substr(colon + 1), ends[1]) || ends[0] == ends[1]) {
        throw CLI::ValidationError(name, "give two different numbers, as in -80:0");
      }
    });
  }

  template <typename Enum>
  void AddEnum(const std::string& name, Enum& value, const std::string& more) {
    AddText(name, Choices<Enum>() + more, [name, &value](const std::string& text) {
      const std::optional<Enum> found = FromName<Enum>(text);
      if (!found)
        throw CLI::ValidationError(name, fmt::format("'{}' is none of: {}", text, Choices<Enum>()));
      value = *found;
    })->type_name("NAME");
  }

  CLI::App& app_;
  Arguments& a_;
  std::string group_;
};

void AddCommands(CLI::App& app, Arguments& a) {
  const auto add = [&](Command command, const char* name, const char* summary,
                       const std::string& examples) {
    CLI::App* const sub = app.add_subcommand(name, summary)->footer("Examples:\n" + examples);
    sub->preparse_callback([&a, command](size_t /*remaining*/) { a.command = command; });
    sub->option_defaults()->multi_option_policy(CLI::MultiOptionPolicy::TakeLast);
    a.command = command;  // Some flags depend on it.
    return Flags(*sub, a);
  };
  const std::string array_in =
      "Spectrogram: .npy, .npz, .mat, HDF5, safetensors, Kaldi ark, CSV, TSV, JSON, PNG or JPEG";
  const std::string audio_in = "Audio, or .npy of samples";
  const std::string audio_out = "Audio file, .npy, a folder, or - for standard output";
  const std::string array_out = ".npy, .npz, a folder, or - for standard output";
  add(Command::kInvert, "invert", "Turn a spectrogram into audio",
      "  pghi invert magnitudes.npy -o out.wav --hop 256 --sample-rate 22050\n"
      "  pghi invert mel.npy -o out.wav --preset tacotron2\n"
      "  pghi invert mel.npy -o out.wav --config config.json --plot check.png\n"
      "  pghi invert power.npy -o out.wav --preset torchaudio --sample-rate 16000 --quality best\n"
      "  pghi invert spectrograms/ -o audio/ --hop 256 --sample-rate 16000 --server "
      "localhost:50051")
      .Files(array_in, audio_out)
      .AudioOutput()
      .ArrayInput()
      .Transform()
      .Method(true)
      .Running(true);
  add(Command::kPhase, "phase", "Find the phase of a spectrogram",
      "  pghi phase magnitudes.npy -o phase.npy --hop 256\n"
      "  pghi phase magnitudes.npy -o stft.npy --hop 256 --convention torch --complex")
      .Files(array_in, array_out)
      .ArrayOutput(false)
      .ArrayInput()
      .Transform()
      .Method(true)
      .Running(true);
  add(Command::kAnalyze, "analyze",
      "Make a spectrogram of audio. An .npz output also keeps the parameters for invert",
      "  pghi analyze speech.wav -o speech.npz --fft-size 1024 --hop 256\n"
      "  pghi analyze speech.wav -o mel.npy --preset whisper")
      .Files(audio_in, array_out)
      .ArrayOutput(true)
      .Transform()
      .Running(true);
  add(Command::kRoundtrip, "roundtrip", "Drop the phase of audio and rebuild it",
      "  pghi roundtrip speech.wav -o again.wav\n"
      "  sox -d -t wav - | pghi roundtrip - -o - --lookahead 2 | play -")
      .Files(audio_in, audio_out)
      .AudioOutput()
      .Transform()
      .Method(true)
      .Running(true);
  add(Command::kStretch, "stretch", "Change speed or pitch",
      "  pghi stretch song.flac -o slow.wav --rate 0.8\n"
      "  pghi stretch song.flac -o low.wav --semitones -3")
      .Files(audio_in, audio_out)
      .AudioOutput()
      .Stretch()
      .Sizes()
      .Method(false)
      .Running(true);
  add(Command::kCompare, "compare",
      "Compare the qualities and methods on your audio, and say which to use",
      "  pghi compare recordings/ -o report.html --csv numbers.csv")
      .Files("Audio", "An .html page, or a .json or .csv file for the numbers alone")
      .Compare();
  add(Command::kProbe, "probe",
      "Write the signal to send through your own feature code, for identify",
      "  pghi probe -o probe.wav --sample-rate 16000")
      .Probe();
  add(Command::kIdentify, "identify",
      "Measure how features were made, from audio and its features, and write that recipe",
      "  pghi identify probe.wav features.npy -o recipe.json\n"
      "  pghi invert other.npy -o out.wav --config recipe.json")
      .Identify();
  add(Command::kInfo, "info", "Show the version, the limits, and what each preset stands for",
      "  pghi info --server localhost:50051\n"
      "  pghi info --config config.json")
      .Model()
      .Server();
  add(Command::kHealth, "health",
      "Exit with 0 if the server is serving, or without one, if this program works",
      "  pghi health --server localhost:50051")
      .Server();
}

void WarnOfIdleFlags(const CLI::App& command, Arguments& a) {
  if (a.transform.pad_end && !a.takes_audio())
    WarnOfIdle("--pad-end", "it only adds frames in an analysis; give --length to cut them off",
               a.warnings);
  if (a.skip_existing && a.output == "-")
    WarnOfIdle("--skip-existing", "the output is no file", a.warnings);
  for (const CLI::Option* option : command.get_options()) {
    // A variable of the environment holds for many commands, so only a flag is worth a warning.
    if (option->count() == 0 || std::getenv(option->get_envname().c_str()) != nullptr) continue;
    const std::string flag = option->get_name();
    if (a.client.server.empty() && option->get_group() == "Server" && flag != "--server")
      WarnOfIdle(flag, "there is no --server, so the work is done in this process", a.warnings);
    if (!a.client.server.empty() && flag == "--threads")
      WarnOfIdle(flag, "the server chooses its own threads", a.warnings);
  }
}

}  // namespace

std::vector<std::pair<std::string_view, std::string>> Arguments::SideFiles() const {
  return {{"--window", window_file},
          {"--mel-filters", mel_filters_file},
          {"--known-phase", known_phase},
          {"--known-mask", known_mask},
          {"--initial-phase", initial_phase},
          {"--token-file", client.token_file},
          {"--tls-ca", client.ca_file},
          {"--client-cert", client.cert_file},
          {"--client-key", client.key_file},
          {"--config", config_file},
          {"--mean", mean},
          {"--std", std}};
}

std::optional<Arguments> ParseArguments(int argc, char** argv, int& exit_status) {
  CLI::App app(
      "Turns magnitude or mel spectrograms back into sound, by finding the phase that they lack.",
      "pghi");
  app.set_version_flag("--version", PGHI_VERSION);
  app.require_subcommand(1);
  app.formatter(std::make_shared<HelpFormatter>());
  Arguments arguments;
  AddCommands(app, arguments);
  app.footer(
      "Examples:\n"
      "  pghi invert magnitudes.npy -o out.wav --hop 256 --sample-rate 22050\n"
      "  pghi analyze in.wav -o in.npz && pghi invert in.npz -o out.wav\n"
      "  pghi identify probe.wav features.npy -o recipe.json\n"
      "  pghi invert --help\n\n"
      "Exit status: 0 done, 2 bad usage or input, 1 anything else.");
  try {
    app.parse(argc, argv);
  } catch (const CLI::ParseError& error) {
    if (app.get_subcommands().empty() && error.get_exit_code() != 0) {
      fmt::print(stderr, "Name one of the subcommands below.\n\n{}", app.help());
      exit_status = 2;
    } else {
      std::ostringstream help;
      exit_status = app.exit(error, help) == 0 ? 0 : 2;
      FileSink::StandardOutput().Append(help.str());
    }
    return std::nullopt;
  }
  WarnOfIdleFlags(*app.get_subcommands().front(), arguments);
  return arguments;
}

}  // namespace pghi

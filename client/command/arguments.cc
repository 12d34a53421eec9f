#include "client/command/arguments.h"

#include <fmt/format.h>

#include <CLI/CLI.hpp>
#include <filesystem>
#include <sstream>

#include "client/formats/file_sink.h"
#include "client/library/spread.h"
#include "core/options/fields.h"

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
    app_.add_option("input", a_.inputs, input + "; several, a folder, or - for standard input")
        ->required()
        ->type_name("FILE");
    group_ = "Files";
    Add("-o,--output", a_.output, output)->required()->type_name("PATH");
    return *this;
  }

  Flags& AudioOutput() {
    Add("--format", a_.format, "Extension for a folder or standard output (default: wav)");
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
    CLI::Option* const complex = Switch("--complex", a_.complex, "Write complex coefficients");
    if (analysis) Switch("--phase", a_.phase, "Write the phase, in radians")->excludes(complex);
    return *this;
  }

  Flags& ArrayInput() {
    Add("--key", a_.key, "Which array of a file that holds several");
    AddText("--row-order", "high-first low-first; of a picture, from its top (default: high-first)",
            [&a = a_](const std::string& text) {
              a.row_order = text == "low-first" ? RowOrder::kLowFirst : RowOrder::kHighFirst;
            })
        ->check(CLI::IsMember({"high-first", "low-first"}).description(""));
    if (a_.command == Command::kInvert)
      Add("--plot", a_.plot,
          "Draw the input as it was understood beside the result; a .png, or a folder")
          ->type_name("PATH");
    return *this;
  }

  Flags& Sizes() {
    TransformOptions& t = a_.transform;
    group_ = "Transform";
    Add("--fft-size", t.fft_size, "Points (default: what the input implies)");
    Add("--hop", t.hop, "Samples between frames");
    AddText("--window", Choices<Window>() + ", or a file of samples",
            [&a = a_](const std::string& text) {
              a.transform.window = FromName<Window>(text).value_or(Window::kUnspecified);
              if (a.transform.window != Window::kUnspecified) return;
              a.window_file = text;
              if (!std::filesystem::exists(text)) {
                throw CLI::ValidationError(
                    "--window",
                    fmt::format("'{}' is no file, and none of: {}", text, Choices<Window>()));
              }
            });
    Add("--window-length", t.window_length, "Samples (default: the FFT size)");
    Add("--gamma", t.gamma, "Width of the Gaussian, in samples squared (default: hop x FFT size)");
    Add("--sample-rate", t.sample_rate, "Hz");
    return *this;
  }

  Flags& Model() {
    group_ = "Model";
    AddEnum("--preset", a_.transform.preset, "; any other flag overrides it");
    Add("--config", a_.config_file, "The model's own JSON or YAML; any other flag overrides it")
        ->type_name("FILE");
    return *this;
  }

  Flags& Transform() {
    TransformOptions& t = a_.transform;
    Model();
    group_ = "Transform";
    AddEnum("--convention", t.convention, " (default: librosa)");
    Sizes();
    if (!a_.takes_audio())
      Add("--length", t.length, "Samples of the original (default: as the library's inverse)");
    app_.add_flag_callback(
            "--no-center", [&t] { t.center = false; }, "Frames start at their sample")
        ->group(group_);
    app_.add_flag_callback(
            "--symmetric-window", [&t] { t.symmetric_window = true; },
            "As numpy.hanning, not periodic")
        ->group(group_);
    app_.add_flag_callback(
            "--periodic-window", [&t] { t.symmetric_window = false; },
            "Where the convention's or the preset's is symmetric")
        ->group(group_);
    app_.add_flag_callback(
            "--pad-end", [&t] { t.pad_end = true; }, "TensorFlow's pad_end")
        ->group(group_);
    AddEnum("--padding", t.padding, " (default: the convention's)");
    AddEnum("--normalization", t.normalization, " (default: the convention's)");
    AddEnum("--layout", t.layout, " (default: the convention's)");
    AddEnum("--bins", t.bins, "; which ones the rows are (default: the convention's)");
    Add("--preemphasis", t.preemphasis,
        "C, if the audio was filtered by 1 - C/z; inversion undoes it");
    Add("--full-scale", t.full_scale,
        "32768 if the audio was analysed in 16-bit units (default: 1)");
    return Values();
  }

  Flags& Values() {
    ValueOptions& v = a_.values;
    group_ = "Values";
    AddEnum("--scale", v.scale, " (default: magnitude)");
    Add("--power", v.power, "1 or 2: whether a log or mel bank was taken of magnitude or power");
    Add("--reference,--db-reference", v.reference, "The value of 0 dB (default: 1)");
    Add("--mel-bands", v.mel_bands, "Number of mel bands; 0 for linear bins");
    AddEnum("--mel-scale", v.mel_scale, " (default: slaney)");
    AddEnum("--mel-norm", v.mel_norm, " (default: slaney)");
    Add("--mel-min-hz", v.mel_min_hz, "(default: 0)");
    Add("--mel-max-hz", v.mel_max_hz, "(default: half the sample rate)");
    Add("--mel-filters", a_.mel_filters_file, "File with your own bands x bins matrix");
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
    Add("--lifter", v.lifter, "Of the cepstral coefficients (default: 0, for none)");
    AddRange("--stored-range", v.stored_range,
             "A:B, two stored values (default for a picture: black and white)");
    AddRange("--value-range", v.value_range,
             "LOW:HIGH, the values on the scale that those two stand for");
    Add("--mean", a_.mean, "A number, or a file with one for each row, that was subtracted");
    Add("--std", a_.std, "Likewise, that the values were then divided by");
    if (a_.command == Command::kAnalyze)
      Add("--floor", v.floor, "The least magnitude or power under a logarithm");
    return *this;
  }

  Flags& Method(bool given_phase) {
    MethodOptions& m = a_.method;
    group_ = "Method";
    AddEnum("--quality", m.quality, given_phase ? " (default: balanced)" : " (default: fast)");
    AddEnum("--init", m.init, "");
    AddEnum("--gradient", m.gradient,
            "; where PGHI's steps come from (default: learned, but formula for --init without "
            "--quality)");
    AddEnum("--refine", m.refine, "");
    Add("--iterations", m.iterations, "For rtisi-la and with --lookahead, passes for each frame");
    Add("--momentum", m.momentum, "Of fgla, flegla and admm (default: 0.99)");
    Add("--tolerance", m.tolerance,
        "Cells this far below the peak get random phase (default: 1e-10)");
    Add("--first-pass-tolerance", m.first_pass_tolerance, "Of pghi-paper (default: 0.1)");
    Add("--seed", m.seed, "Of all that is random (default: 0)");
    AddEnum("--channels", m.channels,
            "; whether they are one recording, and keep its stereo image (default: linked for "
            "audio and pictures, else independent)");
    if (!given_phase) return *this;
    Add("--known-phase", a_.known_phase, "File of radians to keep");
    Add("--known-mask", a_.known_mask, "File that is not zero where the phase is known");
    Add("--initial-phase", a_.initial_phase, "File of radians to start from");
    Switch("--use-input-phase", m.use_input_phase,
           "Start from the phase of audio or complex input");
    return *this;
  }

  Flags& Stretch() {
    group_ = "Stretch";
    Add("--rate", a_.stretch.rate, "0.25 to 4; 2 is twice as fast");
    Add("--semitones", a_.stretch.semitones, "-24 to 24");
    return *this;
  }

  Flags& Compare() {
    Add("--csv", a_.csv, "Also write every measurement here");
    group_ = "Experiment";
    Add("--seconds", a_.clip_seconds, "How much of each file's first channel (default: 10)")
        ->check(CLI::Range(0.01, 60.0).description(""));
    Add("--fft-size", a_.transform.fft_size, "(default: 1024 up to 24 kHz, else 2048)");
    Add("--hop", a_.transform.hop, "(default: an eighth of the FFT size)");
    AddEnum("--window", a_.transform.window, "; for curves, pictures and players (default: gauss)");
    Add("--iterations", a_.method.iterations, "Where the curves end (default: 32)")
        ->check(CLI::Range(1, 1000).description(""));
    return Running(false);
  }

  Flags& Running(bool streams) {
    group_ = "Running";
    if (streams) {
      app_.add_flag_callback(
              "--stream", [&a = a_] { a.stream = true; },
              "Work piece by piece (default: for large jobs)")
          ->group(group_);
      app_.add_flag_callback(
              "--no-stream", [&a = a_] { a.stream = false; },
              "Refuse a job that is too large for one call")
          ->group(group_);
      if (a_.command != Command::kAnalyze)
        Add("--lookahead", a_.lookahead, "Stream, waiting for this many future frames");
      Add("-j,--jobs", a_.client.jobs,
          "Files, or parts of a batch, at once (default: 2 for each of several servers, else 1)")
          ->check(CLI::Range(1, kMostJobs).description(""));
      Switch("--skip-existing", a_.skip_existing, "Pass over an input whose output is there");
    }
    Add("--threads", a_.threads, "Without a server (default: all cores)")
        ->check(CLI::Range(0, 4096).description(""));
    Switch("-q,--quiet", a_.quiet, "Print only warnings and errors");
    return Server();
  }

  Flags& Server() {
    ClientOptions& c = a_.client;
    group_ = "Running";
    Switch("--json", a_.json, "Print one JSON object on standard output");
    Add("--timeout", c.timeout_seconds, "Seconds for each call")
        ->check(CLI::Range(0.0, 1e8).description(""));
    group_ = "Server";
    Add("--server", c.server, "HOST:PORT, or several with commas (default: work in this process)")
        ->envname("PGHI_SERVER");
    Switch("--tls", c.tls, "Use TLS, with the system's authorities")->envname("PGHI_TLS");
    Add("--tls-ca", c.ca_file, "Use TLS, with these authorities")->envname("PGHI_TLS_CA");
    Add("--tls-server-name", c.tls_server_name, "The name in its certificate")
        ->envname("PGHI_TLS_SERVER_NAME");
    Add("--client-cert", c.cert_file, "For mutual TLS")->envname("PGHI_CLIENT_CERT");
    Add("--client-key", c.key_file, "Its key")->envname("PGHI_CLIENT_KEY");
    Add("--token-file", a_.token_file, "File whose first token is sent")
        ->envname("PGHI_TOKEN_FILE");
    Add("--request-id", c.request_id, "Shown in the server's log");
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
      "Spectrogram: .npy, .npz, .mat, HDF5, safetensors, Kaldi ark, CSV, TSV, PNG or JPEG";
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
  add(Command::kAnalyze, "analyze", "Make a spectrogram; .npz keeps its parameters for invert",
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
  add(Command::kCompare, "compare", "Repeat the paper's comparison of methods on your audio",
      "  pghi compare recordings/ -o report.html --csv numbers.csv")
      .Files("Audio", "The page, .html; or the numbers alone, .json or .csv")
      .Compare();
  add(Command::kInfo, "info", "Show the version, the limits, and what each preset stands for",
      "  pghi info --server localhost:50051\n"
      "  pghi info --config config.json")
      .Model()
      .Server();
  add(Command::kHealth, "health", "Exit with 0 if the server is serving",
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
          {"--token-file", token_file},
          {"--tls-ca", client.ca_file},
          {"--client-cert", client.cert_file},
          {"--client-key", client.key_file},
          {"--config", config_file},
          {"--mean", mean},
          {"--std", std}};
}

std::optional<Arguments> ParseArguments(int argc, char** argv, int& exit_status) {
  CLI::App app("Turns magnitude spectrograms back into sound.", "pghi");
  app.set_version_flag("--version", PGHI_VERSION);
  app.require_subcommand(1);
  app.get_formatter()->column_width(32);
  Arguments arguments;
  AddCommands(app, arguments);
  app.footer(
      "Examples:\n"
      "  pghi invert magnitudes.npy -o out.wav --hop 256 --sample-rate 22050\n"
      "  pghi analyze in.wav -o in.npz && pghi invert in.npz -o out.wav\n"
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

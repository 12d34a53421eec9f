#include "client/command/console.h"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <utility>

#include "core/options/conventions.h"
#include "core/options/fields.h"
#include "formats/file_sink.h"

namespace pghi {
namespace {

constexpr int kBarWidth = 40;

void ReplaceAll(std::string& text, const std::string& from, const std::string& to) {
  for (size_t at = text.find(from); at != std::string::npos; at = text.find(from, at + 1)) {
    const char next = text[at + from.size()];
    if (next != '_' && std::isalnum(static_cast<unsigned char>(next)) == 0)
      text.replace(at, from.size(), to);
  }
}

std::string FlagOf(std::string name) {
  if (name == "window_samples") return "--window";
  if (name == "center") return "--no-center";
  if (name == "pulses") return "--no-pulses";
  if (name == "sample_bits") return "--sample-format";
  std::ranges::replace(name, '_', '-');
  return "--" + name;
}

}  // namespace

Console::Console(bool quiet) : quiet_(quiet), terminal_(!quiet && isatty(STDERR_FILENO) != 0) {}

Console::~Console() { EraseBar(); }

void Console::Info(std::string_view line) {
  if (!quiet_) Print(std::string(line));
}

void Console::Alert(std::string_view kind, std::string_view line) {
  Print(std::string(kind).append(": ").append(line));
}

void Console::AlertOnce(std::string_view kind, const std::string& line) {
  std::unique_lock lock(mutex_);
  if (!alerts_.insert(line).second) return;
  lock.unlock();
  Alert(kind, line);
}

void Console::Output(std::string_view text) {
  const std::lock_guard lock(mutex_);
  EraseBar();
  if (std::exchange(output_failed_, true)) return;
  FileSink output = FileSink::StandardOutput();
  output.Append(text);
  output.Sync();
  output_failed_ = false;
}

void Console::Print(std::string line) {
  std::ranges::replace_if(
      line, [](unsigned char c) { return c < ' ' || c == 127; }, '?');
  const std::lock_guard lock(mutex_);
  EraseBar();
  std::fputs((line + "\n").c_str(), stderr);
}

void Console::EraseBar() {
  if (std::exchange(shown_percent_, -1) >= 0) std::fputs("\r\033[K", stderr);
}

void Console::BeginItem(size_t index, size_t count, bool alone) {
  const std::lock_guard lock(mutex_);
  index_ = index;
  count_ = count;
  alone_ = alone;
  DrawBar(0);
}

void Console::Progress(double fraction_of_item) {
  const std::lock_guard lock(mutex_);
  if (alone_) DrawBar(fraction_of_item);
}

void Console::DrawBar(double fraction_of_item) {
  if (!terminal_) return;
  const auto percent =
      static_cast<int>(100 * (static_cast<double>(index_) + std::min(1.0, fraction_of_item)) /
                       static_cast<double>(count_));
  if (std::exchange(shown_percent_, percent) == percent) return;
  const std::string items = count_ > 1 ? fmt::format("  file {} of {}", index_ + 1, count_) : "";
  std::fputs(fmt::format("\r[{:<{}}] {:3}%{}", std::string(percent * kBarWidth / 100, '#'),
                         kBarWidth, percent, items)
                 .c_str(),
             stderr);
}

std::string InCommandTerms(std::string message, const std::string& input) {
  const auto rename = [&](const std::string& group, auto fields) {
    ForEachField(fields, [&](const char* name, auto& /*value*/) {
      ReplaceAll(message, group + name, FlagOf(name));
    });
  };
  rename("transform.", TransformOptions());
  rename("values.", ValueOptions());
  rename("method.", MethodOptions());
  rename("stretch.", StretchOptions());
  ReplaceAll(message, "timeout_seconds", "--timeout");
  ReplaceAll(message, "through ReconstructStream", "with --stream (ReconstructStream)");
  const std::string field = message.substr(0, message.find(": "));
  for (const char* name : {"known_phase", "known_mask", "initial_phase", "lookahead", "sample_bits",
                           "output", "server", "config"}) {
    if (field == name) message.replace(0, field.size(), FlagOf(name));
  }
  for (const char* name : {"spectrogram", "audio", "frames", "request"}) {
    if (field == name) message.erase(0, field.size() + 2);
  }
  if (input.empty() || message.starts_with(input + ": ")) return message;
  return input + ": " + message;
}

Failure Explain(const std::exception& error, const std::string& input) {
  const auto* const own = dynamic_cast<const Error*>(&error);
  if (own != nullptr && own->code() == ErrorCode::kCancelled) {
    return {1, InCommandTerms("the time ran out; raise --timeout", input)};
  }
  if (dynamic_cast<const std::bad_alloc*>(&error) != nullptr) {
    return {1, InCommandTerms("out of memory; give less at once", input)};
  }
  return {own != nullptr ? 2 : 1, InCommandTerms(error.what(), input)};
}

std::string DescribeParameters(const Report& report) {
  const TransformOptions& t = report.transform;
  const ValueOptions& v = report.values;
  const std::string_view window = t.window == Window::kUnspecified ? "given" : NameOf(t.window);
  std::string text =
      t.cqt == true
          ? fmt::format(
                "{} constant-Q bins from {:.4g} Hz, {} to the octave, hop {}, {} window, {}",
                t.cqt_bins.value_or(0), t.cqt_min_hz.value_or(0), t.bins_per_octave.value_or(0),
                t.hop.value_or(0), window, NameOf(v.scale))
          : fmt::format("{} convention, FFT size {}, hop {}, {} window of {}, {}, {}",
                        NameOf(t.convention), t.fft_size.value_or(0), t.hop.value_or(0), window,
                        t.window_length.value_or(0), t.center == true ? "centred" : "not centred",
                        NameOf(v.scale));
  if (t.filter_scale.value_or(1) != 1) text += fmt::format(", filter scale {:g}", *t.filter_scale);
  if (t.cqt_gamma > 0) text += fmt::format(", gamma {:.4g} Hz", *t.cqt_gamma);
  if (v.mel_bands > 0)
    text += fmt::format(", {} mel bands of {}", *v.mel_bands, v.power == 2 ? "power" : "magnitude");
  if (v.mel_max_hz && v.mel_bands > 0) {
    text += fmt::format(" ({} scale, norm {}, {:g} to {:g} Hz)", NameOf(v.mel_scale),
                        NameOf(v.mel_norm), v.mel_min_hz.value_or(0), *v.mel_max_hz);
  }
  if (v.mfcc > 0) text += fmt::format(" as {} cepstral coefficients", *v.mfcc);
  if (v.exponent) text += fmt::format(", to the power {:g}", *v.exponent);
  if (v.smoothing > 0) text += fmt::format(", smoothed by {:g}", *v.smoothing);
  if (v.stack > 1) text += fmt::format(", {} frames in each column", *v.stack);
  if (t.frame_offset) text += fmt::format(", frame offset {}", *t.frame_offset);
  if (v.energy == true) text += ", with the energy first";
  if (!v.mean.empty() || !v.std.empty()) text += ", standardised";
  if (v.stored_range.size() == 2 && v.value_range.size() == 2)
    text += fmt::format(", {:g}:{:g} stored as {:g}:{:g}", v.value_range[0], v.value_range[1],
                        v.stored_range[0], v.stored_range[1]);
  if (t.bins > Bins::kOneSided) text += fmt::format(", {} bins", NameOf(t.bins));
  if (t.preemphasis > 0) text += fmt::format(", pre-emphasis {:g}", *t.preemphasis);
  if (t.full_scale) text += fmt::format(", full scale {:g}", *t.full_scale);
  if (t.sample_rate) text += fmt::format(", {} Hz", *t.sample_rate);
  return text;
}

std::string FlagsFor(TransformOptions transform, ValueOptions values) {
  // These go without saying.
  transform.preset = Preset::kUnspecified;
  transform.gamma.reset();
  if (transform.bins == Bins::kOneSided) transform.bins = Bins::kUnspecified;
  if (transform.preemphasis == 0) transform.preemphasis.reset();
  if (transform.normalization == Normalization::kNone &&
      FindConvention(transform.convention).normalization == Normalization::kNone)
    transform.normalization = Normalization::kUnspecified;
  if (transform.center == true) transform.center.reset();
  if (values.mel_bands == 0) values.mel_bands.reset();
  values.floor.reset();
  transform.pad_end.reset();  // This and the floor are only for analysis.
  const bool periodic = transform.symmetric_window == false;
  if (periodic) transform.symmetric_window.reset();
  std::string text;
  const auto add = [&]<typename T>(const char* name, const T& value) {
    if (value == T{}) return;
    text.append(text.empty() ? "" : " ").append(FlagOf(name));
    if constexpr (std::is_enum_v<T>) {
      text += fmt::format(" {}", NameOf(value));
    } else if constexpr (std::is_same_v<T, std::vector<float>>) {
      text += fmt::format("={}", fmt::join(value, ":"));
    } else if constexpr (!std::is_same_v<T, std::optional<bool>>) {
      text += fmt::format(" {}", *value);
    }
  };
  ForEachField(transform, add);
  if (periodic) text += " --periodic-window";
  ForEachField(values, add);
  return text;
}

std::string DescribeOutcome(const Report& report) {
  const MethodOptions& m = report.method;
  std::string text = fmt::format("{} frames, {} samples", report.frames, report.samples);
  if (report.channels > 1) text += fmt::format(", {} channels", report.channels);
  if (m.refine != Refine::kUnspecified) {
    text += fmt::format("; {}", m.init != Init::kUnspecified   ? NameOf(m.init)
                                : m.refine == Refine::kRtisiLa ? "own start"
                                                               : "given start");
    if (m.gradient != Gradient::kUnspecified) text += fmt::format(" ({})", NameOf(m.gradient));
  }
  if (report.iterations > 0) text += fmt::format(" + {} {}", report.iterations, NameOf(m.refine));
  if (m.pulses == true) text += " with pulses";
  if (report.delay_samples)
    text += fmt::format("; streamed, delay {} samples", *report.delay_samples);
  if (report.spectral_convergence_db)
    text += fmt::format("; spectral convergence {:.1f} dB", *report.spectral_convergence_db);
  text += fmt::format("; {:.3f} s", report.seconds.total);
  if (report.transform.sample_rate && report.seconds.total > 0) {
    const double duration =
        static_cast<double>(report.samples) / static_cast<double>(*report.transform.sample_rate);
    text += fmt::format(", {:.0f}x real time", duration / report.seconds.total);
  }
  return text;
}

}  // namespace pghi

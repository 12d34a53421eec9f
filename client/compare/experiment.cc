#include "client/compare/experiment.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "audio/sound_writer.h"
#include "client/command/source.h"
#include "client/compare/pictures.h"
#include "core/options/fields.h"
#include "core/values/array_reader.h"

namespace pghi {
namespace {

constexpr std::array kStarts = {Init::kSpsi, Init::kPghiPaper, Init::kPghi, Init::kRtpghi};
constexpr std::array kRefinements = {Refine::kGla, Refine::kFgla, Refine::kFlegla, Refine::kLbfgs};

struct WindowChoice {
  Window window;
  bool cut;  // To the FFT size.

  std::string name() const {
    return window == Window::kGauss && cut ? "truncated gauss" : std::string(NameOf(window));
  }
  bool operator==(const WindowChoice&) const = default;
};

struct Trial {
  WindowChoice window;
  MethodOptions method;
  Condition condition;
  bool exhibited;
};

std::vector<Trial> PlanTrials(const WindowChoice& main, int64_t most, int64_t overlap) {
  std::vector<WindowChoice> windows = {{Window::kGauss, false},
                                       {Window::kGauss, true},
                                       {Window::kHann, true},
                                       {Window::kHamming, true}};
  if (std::ranges::count(windows, main) == 0) windows.push_back(main);
  std::vector<Trial> trials;
  for (const WindowChoice& window : windows) {
    for (const Init init : kStarts) {
      trials.push_back(
          {window, {.init = init}, {window.name(), std::string(NameOf(init))}, window == main});
    }
  }
  const auto add_curve = [&](Init init, Refine refine, int64_t unit) {
    const int64_t last = std::max<int64_t>(1, most / unit);
    for (int64_t count = 1; count < 2 * last; count *= 2) {
      const int64_t iterations = std::min(count, last);
      trials.push_back({main,
                        {.init = init, .refine = refine, .iterations = iterations},
                        {main.name(), std::string(NameOf(refine)),
                         init == Init::kPghi ? "warm" : "cold", iterations * unit},
                        iterations == last});
    }
  };
  for (const Refine refine : kRefinements) {
    add_curve(Init::kZero, refine, 1);
    add_curve(Init::kPghi, refine, 1);
  }
  // Each pass works on `overlap` frames, so it counts as that many iterations.
  add_curve(Init::kUnspecified, Refine::kRtisiLa, overlap);
  return trials;
}

Array FirstChannel(Source& source, double seconds) {
  const int64_t wanted =
      std::min(source.length.value_or(INT64_MAX),
               static_cast<int64_t>(seconds * static_cast<double>(*source.transform.sample_rate)));
  Array audio;
  while (std::ssize(audio.values) < wanted) {
    const int64_t held = std::ssize(audio.values);
    const std::optional<ArrayView> chunk =
        source.Read(Part{0, source.channels(), held, std::min<int64_t>(1 << 14, wanted - held)});
    if (!chunk) break;
    auto reader = ArrayReader::Audio(*chunk, "audio");
    audio.values.resize(held + reader.rows());
    reader.origin.step = held;
    reader.ReadAudio(0, audio.values.data() + held);
  }
  if (std::ranges::all_of(audio.values, [](float sample) { return sample == 0; })) {
    Fail("audio", "its first channel is silent, so there is nothing to compare; leave it out");
  }
  audio.shape = {std::ssize(audio.values)};
  return audio;
}

void CheckPlayable(const std::string& path, int64_t sample_rate) try {
  SoundFormat::Choose("flac", 16).Check(1, sample_rate);
} catch (const Error&) {
  Fail(path,
       "the page's players use FLAC, which cannot hold {} Hz; resample it, or write only the "
       "numbers, to a .json or .csv file",
       sample_rate);
}

// All players of a clip share one gain, which leaves room for the higher peaks of a rebuilt signal.
std::string ToFlac(Array audio, float gain, int64_t sample_rate) {
  for (float& sample : audio.values) sample *= gain;
  return EncodeSound(audio, SoundFormat::Choose("flac", 16), 1, sample_rate);
}

}  // namespace

Clip RunExperiment(const std::string& path, const Arguments& arguments, bool with_exhibits,
                   Backend& backend, Console& console) {
  Source source(path, arguments, false);
  if (!source.transform.sample_rate) Fail(path, "an array has no sample rate; give an audio file");
  const Array audio = FirstChannel(source, arguments.clip_seconds);
  for (const std::string& note : source.notes())
    console.Alert("warning", fmt::format("{}: {}", path, note));
  if (with_exhibits) CheckPlayable(path, *source.transform.sample_rate);
  Clip clip = {path, 0, *source.transform.sample_rate};
  clip.seconds = static_cast<double>(audio.values.size()) / static_cast<double>(clip.sample_rate);
  clip.fft_size = arguments.transform.fft_size.value_or(clip.sample_rate <= 24000 ? 1024 : 2048);
  clip.hop = arguments.transform.hop.value_or(std::max<int64_t>(1, clip.fft_size / 8));
  const auto transform = [&](const WindowChoice& choice) {
    TransformOptions options = {.convention = Convention::kLtfat,
                                .fft_size = clip.fft_size,
                                .hop = clip.hop,
                                .window = choice.window};
    if (choice.cut) options.window_length = clip.fft_size;
    return options;
  };
  const WindowChoice main = {FirstSet(arguments.transform.window, Window::kGauss), true};
  const Result original =
      backend.Analyze({audio.view(), transform(main), {}, {.phase = true, .spectrogram = true}});
  const float gain = 0.6F / std::abs(std::ranges::max(
                                audio.values, {}, [](float sample) { return std::abs(sample); }));
  if (with_exhibits)
    clip.exhibits.push_back(
        {"original", ToFlac(audio, gain, clip.sample_rate), DrawSpectrogram(original.spectrogram)});

  const std::vector<Trial> trials =
      PlanTrials(main, arguments.method.iterations.value_or(32), CeilDiv(clip.fft_size, clip.hop));
  for (const Trial& trial : trials) {
    const Condition& condition = trial.condition;
    const bool shown = with_exhibits && trial.exhibited;
    const bool drawn = shown && condition.start.empty();
    const Result result = backend.Reconstruct({.audio = audio.view(),
                                               .transform = transform(trial.window),
                                               .method = trial.method,
                                               .outputs = {.audio = true, .phase = drawn}});
    const Report& report = result.report;
    clip.measurements.push_back(
        {condition, *report.spectral_convergence_db, report.seconds.init + report.seconds.refine});
    console.Progress(static_cast<double>(clip.measurements.size()) /
                     static_cast<double>(trials.size()));
    if (!shown) continue;
    const std::string effort =
        drawn ? "" : fmt::format(", {}, {} iterations", condition.start, condition.iterations);
    clip.exhibits.push_back(
        {fmt::format("{}{}: {:.1f} dB", condition.method, effort, *report.spectral_convergence_db),
         ToFlac(result.audio, gain, clip.sample_rate),
         drawn ? DrawPhaseDifference(original.spectrogram, original.phase, result.phase) : ""});
  }
  return clip;
}

std::vector<Measurement> Summarize(const std::vector<Clip>& clips) {
  std::vector<Measurement> summary;
  for (const Measurement& first : clips.front().measurements) {
    double error = 0;
    double seconds = 0;
    double duration = 0;
    double count = 0;
    for (const Clip& clip : clips) {
      const auto found =
          std::ranges::find(clip.measurements, first.condition, &Measurement::condition);
      if (found == clip.measurements.end()) continue;
      error += std::pow(10, found->spectral_convergence_db / 20);
      seconds += found->seconds;
      duration += clip.seconds;
      ++count;
    }
    summary.push_back({first.condition, 20 * std::log10(error / count), seconds / duration});
  }
  return summary;
}

}  // namespace pghi

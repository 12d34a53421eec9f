// Runs all the trials of `pghi compare` on one recording.

#include "client/command/commands.h"

#include <algorithm>
#include <cmath>

#include "client/command/source.h"
#include "client/report/clip.h"
#include "client/report/page.h"
#include "core/values/array_reader.h"
#include "formats/audio/sound_writer.h"

namespace pghi {
namespace {

// The original's peak in the players. It leaves room for the higher peaks of a rebuilt signal.
constexpr float kPlayedPeak = 0.6F;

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

// Spectral convergence, with the floor of the reports.
double ErrorDb(const Array& wanted, const Array& found) {
  double error = 0;
  double energy = 0;
  for (size_t i = 0; i < wanted.values.size(); ++i) {
    error += std::pow(double{wanted.values[i]} - found.values[i], 2);
    energy += std::pow(double{wanted.values[i]}, 2);
  }
  return error > 0 ? std::clamp(10 * std::log10(error / energy), -300.0, 300.0) : -300;
}

// Runs trials on one recording, and makes their players.
class Runner {
 public:
  Runner(const Array& audio, int64_t sample_rate, Worker& worker)
      : audio_(audio),
        sample_rate_(sample_rate),
        worker_(worker),
        gain_(kPlayedPeak / std::abs(std::ranges::max(
                                audio.values, {}, [](float sample) { return std::abs(sample); }))) {
  }

  std::pair<Measurement, Result> Run(const Trial& trial, bool with_phase) const {
    Result result = worker_.Call(
        {{trial.transform, trial.values, trial.method, {.audio = true, .phase = with_phase}},
         audio_.view(),
         true});
    const Report& report = result.report;
    Measurement measurement = {trial.condition, *report.spectral_convergence_db,
                               report.seconds.init + report.seconds.refine};
    if (!trial.method.iterations) measurement.condition.iterations = *report.method.iterations;
    // Nearly any mel bands can be matched, so the bins that they hide say more about a result.
    if (trial.values.mel_bands) {
      measurement.spectral_convergence_db =
          ErrorDb(Analyze(audio_, trial.transform).spectrogram,
                  Analyze(result.audio, trial.transform).spectrogram);
    }
    return {std::move(measurement), std::move(result)};
  }

  Result Analyze(const Array& audio, const TransformOptions& transform,
                 Outputs outputs = {}) const {
    return worker_.Call(JobOf(AnalyzeRequest{audio.view(), transform, {}, outputs}));
  }

  // All players of a clip share one gain.
  std::string ToFlac(Array audio) const {
    for (float& sample : audio.values) sample *= gain_;
    return EncodeSound(audio, SoundFormat::Choose("flac", 16), 1, sample_rate_);
  }

 private:
  const Array& audio_;
  int64_t sample_rate_;
  Worker& worker_;
  float gain_;
};

}  // namespace

Clip RunExperiment(const std::string& path, const Arguments& arguments, bool with_exhibits,
                   Worker& worker, Console& console) {
  Source source(path, arguments, false);
  if (!source.transform.sample_rate) Fail(path, "an array has no sample rate; give an audio file");
  const Array audio = FirstChannel(source, arguments.clip_seconds);
  for (const std::string& note : source.notes())
    console.Alert("warning", fmt::format("{}: {}", path, note));
  if (with_exhibits) CheckPlayable(path, *source.transform.sample_rate);
  const double rate = Real(*source.transform.sample_rate);
  Clip clip = {path, Real(audio.shape[0]) / rate, *source.transform.sample_rate};
  const TransformOptions& given = arguments.transform;
  ChooseSizes(given, clip);

  const Runner runner(audio, clip.sample_rate, worker);
  const Result original =
      runner.Analyze(audio, PaperTransform(given, clip), {.phase = true, .spectrogram = true});
  const Backdrop backdrop = {original.spectrogram, Real(clip.hop) / rate,
                             rate / Real(clip.fft_size), arguments.range_db};
  if (with_exhibits) {
    clip.original.flac = runner.ToFlac(audio);
    clip.original.picture = DrawSpectrogram(backdrop);
  }

  const std::vector<Trial> paper =
      PaperTrials(given, clip, arguments.method.iterations.value_or(32));
  const std::vector<Trial> qualities = QualityTrials(given, clip);
  const auto run = [&](const Trial& trial, std::vector<Measurement>& list) {
    const bool shown = with_exhibits && trial.exhibited;
    const bool drawn = shown && trial.condition.start.empty();
    const auto [measurement, result] = runner.Run(trial, drawn);
    list.push_back(measurement);
    if (shown) {
      clip.exhibits.push_back(
          {measurement, runner.ToFlac(result.audio),
           drawn ? DrawPhaseDifference(backdrop, original.phase, result.phase) : ""});
    }
    console.Progress(Real(clip.measurements.size() + clip.qualities.size()) /
                     Real(paper.size() + qualities.size()));
  };
  for (const Trial& trial : paper) run(trial, clip.measurements);
  for (Trial trial : qualities) {
    try {
      run(trial, clip.qualities);
    } catch (const Error& error) {
      // The user cannot lower a quality's iterations, so a server's limit must not end the job.
      if (!std::string_view(error.what()).starts_with("method.iterations")) throw;
      const int64_t most = worker.GetCapabilities().limits.iterations;
      trial.method.iterations = trial.condition.iterations = most;
      console.Alert("warning",
                    fmt::format("{}: {} from {} is cut to the server's {} iterations", path,
                                trial.condition.method, trial.condition.start, most));
      run(trial, clip.qualities);
    }
  }
  return clip;
}

}  // namespace pghi

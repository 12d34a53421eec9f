// The "audio" settings of Coqui TTS, as its AudioProcessor takes them.

#include "formats/models/readers.h"

namespace pghi {
namespace {

void ReadSizes(Section& audio, Model& model) {
  const Index rate = audio.Whole("sample_rate", 22050);
  // Early versions state the number of bins.
  const Index fft_size = audio.Whole("fft_size", 2 * (audio.Whole("num_freq", 513) - 1));
  const bool has_times = audio.NumberOrNull("frame_shift_ms").has_value();
  std::optional<Index> window = audio.WholeOrNull("win_length", 1024);
  std::optional<Index> hop =
      audio.WholeOrNull("hop_length", has_times ? std::nullopt : std::optional(256));
  if (!hop) {
    const double length = audio.Number("frame_length_ms");
    const double shift = audio.Number("frame_shift_ms");
    if (!(shift > 0 && length >= shift))
      audio.Refuse("frame_shift_ms", "it must be above zero, and within frame_length_ms");
    window = static_cast<Index>(length / 1000 * Real(rate));
    hop = static_cast<Index>(Real(*window) / (length / shift));
  }
  audio.Pass({"frame_length_ms"});
  model.SetSizes(rate, fft_size, window, *hop);
  model.SetBands(audio.Whole("num_mels", 80), audio.NumberOrNull("mel_fmin"),
                 audio.NumberOrNull("mel_fmax"));
}

// Coqui's level is spec_gain * log(magnitude). Returns how many units of our scale one of its own
// is.
double ReadScale(Section& audio, bool linear, ValueOptions& values) {
  const std::optional<std::string> function = audio.TextOrNull("log_func", "np.log10");
  if (function != "np.log10" && function != "np.log")
    audio.Refuse("log_func", "Coqui has only np.log10 and np.log");
  const double gain = audio.Number("spec_gain", 20);
  if (!(gain > 1e-9)) audio.Refuse("spec_gain", "it must be above zero");
  audio.Pass({"do_amp_to_db_linear", "do_amp_to_db_mel"});
  if (!audio.Flag(linear ? "do_amp_to_db_linear" : "do_amp_to_db_mel", true)) {
    values.scale = Scale::kMagnitude;
    return 1;
  }
  values.scale = function == "np.log" ? Scale::kLog : gain == 1 ? Scale::kLog10 : Scale::kDb;
  values.power = 1;
  values.floor = 1e-8;
  return (values.scale == Scale::kDb ? 20 : 1) / gain;
}

void ReadNormalization(Section& audio, double unit, Model& model) {
  ValueOptions& values = model.values;
  const bool normalizes = audio.Flag("signal_norm", true);
  const bool standardizes = normalizes && !audio.TextOrNull("stats_path").value_or("").empty();
  if (standardizes)
    model.WarnOfStatistics(audio, "stats_path",
                           model.WantsBins() ? "the linear_mean and linear_std in that file"
                                             : "the mel_mean and mel_std in that file");
  if (model.has_statistics && unit != 1)
    audio.Refuse("spec_gain",
                 "statistics in its unit cannot be used; state values.scale, and give them on that "
                 "scale, without this configuration");
  if (!normalizes || standardizes) {
    if (unit != 1) values.std = {static_cast<float>(unit)};
    return;
  }
  const double top = audio.Number("ref_level_db", 20);
  const double depth = audio.Number("min_level_db", -100);
  const double most = audio.NumberOrNull("max_norm", 4).value_or(1);
  if (!(depth < -1e-9)) audio.Refuse("min_level_db", "it must be below zero");
  if (!(most > 1e-9)) audio.Refuse("max_norm", "it must be above zero");
  const double least = audio.Flag("symmetric_norm", true) ? -most : 0;
  values.stored_range = {static_cast<float>(least), static_cast<float>(most)};
  values.value_range = {static_cast<float>(unit * (top + depth)), static_cast<float>(unit * top)};
  model.WarnIfAnalysing(audio, "clip_norm", !audio.Flag("clip_norm", true),
                        "keeps values beyond max_norm");
}

}  // namespace

void ReadCoqui(Section& top, Model& model) {
  const std::string name = top.IsText("model") ? *top.TextOrNull("model") : "";
  for (const char* own : {"xtts", "tortoise", "bark", "delightful_tts", "freevc"}) {
    if (name == own)
      top.RefuseAsUnknown("model",
                          "it makes its spectrograms by code of its own; give the options instead");
  }
  if (Section network = top.Child("model_params"); network.Flag("use_torch_spec", false))
    network.RefuseAsUnknown(
        "use_torch_spec",
        "the model then makes its spectrograms by code of its own; give the options instead");
  Section audio = top.Has("audio") ? top.Child("audio") : top;
  if (!audio.Has("num_mels") || !audio.Has("sample_rate"))
    top.RefuseAsUnknown("audio",
                        "it lacks Coqui's num_mels and sample_rate; give the options instead");
  ReadSizes(audio, model);
  const bool linear = model.WantsBins();
  if (linear) model.values = {.mel_bands = 0};
  model.WarnIfAnalysing(audio, "do_trim_silence", audio.Flag("do_trim_silence", name != "vits"),
                        "trims silence");
  for (const char* key : {"do_sound_norm", "do_rms_norm"})
    model.WarnIfAnalysing(audio, key, audio.Flag(key, false), "changes the level first");
  if (name == "vits") {
    // VITS uses HiFi-GAN's code, whatever the other settings say.
    model.transform.preset = Preset::kHifigan;
    if (linear) model.values.scale = Scale::kMagnitude;  // It takes logarithms of its bands alone.
    model.WarnIfAnalysing(top, "model", true, "adds 1e-6 to each power instead of 1e-9");
    audio.Pass({"stft_pad_mode", "preemphasis", "log_func", "spec_gain", "do_amp_to_db_mel",
                "do_amp_to_db_linear", "signal_norm"});
  } else {
    model.transform.preset = Preset::kCoqui;
    model.transform.preemphasis = audio.NumberOrNull("preemphasis", 0);
    const std::optional<std::string> padding = audio.TextOrNull("stft_pad_mode", "reflect");
    if (padding != "reflect" && padding != "constant")
      audio.RefuseAsUnknown("stft_pad_mode",
                            "only reflect and constant are read; give the options instead");
    model.transform.padding = padding == "reflect" ? Padding::kReflect : Padding::kZeros;
    ReadNormalization(audio, ReadScale(audio, linear, model.values), model);
  }
  // The first two are for Coqui's own Griffin-Lim. The last are read above, if they count.
  audio.Pass({"power", "griffin_lim_iters", "resample", "trim_db", "db_level", "pitch_fmin",
              "pitch_fmax", "verbose", "stats_path", "ref_level_db", "min_level_db", "max_norm",
              "symmetric_norm", "clip_norm"});
  audio.WarnOfOtherKeys();
}

}  // namespace pghi

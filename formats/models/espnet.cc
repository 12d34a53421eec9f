// The config.yaml that ESPnet2 writes for a model of synthesis or of recognition.

#include <charconv>
#include <cmath>

#include "formats/models/readers.h"

namespace pghi {
namespace {

// ESPnet also takes a rate such as "16k".
Index ReadRate(Section& section) {
  if (!section.IsText("fs")) return section.Whole("fs", 16000);
  const std::string text = *section.TextOrNull("fs");
  double number = 0;
  const char* const end = std::from_chars(text.data(), text.data() + text.size(), number).ptr;
  const std::string_view unit(end, text.data() + text.size());
  if (!(number >= 1 && number < 1e6) || (!unit.empty() && unit != "k" && unit != "K"))
    section.Refuse("fs", "it must be a rate such as 16000 or 16k");
  return std::llround(number * (unit.empty() ? 1 : 1000));
}

void ReadTransform(Section& section, Index usual_fft_size, Index usual_hop, Model& model) {
  model.SetSizes(ReadRate(section), section.Whole("n_fft", usual_fft_size),
                 section.WholeOrNull("win_length"), section.Whole("hop_length", usual_hop));
  TransformOptions& transform = model.transform;
  transform.convention = Convention::kTorch;
  transform.window =
      section.IsNull("window") ? Window::kRectangular : section.NamedWindow("window");
  transform.center = section.Flag("center", true);
  if (section.Flag("normalized", false)) transform.normalization = Normalization::kFftSize;
  if (!section.Flag("onesided", true)) transform.bins = Bins::kTwoSided;
  if (section.TextOrNull("pad_mode", "reflect") != "reflect")
    section.Refuse("pad_mode", "ESPnet pads only by reflection");
}

void ReadBands(Section& section, std::optional<double> usual_low, std::optional<double> usual_high,
               Model& model) {
  model.transform.preset = Preset::kParallelWavegan;
  model.SetBands(section.Whole("n_mels", 80), section.NumberOrNull("fmin", usual_low),
                 section.NumberOrNull("fmax", usual_high));
  if (section.Flag("htk", false)) model.values.mel_scale = MelScale::kHtk;
}

void ReadSynthesis(Section& top, Model& model) {
  const std::optional<std::string> kind = top.TextOrNull("feats_extract", "fbank");
  if (kind != "fbank" && kind != "spectrogram" && kind != "linear_spectrogram")
    top.RefuseAsUnknown(
        "feats_extract",
        "only fbank, spectrogram and linear_spectrogram are read; give the options that the "
        "features were made with");
  Section section = top.Child("feats_extract_conf");
  ReadTransform(section, 1024, 256, model);
  if (kind == "fbank") {
    ReadBands(section, 80, 7600, model);
    const std::optional<double> base = section.NumberOrNull("log_base", 10);
    if (base.value_or(10) != 10)
      section.RefuseAsUnknown("log_base",
                              "only 10 and null are read; set values.scale and values.std instead");
    model.values.scale = base ? Scale::kUnspecified : Scale::kLog;
    if (!base) model.values.floor = 1e-10;
  } else {
    // Linear bins need no rate, so only the network may state one.
    if (!section.Has("fs"))
      model.transform.sample_rate = top.Child("tts_conf").WholeOrNull("sampling_rate");
    model.transform.layout = Layout::kFramesBins;
    model.values.scale = kind == "spectrogram" ? Scale::kLog10 : Scale::kMagnitude;
    if (kind == "spectrogram") model.values.floor = 1e-5;
  }
  section.WarnOfOtherKeys();
}

void ReadRecognition(Section& top, Model& model) {
  if (top.TextOrNull("frontend", "default") != "default")
    top.RefuseAsUnknown("frontend", "only the default one is read; give the options instead");
  Section section = top.Child("frontend_conf");
  ReadTransform(section, 512, 128, model);
  ReadBands(section, std::nullopt, std::nullopt, model);
  model.values.scale = Scale::kLog;
  model.values.power = 2;
  model.values.floor = 1e-10;
  section.WarnOfOtherKeys();
}

}  // namespace

void ReadEspnet(Section& top, Model& model) {
  const bool synthesis = top.Has("feats_extract") || top.Has("feats_extract_conf");
  (synthesis ? ReadSynthesis : ReadRecognition)(top, model);
  const std::optional<std::string> normalize =
      top.TextOrNull("normalize", synthesis ? "global_mvn" : "utterance_mvn");
  if (!normalize || normalize == "none" || normalize == "None") return;
  Section normalization = top.Child("normalize_conf");
  const bool global = normalize == "global_mvn";
  const bool divides = normalization.Flag("norm_vars", global);
  model.WarnOfStatistics(top, "normalize", global ? "its feats_stats.npz" : "each utterance",
                         divides);
  if (model.has_deviation && !divides)
    normalization.Warn("norm_vars", "the model only subtracts the mean, so leave out values.std");
  if (model.has_statistics && !normalization.Flag("norm_means", true))
    normalization.Warn("norm_means", "the model subtracts no mean, so give values.std alone");
}

}  // namespace pghi

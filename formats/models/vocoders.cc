// HiFi-GAN, BigVGAN, ParallelWaveGAN and Vocos.

#include "formats/models/readers.h"

namespace pghi {
namespace {

// For a key that must be there, but may be null.
std::optional<double> Stated(Section& section, const char* key) {
  if (!section.Has(key)) section.Refuse(key, "the model needs it, even if it is null");
  return section.NumberOrNull(key);
}

}  // namespace

void ReadHifigan(Section& top, Model& model) {
  model.transform.preset = top.Has("activation") ? Preset::kBigvgan : Preset::kHifigan;
  model.SetSizes(top.Whole("sampling_rate"), top.Whole("n_fft"), top.Whole("win_size"),
                 top.Whole("hop_size"));
  model.SetBands(top.Whole("num_mels"), top.Number("fmin"), Stated(top, "fmax"));
  // iSTFTNet's generator ends in a small transform of its own.
  top.Pass({"gen_istft_n_fft", "gen_istft_hop_size"});
  top.WarnOfOtherKeys(true);
}

void ReadParallelWavegan(Section& top, Model& model) {
  const std::string generator = top.TextOrNull("generator_type").value_or("");
  if (generator.starts_with("Discrete") || generator == "VQVAE")
    top.Refuse("generator_type", "its input is symbols or audio, and no spectrogram");
  model.transform.preset = Preset::kParallelWavegan;
  const Index audio_rate = top.Whole("sampling_rate");
  const Index rate = top.Whole("sampling_rate_for_feats", audio_rate);
  model.SetSizes(rate, top.Whole("fft_size"), top.WholeOrNull("win_length"),
                 top.Whole("hop_size") * rate / audio_rate);
  model.transform.window = top.NamedWindow("window");
  model.SetBands(top.Whole("num_mels"), Stated(top, "fmin"), Stated(top, "fmax"));
  const std::optional<double> base = top.NumberOrNull("log_base", 10);
  if (base.value_or(10) != 10)
    top.RefuseAsUnknown("log_base",
                        "only 10 and null are read; set values.scale and values.std instead");
  if (!base) {
    model.values.scale = Scale::kLog;
    model.values.floor = 1e-10;
    if (!model.has_scale)
      top.Warn("log_base",
               "it was taken for the natural logarithm, but some versions of the project's code "
               "pass over it and take log10; state values.scale");
  }
  model.WarnIfAnalysing(top, "trim_silence", top.Flag("trim_silence", false), "trims silence");
  top.Pass({"trim_frame_size", "trim_hop_size", "trim_threshold_in_db", "remove_short_samples"});
  top.WarnOfOtherKeys(true);
}

void ReadVocos(Section& top, Model& model) {
  // A trained model's file has it at the top, and a file for training under the model's arguments.
  Section owner = top.Has("feature_extractor") ? top : top.Child("model").Child("init_args");
  Section extractor = owner.Child("feature_extractor");
  if (!extractor.TextOrNull("class_path").value_or("").ends_with(".MelSpectrogramFeatures"))
    extractor.RefuseAsUnknown(
        "class_path", "only Vocos's MelSpectrogramFeatures is read; give the options instead");
  Section arguments = extractor.Child("init_args");
  model.transform.preset = Preset::kVocos;
  model.SetSizes(arguments.Whole("sample_rate", 24000), arguments.Whole("n_fft", 1024),
                 std::nullopt, arguments.Whole("hop_length", 256));
  model.values.mel_bands = arguments.Whole("n_mels", 100);
  const std::optional<std::string> padding = arguments.TextOrNull("padding", "center");
  if (padding != "center" && padding != "same")
    arguments.Refuse("padding", "Vocos has only center and same");
  if (padding == "same") model.transform.convention = Convention::kHifigan;
  arguments.WarnOfOtherKeys();
  extractor.WarnOfOtherKeys();
}

}  // namespace pghi

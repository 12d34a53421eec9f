// The preprocessor_config.json and processor_config.json of Transformers, and the mel_config.json
// of audio-diffusion.

#include <bit>

#include "formats/models/readers.h"

namespace pghi {
namespace {

Index PowerOfTwo(Index least) { return static_cast<Index>(std::bit_ceil<uint64_t>(least)); }

void ReadWhisper(Section& top, Model& model) {
  model.transform.preset = Preset::kWhisper;
  model.SetSizes(top.Whole("sampling_rate", 16000), top.Whole("n_fft", 400), std::nullopt,
                 top.Whole("hop_length", 160));
  model.SetBands(top.Whole("feature_size", 80), 0, 8000);
  // The extractor makes its bank anew, whatever the file holds. The others only set the length.
  top.Pass({"mel_filters", "num_mel_bins", "chunk_length", "n_samples", "nb_max_frames",
            "nb_max_frame"});
}

void ReadSpeecht5(Section& top, Model& model) {
  model.transform.preset = Preset::kSpeecht5;
  const Index rate = top.Whole("sampling_rate", 16000);
  // Its sizes are in milliseconds.
  const Index window = top.Whole("win_length", 64) * rate / 1000;
  model.SetSizes(rate, PowerOfTwo(window), window, top.Whole("hop_length", 16) * rate / 1000);
  model.transform.window = top.NamedWindow("win_function");
  model.SetBands(top.Whole("num_mel_bins", 80), top.Number("fmin", 80), top.Number("fmax", 7600));
  model.values.floor = top.Number("mel_floor", 1e-10);
  if (top.Number("frame_signal_scale", 1) != 1)
    top.Warn("frame_signal_scale", "the extractor has no use for it, and it was not used");
  // The first is for waveforms.
  top.Pass({"do_normalize", "reduction_factor"});
}

// Frames of 25 ms, every 10 ms.
void ReadKaldiSizes(Section& top, Index usual_bands, Model& model) {
  const Index rate = top.Whole("sampling_rate", 16000);
  model.SetSizes(rate, PowerOfTwo(rate / 40), rate / 40, rate / 100);
  model.values.mel_bands = top.Whole("num_mel_bins", usual_bands);
}

void ReadAst(Section& top, Model& model) {
  model.transform.preset = Preset::kAst;
  ReadKaldiSizes(top, 128, model);
  const bool normalizes = top.Flag("do_normalize", true);
  model.values.mean = {normalizes ? static_cast<float>(top.Number("mean", -4.2677393)) : 0};
  model.values.std = {normalizes ? 2 * static_cast<float>(top.Number("std", 4.5689974)) : 1};
  top.Pass({"mean", "std", "max_length"});
}

void ReadSpeech2Text(Section& top, Model& model) {
  model.transform.preset = Preset::kKaldi;
  model.transform.full_scale = 32768;
  ReadKaldiSizes(top, 80, model);
  if (top.Flag("do_ceptral_normalize", true))
    model.WarnOfStatistics(top, "do_ceptral_normalize", "the statistics of each utterance",
                           top.Flag("normalize_vars", true));
  top.Pass({"normalize_means", "normalize_vars"});
}

}  // namespace

void ReadHuggingFace(Section& top, Model& model) {
  const std::optional<std::string> kind = top.TextOrNull("feature_extractor_type");
  const auto read = kind == "WhisperFeatureExtractor"       ? ReadWhisper
                    : kind == "SpeechT5FeatureExtractor"    ? ReadSpeecht5
                    : kind == "ASTFeatureExtractor"         ? ReadAst
                    : kind == "Speech2TextFeatureExtractor" ? ReadSpeech2Text
                                                            : nullptr;
  if (read == nullptr)
    top.Refuse("feature_extractor_type",
               "only those of Whisper, SpeechT5, AST and Speech2Text are read; give any other "
               "extractor to Python's pghi.identify, which measures its recipe");
  read(top, model);
  model.WarnIfAnalysing(top, "dither", top.Number("dither", 0) != 0, "adds noise");
  top.Pass({"feature_size", "padding_side", "padding_value", "processor_class",
            "return_attention_mask"});
  top.WarnOfOtherKeys();
}

const char* ExtractorKey(const Section& top) {
  for (const char* key : {"feature_extractor", "audio_processor"}) {
    if (top.ChildHas(key, "feature_extractor_type")) return key;
  }
  return nullptr;
}

void ReadProcessor(Section& top, Model& model) {
  Section extractor = top.Child(ExtractorKey(top));
  ReadHuggingFace(extractor, model);
}

void ReadAudioDiffusion(Section& top, Model& model) {
  model.transform.preset = Preset::kAudioDiffusion;
  model.SetSizes(top.Whole("sample_rate", 22050), top.Whole("n_fft", 2048), std::nullopt,
                 top.Whole("hop_length", 512));
  model.values.mel_bands = top.Whole("y_res");
  model.values.value_range = {-static_cast<float>(top.Number("top_db", 80)), 0};
  top.Pass({"x_res", "n_iter", "_class_name", "_diffusers_version"});
  top.WarnOfOtherKeys();
}

}  // namespace pghi

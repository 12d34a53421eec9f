#include "formats/models/model_config.h"

#include <array>

#include "core/base/process.h"
#include "core/options/axes.h"
#include "core/options/fields.h"
#include "core/options/presets.h"
#include "core/values/array_reader.h"
#include "formats/models/readers.h"
#include "formats/models/recipe_file.h"

namespace pghi {
namespace {

struct ReaderEntry {
  bool (*recognizes)(const Section&);
  void (*read)(Section&, Model&);
};

constexpr std::array kReaders = {
    ReaderEntry{[](const Section& s) { return s.Has(kRecipeKey); }, ReadRecipe},
    ReaderEntry{[](const Section& s) { return s.Has("audio_num_mel_bins"); }, ReadDiffSinger},
    ReaderEntry{[](const Section& s) { return s.Has("feature_extractor_type"); }, ReadHuggingFace},
    ReaderEntry{[](const Section& s) { return ExtractorKey(s) != nullptr; }, ReadProcessor},
    ReaderEntry{[](const Section& s) {
                  return s.Has("feats_extract") || s.Has("feats_extract_conf") ||
                         s.Has("frontend_conf");
                },
                ReadEspnet},
    ReaderEntry{[](const Section& s) {
                  return s.Has("audio") || s.HasAll({"fft_size", "hop_length", "sample_rate"});
                },
                ReadCoqui},
    ReaderEntry{[](const Section& s) {
                  return s.HasAll({"n_fft", "hop_size"});
                },
                ReadHifigan},
    ReaderEntry{[](const Section& s) {
                  return s.HasAll({"sampling_rate", "hop_size"});
                },
                ReadParallelWavegan},
    ReaderEntry{[](const Section& s) {
                  return s.HasAll({"x_res", "y_res"});
                },
                ReadAudioDiffusion},
    ReaderEntry{[](const Section& s) {
                  return s.Has("feature_extractor") || s.HasAll({"model", "trainer", "data"});
                },
                ReadVocos},
    ReaderEntry{[](const Section& s) {
                  return s.HasAll({"filter_length", "n_mel_channels"});
                },
                ReadTacotron2},
};

void ReadModel(std::string_view text, Model& model, Warnings& warnings) {
  if (std::ssize(text) > kLargestConfig)
    Fail("config", "it is larger than 1 MiB; keep only its audio settings");
  const Document document = ParseDocument(text);
  Section top(document, "", warnings);
  for (const auto& [recognizes, read] : kReaders) {
    if (document.is_object() && recognizes(top)) return read(top, model);
  }
  if ((top.Has("tts_conf") || top.Has("encoder_conf")) && !top.Has("output_dir"))
    Fail("config",
         "an ESPnet recipe's file lacks the settings of its features; give the config.yaml that "
         "training wrote beside the model; {}",
         kTryIdentify);
  Fail("config",
       "its keys are not those of HiFi-GAN, BigVGAN, Coqui, ParallelWaveGAN, ESPnet, Vocos, "
       "audio-diffusion, Tacotron 2, DiffSinger or a Hugging Face feature extractor; give the file "
       "that holds the model's audio settings; {}",
       kTryIdentify);
}

// Drops what belongs with a setting that the caller has replaced.
void DropReplaced(const TransformOptions& transform, const ValueOptions& values, Model& model) {
  if (!transform.window_samples.empty()) {
    model.transform.window = Window::kUnspecified;
    model.transform.window_length.reset();
  }
  if (transform.window != Window::kUnspecified) model.transform.window_samples.clear();
  if (transform.bins != Bins::kUnspecified && transform.bins != Bins::kCropped)
    model.transform.bin_count.reset();
  ValueOptions& own = model.values;
  if (!values.mel_filters.empty() || values.mel_bands == 0) {
    own.mel_bands.reset();
    own.mel_min_hz = own.mel_max_hz = std::nullopt;
    own.mel_scale = MelScale::kUnspecified;
    own.mel_norm = MelNorm::kUnspecified;
    own.mel_filters.clear();
  }
  if (values.scale == Scale::kUnspecified) return;
  const bool same = values.scale == FirstSet(own.scale, FindPreset(model.transform.preset).scale);
  if (!same || values.stored_range.empty() == values.value_range.empty())
    own.stored_range = own.value_range = {};
  own.mean = own.std = {};
  if (values.scale == Scale::kMagnitude || values.scale == Scale::kPower) own.power.reset();
  if (!same) own.floor = own.exponent = own.log_offset = std::nullopt;
}

template <typename Struct>
void FillIn(const Struct& from, Struct& fields) {
  // Both structs are of one type, so their fields come in the same order.
  std::vector<const void*> sources;
  ForEachField(from, [&](const char* /*name*/, const auto& value) { sources.push_back(&value); });
  size_t index = 0;
  ForEachField(fields, [&]<typename T>(const char* /*name*/, T& value) {
    if (value == T{}) value = *static_cast<const T*>(sources[index]);
    ++index;
  });
}

}  // namespace

void Model::SetSizes(Index sample_rate, Index fft_size, std::optional<Index> window_length,
                     Index hop) {
  transform.sample_rate = sample_rate;
  transform.fft_size = fft_size;
  transform.window_length = window_length.value_or(fft_size);
  transform.hop = hop;
}

void Model::SetBands(Index count, std::optional<double> low_hz, std::optional<double> high_hz) {
  values.mel_bands = count;
  values.mel_min_hz = low_hz.value_or(0);
  values.mel_max_hz = high_hz.value_or(Real(*transform.sample_rate) / 2);
}

bool Model::WantsBins() const {
  const Index bins = *transform.fft_size / 2 + 1;
  return given_bands ? given_bands == 0
                     : rows == bins || (frames == bins && rows != values.mel_bands);
}

void Model::WarnIfAnalysing(Section& section, const char* key, bool active,
                            std::string_view effect) const {
  if (takes_audio && active)
    section.Warn(key, fmt::format("the model's code {}, and pghi does not", effect));
}

void Model::WarnOfStatistics(Section& section, const char* key, std::string_view where,
                             bool divides) const {
  if (has_statistics) return;
  section.Warn(
      key,
      fmt::format(
          "the model {} {}; give values.mean{}, or a mean of 0 if that is not wanted or was undone",
          divides ? "standardises its values by" : "subtracts the mean of", where,
          divides ? " and values.std" : " alone"));
}

void ApplyModelConfig(std::string_view text, Job& job) {
  if (text.empty()) return;
  TransformOptions& transform = job.options.transform;
  ValueOptions& values = job.options.values;
  const ForkGuard guard;  // The readers make their tables, under a lock, when they first need them.
  Model model = {job.audio, !values.mean.empty() || !values.std.empty(),
                 values.scale != Scale::kUnspecified, !values.std.empty(), values.mel_bands};
  if (IsMel(values)) model.given_bands = 1;
  if (const InnerAxes inner = InnerAxes::Of(false, transform.layout);
      !job.audio && job.input.shape.size() >= (inner.channels_last ? 3 : 2)) {
    model.rows = inner.Rows(job.input.shape);
    model.frames = inner.Steps(job.input.shape);
  }
  ReadModel(text, model, job.notes);
  if (transform.preset != Preset::kUnspecified && transform.preset != model.transform.preset)
    Fail("transform.preset", "the configuration names the model already; leave one of them out");
  if (const std::optional<Index> rate = model.transform.sample_rate;
      rate && transform.sample_rate.value_or(*rate) != rate) {
    job.notes.push_back(
        fmt::format("config: its model works at {} Hz, not at {} Hz, and nothing is resampled",
                    *rate, *transform.sample_rate));
  }
  job.planes_axis = job.audio ? 0 : static_cast<int>(model.planes_axis);
  if (job.planes_axis != 0 && !job.input.bytes.empty() && !IsComplex(job.input.dtype)) {
    Fail("spectrogram",
         "by its recipe, axis {} holds real and imaginary parts; join them into complex values, as "
         "the command and Python do",
         job.planes_axis);
  }
  DropReplaced(transform, values, model);
  FillIn(model.transform, transform);
  FillIn(model.values, values);
}

Warnings ApplyModelConfig(std::string_view text, StreamConfig& stream) {
  std::vector<int64_t> shape = {stream.rows.value_or(0), stream.input_length.value_or(0)};
  if (FramesFirst(stream.transform.layout)) std::swap(shape[0], shape[1]);
  if (ChannelsLast(stream.transform.layout)) shape.push_back(1);
  const bool takes_audio = stream.analyze || (stream.input_length && !stream.rows);
  Job job = {std::move(stream), {shape}, takes_audio};
  ApplyModelConfig(text, job);
  stream = std::move(job.options);
  return job.notes;
}

}  // namespace pghi

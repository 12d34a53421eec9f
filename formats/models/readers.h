// One reader for each project. Each states what that project's own code does with the settings,
// its defaults included. A new one is a function here and an entry in model_config.cc.

#pragma once

#include "formats/models/section.h"

namespace pghi {

// A reader fills in `transform` and `values`, on top of the preset that it names.
struct Model {
  // A null window is as long as the FFT.
  void SetSizes(Index sample_rate, Index fft_size, std::optional<Index> window_length, Index hop);
  // A null top is half the sample rate. The sizes come first.
  void SetBands(Index count, std::optional<double> low_hz, std::optional<double> high_hz);
  // Whether the caller has linear bins, of a model that also has bands. Those come first too.
  bool WantsBins() const;
  // For a setting that changes audio before it is analysed.
  void WarnIfAnalysing(Section& section, const char* key, bool active,
                       std::string_view effect) const;
  // For a setting that makes the model standardise by statistics that lie in another file.
  void WarnOfStatistics(Section& section, const char* key, std::string_view where,
                        bool divides = true) const;

  bool takes_audio;
  bool has_statistics;  // The caller has given a mean or a deviation.
  bool has_scale;       // The caller has stated one.
  bool has_deviation;
  std::optional<Index> given_bands;
  Index rows = 0;  // Of the caller's spectrogram in the usual layout, if that is known.
  Index frames = 0;
  TransformOptions transform;
  ValueOptions values;
  Index planes_axis = 0;
};

void ReadRecipe(Section& top, Model& model);
void ReadTacotron2(Section& top, Model& model);
void ReadDiffSinger(Section& top, Model& model);
void ReadHifigan(Section& top, Model& model);  // BigVGAN's is the same.
void ReadParallelWavegan(Section& top, Model& model);
void ReadVocos(Section& top, Model& model);
void ReadEspnet(Section& top, Model& model);
void ReadCoqui(Section& top, Model& model);
void ReadHuggingFace(Section& top, Model& model);
// Transformers 5 keeps a processor's extractor under a key of its own, which the first returns.
const char* ExtractorKey(const Section& top);
void ReadProcessor(Section& top, Model& model);
void ReadAudioDiffusion(Section& top, Model& model);

}  // namespace pghi

// Models of speech and of singing that have no vocoder's configuration: those that took over the
// keys of NVIDIA's Tacotron 2, and DiffSinger.

#include "formats/models/readers.h"

namespace pghi {

void ReadTacotron2(Section& top, Model& model) {
  model.transform.preset = Preset::kTacotron2;
  model.SetSizes(top.Whole("sampling_rate"), top.Whole("filter_length"),
                 top.WholeOrNull("win_length"), top.Whole("hop_length"));
  model.SetBands(top.Whole("n_mel_channels"), top.NumberOrNull("mel_fmin"),
                 top.NumberOrNull("mel_fmax", 8000));
  // 16-bit samples are divided by it.
  if (const double divisor = top.Number("max_wav_value", 32768); divisor != 32768 && divisor > 0)
    model.transform.full_scale = 32768 / divisor;
  top.Pass({"fft_conv1d_filter_size", "fft_conv1d_kernel_size", "load_mel_from_disk",
            "n_frames_per_step"});
  top.WarnOfOtherKeys(true);
}

void ReadDiffSinger(Section& top, Model& model) {
  model.transform.preset = Preset::kHifigan;
  const Index fft_size = top.Whole("fft_size");
  const Index window = top.Whole("win_size");
  const Index hop = top.Whole("hop_size");
  model.SetSizes(top.Whole("audio_sample_rate"), fft_size, window, hop);
  // It pads for the window, where HiFi-GAN pads for the FFT.
  if (window != fft_size)
    model.transform.frame_offset = FloorDiv(fft_size - hop, 2) - FloorDiv(window - hop, 2);
  model.SetBands(top.Whole("audio_num_mel_bins"), top.Number("fmin"), top.Number("fmax"));
  // It stores frames by bands, but its vocoder takes them the other way round.
  if (model.rows != model.values.mel_bands) model.transform.layout = Layout::kFramesBins;
  const std::string base = top.IsText("mel_base") ? *top.TextOrNull("mel_base")
                                                  : fmt::format("{}", top.Number("mel_base", 10));
  if (base != "e" && base != "10") top.Refuse("mel_base", "DiffSinger has only e and 10");
  if (base == "10") {
    model.values.scale = Scale::kLog10;
    model.values.floor = 1e-5;
  }
  // Its older models have no such key, but a file may also leave it to the one that it builds on.
  if (!top.Has("mel_base") && !model.has_scale)
    top.Warn("mel_base", "it was taken for 10; if a base_config says e, set values.scale to log");
  top.Pass({"mel_vmin", "mel_vmax", "max_batch_frames", "max_val_batch_frames", "sampling_steps",
            "sampling_algorithm", "sampler_frame_count_grid", "num_sanity_val_steps"});
  top.WarnOfOtherKeys(true);
}

}  // namespace pghi

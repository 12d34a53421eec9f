// What each preset stands for, as read from its model's source. A new preset is one more entry.

#pragma once

#include <array>

#include "core/base/index.h"
#include "pghi/options.h"

namespace pghi {

// A zero means that the preset leaves the value to the convention or the input.
struct PresetEntry {
  Preset preset = Preset::kUnspecified;
  Convention convention = Convention::kTorch;
  Index sample_rate = 0;
  Index fft_size = 0;  // Zero: the power of two that holds the window.
  Index window_length = 0;
  Index hop = 0;       // Zero: half the window.
  bool timed = false;  // The model states its window and hop as times, so they follow the rate.
  Window window = Window::kUnspecified;
  bool symmetric_window = false;
  Padding padding = Padding::kUnspecified;
  Layout layout = Layout::kUnspecified;
  double preemphasis = 0;

  Scale scale = Scale::kLog;
  Index power = 1;
  std::array<Index, 5> mel_bands{};  // The usual count, then others that the model comes with.
  MelScale mel_scale = MelScale::kSlaney;
  MelNorm mel_norm = MelNorm::kSlaney;
  double mel_min_hz = 0;
  double mel_max_hz = 0;
  std::array<float, 2> stored_range{};
  std::array<float, 2> value_range{};
  float mean = 0;
  float std = 0;
  Index mfcc = 20;  // These two hold if the caller asks for cepstral coefficients.
  double lifter = 0;

  // The rest are habits of the model's code that no option states.
  double floor = 0;             // Its logarithm takes at least this...
  double guard = 0;             // ...or has this added first.
  bool peak_reference = false;  // It takes the largest value for its reference.
  bool even_bins =
      false;          // Its bank spreads the bins evenly up to rate // 2, as torchaudio's does.
  bool pads = false;  // It fills up a lone recording with frames of zeros, too.
  bool pads_audio = false;  // It does so with samples of silence.
};

inline constexpr double kFloatEpsilon = 0x1p-23;

// clang-format off
inline constexpr std::array kPresets = {
    PresetEntry{.preset = Preset::kTorchaudio, .fft_size = 400, .scale = Scale::kPower, .power = 2,
                .mel_bands = {0, 128}, .mel_scale = MelScale::kHtk, .mel_norm = MelNorm::kNone,
                .mfcc = 40, .even_bins = true},
    PresetEntry{.preset = Preset::kTacotron2, .sample_rate = 22050, .fft_size = 1024, .hop = 256,
                .mel_bands = {80}, .mel_max_hz = 8000},
    PresetEntry{.preset = Preset::kHifigan, .convention = Convention::kHifigan,
                .sample_rate = 22050, .fft_size = 1024, .hop = 256,
                .mel_bands = {80}, .mel_max_hz = 8000},
    PresetEntry{.preset = Preset::kWhisper, .convention = Convention::kWhisper,
                .sample_rate = 16000, .fft_size = 400, .hop = 160,
                .scale = Scale::kWhisper, .power = 2, .mel_bands = {80, 128}, .mel_max_hz = 8000,
                .pads_audio = true},
    PresetEntry{.preset = Preset::kRiffusion, .sample_rate = 44100,
                .fft_size = 17640, .window_length = 4410, .hop = 441, .scale = Scale::kRiffusion,
                .mel_bands = {512}, .mel_scale = MelScale::kHtk, .mel_norm = MelNorm::kNone,
                .mel_max_hz = 10000},
    PresetEntry{.preset = Preset::kCoqui, .sample_rate = 22050, .fft_size = 1024, .hop = 256,
                .scale = Scale::kDb, .mel_bands = {80},
                .stored_range = {-4, 4}, .value_range = {-80, 20}, .floor = 1e-8},
    PresetEntry{.preset = Preset::kTacotron, .sample_rate = 20000,
                .fft_size = 2048, .window_length = 1000, .hop = 250, .timed = true,
                .preemphasis = 0.97, .scale = Scale::kDb, .mel_bands = {80},
                .stored_range = {0, 1}, .value_range = {-80, 20}},
    PresetEntry{.preset = Preset::kParallelWavegan, .sample_rate = 22050,
                .fft_size = 1024, .hop = 256, .layout = Layout::kFramesBins, .scale = Scale::kLog10,
                .mel_bands = {80}, .mel_min_hz = 80, .mel_max_hz = 7600},
    PresetEntry{.preset = Preset::kSpeecht5, .sample_rate = 16000,
                .window_length = 1024, .hop = 256, .timed = true, .layout = Layout::kFramesBins,
                .scale = Scale::kLog10, .mel_bands = {80}, .mel_min_hz = 80, .mel_max_hz = 7600},
    PresetEntry{.preset = Preset::kVocos, .sample_rate = 24000, .fft_size = 1024, .hop = 256,
                .mel_bands = {100}, .mel_scale = MelScale::kHtk, .mel_norm = MelNorm::kNone,
                .floor = 1e-7, .even_bins = true},
    PresetEntry{.preset = Preset::kBigvgan, .convention = Convention::kHifigan,
                .sample_rate = 24000, .fft_size = 1024, .hop = 256, .mel_bands = {100}},
    PresetEntry{.preset = Preset::kNemo, .sample_rate = 16000,
                .window_length = 400, .hop = 160, .timed = true, .symmetric_window = true,
                .padding = Padding::kZeros, .preemphasis = 0.97, .power = 2,
                .mel_bands = {80, 64, 128}, .floor = 1e-30, .guard = 0x1p-24, .pads = true},
    PresetEntry{.preset = Preset::kKaldi, .convention = Convention::kKaldi, .sample_rate = 16000,
                .window_length = 400, .hop = 160, .timed = true, .preemphasis = 0.97, .power = 2,
                .mel_bands = {23, 40, 64, 80, 128}, .mel_scale = MelScale::kTensorflow,
                .mel_norm = MelNorm::kNone, .mel_min_hz = 20, .mfcc = 13, .lifter = 22,
                .floor = kFloatEpsilon},
    // AST divides by twice the deviation of AudioSet.
    PresetEntry{.preset = Preset::kAst, .convention = Convention::kKaldi, .sample_rate = 16000,
                .window_length = 400, .hop = 160, .timed = true, .window = Window::kHann,
                .preemphasis = 0.97, .power = 2,
                .mel_bands = {128}, .mel_scale = MelScale::kTensorflow, .mel_norm = MelNorm::kNone,
                .mel_min_hz = 20, .mean = -4.2677393F, .std = 2 * 4.5689974F,
                .floor = kFloatEpsilon, .pads = true},
    PresetEntry{.preset = Preset::kAudioDiffusion, .convention = Convention::kLibrosa,
                .sample_rate = 22050, .fft_size = 2048, .hop = 512, .scale = Scale::kDb, .power = 2,
                .mel_bands = {256}, .stored_range = {0, 255}, .value_range = {-80, 0},
                .peak_reference = true},
};
// clang-format on

}  // namespace pghi

// How a spectrogram was made, and how to rebuild its phase.
//
// A spectrogram has one column for each frame, which is a windowed piece of the audio, and one row
// for each frequency bin or mel band. A cell is one row of one frame. Rebuilding begins with a
// start, which gives every cell a phase, and may go on with a refinement, which iterates from
// there.
//
//   // abs(librosa.stft(y, n_fft=1024, hop_length=256)), at the least error:
//   request.transform = {.fft_size = 1024, .hop = 256};
//   request.method = {.quality = pghi::Quality::kBest};
//
//   // The features of Whisper:
//   request.transform = {.preset = pghi::Preset::kWhisper};
//
// Every field may be left alone. It then takes the preset's value if there is one, and otherwise
// the default that is stated here. A result's Report shows what each field came to.

#pragma once

#include <cstdint>
#include <optional>
#include <vector>

namespace pghi {

// Whose short-time Fourier transform it is. That decides where the frames lie, where phase is
// counted from, and the defaults of the other transform options.
enum class Convention {
  kUnspecified,
  kLibrosa,            // librosa.stft, version 0.9 and later.
  kTorch,              // torch.stft and torchaudio.
  kScipy,              // scipy.signal.ShortTimeFFT.
  kScipyLegacy,        // scipy.signal.stft.
  kTensorflow,         // tf.signal.stft.
  kLtfat,              // LTFAT's dgtreal with 'timeinv', which is the paper's transform.
  kLtfatFreqinv,       // LTFAT's dgtreal with its default phase.
  kHifigan,            // torch.stft, uncentred, after reflecting (fft_size - hop) / 2 samples.
  kWhisper,            // torch.stft without its last frame.
  kScipySpectrogram,   // scipy.signal.spectrogram. Values default to its power density.
  kMatlabSpectrogram,  // MATLAB's spectrogram.
  kMatlabStft,         // MATLAB's stft.
  kKaldi,              // Kaldi's frames with snip_edges.
};

// All the transform and value options of a library or a model. `pghi info` lists them.
enum class Preset {
  kUnspecified,
  kTorchaudio,
  kTacotron2,
  kHifigan,
  kWhisper,
  kRiffusion,
  kCoqui,
  kTacotron,
  kParallelWavegan,
  kSpeecht5,
  kVocos,
  kBigvgan,
  kNemo,
  kKaldi,
  kAst,
  kAudioDiffusion,
};

enum class Window {
  kUnspecified,
  kHann,
  kGauss,  // exp(-pi t^2 / gamma), with t in samples.
  kHamming,
  kBlackman,
  kBlackmanHarris,
  kNuttall,  // SciPy's and MATLAB's, which LTFAT calls nuttall03.
  kBartlett,
  kSqrtHann,
  kRectangular,
  kPovey,  // Kaldi's: the symmetric Hann window to the power 0.85.
  kTukey,  // Flat, with a quarter of its length tapered.
};

// What the frames see past the ends of the signal. Only the LTFAT conventions can be circular.
enum class Padding { kUnspecified, kZeros, kReflect, kCircular };

// What the coefficients were divided by. A constant-Q filter sums to its length before that, and
// that length stands for fft_size.
enum class Normalization {
  kUnspecified,
  kNone,
  kWindowSum,     // The window's sum, as in SciPy's "spectrum" and "magnitude".
  kWindowEnergy,  // The window's norm, as in LTFAT and in torchaudio's normalized=True.
  kFftSize,       // The root of fft_size, as in torch.stft's normalized=True.
  kDensity,       // The window's norm times the root of sample_rate, so that power is per Hz.
};

// The last axes of every spectral array. Any axes before them are channels or a batch.
enum class Layout {
  kUnspecified,
  kBinsFrames,
  kFramesBins,
  kBinsFramesChannels,
  kFramesBinsChannels
};

// Which bins the rows of a linear spectrogram, of a phase and of coefficients are.
enum class Bins {
  kUnspecified,
  kOneSided,   // 0 to fft_size / 2.
  kNoNyquist,  // The same without the last.
  kNoDc,       // The same without the first.
  kTwoSided,   // 0 to fft_size - 1.
  kCentered,   // Two-sided, with the negative frequencies first.
  kCropped,    // The lowest bin_count. Those above them are silent.
};

// The short-time Fourier transform. In the paper fft_size is M, hop is a and gamma is lambda * L.
struct TransformOptions {
  // Default: librosa.
  Convention convention = Convention::kUnspecified;
  // Any other field that is set overrides its part of the preset. Default: none.
  Preset preset = Preset::kUnspecified;
  // Points of each FFT; librosa's n_fft. Default: 2 * (bins - 1) for linear bins, and else the
  // convention's, which is 2048 for librosa.
  std::optional<int64_t> fft_size;
  // Samples from one frame to the next; librosa's hop_length. Default: the convention's, which is a
  // quarter of the window for librosa. A spectrogram without it gets a warning.
  std::optional<int64_t> hop;
  // Default: the convention's, which is Hann for most.
  Window window = Window::kUnspecified;
  // Any window, with its peak in the middle, in place of `window` and `window_length`.
  std::vector<float> window_samples;
  // Samples, up to 8 * fft_size. Default: fft_size, or for the Gaussian until it is negligible.
  std::optional<int64_t> window_length;
  // Whether a named window includes both its ends, as numpy.hanning does. Default: as in the
  // convention, which is false for librosa.
  std::optional<bool> symmetric_window;
  // The width of the Gaussian window, in samples squared. Default: hop * fft_size, and for another
  // window that of the nearest Gaussian.
  std::optional<double> gamma;
  // Whether frame n is centred on sample n * hop. Default: true, if the convention has the choice.
  std::optional<bool> center;
  // Default: the convention's, which is zeros for librosa and reflection for PyTorch.
  Padding padding = Padding::kUnspecified;
  // TensorFlow's pad_end, for analysis. Default: false.
  std::optional<bool> pad_end;
  // Default: the convention's, which is none for librosa and PyTorch; kFftSize for constant-Q bins.
  Normalization normalization = Normalization::kUnspecified;
  // Default: the convention's, which is bins by frames for librosa and PyTorch.
  Layout layout = Layout::kUnspecified;
  // Hz. Mel bands and densities need it. Default: not known.
  std::optional<int64_t> sample_rate;
  // Samples of the original signal. Default: as many as the library's own inverse returns.
  std::optional<int64_t> length;
  // From 0 to 0.999: the audio was filtered by 1 - preemphasis / z. Analysis applies that filter,
  // and inversion undoes it. Default: 0.
  std::optional<double> preemphasis;
  // Default: one-sided, but centered for MATLAB's stft.
  Bins bins = Bins::kUnspecified;
  // What a full-scale sample was when it was analysed: 32768 for 16-bit units. Audio is always
  // given and returned with full scale at 1. Default: 1.
  std::optional<double> full_scale;
  // Samples by which every frame lies later than the convention says, up to two FFT sizes either
  // way. -100 is as if 100 samples had been put in front of the audio. Default: 0.
  std::optional<int64_t> frame_offset;
  // How many bins Bins::kCropped keeps. Default: as many as the spectrogram has.
  std::optional<int64_t> bin_count;
  // Whether the frames may go on past the end of the audio, to a model's fixed length, so that
  // `length` cuts them off. Analysis does not add them. If it is set, the frames may also stop
  // up to a window short of the end. Default: the preset's, else false.
  std::optional<bool> padded;
  // Whether the rows are constant-Q bins, as those of librosa's cqt and vqt, whose defaults all
  // options then have. Each bin has a filter of its own length in place of the FFT, and the hop is
  // 512. It needs sample_rate. Options that cannot apply are refused. Default: false.
  std::optional<bool> cqt;
  // The last five fields describe those filters. Default: 12.
  std::optional<int64_t> bins_per_octave;
  // Hz of the lowest bin. Default: 32.70, which is the note C1.
  std::optional<double> cqt_min_hz;
  // Default: as many as the spectrogram has, and for audio 84.
  std::optional<int64_t> cqt_bins;
  // What every filter's length is multiplied by. Default: 1.
  std::optional<double> filter_scale;
  // Hz that are added to every filter's bandwidth, which shortens the low ones. -1 means the
  // default of librosa's vqt, which follows the ear. Default: 0.
  std::optional<double> cqt_gamma;
};

// What was done to q, which is the magnitude or the power of a bin or band.
enum class Scale {
  kUnspecified,
  kMagnitude,
  kPower,
  kDb,         // 20 / power * log10(q / reference).
  kLog,        // ln(q).
  kLog10,      // log10(q).
  kLog1p,      // ln(1 + q).
  kWhisper,    // (log10(q) + 4) / 4, and at most 2 below its maximum.
  kRiffusion,  // Pixels, 255 - 255 * (q / reference)^(1/4), with the highest row first.
};

// Where the mel bands lie. TensorFlow's is HTK's, with triangles that are straight in mel.
enum class MelScale { kUnspecified, kSlaney, kHtk, kTensorflow };

// With Slaney's norm each band's triangle has unit area, and with none it peaks at 1.
enum class MelNorm { kUnspecified, kSlaney, kNone };

// What the numbers of a spectrogram mean. A value is scale(mel filters * |coefficients| ^ power).
// It may then have been raised to an exponent, turned into cepstral coefficients, standardised,
// mapped to a stored range, and stacked, in that order.
struct ValueOptions {
  // Default: magnitude, or power if `power` is 2.
  Scale scale = Scale::kUnspecified;
  // 1 or 2. Default: 2 for the power and Whisper scales and for mel bands in dB, and else 1.
  std::optional<int64_t> power;
  // In the unit of q. Default: 1 for dB; for Riffusion 30e6, or in analysis the largest q.
  std::optional<double> reference;
  // Default: 0, which means linear bins.
  std::optional<int64_t> mel_bands;
  // Default: Slaney's, but TensorFlow's in its convention.
  MelScale mel_scale = MelScale::kUnspecified;
  // Default: Slaney's, but none in TensorFlow's convention.
  MelNorm mel_norm = MelNorm::kUnspecified;
  // Hz. Default: 0.
  std::optional<double> mel_min_hz;
  // Hz. Default: half the sample rate.
  std::optional<double> mel_max_hz;
  // Your own bank in place of the five fields above: bands by bins, row-major, and not negative.
  std::vector<float> mel_filters;
  // Two numbers each: the stored values of stored_range stand for those of value_range on the
  // scale. Default: values are stored as they are.
  std::vector<float> stored_range;
  std::vector<float> value_range;
  // One number each, or one for each row: (value - mean) / std was stored. Default: 0 and 1.
  std::vector<float> mean;
  std::vector<float> std;
  // The rows are this many cepstral coefficients of the mel bands, up to 256. -1 means as many as
  // the spectrogram has, and in analysis the usual number. Default: 0, for none.
  std::optional<int64_t> mfcc;
  // Coefficient i, counted from 1, was multiplied by 1 + lifter / 2 * sin(pi i / lifter). Kaldi's
  // convention counts from 0. Default: 0, for none.
  std::optional<double> lifter;
  // Analysis raises q to this before it takes a logarithm. Default: -100 dB, 1e-5 for kLog, and
  // 1e-10 for kLog10.
  std::optional<double> floor;
  // Whether each frame starts with its log energy, as Kaldi's may: in front of the mel bands, or in
  // place of the first bin or cepstral coefficient. Analysis does not add it. Default: false, but
  // with Kaldi's preset it is recognised.
  std::optional<bool> energy;
  // From 0.05 to 8: the values on a scale that is no logarithm were raised to this. Default: 1.
  std::optional<double> exponent;
  // Each column holds this many consecutive frames, up to 16, one after the other. Analysis drops
  // the frames that fill no column. Phase and coefficients are never stacked. Default: 1.
  std::optional<int64_t> stack;
  // From 0 to 0.99: each q was this share of the one before it, plus the rest of its own, as in Web
  // Audio's AnalyserNode. Inversion undoes that. Default: 0.
  std::optional<double> smoothing;
  // The logarithm was taken of q plus this. Default: 0.
  std::optional<double> log_offset;
};

// A start and a refinement that go well together. What each one runs may improve between releases.
enum class Quality {
  kUnspecified,
  kFast,      // PGHI alone.
  kBalanced,  // PGHI and a few iterations.
  kBest,      // PGHI and many iterations.
};

// The start. PGHI works out from the magnitudes how the phase changes from each cell to the next,
// and adds up those steps along the loudest cells.
enum class Init {
  kUnspecified,
  kPghi,          // One pass of PGHI.
  kPghiPaper,     // The paper's two passes.
  kRtpghi,        // PGHI frame by frame, looking one frame ahead.
  kRtpghiCausal,  // The same without looking ahead.
  kSpsi,          // Single-pass spectrogram inversion, which takes all sound for steady tones.
  kZero,
  kRandom,
  kOnsets,  // As kSpsi, but it takes each onset that it detects for a click.
};

// The refinement.
enum class Refine {
  kUnspecified,
  kNone,
  kGla,      // Griffin-Lim.
  kFgla,     // Fast Griffin-Lim, which has momentum.
  kFlegla,   // Le Roux's update, with momentum.
  kLbfgs,    // L-BFGS on the signal.
  kRtisiLa,  // Frame by frame with look-ahead. It makes its own start.
  kAdmm,     // ADMM, finished off by fast Griffin-Lim. For mel bands, only the latter runs.
};

// What the axis next to the spectrogram or the samples holds.
enum class Channels {
  kUnspecified,
  kLinked,       // The channels of one recording. They share a start, which keeps the stereo image.
  kIndependent,  // The items of a batch. Each comes back as it would alone.
};

// Where PGHI's steps from cell to cell come from.
enum class Gradient {
  kUnspecified,
  kLearned,  // A small network corrects the formula, for the windows and hops that it knows.
  kFormula,  // The paper's formula.
};

struct MethodOptions {
  // The next three fields override its parts. Default: balanced, unless one of them is set.
  Quality quality = Quality::kUnspecified;
  // Default: PGHI.
  Init init = Init::kUnspecified;
  // Default: the quality's; else fast Griffin-Lim if `iterations` is set; else none.
  Refine refine = Refine::kUnspecified;
  // Default: the quality's, if it iterates; else 32, but 100 for ADMM. For RTISI-LA it counts
  // passes for each new frame, and is 4 whatever the quality.
  std::optional<int64_t> iterations;
  // From 0 to 1, for kFgla, kFlegla and the end of kAdmm. Default: 0.99.
  std::optional<double> momentum;
  // Cells up to this fraction of the largest magnitude start with random phase. Default: 1e-10.
  std::optional<double> tolerance;
  // The same, for the first pass of kPghiPaper. Default: 0.1.
  std::optional<double> first_pass_tolerance;
  // The same seed gives the same result.
  uint64_t seed = 0;
  // Whether to start from the phase of the audio or of the complex spectrogram that is given.
  bool use_input_phase = false;
  // Default: linked for audio of up to 8 channels, and else independent.
  Channels channels = Channels::kUnspecified;
  // Default: learned, unless `init` is set without a quality.
  Gradient gradient = Gradient::kUnspecified;
  // Whether to restore a voice's pitch pulses, which mel bands lose. Default: wherever bands are
  // refined, unless `init` is set without a quality or the learned gradient.
  std::optional<bool> pulses;
};

}  // namespace pghi

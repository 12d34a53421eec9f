// Turns a magnitude spectrogram back into sound.
//
// The short-time Fourier transform of audio has a complex coefficient for each frequency bin of
// each frame. A spectrogram keeps their magnitudes and drops their phase. Reconstruct finds a phase
// that fits the magnitudes, by Phase Gradient Heap Integration (PGHI), and returns the audio.
//
//   pghi::ReconstructRequest request;
//   request.spectrogram = pghi::ArrayView{{513, frames}, std::as_bytes(std::span(magnitudes))};
//   request.transform.hop = 256;
//   const pghi::Result result = pghi::Reconstruct(request);
//   Play(result.audio.values);
//
// A spectrogram has the shape (..., bins, frames), unless transform.layout says otherwise, and
// audio has the shape (..., samples). Leading axes are channels or a batch. options.h gives the
// unit and the default of each option. The functions are thread-safe, work in the child of a fork,
// give the same result for any thread count, and throw pghi::Error on bad input.

#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "pghi/array.h"
#include "pghi/error.h"
#include "pghi/options.h"

namespace pghi {

// How a call runs. `cancelled` is asked on the thread that called, and `progress` may come from any
// other. No two callbacks run at once.
struct Control {
  // The most to use. 0 means one for each core, within a container's quota and OMP_NUM_THREADS.
  int threads = 0;
  std::function<bool()> cancelled;       // Optional. It is asked every few milliseconds.
  std::function<void(double)> progress;  // Optional. Its argument rises from 0 to 1.
};

// Which arrays to return. With none set, the call returns its usual one.
struct Outputs {
  bool audio = false;         // Samples, with full scale at 1.
  bool phase = false;         // Radians, in the caller's convention and layout.
  bool coefficients = false;  // Complex, likewise; the library's own inverse takes them.
  bool spectrogram = false;   // Only Analyze returns one.
};

// The time that the stages of a call took.
struct Seconds {
  double init = 0;       // The start: from linear magnitudes to the first complex coefficients.
  double refine = 0;     // The iterations.
  double synthesis = 0;  // From the coefficients to audio.
  double total = 0;      // All the work, with reading the values and measuring the error.
};

// The sums of squares that the measures are relative to. They are the weights with which the
// measures of several results make that of all together.
struct Energies {
  double target = 0;        // For spectral_convergence_db.
  double coefficients = 0;  // For inconsistency_db.
  double audio = 0;         // For relative_error_db.
};

// What a call did, and how well.
struct Report {
  // The options with every default filled in. Passing them back repeats the call.
  TransformOptions transform;
  ValueOptions values;
  MethodOptions method;
  int64_t channels = 0;    // The product of the leading axes.
  int64_t frames = 0;      // In each channel.
  int64_t samples = 0;     // In each channel.
  int64_t iterations = 0;  // How many the refinement did.
  // The paper's measures of error. Each is a ratio of norms in dB, no lower than -300, and lower is
  // better. The first is the one to watch: it compares the magnitudes or mel bands that were given
  // with those of the audio returned.
  std::optional<double> spectral_convergence_db;
  // Between the complex coefficients that were found and those of the audio returned.
  std::optional<double> inconsistency_db;
  // Between the audio given, if any was, and the audio returned. It is near 0 dB even for a good
  // result, because magnitudes do not determine the waveform.
  std::optional<double> relative_error_db;
  Seconds seconds;
  std::vector<std::string> warnings;     // Doubts about the input, as sentences to show the user.
  std::optional<int64_t> delay_samples;  // Only a stream has it; see Stream::delay.
  Energies energies;
};

// The arrays that Outputs asked for, with the leading axes of the input. The others are empty.
struct Result {
  Array audio;
  Array phase;
  Array coefficients;
  Array spectrogram;
  Report report;
};

struct ReconstructRequest {
  // Give one of these two. Audio is analysed first, and only its magnitudes are used.
  std::optional<ArrayView> spectrogram;
  std::optional<ArrayView> audio;
  TransformOptions transform;
  ValueOptions values;
  MethodOptions method;
  // The next three are shaped like the linear spectrogram. A phase is in radians, or is the angle
  // of complex values. The known phase comes back unchanged wherever the mask is not zero.
  std::optional<ArrayView> known_phase;
  // Default: all of known_phase. Without known_phase, it picks from the input's own phase.
  std::optional<ArrayView> known_mask;
  // A phase for the refinement to start from, in place of method.init.
  std::optional<ArrayView> initial_phase;
  Outputs outputs;
  // With 16 or 24, the audio is rounded and clipped to so many bits before it is measured and
  // returned. With 0 it stays as it is.
  int sample_bits = 0;
};

struct AnalyzeRequest {
  ArrayView audio;
  TransformOptions transform;
  ValueOptions values;
  Outputs outputs;
};

struct StretchOptions {
  std::optional<double> rate;  // From 0.25 to 4, where 2 is twice as fast. Default: 1.
  double semitones = 0;        // From -24 to 24, where 12 is an octave higher.
};

struct StretchRequest {
  ArrayView audio;
  StretchOptions stretch;
  // Only the sizes, the window and the sample rate count, and the hop is that of the output.
  // Default: a Gaussian window of about 70 ms.
  TransformOptions transform;
  MethodOptions method;  // Default: PGHI alone, which keeps clicks sharpest.
  int sample_bits = 0;   // As in ReconstructRequest.
};

// Rebuilds the phase. The usual output is audio.
Result Reconstruct(const ReconstructRequest& request, const Control& control = {});

// Makes a spectrogram as the named library would. The usual output is the spectrogram.
Result Analyze(const AnalyzeRequest& request, const Control& control = {});

// Changes speed and pitch independently. Returns round(samples / rate) samples of audio.
Result Stretch(const StretchRequest& request, const Control& control = {});

}  // namespace pghi

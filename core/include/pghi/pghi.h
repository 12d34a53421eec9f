// Turns a magnitude spectrogram back into sound.
//
//   pghi::ReconstructRequest request;
//   request.spectrogram = pghi::ArrayView{{513, frames}, std::as_bytes(std::span(magnitudes))};
//   request.transform.hop = 256;
//   const pghi::Result result = pghi::Reconstruct(request);
//   Play(result.audio.values);
//
// A spectrogram is (..., bins, frames) or (..., frames, bins), as its layout says; audio is
// (..., samples). Leading axes are channels or a batch. The functions are thread-safe, work in the
// child of a fork, give the same result for any thread count, and throw pghi::Error on bad input.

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
  int threads = 0;                       // 0: one for each core.
  std::function<bool()> cancelled;       // Asked every few milliseconds.
  std::function<void(double)> progress;  // Rises from 0 to 1.
};

// Which arrays to return. With none set, the call returns its usual one.
struct Outputs {
  bool audio = false;
  bool phase = false;         // Radians, in the caller's convention and layout.
  bool coefficients = false;  // Complex, likewise.
  bool spectrogram = false;   // Analysis only.
};

struct Seconds {
  double init = 0;  // From linear magnitudes to the first complex coefficients.
  double refine = 0;
  double synthesis = 0;
  double total = 0;
};

// The sums of squares that the measures are relative to. They are the weights with which the
// measures of several results make that of all together.
struct Energies {
  double target = 0;        // For spectral_convergence_db.
  double coefficients = 0;  // For inconsistency_db.
  double audio = 0;         // For relative_error_db.
};

struct Report {
  // With every default filled in; passing them back repeats the call.
  TransformOptions transform;
  ValueOptions values;
  MethodOptions method;
  int64_t channels = 0;
  int64_t frames = 0;
  int64_t samples = 0;
  int64_t iterations = 0;
  // The paper's measures, each an amplitude ratio in dB, no lower than -300.
  std::optional<double> spectral_convergence_db;  // Of the audio returned; in the bands, for mel.
  std::optional<double> inconsistency_db;
  std::optional<double> relative_error_db;  // Between the audio given and the audio returned.
  Seconds seconds;
  std::vector<std::string> warnings;
  std::optional<int64_t> delay_samples;  // Of a stream.
  Energies energies;
};

struct Result {
  Array audio;
  Array phase;
  Array coefficients;
  Array spectrogram;
  Report report;
};

struct ReconstructRequest {
  // One of these two. Of audio, only the magnitudes of its analysis are used.
  std::optional<ArrayView> spectrogram;
  std::optional<ArrayView> audio;
  TransformOptions transform;
  ValueOptions values;
  MethodOptions method;
  // Shaped like the linear spectrogram. A phase is in radians, or the angle of complex values.
  std::optional<ArrayView> known_phase;  // Comes back unchanged wherever the mask is not zero.
  std::optional<ArrayView> known_mask;
  std::optional<ArrayView> initial_phase;  // Takes the place of method.init.
  Outputs outputs;
  int sample_bits = 0;  // 16 or 24: round and clip the audio before it is measured and returned.
};

struct AnalyzeRequest {
  ArrayView audio;
  TransformOptions transform;
  ValueOptions values;
  Outputs outputs;
};

struct StretchOptions {
  std::optional<double> rate;  // 0.25 to 4; 2 is twice as fast.
  double semitones = 0;        // -24 to 24
};

struct StretchRequest {
  ArrayView audio;
  StretchOptions stretch;
  TransformOptions transform;
  MethodOptions method;
  int sample_bits = 0;
};

// Rebuilds the phase. The usual output is audio.
Result Reconstruct(const ReconstructRequest& request, const Control& control = {});

// Makes a spectrogram as the named library would. The usual output is the spectrogram.
Result Analyze(const AnalyzeRequest& request, const Control& control = {});

// Changes speed and pitch independently. Returns round(samples / rate) samples of audio.
Result Stretch(const StretchRequest& request, const Control& control = {});

}  // namespace pghi

// What `pghi compare` tries on one recording, and what it finds out.

#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "pghi/options.h"

namespace pghi {

// What a quality is given, and the name of the method that the qualities are compared with.
inline constexpr std::string_view kFromBins = "bins";
inline constexpr std::string_view kFromMel = "mel";
inline constexpr std::string_view kGriffinLim = "griffin-lim";

constexpr std::string_view InputName(std::string_view from) {
  return from == kFromMel ? "mel bands" : "linear bins";
}

struct Condition {
  std::string window;
  std::string method;
  // "cold" or "warm" for a refinement, kFromBins or kFromMel for a quality, and empty for a start.
  std::string start;
  int64_t iterations = 0;

  bool operator==(const Condition&) const = default;
};

struct Measurement {
  Condition condition;
  double spectral_convergence_db = 0;  // In the linear bins, also for a result from mel bands.
  double seconds = 0;                  // Start and refinement.
};

// What the page shows of the original or of one result.
struct Exhibit {
  Measurement measurement;
  std::string flac;
  std::string picture;  // SVG: the original's spectrogram, or a start's phase difference.
};

struct Clip {
  std::string name;
  double seconds = 0;
  int64_t sample_rate = 0;
  int64_t fft_size = 0;

  // The paper's experiments. The refinements and the exhibits use this window.
  int64_t hop = 0;
  std::string window;
  std::vector<Measurement> measurements;

  // The qualities beside Griffin-Lim, in librosa's transform.
  int64_t quality_hop = 0;
  int64_t mel_bands = 0;
  std::vector<Measurement> qualities;

  Exhibit original;
  std::vector<Exhibit> exhibits;
};

// The measurement of that method with the most iterations, or null if there is none.
const Measurement* Find(const std::vector<Measurement>& list, std::string_view window,
                        std::string_view method, std::string_view start);

// The mean error of one list over the clips, taken before conversion to dB as in the paper, and the
// seconds for each second of audio.
std::vector<Measurement> Summarize(const std::vector<Clip>& clips,
                                   std::vector<Measurement> Clip::*list);

struct Trial {
  Condition condition;
  TransformOptions transform;
  MethodOptions method;
  bool exhibited = true;
  ValueOptions values;
};

// Chooses a clip's sizes and window from its sample rate and the user's `given` options.
void ChooseSizes(const TransformOptions& given, Clip& clip);

// The paper's own circular transform, with the window of the refinements and the exhibits.
TransformOptions PaperTransform(const TransformOptions& given, const Clip& clip);

// The paper's experiments: each start under each window, and each refinement from a cold and a warm
// start, with up to `most` iterations.
std::vector<Trial> PaperTrials(const TransformOptions& given, const Clip& clip, int64_t most);

// Griffin-Lim as librosa runs it and the three qualities, from linear bins and then from mel bands.
// They use librosa's transform, since that is the kind that users have.
std::vector<Trial> QualityTrials(const TransformOptions& given, const Clip& clip);

}  // namespace pghi

// The one description of a job on a whole array. The installed requests, the protocol's messages,
// Python's calls and the command's files all become one of these.

#pragma once

#include <array>
#include <optional>
#include <utility>

#include "core/base/fail.h"
#include "pghi/stream.h"

namespace pghi {

// It borrows the bytes of its arrays.
struct Job {
  // No stream can take such a job.
  bool gives_phase() const {
    return known_phase || known_mask || initial_phase || options.method.use_input_phase;
  }

  // They also say whether it rebuilds, analyses or stretches. A call ignores those that only
  // describe a stream's input.
  StreamConfig options;
  ArrayView input;
  bool audio = false;  // Or else the input is a spectrogram.
  std::optional<ArrayView> known_phase;
  std::optional<ArrayView> known_mask;
  std::optional<ArrayView> initial_phase;
  // A recipe says that this axis of the caller's own array holds real and imaginary parts, which
  // are to be joined before they become the input. Or it is 0.
  int planes_axis = 0;
  Warnings notes;  // From putting the job together. The report begins with them.
};

// What a job will be, and how best to send it. service.proto describes the fields.
struct PlanResponse {
  Report report;
  Layout layout = Layout::kUnspecified;
  std::optional<int64_t> channels;
  std::optional<int64_t> rows;
  std::optional<int64_t> input_length;
  std::optional<int64_t> items;
  bool stream = false;
  int64_t chunk_length = 0;
  int64_t chunk_items = 0;
  int64_t part_items = 0;
};

// The arrays of a job and of a result, with their names in the protocol.
inline constexpr std::array kGivenPhases = {std::pair{"known_phase", &Job::known_phase},
                                            std::pair{"known_mask", &Job::known_mask},
                                            std::pair{"initial_phase", &Job::initial_phase}};
inline constexpr std::array kResultArrays = {std::pair{"audio", &Result::audio},
                                             std::pair{"phase", &Result::phase},
                                             std::pair{"coefficients", &Result::coefficients},
                                             std::pair{"spectrogram", &Result::spectrogram}};

inline void CheckOneInput(bool spectrogram, bool audio) {
  if (spectrogram == audio) Fail("spectrogram", "give either a spectrogram or audio");
}

inline Job JobOf(const ReconstructRequest& request) {
  CheckOneInput(request.spectrogram.has_value(), request.audio.has_value());
  return {{request.transform, request.values, request.method, request.outputs, request.sample_bits},
          request.audio ? *request.audio : *request.spectrogram,
          request.audio.has_value(),
          request.known_phase,
          request.known_mask,
          request.initial_phase};
}

inline Job JobOf(const AnalyzeRequest& request) {
  Job job = {{request.transform, request.values, {}, request.outputs}, request.audio, true};
  job.options.analyze = true;
  return job;
}

inline Job JobOf(const StretchRequest& request) {
  Job job = {{request.transform, {}, request.method, {}, request.sample_bits}, request.audio, true};
  job.options.stretch = request.stretch;
  return job;
}

// The bins of a frame in the job that this report describes, as the work holds them.
inline int64_t BinCountOf(const Report& report) {
  const TransformOptions& transform = report.transform;
  return transform.cqt == true ? transform.cqt_bins.value_or(1) : *transform.fft_size / 2 + 1;
}

// The size of the axis of time in a result's audio, in its spectrogram, or else in its other
// arrays.
inline int64_t StepsOf(const Report& report, bool audio, bool spectrogram) {
  return audio ? report.samples
               : report.frames / (spectrogram ? report.values.stack.value_or(1) : 1);
}

// Puts `notes` in front of the report's own warnings.
inline void AddNotes(const Warnings& notes, Report& report) {
  report.warnings.insert(report.warnings.begin(), notes.begin(), notes.end());
}

// The report as a caller gets it: with the notes, and without the window's samples and the filters,
// which the caller has already.
inline Report ForCaller(Report report, const Warnings& notes) {
  report.transform.window_samples.clear();
  report.values.mel_filters.clear();
  AddNotes(notes, report);
  return report;
}

// Does the job in this process, as one call. core/pipeline has the code.
Result Run(const Job& job, const Control& control = {});

}  // namespace pghi

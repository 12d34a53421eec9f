#pragma once

#include <memory>
#include <optional>

#include "core/base/buffer.h"
#include "core/pipeline/job.h"
#include "formats/audio/sound_format.h"
#include "formats/audio/sound_reader.h"
#include "pghi/v1/service.pb.h"

namespace pghi {

// A unary request on its way through the core, apart from any transport. Constructing it checks
// the request, which must outlive it; nothing large is touched before Run.
class UnaryCall {
 public:
  // Frees the spectrogram's bytes as soon as it has read them.
  UnaryCall(v1::ReconstructRequest& request, const Limits& limits);
  UnaryCall(const v1::AnalyzeRequest& request, const Limits& limits);
  UnaryCall(const v1::StretchRequest& request, const Limits& limits);

  // It must be prepared before the call is priced.
  Plan& plan() { return job_->plan(); }

  // On at most this many threads, without the request's and the reply's own bytes.
  Cost Price(int threads);

  // With the response that goes with the request.
  void Run(const Control& control, v1::ReconstructResponse& response);
  void Run(const Control& control, v1::AnalyzeResponse& response);
  void Run(const Control& control, v1::StretchResponse& response);

 private:
  ArrayView OpenAudio(const v1::Audio& audio, const Limits& limits, TransformOptions& transform);
  int ChooseEncoding(v1::Encoding encoding, int sample_bits);
  void CheckEncoding();
  void Decode(const Control& control);
  Result RunJob(const Control& control);
  void PutAudio(const Result& result, v1::Audio* audio) const;

  // Only one is used; the job refers to it.
  ReconstructRequest reconstruct_;
  AnalyzeRequest analyze_;
  StretchRequest stretch_;
  std::optional<MemorySource> encoded_bytes_;
  std::unique_ptr<SoundReader> encoded_;
  Buffer<float> decoded_;
  std::optional<SoundFormat> format_;
  std::optional<Job> job_;
  std::function<void()> free_spectrogram_;
  Warnings warnings_;  // Beside the job's own.
};

// Puts a result's array into a reply, if it was asked for. `field` makes the reply's field.
void PutIfPresent(const Array& array, FunctionRef<v1::Array*()> field);

}  // namespace pghi

#pragma once

#include <memory>
#include <optional>

#include "core/base/buffer.h"
#include "core/pipeline/planned_job.h"
#include "formats/audio/sound_reader.h"
#include "formats/audio/sound_writer.h"
#include "formats/models/model_config.h"
#include "proto/convert.h"

namespace pghi {

// A unary request on its way through the core, apart from any transport.
class UnaryCall {
 public:
  // Checks the request, which must outlive it. Nothing large is touched before Run, which frees a
  // spectrogram's bytes as soon as it has read them.
  template <typename Request>
  UnaryCall(Request& request, const Limits& limits) : job_(JobOf(request)) {
    if (job_.audio) OpenAudio(request.audio(), limits);
    if constexpr (requires { request.config(); }) ApplyModelConfig(request.config(), job_);
    if constexpr (requires { request.encoding(); }) ChooseEncoding(request.encoding());
    if constexpr (requires { request.spectrogram(); })
      on_read_ = [&request] { std::string().swap(*request.mutable_spectrogram()->mutable_data()); };
    planned_.emplace(job_, limits);
    CheckEncoding();
  }

  // It must be prepared before the call is priced.
  Plan& plan() { return planned_->plan(); }

  // On at most this many threads, without the request's and the reply's own bytes.
  Cost Price(int threads);

  // With the response that goes with the request.
  template <typename Response>
  void Run(const Control& control, Response& response) {
    if (encoded_) Decode(control);
    Result result = planned_->Run(control, on_read_);
    if constexpr (requires { response.audio(); }) {
      if (!result.audio.shape.empty()) MoveAudio(result, *response.mutable_audio());
    }
    PutArrays(result, &response);
    ToProto(ForCaller(result.report, {}), response.mutable_report());
  }

 private:
  void OpenAudio(const v1::Audio& audio, const Limits& limits);
  void ChooseEncoding(v1::Encoding encoding);
  void CheckEncoding();
  void Decode(const Control& control);
  // Gives the reply its sample rate and, if a file was asked for, the audio as that.
  void MoveAudio(Result& result, v1::Audio& audio) const;

  Job job_;
  std::optional<MemorySource> encoded_bytes_;
  std::unique_ptr<SoundReader> encoded_;
  Buffer<float> decoded_;
  std::optional<SoundFormat> format_;
  std::optional<PlannedJob> planned_;
  std::function<void()> on_read_;
};

}  // namespace pghi

#include "pghi/stream.h"

#include "core/stream/stream_job.h"

namespace pghi {

class Stream::Impl {
 public:
  Impl(const StreamConfig& config, const Control& control)
      : plan_(config, {}), job_(StreamJob::Make(plan_, control)) {}

  StreamJob& job() { return *job_; }

 private:
  StreamPlan plan_;
  std::unique_ptr<StreamJob> job_;
};

Stream::Stream(const StreamConfig& config, const Control& control)
    : impl_(std::make_unique<Impl>(config, control)) {}

Stream::~Stream() = default;

int64_t Stream::delay() const { return *report().delay_samples; }
const Result& Stream::PushFrames(const ArrayView& frames) {
  return impl_->job().PushFrames(frames);
}
const Result& Stream::PushAudio(const ArrayView& audio) { return impl_->job().PushAudio(audio); }
const Result& Stream::Finish() { return impl_->job().Finish(); }
const Report& Stream::report() const { return impl_->job().report(); }

}  // namespace pghi

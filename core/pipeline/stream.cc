#include "pghi/stream.h"

#include <utility>

#include "core/pipeline/pipeline.h"

namespace pghi {

class Stream::Impl {
 public:
  Impl(const StreamConfig& config, const Control& control) : plan(config, {}) {
    plan.Prepare(control);
    // A stream cannot know how far along it is.
    pipeline.emplace(plan, Control{control.threads, control.cancelled});
  }

  // With null, it finishes.
  const Result& Push(const ArrayView* chunk, bool audio) {
    if (!std::exchange(open, false)) Fail("stream", "it has finished or failed; start a new one");
    if (chunk == nullptr) return pipeline->Finish();
    const Result& result = pipeline->Push(pipeline->Open(*chunk, audio));
    open = true;
    return result;
  }

  Plan plan;
  std::optional<Pipeline> pipeline;
  bool open = true;
};

Stream::Stream(const StreamConfig& config, const Control& control)
    : impl_(std::make_unique<Impl>(config, control)) {}

Stream::~Stream() = default;

int64_t Stream::delay() const { return *report().delay_samples; }
const Result& Stream::PushFrames(const ArrayView& frames) { return impl_->Push(&frames, false); }
const Result& Stream::PushAudio(const ArrayView& audio) { return impl_->Push(&audio, true); }
const Result& Stream::Finish() { return impl_->Push(nullptr, false); }
const Report& Stream::report() const { return impl_->pipeline->report(); }

}  // namespace pghi

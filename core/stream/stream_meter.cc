#include "core/stream/stream_meter.h"

#include "core/pipeline/measures.h"

namespace pghi {

StreamMeter::StreamMeter(const GaborSystem& system, Index start, Padding padding,
                         const MelBank* mel)
    : system_(system),
      start_(start),
      mel_(mel),
      width_(mel != nullptr ? StrideFor(mel->bands()) : system.stride),
      wrapping_frames_(padding == Padding::kCircular ? CeilDiv(-start, system.hop) : 0),
      analyzer_(system, padding),
      early_targets_(width_),
      targets_(width_, wrapping_frames_),
      bands_(width_) {}

void StreamMeter::Expect(const float* target) {
  (early_targets_.end() < wrapping_frames_ ? early_targets_ : targets_).Append(target, 1);
}

void StreamMeter::Hear(std::span<const float> audio) {
  analyzer_.Push(audio);
  CompareReadyFrames();
}

ErrorSum StreamMeter::Finish() {
  const Index frames = early_targets_.end() + targets_.end() - wrapping_frames_;
  analyzer_.Close(frames * system_.hop);
  CompareReadyFrames();
  for (Index frame = 0; frame < early_targets_.end(); ++frame) {
    Compare(frame, early_targets_.at(frame));
  }
  return sum_;
}

void StreamMeter::CompareReadyFrames() {
  for (Index frame = targets_.begin();
       frame < targets_.end() && analyzer_.Ready(start_ + frame * system_.hop); ++frame) {
    Compare(frame, targets_.at(frame));
    targets_.DropBefore(frame + 1);
  }
}

void StreamMeter::Compare(Index frame, const float* target) {
  sum_ += CompareFrame(target, analyzer_.Analyze(start_ + frame * system_.hop), system_.stride,
                       mel_, analyzer_.scratch_lines(), bands_.data());
}

}  // namespace pghi

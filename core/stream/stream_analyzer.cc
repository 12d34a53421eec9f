#include "core/stream/stream_analyzer.h"

namespace pghi {

StreamAnalyzer::StreamAnalyzer(const GaborSystem& system, Padding padding)
    : system_(system), padding_(padding), fft_(system), frame_(system.span) {
  head_.reserve(system.span);
}

void StreamAnalyzer::Push(std::span<const float> samples) {
  const auto room = std::min(samples.size(), frame_.size() - head_.size());
  head_.insert(head_.end(), samples.data(), samples.data() + room);
  samples_.Append(samples.data(), std::ssize(samples));
}

bool StreamAnalyzer::Ready(Index start) const {
  if (closed()) return true;
  if (start < 0 && padding_ == Padding::kCircular) return false;
  const Index reflected = padding_ == Padding::kReflect ? 1 - start : 0;
  return received() >= std::max(start + system_.span - 2 * system_.margin, reflected);
}

const float* StreamAnalyzer::Analyze(Index start) {
  const Index first = start - system_.margin;
  const float* samples = frame_.data();
  if (first >= samples_.begin() && first + system_.span <= received()) {
    samples = samples_.at(first);
  } else {
    for (Index t = system_.margin; t < system_.span - system_.margin; ++t) {
      const Index source = PaddedSource(first + t, received(), padding_,
                                        std::max<Index>(1, period_.value_or(INT64_MAX / 2)));
      const bool in_head = source >= 0 && source < std::ssize(head_);
      frame_[t] = in_head ? head_[source] : source >= samples_.begin() ? *samples_.at(source) : 0;
    }
  }
  fft_.Analyze(samples, fft_.spectrum());
  // The last frames reflect up to a span back.
  if (!closed()) samples_.DropBefore(first - system_.span);
  return fft_.spectrum();
}

}  // namespace pghi

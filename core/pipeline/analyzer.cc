#include "core/pipeline/analyzer.h"

namespace pghi {

void Analyzer::Analyze(Index start, FrameFft& fft) {
  const Index first = start - system_.margin;
  if (first >= samples_.begin() && first + system_.span <= samples_.end())
    return fft.Analyze(samples_.at(first), fft.spectrum());
  // A circle may have any number of frames of nothing but padding.
  if (padding_ == Padding::kCircular && first >= samples_.end() && first + system_.span <= period_)
    return std::fill(fft.spectrum(), fft.spectrum() + 2 * system_.stride, 0.0F);
  for (Index t = system_.margin; t < system_.span - system_.margin; ++t) {
    const Index source = PaddedSource(first + t, samples_.end(), padding_, period_);
    const bool in_head = source >= 0 && source < std::ssize(head_);
    fft.samples()[t] = in_head                      ? head_[source]
                       : source >= samples_.begin() ? *samples_.at(source)
                                                    : 0;
  }
  fft.Analyze(fft.samples(), fft.spectrum());
}

void Analyzer::Drop(Index start, Index keep) {
  // The last frames reflect up to a span back.
  const Index first = std::min({keep, start - system_.span, samples_.end()});
  if (first < system_.span) return;
  if (padding_ == Padding::kCircular && head_.empty())
    head_.assign(samples_.at(0), samples_.at(system_.span));
  samples_.DropBefore(first);
}

}  // namespace pghi

#include "core/pipeline/analyzer.h"

#include <numeric>
#include <utility>

namespace pghi {

Analyzer::Analyzer(const GaborSystem& system, const Framing& framing)
    : system_(system),
      padding_(framing.options().padding),
      removes_mean_(framing.convention().removes_mean) {
  (framing.convention().emphasizes_frames ? frame_emphasis_ : signal_emphasis_) =
      static_cast<float>(*framing.options().preemphasis);
}

double Analyzer::Nanoseconds(const Framing& framing, const Workload& work) {
  const bool filters = framing.convention().removes_mean || framing.options().preemphasis > 0;
  return work.frames * (work.transform + (filters ? 3 * work.span : 0)) +
         12 * std::min(work.frames, 2 * work.overlap) * work.span;
}

bool Analyzer::Holds(Index start, Index frames) const {
  const Index first = start - system_.margin;
  return first >= samples_.begin() &&
         first + (frames - 1) * system_.hop + system_.span <= samples_.end();
}

void Analyzer::AnalyzeGroup(Index start, Index count, FrameFft& fft) {
  if (Holds(start, count) && !filters())
    return fft.Analyze(samples_.at(start - system_.margin), fft.spectrum(), count);
  for (Index i = 0; i < count; ++i) AnalyzeOne(start + i * system_.hop, fft, fft.spectrum(i));
}

void Analyzer::AnalyzeOne(Index start, FrameFft& fft, float* spectrum) {
  const Index first = start - system_.margin;
  const bool inside = Holds(start, 1);
  if (inside && !filters()) return fft.Analyze(samples_.at(first), spectrum);
  // A circle may have any number of frames of nothing but padding.
  if (padding_ == Padding::kCircular && first >= samples_.end() && first + system_.span <= period_)
    return std::fill(spectrum, spectrum + 2 * system_.stride, 0.0F);
  const std::span frame(fft.samples() + system_.margin,
                        fft.samples() + system_.span - system_.margin);
  if (inside) {
    const float* const x = samples_.at(start);
    frame[0] = x[0] - signal_emphasis_ * Sample(start - 1);
    for (size_t t = 1; t < frame.size(); ++t) frame[t] = x[t] - signal_emphasis_ * x[t - 1];
  }
  // The signal was emphasised before it was padded.
  for (Index t = 0; !inside && t < std::ssize(frame); ++t) {
    const Index source = PaddedSource(start + t, samples_.end(), padding_, period_);
    frame[t] = Sample(source) - (signal_emphasis_ > 0 ? signal_emphasis_ * Sample(source - 1) : 0);
  }
  for (Index t = std::max(start, -std::ssize(lead_));
       t < std::min<Index>(0, start + std::ssize(frame)); ++t)
    frame[t - start] = lead_.end()[t];
  if (removes_mean_) Condition(frame);
  fft.Analyze(fft.samples(), spectrum);
}

float Analyzer::Sample(Index position) {
  if (position >= 0 && position < std::ssize(head_)) return head_[position];
  return position >= samples_.begin() ? *samples_.at(position) : 0;
}

void Analyzer::Condition(std::span<float> frame) const {
  const auto mean = static_cast<float>(std::accumulate(frame.begin(), frame.end(), 0.0) /
                                       Real(std::ssize(frame)));
  // Kaldi takes the first sample for its own predecessor.
  float before = frame[0] - mean;
  for (float& sample : frame) {
    const float centered = sample - mean;
    sample = centered - frame_emphasis_ * std::exchange(before, centered);
  }
}

void Analyzer::Drop(Index start, Index keep) {
  // The last frames reflect up to a span back, and pre-emphasis looks one sample further.
  const Index first = std::min({keep, start - system_.span - 1, samples_.end()});
  if (first < system_.span) return;
  if (padding_ == Padding::kCircular && head_.empty())
    head_.assign(samples_.at(0), samples_.at(system_.span));
  samples_.DropBefore(first);
}

}  // namespace pghi

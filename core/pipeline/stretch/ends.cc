#include "core/pipeline/stretch/ends.h"

#include <algorithm>

namespace pghi {
namespace {

// About 10 ms. A shorter fade between opposite phases would be steeper than a bass note, and a
// longer one would let an onset be heard twice.
constexpr Index kFadesInWindow = 8;

}  // namespace

Cost Ends::Price(double window, bool at_an_end) {
  // The source's buffer holds a window more at both of its ends.
  return Cost{24 * window + SlidingBuffer::Bytes(2 * window)} +
         Repeat(PriceContinuation(window, window), at_an_end ? 2 : 0);
}

void Ends::Open(SlidingBuffer& source) {
  const std::span start = source.between(0, std::min(window_, source.end()));
  head_ = Continuation(std::vector(start.rbegin(), start.rend()), window_);
  std::ranges::reverse(head_);
  head_.insert(head_.end(), start.begin(), start.end());
  fade_ = std::min(window_ / kFadesInWindow, std::ssize(start) / 2);
}

void Ends::Close(SlidingBuffer& source, Index last) {
  const std::span end = source.between(std::max<Index>(0, source.end() - window_), source.end());
  const std::vector<float> after = Continuation(end, window_);
  tail_.assign(window_ + 1 - std::ssize(end), 0);
  tail_.insert(tail_.end(), end.begin(), end.end());
  tail_.insert(tail_.end(), after.begin(), after.end());
  source.Append(after);
  last_ = last;
}

float Ends::Around(const std::vector<float>& end, Index offset) const {
  return offset >= -window_ && window_ + offset < std::ssize(end) ? end[window_ + offset] : 0;
}

void Ends::Blend(Index first, std::span<float> samples) const {
  // The two fades of a very short result must not overlap.
  const Index fade = std::min(fade_, last_.value_or(INT64_MAX) / 2);
  const Index end = first + std::ssize(samples);
  const auto mix = [&](Index t, float share, float source) {
    samples[t - first] += share * (source - samples[t - first]);
  };
  for (Index t = first; t < std::min(end, fade); ++t) mix(t, Fade(t, fade), Around(head_, t));
  for (Index t = std::max(first, last_.value_or(INT64_MAX) - fade); t < end; ++t)
    mix(t, Fade(*last_ - t, fade), Around(tail_, t - *last_));
}

}  // namespace pghi

// The two ends of one channel that is stretched.
//
// Audio that is cut in mid-sound ends in a step, which the frames would take for a click and move
// into the result. So it is continued past both ends, and the frames see no step. The rebuilt
// signal has another phase than the source, and would start and stop at any value. So it is faded
// into the source at both ends, and has the source's own first and last samples.

#pragma once

#include <optional>
#include <span>
#include <vector>

#include "core/base/cost.h"
#include "core/base/index.h"
#include "core/base/sliding_buffer.h"

namespace pghi {

class Ends {
 public:
  // The source is continued for a window's length.
  explicit Ends(Index window) : window_(window) {}

  static Cost Price(double window, bool at_an_end);

  // Each needs a window of the source at its end, or all of it. The second appends to the source.
  void Open(SlidingBuffer& source);
  // `last` is where the source's last sample belongs in the rebuilt signal.
  void Close(SlidingBuffer& source, Index last);
  bool opened() const { return !head_.empty(); }

  // The window of samples that come before the source's first.
  std::span<const float> before() const { return std::span(head_).first(window_); }

  // Fades samples of the rebuilt signal, from `first` on, into the source.
  void Blend(Index first, std::span<float> samples) const;

 private:
  float Around(const std::vector<float>& end, Index offset) const;

  Index window_;
  // A window to either side of the first sample, and of the last.
  std::vector<float> head_;
  std::vector<float> tail_;
  std::optional<Index> last_;
  Index fade_ = 0;
};

// Continues a signal by linear prediction, for `count` samples that fade to silence. Its tones go
// on in phase, so the join has neither a step nor a kink.
std::vector<float> Continuation(std::span<const float> signal, Index count);

Cost PriceContinuation(double samples, double count);

// Falls smoothly from 1 at zero to 0 at `length`, and is constant outside that.
float Fade(Index position, Index length);

}  // namespace pghi

// Reads what earlier releases stored, where today's transform would place it differently.

#include "formats/numpy/parameters.h"

#include <algorithm>

#include "core/options/framing.h"

namespace pghi {

void MigrateStoredFrames(int64_t frames, TransformOptions& transform, Warnings& notes) {
  if (transform.convention != Convention::kScipy || !transform.length) return;
  Warnings unused;
  const Framing framing(transform, {}, unused);
  const Sizes& sizes = framing.sizes();
  // The window's samples from its middle to the last that is not zero.
  const Index stored_half = sizes.window - sizes.window / 2 - sizes.trailing_zeros;
  const Index stored_start = -FloorDiv(stored_half - 1, sizes.hop) * sizes.hop - sizes.window / 2;
  if (stored_start == framing.start() || frames >= framing.Frames(*transform.length)) return;

  // Moving the middle by whole hops leaves the frames where they are.
  const Index support = sizes.window - sizes.leading_zeros - sizes.trailing_zeros;
  Index half = stored_half;
  while (2 * half < support) half += sizes.hop;
  const auto end = framing.window().samples.end() - sizes.trailing_zeros;
  transform.window_samples.assign(std::max(support, 2 * half - 1), 0);
  std::copy_backward(end - support, end, transform.window_samples.end());
  transform.window = Window::kUnspecified;
  transform.window_length.reset();
  transform.symmetric_window.reset();
  transform.normalization = Normalization::kNone;  // The samples are scaled already.
  if (half != stored_half) {
    notes.push_back(fmt::format(
        "an earlier pghi stored this file without ShortTimeFFT's first frames; its audio is in "
        "place, but phase is counted from {} samples earlier in each frame",
        half - stored_half));
  }
}

}  // namespace pghi

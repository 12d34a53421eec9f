#pragma once

#include <algorithm>
#include <vector>

#include "core/base/cost.h"
#include "core/gabor/coverage.h"
#include "core/gabor/gabor_system.h"
#include "pghi/options.h"

namespace pghi {

// Where a signal's frames lie.
struct Extent {
  Index start = 0;  // The sample under the first frame's first window sample; often negative.
  Index frames = 0;
  Index length = 0;
  Padding padding = Padding::kZeros;  // kCircular repeats every frames * hop samples.

  bool operator==(const Extent&) const = default;
};

// The sample that stands at `position` once the signal is padded, or -1 for a zero.
Index PaddedSource(Index position, Index length, Padding padding, Index period);

// The two ends of a signal. A "padded" signal has room for the signal and every frame's span, so
// that frames never need a special case.
class Edges {
 public:
  // Without `mend_leaks`, a window longer than the FFT leaves its aliasing near the ends.
  Edges(const GaborSystem& system, const Extent& extent, double least_coverage,
        bool mend_leaks = true);

  // The cost of making them, and the time of each Restore.
  static Cost Price(const GaborSystem& system);
  static double Nanoseconds(const GaborSystem& system);

  Index padded_size() const { return padded_size_; }
  Index first_sample() const { return first_sample_; }  // Within the padded signal.
  Index first_frame() const { return first_frame_; }    // Likewise.

  // Fills the padding from the signal.
  void Extend(float* padded) const;

  // The adjoint of Extend: adds the padding onto the samples that it came from.
  void Gather(float* padded) const;

  // Converts the overlap-add of all frames to the least-squares signal, extended.
  void Restore(float* padded);

  // Clips the samples that the frames barely cover to the peak of the others. Any inconsistency is
  // amplified there, and must not come out as a spike. Samples before `from` do not count, but
  // `earlier_peak` does.
  void Limit(float* padded, Index from, float earlier_peak) const;
  bool any_fragile() const { return std::ranges::any_of(gains_, IsFragile); }

 private:
  struct Term {
    Index to;
    Index from;
    float weight;
  };
  struct Gain {
    Index at;
    float own;    // Applied to the sample's own sum...
    float scale;  // ...and this to the total, once the padding's sums are added.
  };

  // Whether the frames barely cover the sample.
  static bool IsFragile(const Gain& gain);
  void FindLeaks(const GaborSystem& system, const Extent& extent,
                 const std::vector<double>& energy);

  Index padded_size_;
  Index first_sample_;
  Index first_frame_;
  Index length_;
  std::vector<Term> copies_;  // From the signal to the padding.
  std::vector<Gain> gains_;   // Sorted; one for each sample near an end.
  std::vector<Term> leaks_;   // Aliasing of a long window that missing frames leave uncancelled.
  std::vector<float> sums_;
};

}  // namespace pghi

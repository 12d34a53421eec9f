// The two ends of a signal, where frames are missing and the library padded it.
//
// The paper's inverse (equation 8) needs frames all around each sample. Near an end, some are
// missing, and others lie over padding that is a copy of the signal. So the padded signal is
// z(t) = f(source(t)), and the overlap-add y of the N frames of z gives back only a share of it:
//
//   y(t) = C(t) z(t)
//   C(t) = sum over those N frames of g(t - na)^2 / w(t)      the coverage, 1 away from the ends
//   w(t) = sum over all n of g(t - na)^2                      the weight
//
// The signal whose frames are nearest to the given ones, in the least-squares sense, is then
//
//   f(l) = sum of w(t) y(t) / sum of w(t) C(t),   both over all t with source(t) = l
//
// Restore computes this. The divisor is kept from falling below least_coverage * w(l), which fades
// the samples that the frames barely reach.
//
// A window that is longer than the FFT size M also lets in the samples j M away, by shares C_j(t)
// that would cancel if no frame were missing. With f0 the result above, the signal then solves
//
//   f = f0 - K f
//   (K f)(l) = sum of w(t) C_j(t) z(t + j M) / sum of w(t) C(t),   over those t and all j but 0
//
// The entries of K are the "leaks". They are small, so Restore repeats that assignment a few times,
// which is Jacobi's iteration.

#pragma once

#include <algorithm>
#include <vector>

#include "core/base/cost.h"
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

// A "padded" signal has room for the signal and every frame's span, so that frames never need a
// special case.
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
    float own;    // The sample's own weight, w(l).
    float scale;  // One over the divisor, the sum of w(t) C(t).
  };

  // Whether the frames barely cover the sample.
  static bool IsFragile(const Gain& gain);
  void FindLeaks(const GaborSystem& system, const Extent& extent,
                 const std::vector<double>& energy);

  Index padded_size_;
  Index first_sample_;
  Index first_frame_;
  Index length_;
  std::vector<Term> copies_;  // From the signal to the padding, each with its w(t).
  std::vector<Gain> gains_;   // Sorted; one for each sample near an end.
  std::vector<Term> leaks_;   // The entries of K; `to` counts in gains_.
  std::vector<float> sums_;
};

// Where less than this share of a sample is covered, it is faded out rather than restored: the
// division would make a spike of the slightest inconsistency.
inline constexpr double kLeastCoverage = 0.03;

// How much of each sample an analysis followed by an overlap-add gives back, when there are only so
// many frames. Positions count from the start of the first frame's span.
class Coverage {
 public:
  // With `shift` a multiple of the FFT size: how much of the sample that far ahead leaks in.
  explicit Coverage(const GaborSystem& system, Index shift = 0);

  // Without a shift it is 1 wherever no frame is missing.
  double At(Index position, Index frames) const {
    return Endless(position) - Endless(position - frames * hop_);
  }

 private:
  double Endless(Index position) const;

  Index hop_;
  std::vector<double> sums_;
};

}  // namespace pghi

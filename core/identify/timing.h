// The first step: where in time the columns of the features lie, roughly. Only the order of the
// values is used, so their scale does not matter.

#pragma once

#include <span>
#include <vector>

#include "core/base/buffer.h"
#include "core/base/context.h"

namespace pghi::identify {

struct Timing {
  Index hop = 0;      // From one column to the next.
  double middle = 0;  // The sample under the middle of the first column.
  // Of the columns' level with the audio's. It is negative if louder is lower.
  double correlation = 0;
  double score = 0;       // How unlikely that is by chance, as minus a logarithm.
  bool cepstral = false;  // The first row follows the level, and the others do not.
};

// The audio's level, every two milliseconds.
class Envelope {
 public:
  Envelope(std::span<const float> audio, Index sample_rate, Context& context);

  // Tries every hop and every offset. `features` has a line for each column, and may go on past the
  // audio or end before it.
  Timing Match(const Plane& features) const;
  // The correlation of one row alone, at a timing that is known.
  double Correlation(const Plane& features, Index row, const Timing& timing) const;

 private:
  Timing MatchCurve(std::span<const float> curve) const;
  // Finds the best offset for this hop, and keeps it if it beats `best`.
  void MatchHop(std::span<const float> curve, Index hop, Timing& best) const;

  Context& context_;
  double rate_;
  Index length_;
  Index step_;   // Samples from one level to the next.
  Index reach_;  // The most steps that the first column may lie from the first sample.
  std::vector<float> levels_;  // With `reach_` zeros at each end.
};

}  // namespace pghi::identify

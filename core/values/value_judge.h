#pragma once

#include <optional>
#include <string>

#include "core/values/scales.h"
#include "core/values/value_summary.h"
#include "pghi/stream.h"

namespace pghi {

// Catches a wrong reading of a spectrogram. It refuses values that their scale cannot have made,
// and warns of those that it is unlikely to have. The verdict is the same whether the values come
// at once or in chunks.
class ValueJudge {
 public:
  // `given` holds the options as the caller stated them. All three must outlive it.
  ValueJudge(const ValueScaling& scaling, const Framing& framing, const StreamConfig& given);

  // Refuses as soon as that is safe. Until the peak is known, a value has to be far below zero.
  void See(const ArrayReader& chunk, bool last, Context& context);

  // These two come after the last chunk. `peak` is that of the audio that the values gave.
  void RefuseIfImpossible() const { Check(true); }
  void Warn(float peak, Warnings& warnings) const;

 private:
  Range stored_range() const;  // So far, and with the peak if that is given.
  bool TooNegative(bool peak_known) const;
  void Check(bool peak_known) const;

  // Each returns what is wrong, or nothing.
  std::string DoubtOfRange(float peak) const;
  std::string DoubtOfLogarithms(float peak) const;
  std::string DoubtOfLevel(float peak) const;
  std::string DoubtOfTail() const;
  std::string DoubtOfSides() const;

  const ValueScaling& scaling_;
  const Framing& framing_;
  const StreamConfig& given_;
  std::string_view field_;
  ValueSummary summary_;
  Index lowest_frame_ = 0;  // Only kept for a value that is too negative so far.
};

}  // namespace pghi

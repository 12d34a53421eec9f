#pragma once

#include <optional>

#include "core/values/array_reader.h"
#include "core/values/scales.h"

namespace pghi {

// Refuses a spectrogram whose range of values its scale cannot have made, or warns about it. The
// verdict is the same whether the values come at once or in chunks.
class ValueJudge {
 public:
  // `peak` is the largest of all values to come, if the caller has said so.
  ValueJudge(const ValueScaling& scaling, std::optional<double> peak);

  // Refuses as soon as that is safe. Until the peak is known, a value has to be far below zero.
  void See(const ArrayReader& chunk, bool last);
  void Finish(Warnings& warnings) const;

 private:
  bool TooNegative(bool peak_known) const;
  void Check(bool peak_known) const;

  const ScaleEntry& scale_;
  bool peak_given_;
  std::string_view field_;
  Range range_;
  Index lowest_frame_ = 0;  // Only kept for a value that is too negative so far.
};

}  // namespace pghi

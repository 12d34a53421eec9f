// The trained networks, which are compiled in from weights.bin. train/export.py writes that file
// and describes it.

#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "core/learned/dense.h"

namespace pghi {

// A family of networks, with one member for each set of conditions. A member's weights are a
// mixture of a few stored sets, and a tiny network of the conditions gives their shares. So a
// member costs no more to run than if it were the only one.
class TrainedFamily {
 public:
  static const TrainedFamily& Get(int family);

  std::vector<DenseLayer> Member(std::span<const double> conditions) const;
  // Of one member.
  Index weights() const;

 private:
  // Sets of lines, each set with its bias as the last line.
  struct Tensor {
    Index sets;
    Index inputs;
    Index outputs;
    float unit;
    const int16_t* values;
  };

  // Reads one family, and moves `words` past it.
  explicit TrainedFamily(const int16_t*& words);
  std::vector<double> Shares(std::span<const double> conditions) const;

  std::vector<Tensor> mixer_;
  std::vector<Tensor> layers_;
};

}  // namespace pghi

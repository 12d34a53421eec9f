#pragma once

#include <optional>
#include <span>

#include "core/filterbank/block_bank.h"

namespace pghi {

// What is known of a block's samples before it is solved: the padding past the signal's ends, and
// the audio of the tile before. Holding the signal to that is all that a join needs.
class KnownSamples {
 public:
  // Places are counted in samples from the block's first.
  struct Places {
    Index begin;               // The signal begins here, which may be before the block...
    std::optional<Index> end;  // ...and ends here, unless it goes on past the block.
    // The past is final up to the first of these, and has faded out at the second. Both are whole
    // hops, and zero if there is no past.
    Index fade_begin = 0;
    Index fade_end = 0;
  };

  // The bank must outlive it.
  explicit KnownSamples(BlockBank& bank) : bank_(bank) {}

  // With the time of that many calls of Impose.
  static Cost Price(const ConstantQ& filters, Index block, double times);

  // For the block that the bank has now. `past` is that block's series, if there is one.
  void Set(const Places& places, const Coefficients* past);

  // What becomes of a sample and its reflections in the padding. Iterations need the mean, which is
  // the nearest signal that has them equal: with a copy, the ends would grow without bound.
  enum class Mirror { kCopy, kMean };

  // Imposes them on a series, at the lowest rate that holds it.
  void Impose(Coefficients& series, Mirror mirror);
  // Imposes them on samples of the block, of which each hop has `hop`. So has `past`.
  void Impose(std::span<float> samples, Index hop, const float* past) const;

 private:
  // Calls visit(place, source) for the samples of the padding that a filter reaches, if they are
  // reflections. The rate is never lowered then.
  template <typename Visit>
  void ForEachReflection(const Visit& visit) const;

  BlockBank& bank_;
  Places places_ = {};
  Index size_ = 0;
  std::optional<RealFft> fft_;
  Buffer<float> past_;
  Buffer<float> copies_;  // How many have gone into the mean of each sample.
};

}  // namespace pghi

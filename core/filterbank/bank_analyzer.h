#pragma once

#include "core/base/sliding_buffer.h"
#include "core/filterbank/block_bank.h"
#include "core/gabor/edges.h"

namespace pghi {

// Holds one channel's samples as they arrive, and analyses them block by block. Of each block it
// drops a margin at both ends, where the filters wrap around. The blocks lie at fixed places, so
// the frames do not depend on how the samples arrive.
class BankAnalyzer {
 public:
  explicit BankAnalyzer(BlockBank& bank) : bank_(bank), filters_(bank.filters()) {}

  // How many frames this many samples complete, if more will follow.
  static Index FramesWithin(const ConstantQ& filters, Index samples);
  // The most samples that a frame waits for, past its own place.
  static Index Delay(const ConstantQ& filters);
  // Of making this many frames in blocks of that size, without the bank and the samples.
  static Cost Price(const ConstantQ& filters, Index block, double frames);

  SlidingBuffer& samples() { return samples_; }

  // Calls visit(frame, spectrum) on this thread, for each new frame that can be analysed. With
  // `end`, all samples have come. The spectrum is a line of Coefficients, and may be changed.
  void Analyze(const std::optional<Extent>& end, FunctionRef<void(Index, float*)> visit);

  // Forgets the samples that no later frame needs, but keeps those from `keep` on.
  void Drop(Index keep = INT64_MAX);

 private:
  void FillBlock(Index frames);

  BlockBank& bank_;
  const ConstantQ& filters_;
  SlidingBuffer samples_;
  Index next_ = 0;
};

}  // namespace pghi

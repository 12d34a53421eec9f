#pragma once

#include <deque>

#include "core/filterbank/bank_analyzer.h"
#include "core/pipeline/item.h"

namespace pghi {

// What the tasks on a constant-Q spectrogram share: the bank, and the audio that comes.
class BankItem : public Item {
 protected:
  BankItem(const Plan& plan, Context& context);

  SlidingBuffer& InputOf(Index channel) final { return input_[channel].samples(); }

  BlockBank bank_;
  std::deque<BankAnalyzer> input_;  // For each channel, if audio comes.
  Outlet::Scratch scratch_;
};

// The frames that an input of this many frames or samples has brought.
Index BankFramesOf(const Plan& plan, Index steps, bool last);

// The largest block that an item needs by the end of this step.
Index LargestBlockOf(const Plan& plan, const Step& step);

// The cost of what every item has: its bank, and the analysis of its audio, of which it holds so
// many frames' samples beside those that wait for their block.
Cost PriceBankItem(const Plan& plan, double threads, const Step& step, Index held);

}  // namespace pghi

#include "core/pipeline/constant_q/bank_item.h"

#include "core/filterbank/bank_solver.h"

namespace pghi {

BankItem::BankItem(const Plan& plan, Context& context)
    : Item(plan), bank_(*plan.setup.filters, context), scratch_(plan) {
  while (*plan.audio && std::ssize(input_) < plan.solver.channels) input_.emplace_back(bank_);
}

Index BankFramesOf(const Plan& plan, Index steps, bool last) {
  if (plan.audio != true) return steps;
  if (last) return plan.framing().Frames(steps);
  return plan.whole() ? 0 : BankAnalyzer::FramesWithin(*plan.setup.filters, steps);
}

Index LargestBlockOf(const Plan& plan, const Step& step) {
  const std::optional<Index> steps = step.last ? step.after : plan.config.input_length;
  const ConstantQ& filters = *plan.setup.filters;
  return steps ? BankSolver::LargestBlock(filters, BankFramesOf(plan, *steps, true))
               : filters.block();
}

Cost PriceBankItem(const Plan& plan, double threads, const Step& step, Index held) {
  const ConstantQ& filters = *plan.setup.filters;
  const Index block = LargestBlockOf(plan, step);
  Cost bank = BlockBank::Price(filters, block, threads, plan.task == Task::kRebuild);
  // It is fitted for the first block, and again for each of the last that has a size of its own.
  constexpr double kLastBlocks = 3;
  const auto begun = [&](Index steps) {
    const Index frames = BankFramesOf(plan, steps, false);
    return (plan.audio == true ? frames : plan.solver.schedule.Final(frames)) > 0;
  };
  const bool first = !begun(step.before) && (step.last || begun(step.after));
  bank.nanoseconds *= (first ? 1 : 0) + (step.last && !plan.whole() ? kLastBlocks : 0);
  if (plan.audio != true) return bank;
  const Index fresh = step.after - step.before;
  const Index waiting = plan.whole() ? step.after : (held + filters.block() + 2) * filters.hop();
  const Index frames =
      BankFramesOf(plan, step.after, step.last) - BankFramesOf(plan, step.before, false);
  const Cost samples = {
      SlidingBuffer::Bytes(Real(std::min(step.after, fresh + waiting)), step.once()) + 1e3,
      2 * Real(fresh)};
  const double channels = Real(plan.solver.channels);
  return bank + Repeat(samples, channels, channels) +
         Repeat(BankAnalyzer::Price(filters, block, Real(frames)), channels);
}

}  // namespace pghi

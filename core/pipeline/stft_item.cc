#include "core/pipeline/stft_item.h"

namespace pghi {

StftItem::StftItem(const Plan& plan, Context& context)
    : Item(plan), system_(*plan.system), workers_(system_, context) {
  while (*plan.audio && std::ssize(input_) < plan.solver.channels)
    input_.emplace_back(system_, plan.framing());
  const bool spectral = plan.outputs.phase || plan.outputs.coefficients || plan.outputs.spectrogram;
  while (spectral && std::ssize(scratch_) < context.workers()) scratch_.emplace_back(plan);
}

Index StftItem::ReadyFrames(const std::optional<Extent>& end) {
  if (!end) return FramesOf(plan_, input_[0].samples().end(), false);
  for (Analyzer& input : input_) input.SetPeriod(end->frames * system_.hop);
  return end->frames;
}

void StftItem::Analyze(Index channel, Index first, Index end,
                       FunctionRef<void(Index, FrameFft&)> visit) {
  workers_.ForEachFrame(end - first, [&](Index i, FrameFft& fft) {
    input_[channel].Analyze(plan_.solver.grid.start + (first + i) * system_.hop, fft);
    visit(first + i, fft);
  });
}

Index FramesOf(const Plan& plan, Index steps, bool last) {
  if (!plan.audio.value_or(false)) return steps;
  if (last) return plan.WholeColumns(plan.framing().Frames(steps), true);
  const Index within = plan.whole() ? 0 : plan.solver.grid.FramesWithin(*plan.system, steps);
  return plan.WholeColumns(std::clamp<Index>(plan.framing().Frames(steps), 0, within), false);
}

Cost PriceItem(const Plan& plan, const Workload& work, const Step& step, double held) {
  const double fresh = Real(step.after - step.before);
  const double offset = Real(std::abs(plan.framing().offset()));
  held += offset + Real(plan.WholeColumns(0, true) - 1) * work.hop;
  const double samples = std::min(Real(step.after), fresh + held + 3 * work.span + work.fft_size);
  const Cost input = {SlidingBuffer::Bytes(samples, step.once()) + 4 * work.span, 2 * fresh};
  const double channels = plan.audio.value_or(false) ? Real(plan.solver.channels) : 0;
  // The stages' own objects take a few blocks of half a kilobyte each. An offset widens the ends of
  // the signal, of which the solver and the synthesizer each keep tables.
  const double smoothing =
      Smoother::Bytes(plan.setup.values.options().smoothing ? plan.solver.target->rows() : 0);
  return FrameWorkers::Price(work) + Repeat(input, channels, channels) +
         Cost{(8e3 + 200 * offset + smoothing) * Real(plan.solver.channels + 1), 1e4 + 50 * offset};
}

Index AnalysisDelay(const Plan& plan) {
  // Some conventions make a frame only once there are samples past its window.
  const Framing& framing = plan.framing();
  const Index frame = CeilDiv(framing.fft_size() + framing.window_length(), framing.hop());
  const Index start = framing.start() + frame * framing.hop();
  Index needed = start + framing.window_length();
  while (framing.Frames(needed) <= frame) ++needed;
  // The first frame of a column waits for the others.
  const Index waited = plan.solver.schedule.lookahead + plan.WholeColumns(0, true) - 1;
  return needed - 1 - start + waited * framing.hop();
}

}  // namespace pghi

// The task of inverting a constant-Q spectrogram: frames or audio, the solver, and an analysis of
// its audio, which measures that and gives the phase.

#include <cmath>

#include "core/filterbank/bank_solver.h"
#include "core/pipeline/constant_q/bank_item.h"

namespace pghi {
namespace {

class BankRebuilding final : public BankItem {
 public:
  BankRebuilding(const Plan& plan, Context& context)
      : BankItem(plan, context),
        solver_(bank_, *plan.gradient, plan.solver.method, plan.solver.channels),
        lines_(3, plan.setup.filters->rows()) {
    while (std::ssize(heard_) < plan.solver.channels) heard_.emplace_back(bank_);
  }

  void Work(const std::optional<Extent>& end, Outlet& outlet) override {
    for (Index channel = 0; channel < std::ssize(input_); ++channel) Observe(channel, end);
    const Index first_frame = tally.frames;
    const Index first_sample = heard_[0].samples().end();
    const Index received = solver_.rows(0).end();
    const Index final = end ? received : plan_.solver.schedule.Final(received);
    const Index samples = end ? end->length : final * bank_.filters().hop();
    tally.frames = end ? received : BankAnalyzer::FramesWithin(bank_.filters(), samples);
    outlet.Shape(tally.frames - first_frame, samples - first_sample);
    const Index first = solver_.finished();
    while (solver_.Ready(end)) {
      const auto advance = [&] {
        solver_.Advance(end, [&](Index channel, std::span<float> audio) {
          Send(channel, audio, first_sample, outlet);
        });
      };
      const Index left = final - solver_.finished();
      const Index tile = BankSolver::Tile(bank_.filters());
      bank_.context().InPart(solver_.finished() - first, final - first, advance,
                             left <= BankSolver::Lookahead(bank_.filters()) && end ? left : tile);
      Measure(solver_.finished() == received ? end : std::nullopt, first_frame, outlet);
    }
    tally.seconds = solver_.seconds;
    tally.iterations = *plan_.solver.method.iterations;
  }

 private:
  void ReadFrames(const ArrayReader& chunk) override {
    for (Index channel = 0; channel < plan_.solver.channels; ++channel) {
      SlidingBuffer& rows = solver_.rows(channel);
      float* const lines = rows.Extend(rows.end() + chunk.frames()).data();
      for (Index first = 0; first < chunk.frames(); first += kLanes) {
        bank_.context().Poll();
        plan_.setup.values.Read(chunk, first_channel_ + channel, first,
                                std::min(kLanes, chunk.frames() - first),
                                lines + first * lines_.stride(), lines_[0]);
      }
    }
  }

  void Observe(Index channel, const std::optional<Extent>& end) {
    SlidingBuffer& rows = solver_.rows(channel);
    const Index frames = BankFramesOf(plan_, input_[channel].samples().end(), end.has_value());
    const std::span<float> fresh = rows.Extend(frames);
    if (fresh.empty()) return;
    input_[channel].Analyze(end, [&](Index frame, float* spectrum) {
      plan_.solver.target->Observe(spectrum, rows.at(frame), lines_[0]);
    });
    CheckFinite(fresh, "audio");
  }

  void Send(Index channel, std::span<float> audio, Index first_of_push, Outlet& outlet) {
    SlidingBuffer& heard = heard_[channel].samples();
    const Index position = heard.end();
    CheckFinite(audio, input_.empty() ? "spectrogram" : "audio");
    tally.Quantize(plan_.config.sample_bits, audio);
    outlet.PutAudio(first_channel_ + channel, position - first_of_push, audio);
    heard.Append(audio);
    if (input_.empty()) return;
    tally.relative_error +=
        Distance(input_[channel].samples().between(position, heard.end()), audio.data());
    input_[channel].Drop(heard.end());
  }

  // Compares the frames that the audio has completed with the given ones, and sends their phase.
  void Measure(const std::optional<Extent>& end, Index first_of_push, Outlet& outlet) {
    for (Index channel = 0; channel < plan_.solver.channels; ++channel) {
      heard_[channel].Analyze(end, [&](Index frame, float* spectrum) {
        const float* const wanted = solver_.rows(channel).at(frame);
        const ErrorSum error = plan_.solver.target->Compare(wanted, spectrum, lines_[0], lines_[1]);
        // The coefficients have the audio's own phase, so they differ from it by just as much.
        tally.convergence += error;
        tally.inconsistency += error;
        if (!plan_.outputs.phase && !plan_.outputs.coefficients) return;
        auto* const phase = reinterpret_cast<uint32_t*>(lines_[1]);
        LineMath().angle(spectrum, lines_.stride(), phase);
        LineMath().polar(wanted, phase, lines_.stride(), lines_[2]);
        outlet.PutFrame(first_channel_ + channel, frame - first_of_push, frame, lines_[2], scratch_,
                        nullptr);
      });
      heard_[channel].Drop();
    }
    solver_.Drop(BankAnalyzer::FramesWithin(bank_.filters(), heard_[0].samples().end()));
  }

  BankSolver solver_;
  std::deque<BankAnalyzer> heard_;
  Coefficients lines_;  // Scratch memory for one frame.
};

Cost PriceBankRebuilding(const Plan& plan, double threads, const Step& input) {
  const ConstantQ& filters = *plan.setup.filters;
  const Step step = {BankFramesOf(plan, input.before, false),
                     BankFramesOf(plan, input.after, input.last), input.last};
  const Index block = LargestBlockOf(plan, input);
  const double hop = Real(filters.hop());
  const double channels = Real(plan.solver.channels);
  const double fresh = Real(step.after - step.before);
  const double finished = plan.solver.schedule.Finished(step);
  // The frames that the analysis of the audio completes may lag a block behind.
  const double measured = finished > 0 ? std::min(Real(step.after), finished + Real(block)) : 0;
  const double held = std::min(Real(step.after), fresh + 2 * Real(block));
  const double stride = Real(plan.framing().stride());
  const double heard = std::min(Real(step.after) + 1, 2 * Real(block)) * hop;
  const Cost channel = Cost{SlidingBuffer::Bytes(held * stride, input.once()) +
                                SlidingBuffer::Bytes(heard, plan.whole()) + 2e3,
                            fresh * plan.setup.values.price() + measured * 4 * stride} +
                       Outlet::Price(plan, 1, measured, (finished + 1) * hop);
  const double tiles = std::ceil(finished / Real(BankSolver::Tile(filters)));
  Cost meter = BankAnalyzer::Price(filters, block, measured);
  if (plan.audio == true) meter.bytes = 0;  // The input's analysis has freed as much.
  return PriceBankItem(plan, threads, input, block) + Repeat(channel, channels, channels) +
         Repeat(BankSolver::Price(filters, block, plan.solver.method, channels, threads), tiles) +
         Repeat(meter, channels) + Cost{100 * stride};
}

Index BankRebuildingDelay(const Plan& plan) {
  return (plan.solver.schedule.lookahead + 1) * plan.framing().hop() +
         (plan.audio == false ? 0 : BankAnalyzer::Delay(*plan.setup.filters));
}

}  // namespace

const TaskEntry kBankRebuilding = {MakeItem<BankRebuilding>, PriceBankRebuilding,
                                   BankRebuildingDelay};

}  // namespace pghi

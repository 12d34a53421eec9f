#include "core/solve/trial.h"

#include <numeric>

#include "core/solve/methods.h"

namespace pghi {
namespace {

// The squared error in the rows after the start, its low end and the trial's iterations.
double ErrorAfterTrial(const Problem& problem, Solver& start, Coefficients& cells) {
  start.Run(problem, cells);
  for (const std::unique_ptr<Solver>& step : LowEndSteps(problem.tuning)) step->Run(problem, cells);
  const auto refine = [&] { problem.tuning.griffin_lim()->Run(problem, cells); };
  if (problem.iterations > 0) problem.context().InPart(0, 1, refine, /*parts=*/0);
  Buffer<float> signal;
  problem.transform.Synthesize(cells, signal);
  Plane observed(problem.context().workers(), problem.target.rows());
  std::vector<double> errors(cells.frames());
  problem.transform.ForEachFrame([&](Index frame, FrameFft& fft) {
    float* const line = observed[problem.transform.workers().WorkerOf(fft)];
    fft.Analyze(problem.transform.Frame(signal, frame), fft.spectrum());
    errors[frame] =
        problem.target.Compare(problem.rows[frame], fft.spectrum(), line, fft.lines()).error;
  });
  return std::accumulate(errors.begin(), errors.end(), 0.0);
}

}  // namespace

void TryBothGradients(Problem& problem, Solver& start, Coefficients& cells) {
  problem.iterations = *problem.tuning.trial_iterations;
  const double learned_error = ErrorAfterTrial(problem, start, cells);
  const Tuning learned = problem.tuning;
  problem.tuning.UseFormula();
  if (!(ErrorAfterTrial(problem, start, cells) < learned_error)) problem.tuning = learned;
}

Cost PriceTrial(Workload work, const Solver& start) {
  // Few jobs have a trial, and an estimate need only be right within a factor of two.
  constexpr double kShareOfTime = 0.35;
  work.iterations = Real(*work.tuning->trial_iterations + 1);
  Cost one = work.tuning->griffin_lim()->Price(work);
  for (const std::unique_ptr<Solver>& step : LowEndSteps(*work.tuning))
    one = one + step->Price(work);
  const double learned = start.Price(work).nanoseconds;
  const Tuning formula;
  work.tuning = &formula;
  return {one.bytes + 8 * work.frames +
              4 * work.threads * std::max(work.stride, Real(StrideFor(kMostTrainedBands))),
          kShareOfTime * (2 * one.nanoseconds + learned + start.Price(work).nanoseconds)};
}

}  // namespace pghi

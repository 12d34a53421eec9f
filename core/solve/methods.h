#pragma once

#include <memory>

#include "core/solve/problem.h"

namespace pghi {

// An entry in the table of methods. Costs are per coefficient, and only good enough for admission.
struct MethodEntry {
  std::unique_ptr<Solver> (*make)();
  double nanoseconds;       // For a refinement, each iteration.
  double bytes;             // Working memory.
  Index iterations = 0;     // The default.
  double sample_bytes = 0;  // Working memory for each sample of the signal.
};

const MethodEntry& StartEntry(Init init);
const MethodEntry& RefinementEntry(Refine refine);  // Not kNone.

// The start and the refinement that the options name.
class Method {
 public:
  explicit Method(const MethodOptions& resolved);

  // Does nothing if the start is given or the refinement makes its own.
  void Start(const Problem& problem, Coefficients& coefficients);
  Index Refine(const Problem& problem, Coefficients& coefficients);

  // Frees the start's working memory, once it will not run again.
  void ReleaseStart() { start_.reset(); }

 private:
  std::unique_ptr<Solver> start_;
  std::unique_ptr<Solver> refinement_;
};

std::unique_ptr<Solver> MakePghi();
std::unique_ptr<Solver> MakePaperPghi();
std::unique_ptr<Solver> MakeRtpghi();
std::unique_ptr<Solver> MakeSpsi();
std::unique_ptr<Solver> MakePlainStart();
std::unique_ptr<Solver> MakeGriffinLim();
std::unique_ptr<Solver> MakeFlegla();
std::unique_ptr<Solver> MakeLbfgs();
std::unique_ptr<Solver> MakeRtisiLa();
std::unique_ptr<Solver> MakeAdmm();

}  // namespace pghi

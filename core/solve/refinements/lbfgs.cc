// Limited-memory BFGS on the signal, through libLBFGS.

#include <lbfgs.h>

#include <exception>
#include <limits>

#include "core/solve/methods.h"
#include "core/solve/refinements/envelope_objective.h"

namespace pghi {
namespace {

// The library cannot be cancelled while it works through its history, so that is kept short.
constexpr int kHistory = 4;

// One minimisation. It keeps the best signal that it has seen, so a failed line search loses
// nothing.
class Descent {
 public:
  Descent(const Problem& problem, std::span<float> audio)
      : problem_(problem), objective_(problem), audio_(audio) {}

  Index Run() {
    // Builds of the library with vector code want a padded length.
    const auto size = static_cast<int>(RoundUp(std::ssize(audio_), kLanes));
    const std::unique_ptr<double, void (*)(double*)> x(lbfgs_malloc(size), lbfgs_free);
    if (!x) throw std::bad_alloc();
    lbfgs_parameter_t parameters;
    lbfgs_parameter_init(&parameters);
    parameters.epsilon = 0;
    parameters.m = kHistory;
    parameters.max_linesearch = 12;
    // After a failed line search, start again from the steepest descent while that still helps.
    for (Index before = -1; done_ > before && done_ < *problem_.method.iterations;) {
      before = done_;
      std::fill_n(x.get(), size, 0);
      for (size_t t = 0; t < audio_.size(); ++t) x.get()[t] = audio_[t] / objective_.unit();
      const int status = lbfgs(size, x.get(), nullptr, Evaluate, Step, this, &parameters);
      if (failure_) std::rethrow_exception(failure_);
      if (status == LBFGSERR_OUTOFMEMORY) throw std::bad_alloc();
    }
    return done_;
  }

 private:
  // No exception may pass through the C library. A zero gradient makes it return.
  static double Evaluate(void* instance, const double* x, double* gradient, int size, double) {
    auto& self = *static_cast<Descent*>(instance);
    const size_t length = self.audio_.size();
    std::fill_n(gradient, size, 0);
    if (self.failure_) return 0;
    try {
      const double cost = self.objective_.Evaluate({x, length}, {gradient, length});
      if (cost < self.least_) {
        self.least_ = cost;
        for (size_t t = 0; t < length; ++t) {
          self.audio_[t] = static_cast<float>(x[t] * self.objective_.unit());
        }
      }
      const auto iterations = static_cast<double>(*self.problem_.method.iterations);
      self.problem_.context().Progress(static_cast<double>(self.done_) / iterations);
      return cost;
    } catch (...) {
      self.failure_ = std::current_exception();
      return 0;
    }
  }

  static int Step(void* instance, const double*, const double*, double, double, double, double, int,
                  int, int) {
    auto& self = *static_cast<Descent*>(instance);
    return ++self.done_ >= *self.problem_.method.iterations || self.failure_ ? 1 : 0;
  }

  const Problem& problem_;
  EnvelopeObjective objective_;
  std::span<float> audio_;
  double least_ = std::numeric_limits<double>::infinity();
  Index done_ = 0;
  std::exception_ptr failure_;
};

class Lbfgs final : public Solver {
 public:
  Index Run(const Problem& problem, Coefficients& coefficients) override {
    if (problem.peak == 0) return 0;
    Transform& transform = problem.transform;
    transform.Synthesize(coefficients, signal_);
    const Index iterations = Descent(problem, transform.Audio(signal_)).Run();
    transform.edges().Extend(signal_.data());
    ConstrainedAnalysis(problem, signal_, coefficients);
    return iterations;
  }

  Cost Price(const Workload& work) const override {
    // The library holds five vectors of doubles, and two more for each step of its history. A line
    // search takes about two evaluations.
    constexpr double kVectors = 5 + 2 * kHistory;
    const double evaluation = 2 * work.frames * work.transform + 10 * work.cells();
    return {4 * work.cells() + 8 * work.frames + (8 * kVectors + 12) * (work.samples() + kLanes),
            (work.iterations + 2) * (2 * evaluation + 2 * kVectors * work.samples())};
  }

 private:
  Buffer<float> signal_;
};

}  // namespace

std::unique_ptr<Solver> MakeLbfgs() { return std::make_unique<Lbfgs>(); }

}  // namespace pghi

// Limited-memory BFGS on the signal (Nocedal, 1980).
//
// libLBFGS and its like cannot be interrupted while they work through their history, which takes
// seconds for a long signal. Here each pass over a signal is cut into tasks, as all other work is.

#include <cmath>
#include <deque>
#include <numeric>

#include "core/simd/line_kernels.h"
#include "core/solve/methods.h"
#include "core/solve/refinements/envelope_objective.h"

namespace pghi {
namespace {

constexpr Index kHistory = 4;
constexpr Index kSamplesPerTask = 1 << 14;
// Wolfe's conditions for a step: the cost falls by at least this share of what the slope promised,
// and at most that share of the slope is left.
constexpr double kLeastFall = 1e-4;
constexpr double kMostSlopeLeft = 0.9;
constexpr int kMostTrials = 12;

// A padded signal, of which only the audio counts.
using Signal = Buffer<float>;

class Descent {
 public:
  explicit Descent(const Problem& problem) : problem_(problem), objective_(problem) {}

  // Improves the signal, and returns the iterations done. It ends early if no step helps.
  Index Run(Signal& signal) {
    const Index iterations = problem_.iterations;
    Mix(1 / objective_.unit(), signal, 0, signal, signal, signal);
    cost_ = objective_.Evaluate(signal, gradient_);
    Index done = 0;
    while (done < iterations) {
      if (Search(FindDirection(), signal)) {
        problem_.context().Progress(Real(++done) / Real(iterations));
      } else if (history_.empty()) {
        break;
      } else {
        history_.clear();  // The steepest descent may still help.
      }
    }
    Mix(objective_.unit(), signal, 0, signal, signal, signal);
    return done;
  }

 private:
  // What one iteration showed of the curvature.
  struct CurvaturePair {
    Signal step;
    Signal change;   // Of the gradient.
    double product;  // Of those two.
    double share;    // Scratch for FindDirection.
  };

  // out = a x + b y. Returns the inner product of that and `other`. Any of them may be the same.
  double Mix(double a, const Signal& x, double b, const Signal& y, const Signal& other,
             Signal& out) {
    Transform& transform = problem_.transform;
    const Index length = transform.extent().length;
    out.Resize(transform.edges().padded_size());
    sums_.resize(CeilDiv(length, kSamplesPerTask));
    problem_.context().ParallelFor(std::ssize(sums_), [&](Index task, int /*worker*/) {
      const Index at = transform.edges().first_sample() + task * kSamplesPerTask;
      sums_[task] =
          LineMath().mix(static_cast<float>(a), &x[at], static_cast<float>(b), &y[at], &other[at],
                         std::min(kSamplesPerTask, length - task * kSamplesPerTask), &out[at]);
    });
    return std::accumulate(sums_.begin(), sums_.end(), 0.0);
  }

  // The two loops over the history, newest first and then oldest first. Each pass also finds the
  // inner product that the next one needs. Returns the slope of the cost along the direction.
  double FindDirection() {
    Signal& d = direction_;
    if (history_.empty()) {
      const double square = -Mix(-1, gradient_, 0, gradient_, gradient_, d);
      return square > 0 ? Mix(1 / std::sqrt(square), d, 0, d, gradient_, d) : 0;
    }
    const Index last = std::ssize(history_) - 1;
    double product = Mix(-1, gradient_, 0, gradient_, history_[last].step, d);
    for (Index i = last; i >= 0; --i) {
      CurvaturePair& pair = history_[i];
      pair.share = product / pair.product;
      const double scale = i == 0 ? inverse_curvature_ : 1;
      product = Mix(scale, d, -scale * pair.share, pair.change,
                    i > 0 ? history_[i - 1].step : pair.change, d);
    }
    for (Index i = 0; i <= last; ++i) {
      const CurvaturePair& pair = history_[i];
      product = Mix(1, d, pair.share - product / pair.product, pair.step,
                    i < last ? history_[i + 1].change : gradient_, d);
    }
    return product;
  }

  // Lengthens a step that is too short, and then bisects. Returns whether it took one.
  bool Search(double slope, Signal& signal) {
    double too_short = 0;
    double too_long = INFINITY;
    double length = 1;
    for (int trial = 1; trial <= kMostTrials && slope < 0; ++trial) {
      Mix(1, signal, length, direction_, signal, trial_);
      const double cost = objective_.Evaluate(trial_, trial_gradient_);
      if (!(cost < cost_ + kLeastFall * length * slope)) {
        too_long = length;
      } else if (const double gained = Mix(1, trial_gradient_, -1, gradient_, direction_, change_);
                 slope + gained < kMostSlopeLeft * slope && trial < kMostTrials) {
        too_short = length;
      } else {
        cost_ = cost;
        std::swap(signal, trial_);
        std::swap(gradient_, trial_gradient_);
        if (gained > 0) AddPair(length, gained);
        return true;
      }
      length = std::isinf(too_long) ? 4 * length : (too_short + too_long) / 2;
    }
    return false;
  }

  // The step was `length` times the direction, and the slope along that rose by `gained`. A pair
  // is the same if both of its signals are scaled alike, so the direction can stand for the step.
  void AddPair(double length, double gained) {
    const double square = Mix(1 / length, change_, 0, change_, change_, change_);
    history_.push_back({std::move(direction_), std::move(change_), gained / length, 0});
    inverse_curvature_ = gained / length / square;
    const bool full = std::ssize(history_) > kHistory;
    direction_ = full ? std::move(history_[0].step) : Signal();
    change_ = full ? std::move(history_[0].change) : Signal();
    if (full) history_.pop_front();
  }

  const Problem& problem_;
  EnvelopeObjective objective_;
  double cost_ = 0;
  double inverse_curvature_ = 0;
  std::deque<CurvaturePair> history_;
  Signal gradient_;
  Signal direction_;
  Signal change_;
  Signal trial_;
  Signal trial_gradient_;
  std::vector<double> sums_;  // One for each task, so that their total is the same on any threads.
};

class Lbfgs final : public Solver {
 public:
  Index Run(const Problem& problem, Coefficients& coefficients) override {
    if (problem.peak == 0) return 0;
    problem.transform.Synthesize(coefficients, signal_);
    const Index iterations = Descent(problem).Run(signal_);
    problem.transform.edges().Extend(signal_.data());
    ConstrainedAnalysis(problem, signal_, coefficients);
    return iterations;
  }

  Cost Price(const Workload& work) const override {
    // Six signals, and two more for each pair. A line search takes at most about two evaluations.
    constexpr double kSignals = 6 + 2 * kHistory;
    const double evaluation = 2 * work.frames * work.transform + 3 * work.cells();
    return {4 * work.cells() + 8 * work.frames + (4 * kSignals + 1) * (work.samples() + kLanes),
            (work.iterations + 2) * (2 * evaluation + 0.5 * kSignals * work.samples())};
  }

 private:
  Signal signal_;
};

}  // namespace

std::unique_ptr<Solver> MakeLbfgs() { return std::make_unique<Lbfgs>(); }

}  // namespace pghi

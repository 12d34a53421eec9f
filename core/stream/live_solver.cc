// Frame by frame: real-time PGHI gives each frame a start, and whatever look-ahead is left goes to
// refining it.

#include <optional>

#include "core/solve/problem.h"
#include "core/solve/refinements/frame_refiner.h"
#include "core/solve/starts/frame_integrator.h"
#include "core/stream/frame_solver.h"

namespace pghi {
namespace {

class LiveSolver final : public FrameSolver {
 public:
  LiveSolver(const StreamPlan& plan, const GaborSystem& system, Context& context)
      : method_(plan.method),
        mel_(plan.setup.values.mel()),
        context_(context),
        magnitudes_(plan.schedule.lookahead + 1, system.bins),
        bands_(plan.schedule.lookahead + 1, plan.setup.values.rows()),
        spectrum_(2 * system.stride) {
    if (method_.init != Init::kUnspecified) {
      integrator_.emplace(system, method_.init == Init::kRtpghiCausal, plan.time_factor());
      lag_ = integrator_->lookahead();
    }
    if (*method_.iterations > 0) refiner_.emplace(system, plan.schedule.lookahead - lag_);
  }

  void Push(const float* target, Emit emit) override {
    Stopwatch watch;
    float* const magnitude = magnitudes_[Slot(received_)];
    if (mel_ != nullptr) {
      std::copy_n(target, bands_.stride(), bands_[Slot(received_)]);
      mel_->Estimate(target, RandomKey(method_.seed, received_), magnitude, spectrum_.data());
    } else {
      std::copy_n(target, magnitudes_.stride(), magnitude);
    }
    peak_ = std::max(peak_, LineMath().range(magnitude, magnitudes_.columns()).high);
    if (integrator_) integrator_->Push(magnitude, peak_);
    seconds_.init += watch.Lap();
    if (++received_ > lag_) Step(received_ - 1 - lag_, emit);
  }

  void Finish(Index /*length*/, Emit emit) override {
    if (lag_ > 0 && received_ > 0) {
      integrator_->Push(nullptr, peak_);
      Step(received_ - 1, emit);
    }
    while (refiner_ && !refiner_->empty()) {
      Refine();
      emit(refiner_->Pop());
    }
  }

 private:
  Index Slot(Index frame) const { return frame % magnitudes_.frames(); }

  void Step(Index frame, Emit emit) {
    Stopwatch watch;
    if (integrator_) {
      integrator_->Integrate(magnitudes_[Slot(frame)],
                             static_cast<float>(*method_.tolerance * peak_),
                             RandomKey(method_.seed, frame), nullptr, spectrum_.data());
    }
    seconds_.init += watch.Lap();
    if (!refiner_) return emit(spectrum_.data());
    refiner_->Push(integrator_ ? spectrum_.data() : nullptr);
    Refine();
    if (integrator_) integrator_->Revise(refiner_->newest());
    if (refiner_->full()) emit(refiner_->Pop());
  }

  void Refine() {
    Stopwatch watch;
    refiner_->Refine(*method_.iterations, [&](Index frame, float* spectrum, float* scratch) {
      context_.Poll();
      if (mel_ != nullptr) return mel_->Project(bands_[Slot(frame)], spectrum, scratch);
      LineMath().project(magnitudes_[Slot(frame)], magnitudes_.stride(), spectrum);
    });
    seconds_.refine += watch.Lap();
  }

  const MethodOptions& method_;
  const MelBank* mel_;
  Context& context_;
  Plane magnitudes_;  // Rings of the frames not yet emitted.
  Plane bands_;
  Buffer<float> spectrum_;
  std::optional<FrameIntegrator> integrator_;
  std::optional<FrameRefiner> refiner_;
  Index lag_ = 0;
  Index received_ = 0;
  float peak_ = 0;  // So far.
};

}  // namespace

std::unique_ptr<FrameSolver> MakeLiveSolver(const StreamPlan& plan, const GaborSystem& system,
                                            Context& context) {
  return std::make_unique<LiveSolver>(plan, system, context);
}

}  // namespace pghi

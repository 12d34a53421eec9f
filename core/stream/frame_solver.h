#pragma once

#include <memory>

#include "core/base/context.h"
#include "core/base/function_ref.h"
#include "core/gabor/gabor_system.h"
#include "core/stream/stream_plan.h"

namespace pghi {

// Finds the phase of one channel's frames as they arrive, and emits each frame once, in order.
class FrameSolver {
 public:
  using Emit = FunctionRef<void(const float* spectrum)>;

  virtual ~FrameSolver() = default;

  // `target` is a padded row of magnitudes, or of bands.
  virtual void Push(const float* target, Emit emit) = 0;
  virtual void Finish(Index length, Emit emit) = 0;

  const Seconds& seconds() const { return seconds_; }

 protected:
  Seconds seconds_;
};

std::unique_ptr<FrameSolver> MakeLiveSolver(const StreamPlan& plan, const GaborSystem& system,
                                            Context& context);
std::unique_ptr<FrameSolver> MakeTileSolver(const StreamPlan& plan, const GaborSystem& system,
                                            Context& context);

inline std::unique_ptr<FrameSolver> MakeFrameSolver(const StreamPlan& plan,
                                                    const GaborSystem& system, Context& context) {
  return (plan.schedule.tile == 0 ? MakeLiveSolver : MakeTileSolver)(plan, system, context);
}

}  // namespace pghi

#include "core/gabor/fftw_plans.h"

#include <fftw3.h>

#include <mutex>

#include "core/base/buffer.h"
#include "core/base/process.h"

namespace pghi {
namespace {

// Only fftwf_execute is thread-safe.
std::mutex planner_mutex;

fftwf_complex* AsComplex(float* values) { return reinterpret_cast<fftwf_complex*>(values); }

}  // namespace

FftwPlans::FftwPlans(Index size) {
  Buffer<float> in(2 * size);
  Buffer<float> out(2 * size);
  const auto plan = [&](int sign) {
    const ForkGuard guard;
    const std::lock_guard lock(planner_mutex);
    // FFTW_MEASURE would choose by timing, and the same request would give different bytes.
    return fftwf_plan_dft_1d(static_cast<int>(size), AsComplex(in.data()), AsComplex(out.data()),
                             sign, FFTW_ESTIMATE);
  };
  forward_ = plan(FFTW_FORWARD);
  backward_ = plan(FFTW_BACKWARD);
}

FftwPlans::~FftwPlans() {
  const ForkGuard guard;
  const std::lock_guard lock(planner_mutex);
  fftwf_destroy_plan(forward_);
  fftwf_destroy_plan(backward_);
  // The planner remembers every size that it has seen, without bound. In a host's process the
  // wisdom may be the host's too.
  static int destroyed = 0;
  if (ProcessClaimed() && ++destroyed % 1024 == 0) fftwf_forget_wisdom();
}

void FftwPlans::Run(Direction direction, float* in, float* out) const {
  fftwf_execute_dft(direction == Direction::kForward ? forward_ : backward_, AsComplex(in),
                    AsComplex(out));
}

}  // namespace pghi

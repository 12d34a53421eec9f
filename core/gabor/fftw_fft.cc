// The only user of FFTW.

#include <fftw3.h>

#include <mutex>

#include "core/base/process.h"
#include "core/gabor/complex_fft.h"

namespace pghi {
namespace {

// Only fftwf_execute is thread-safe.
std::mutex planner_mutex;

fftwf_complex* AsComplex(float* values) { return reinterpret_cast<fftwf_complex*>(values); }

class FftwFft final : public ComplexFft {
 public:
  explicit FftwFft(Index size) : size_(size) {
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

  ~FftwFft() override {
    const ForkGuard guard;
    const std::lock_guard lock(planner_mutex);
    fftwf_destroy_plan(forward_);
    fftwf_destroy_plan(backward_);
    // The planner remembers every size that it has seen, without bound. In a host's process the
    // wisdom may be the host's too.
    static int destroyed = 0;
    if (ProcessClaimed() && ++destroyed % 1024 == 0) fftwf_forget_wisdom();
  }

  FftwFft(const FftwFft&) = delete;
  FftwFft& operator=(const FftwFft&) = delete;

  Index buffer_size() const override { return 2 * RoundUp(size_ + 1, kLanes); }

  void Run(Direction direction, float* in, float* out) const override {
    fftwf_execute_dft(direction == Direction::kForward ? forward_ : backward_, AsComplex(in),
                      AsComplex(out));
  }

 private:
  Index size_;
  fftwf_plan forward_;
  fftwf_plan backward_;
};

}  // namespace

std::unique_ptr<ComplexFft> MakeFftwFft(Index size) { return std::make_unique<FftwFft>(size); }

}  // namespace pghi

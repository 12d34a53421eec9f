#include "core/gabor/complex_fft.h"

#include <fftw3.h>

#include <cmath>
#include <complex>
#include <list>
#include <mutex>
#include <numbers>

#include "core/base/process.h"
#include "core/gabor/fft_kernels.h"

namespace pghi {
namespace {

constexpr size_t kCachedPlans = 16;
constexpr Index kLargestCachedSize = 1 << 16;

// Only fftwf_execute is thread-safe.
std::mutex planner_mutex;

fftwf_complex* AsComplex(float* values) { return reinterpret_cast<fftwf_complex*>(values); }

// FFTW has no vector code for large prime factors. With one of those, Bluestein's convolution
// through two transforms of a friendly size is several times faster.
constexpr Index kLargestFactor = 23;

Index PlanSize(Index size) {
  Index rest = size;
  for (Index factor = 2; factor <= kLargestFactor; ++factor) {
    while (rest % factor == 0) rest /= factor;
  }
  if (rest == 1) return size;
  for (Index power = kLanes;; power *= 2) {
    for (const Index multiple : {4, 5, 6}) {
      if (multiple * power >= 2 * size - 1) return multiple * power;
    }
  }
}

}  // namespace

std::shared_ptr<const ComplexFft> ComplexFft::Get(Index size) {
  if (size > kLargestCachedSize) return std::make_shared<const ComplexFft>(size);
  const ForkGuard guard;
  static std::mutex mutex;
  // Never destroyed, since a host may exit while one of its threads is still in a call.
  static auto& recent = *new std::list<std::shared_ptr<const ComplexFft>>;
  const std::lock_guard lock(mutex);
  const auto found = std::find_if(recent.begin(), recent.end(),
                                  [size](const auto& fft) { return fft->size_ == size; });
  if (found != recent.end()) {
    recent.splice(recent.begin(), recent, found);
  } else {
    recent.push_front(std::make_shared<const ComplexFft>(size));
    if (recent.size() > kCachedPlans) recent.pop_back();
  }
  return recent.front();
}

// Each prime factor is one pass over the data. Passes of two are vector code, and help the others
// along. Sizes past the first-level cache slow down with their root.
double ComplexFft::Nanoseconds(Index size) {
  constexpr double kCachedSize = 16384;
  const Index plan_size = PlanSize(size);
  const double odd_weight = plan_size % 4 == 0 ? 0.5 : 1;
  double passes = 0;
  for (Index rest = plan_size, factor = 2; factor <= kLargestFactor; ++factor) {
    for (; rest % factor == 0; rest /= factor)
      passes += factor == 2 ? 0.15 : odd_weight * (0.5 + 0.28 * Real(factor));
  }
  if (plan_size != size) passes = 2 * passes + 1;
  return 50 + Real(plan_size) * passes * (1 + std::sqrt(Real(plan_size) / kCachedSize));
}

Cost ComplexFft::Price(Index size) {
  // FFTW's twiddle factors for both directions, a chirp and its filter, and the buffers.
  return {80 * Real(PlanSize(size)), 2e4 + 60 * Real(PlanSize(size))};
}

ComplexFft::ComplexFft(Index size) : size_(size), plan_size_(PlanSize(size)) {
  Buffer<float> in(buffer_size());
  Buffer<float> out(buffer_size());
  const auto plan = [&](int sign) {
    const ForkGuard guard;
    const std::lock_guard lock(planner_mutex);
    // FFTW_MEASURE would choose by timing, and the same request would give different bytes.
    return fftwf_plan_dft_1d(static_cast<int>(plan_size_), AsComplex(in.data()),
                             AsComplex(out.data()), sign, FFTW_ESTIMATE);
  };
  forward_ = plan(FFTW_FORWARD);
  backward_ = plan(FFTW_BACKWARD);
  if (plan_size_ != size_) PrepareChirp();
}

ComplexFft::~ComplexFft() {
  const ForkGuard guard;
  const std::lock_guard lock(planner_mutex);
  fftwf_destroy_plan(forward_);
  fftwf_destroy_plan(backward_);
  // The planner remembers every size that it has seen, without bound. In a host's process the
  // wisdom may be the host's too.
  static int destroyed = 0;
  if (ProcessClaimed() && ++destroyed % 1024 == 0) fftwf_forget_wisdom();
}

void ComplexFft::PrepareChirp() {
  chirp_.Zero(buffer_size());
  filter_.Zero(buffer_size());
  Buffer<float> taps(buffer_size());
  const auto scale = static_cast<double>(plan_size_);
  for (Index t = 0; t < size_; ++t) {
    const double turns = static_cast<double>(t * t % (2 * size_)) / static_cast<double>(2 * size_);
    const std::complex<double> value = std::polar(1.0, -2 * std::numbers::pi * turns);
    chirp_[2 * t] = static_cast<float>(value.real());
    chirp_[2 * t + 1] = static_cast<float>(value.imag());
    for (const Index tap : {t, Mod(-t, plan_size_)}) {
      taps[2 * tap] = static_cast<float>(value.real() / scale);
      taps[2 * tap + 1] = static_cast<float>(-value.imag() / scale);
    }
  }
  fftwf_execute_dft(forward_, AsComplex(taps.data()), AsComplex(filter_.data()));
}

void ComplexFft::Forward(float* in, float* out) const {
  if (plan_size_ == size_) return fftwf_execute_dft(forward_, AsComplex(in), AsComplex(out));
  const auto multiply = FftMath().multiply_interleaved;
  const Index count = RoundUp(size_, kLanes);
  std::fill(in + 2 * size_, in + 2 * plan_size_, 0.0F);
  multiply(in, chirp_.data(), count, in);
  fftwf_execute_dft(forward_, AsComplex(in), AsComplex(out));
  multiply(out, filter_.data(), plan_size_, out);
  fftwf_execute_dft(backward_, AsComplex(out), AsComplex(in));
  multiply(in, chirp_.data(), count, out);
}

void ComplexFft::Backward(float* in, float* out) const {
  if (plan_size_ == size_) return fftwf_execute_dft(backward_, AsComplex(in), AsComplex(out));
  Conjugate(in);
  Forward(in, out);
  Conjugate(out);
}

void ComplexFft::Conjugate(float* values) const {
  for (Index k = 0; k < size_; ++k) values[2 * k + 1] = -values[2 * k + 1];
}

}  // namespace pghi

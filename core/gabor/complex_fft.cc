#include "core/gabor/complex_fft.h"

#include <cmath>
#include <list>
#include <mutex>

#include "core/base/process.h"

namespace pghi {
namespace {

constexpr size_t kCachedPlans = 16;
constexpr Index kLargestCachedSize = 1 << 16;

// FFTW has no vector code for large prime factors. With one of those, Bluestein's convolution
// through four transforms of a friendly size is several times faster.
constexpr Index kLargestFactor = 23;

Index PlanSize(Index size) {
  Index rest = size;
  for (Index factor = 2; factor <= kLargestFactor; ++factor) {
    while (rest % factor == 0) rest /= factor;
  }
  if (rest == 1) return size;
  for (Index power = kLanes;; power *= 2) {
    for (const Index multiple : {4, 5, 6}) {
      if (multiple * power >= size) return multiple * power;
    }
  }
}

std::shared_ptr<const ComplexFft> Make(Index size) {
  return PlanSize(size) == size ? MakeFftwFft(size) : MakeChirpFft(size, PlanSize(size));
}

}  // namespace

std::shared_ptr<const ComplexFft> ComplexFft::Get(Index size) {
  using Entry = std::pair<Index, std::shared_ptr<const ComplexFft>>;
  if (size > kLargestCachedSize) return Make(size);
  const ForkGuard guard;
  static std::mutex mutex;
  // Never destroyed, since a host may exit while one of its threads is still in a call.
  static auto& recent = *new std::list<Entry>;
  const std::lock_guard lock(mutex);
  if (const auto found = std::ranges::find(recent, size, &Entry::first); found != recent.end()) {
    recent.splice(recent.begin(), recent, found);
  } else {
    recent.emplace_front(size, Make(size));
    if (recent.size() > kCachedPlans) recent.pop_back();
  }
  return recent.front().second;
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
  if (plan_size != size) passes = 4 * passes + 2;
  return 50 + Real(plan_size) * passes * (1 + std::sqrt(Real(plan_size) / kCachedSize));
}

Cost ComplexFft::Price(Index size) {
  // FFTW's twiddle factors for both directions and the buffers, and as much again for a chirp.
  const double values = Real(PlanSize(size)) * (PlanSize(size) == size ? 1 : 2);
  return {80 * values, 2e4 + 60 * values};
}

}  // namespace pghi

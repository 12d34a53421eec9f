#include "core/pipeline/stretch/resampler.h"

#include <soxr.h>

#include <array>
#include <mutex>
#include <stdexcept>

#include "core/base/process.h"

namespace pghi {

Resampler::Resampler(double ratio) : state_(nullptr, soxr_delete) {
  if (ratio == 1) return;
  // Creating one sets up libsoxr's global tables.
  const ForkGuard guard;
  static std::mutex mutex;
  const std::lock_guard lock(mutex);
  soxr_error_t error = nullptr;
  state_.reset(soxr_create(ratio, 1, 1, &error, nullptr, nullptr, nullptr));
  if (error != nullptr) throw std::runtime_error(error);
}

void Resampler::Push(std::span<const float> samples, SlidingBuffer& out) {
  if (!state_) return out.Append(samples);
  std::array<float, 1024> block;
  size_t made = 0;
  do {
    const ForkGuard guard;  // libsoxr may lock its tables.
    size_t used = 0;
    const soxr_error_t error = soxr_process(state_.get(), samples.data(), samples.size(), &used,
                                            block.data(), block.size(), &made);
    if (error != nullptr) throw std::runtime_error(error);
    samples = samples.subspan(used);
    out.Append({block.data(), made});
  } while (!samples.empty() || made == block.size());
}

}  // namespace pghi

#include "core/pipeline/stretch/resampler.h"

#include <soxr.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <mutex>
#include <stdexcept>

#include "core/base/process.h"

namespace pghi {

Resampler::Resampler(double ratio) : state_(nullptr, soxr_delete), ratio_(ratio) {
  if (ratio == 1) return;
  // Creating one sets up libsoxr's global tables.
  const ForkGuard guard;
  static std::mutex mutex;
  const std::lock_guard lock(mutex);
  soxr_error_t error = nullptr;
  state_.reset(soxr_create(ratio, 1, 1, &error, nullptr, nullptr, nullptr));
  if (error != nullptr) throw std::runtime_error(error);
}

void Resampler::Prime(std::span<const float> before, SlidingBuffer& out) {
  if (!state_) return;
  early_ = static_cast<size_t>(static_cast<double>(before.size()) / ratio_);
  Push(before.last(std::llround(static_cast<double>(early_) * ratio_)), out);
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
    const size_t early = std::min(early_, made);
    early_ -= early;
    out.Append({block.data() + early, made - early});
  } while (!samples.empty() || made == block.size());
}

}  // namespace pghi

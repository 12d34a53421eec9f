// How a job had best travel to whoever does it. Clients ask here, or through the Plan RPC, and have
// no rule of their own.

#include "core/plan/preview.h"

#include <cmath>

#include "core/base/buffer.h"
#include "core/options/axes.h"
#include "core/options/presets.h"

namespace pghi {
namespace {

// All of these count values.
constexpr double kLargestCall = 6e6;  // It keeps a call's memory near 150 MB.
constexpr Index kLargestChunk = 1 << 18;
constexpr double kSmallestBatch = 1 << 19;  // A smaller one is done before its parts are sent.
constexpr double kUsualPart = 1 << 20;
constexpr double kLargestPart = 1 << 26;  // Parts are held in memory, unlike a stream's input.

double ValuesOfItem(const StreamConfig& job) {
  return Real(job.channels.value_or(1)) * Real(*job.input_length) * Real(job.rows.value_or(1));
}

}  // namespace

bool PrefersStream(const StreamConfig& job, double coefficients) {
  const Convention convention = job.transform.convention;
  const bool circular = convention == Convention::kLtfat || convention == Convention::kLtfatFreqinv;
  return !job.input_length || std::max(ValuesOfItem(job) * Real(job.items.value_or(1)),
                                       coefficients) > (circular ? 4 : 1) * kLargestCall;
}

ChunkSize ChunkSizeOf(const StreamConfig& job, const Report& plan, const Limits& limits) {
  // A value takes up to 16 bytes on its way in, and up to 12 on its way back.
  const auto values = Real(std::min(
      {kLargestChunk, limits.coefficients / 2, limits.samples / 2, limits.message_bytes / 20}));
  // Values for each frame or sample of one channel, of the input or of what is made of it.
  const Index hop = *plan.transform.hop;
  const Index bins =
      TwoSided(plan.transform.bins) ? *plan.transform.fft_size : BinCountOf(plan) - 1;
  double density = Real(std::max({bins + 1, job.rows.value_or(0), hop, kLanes}));
  density *= job.rows ? Real(plan.values.stack.value_or(1)) : 1 / Real(hop);
  if (job.stretch)
    density *= std::max(1.0, std::exp2(job.stretch->semitones / 12)) /
               std::min(1.0, job.stretch->rate.value_or(1));
  const Index channels = job.channels.value_or(1);
  // The ends of a short item add frames, which are counted in the preview.
  const double item =
      Real(channels) * std::max(density * Real(job.input_length.value_or(INT64_MAX)),
                                Real(plan.frames) * Real(bins + kLanes));
  return {
      std::max<Index>(1, static_cast<Index>(values / density / Real(channels))),
      std::max<Index>(1, std::min(static_cast<Index>(values / item), limits.channels / channels))};
}

Index ItemsInPart(const StreamConfig& job, int jobs) {
  if (jobs <= 1 || job.items.value_or(1) <= 1 || job.analyze) return 0;
  const double item = ValuesOfItem(job);
  if (item > kLargestPart || item * Real(*job.items) < kSmallestBatch) return 0;
  // Several items of linked channels would need an axis that a column-major copy cannot get.
  if (job.channels > 1 && !(job.rows && ChannelsLast(LayoutOf(job.transform)))) return 1;
  return std::clamp<Index>(std::llround(kUsualPart / item), 1, CeilDiv(*job.items, jobs));
}

}  // namespace pghi

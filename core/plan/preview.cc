#include "core/plan/preview.h"

#include "core/plan/plan.h"

namespace pghi {

void DescribeInput(std::span<const int64_t> leading, bool audio, int64_t rows, int64_t steps,
                   StreamConfig& config) {
  Index channels = 1;
  for (const int64_t size : leading) channels *= size;
  config.channels = LinkedChannels(config.method.channels, audio && !config.analyze,
                                   leading.empty() ? 1 : leading.back());
  config.items = channels / *config.channels;
  config.input_length = steps;
  if (!audio) config.rows = rows;
}

Preview PreviewOf(const StreamConfig& config) {
  const bool call = config.input_length && !config.lookahead;
  const Plan plan(config, {}, call ? std::optional(GivenPhases()) : std::nullopt);
  return {plan.MakeReport(), !plan.outputs.spectrogram || !plan.setup.values.needs_whole_array()};
}

}  // namespace pghi

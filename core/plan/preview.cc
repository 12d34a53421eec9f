#include "core/plan/preview.h"

#include "core/advice/shape_advice.h"
#include "core/options/presets.h"
#include "core/plan/plan.h"

namespace pghi {

void FitLayout(std::span<const int64_t> shape, TransformOptions& transform,
               const ValueOptions& values, const Limits& limits) {
  if (transform.preset == Preset::kUnspecified || transform.layout != Layout::kUnspecified ||
      shape.size() < 2)
    return;
  const Layout usual = LayoutOf(transform);
  const auto fits = [&](Layout layout) {
    const Index rows = shape.end()[FramesFirst(layout) ? -1 : -2];
    if (rows < 1 || rows > limits.fft_size) return false;
    try {
      ResolveSetup(transform, values, SpectrogramShape{rows, 0}, limits);
      return true;
    } catch (const Error&) {
      return false;
    }
  };
  // Rows that number as bands usually do are the bands, or else may be, and are not to be guessed
  // at.
  if (UsualBandCount(shape.end()[FramesFirst(usual) ? -1 : -2])) return;
  if (!fits(usual) && fits(Swapped(usual))) transform.layout = Swapped(usual);
}

void DescribeInput(const std::vector<int64_t>& shape, bool audio, StreamConfig& config) {
  const Layout layout = LayoutOf(config.transform);
  const InnerAxes inner = InnerAxes::Of(audio, layout);
  const std::vector<int64_t> leading = inner.Channels(shape);
  const Index nearest = leading.empty() ? 1 : leading.back();
  // Channels that come last are interleaved, and so go side by side.
  config.channels = ChannelsLast(layout) && !config.stretch
                        ? nearest
                        : LinkedChannels(config.method.channels, audio && !config.analyze, nearest);
  config.items = Product(leading) / *config.channels;
  config.input_length = inner.Steps(shape);
  if (!audio) config.rows = inner.Rows(shape);
}

Preview PreviewOf(const StreamConfig& config) {
  const bool call = config.input_length && !config.lookahead;
  const Plan plan(config, {}, call ? std::optional(GivenPhases()) : std::nullopt);
  return {plan.MakeReport(), !plan.outputs.spectrogram || !plan.setup.values.needs_whole_array()};
}

}  // namespace pghi

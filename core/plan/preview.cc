#include "core/plan/preview.h"

#include "core/advice/option_advice.h"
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

Preview PreviewOf(const StreamConfig& config, const Limits& limits) {
  const bool call = config.input_length && !config.lookahead;
  const Plan plan(config, limits, call ? std::optional(GivenPhases()) : std::nullopt);
  return {plan.MakeReport(), !plan.outputs.spectrogram || !plan.setup.values.needs_whole_array()};
}

PlanResponse AnswerPlan(const Job& job, bool live, int jobs, const Limits& limits) {
  CheckRange("jobs", jobs, 0, kMostJobs);
  const std::vector<int64_t>& shape = job.input.shape;
  const std::string_view field = job.audio ? "audio" : "spectrogram";
  StreamConfig config = job.options;
  config.rows = config.input_length = config.items = std::nullopt;
  if (!job.audio && (config.analyze || config.stretch))
    Fail("audio", "only audio can be analysed or stretched; set it");
  if (!job.audio && !live) FitLayout(shape, config.transform, config.values, limits);
  const InnerAxes inner = InnerAxes::Of(job.audio, LayoutOf(config.transform));
  if (CheckShape(field, shape, inner) == 0 && !live)
    Fail(field, "the shape {} is empty; give at least one value", ShapeText(shape));
  if (live) {
    const std::vector<int64_t> leading = inner.Channels(shape);
    config.channels = Product(leading);
    if (!job.audio) config.rows = inner.Rows(shape);
    // A live stream has one axis of channels, so the recordings of a batch could not be told apart.
    if (leading.size() > 1 && !config.analyze)
      config.method.channels = FirstSet(config.method.channels, Channels::kIndependent);
  } else {
    DescribeInput(shape, job.audio, config);
  }
  Report report = ForCaller(PreviewOf(config, limits).report, job.notes);
  const ChunkSize chunk = ChunkSizeOf(config, report, limits);
  return {.report = std::move(report),
          .layout = config.transform.layout,
          .channels = config.channels,
          .rows = config.rows,
          .input_length = config.input_length,
          .items = config.items,
          .stream = config.lookahead || PrefersStream(config),
          .chunk_length = chunk.steps,
          .chunk_items = chunk.items,
          .part_items = ItemsInPart(config, jobs)};
}

}  // namespace pghi

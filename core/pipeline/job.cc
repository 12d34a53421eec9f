#include "core/pipeline/job.h"

#include "core/options/presets.h"
#include "core/plan/preview.h"
#include "core/values/given_phase.h"

namespace pghi {
namespace {

ArrayReader OpenAudio(const ArrayView& audio) {
  if (const ArrayReader reader = ArrayReader::Audio(audio, "audio"); !audio.bytes.empty())
    return reader;
  Fail("audio", "it has no samples; give at least one");
}

// The request's options, with the layout that its spectrogram fits.
StreamConfig ConfigOf(const ReconstructRequest& request, const Limits& limits) {
  StreamConfig config = {request.transform, request.values, request.method, request.outputs,
                         request.sample_bits};
  if (request.spectrogram)
    FitLayout(request.spectrogram->shape, config.transform, config.values, limits);
  return config;
}

ArrayReader OpenInput(const ReconstructRequest& request, Layout layout) {
  if (request.spectrogram.has_value() == request.audio.has_value())
    Fail("spectrogram", "give either a spectrogram or audio");
  if (request.audio) return OpenAudio(*request.audio);
  const ArrayView& array = *request.spectrogram;
  const ArrayReader reader = ArrayReader::Spectral(array, "spectrogram", layout);
  if (array.bytes.empty())
    Fail("spectrogram", "the shape {} is empty; give at least one frame", ShapeText(array.shape));
  return reader;
}

GivenPhases OpenPhases(const ReconstructRequest& request, Layout layout) {
  const auto open = [&](const std::optional<ArrayView>& array, std::string_view field) {
    return array ? std::optional(ArrayReader::Spectral(*array, field, layout)) : std::nullopt;
  };
  return {open(request.known_phase, "known_phase"), open(request.known_mask, "known_mask"),
          open(request.initial_phase, "initial_phase")};
}

GivenPhases Completed(GivenPhases phases, const ArrayReader& input, const StreamConfig& config) {
  auto& [known_phase, known_mask, initial_phase] = phases;
  const bool has_own_phase = !config.stretch && (input.audio() || input.complex());
  if (known_mask && known_mask->complex()) Fail("known_mask", "it is complex; use bool or 0 and 1");
  if (known_mask && !known_phase && !has_own_phase)
    Fail("known_mask", "there is no phase for it to pick from; give known_phase too");
  if (config.method.use_input_phase && (!has_own_phase || initial_phase)) {
    Fail("method.use_input_phase",
         "it needs audio or a complex spectrogram to rebuild, and no initial_phase");
  }
  // A complex spectrogram is its own array of phases.
  if (input.complex() && known_mask && !known_phase) known_phase.emplace(input);
  if (input.complex() && config.method.use_input_phase) initial_phase.emplace(input);
  return phases;
}

StreamConfig Described(const ArrayReader& input, StreamConfig config, const Limits& limits) {
  CheckLimit(input.field(), "channels", Real(input.channels()), limits.channels,
             "send the batch item by item");
  DescribeInput(input.channel_shape(), input.audio(), input.rows(), input.steps(), config);
  return config;
}

}  // namespace

Job::Job(const ArrayReader& input, const StreamConfig& config, const Limits& limits,
         GivenPhases phases)
    : input_(input),
      plan_(Described(input, config, limits), limits, Completed(std::move(phases), input, config)) {
  Warnings unused;
  Extent extent = plan_.ExtentOf(input.steps(), unused);
  if (input.audio()) extent.length = std::max(extent.length, input.steps());
  plan_.CheckSize(input.field(), input.channels(), extent);
  if (!input.audio()) CheckSpectrogram(plan_.setup, input);
  for (const auto* phase :
       {&plan_.call->known_phase, &plan_.call->known_mask, &plan_.call->initial_phase}) {
    if (*phase)
      CheckSpectralShape(**phase, input.channels(), extent.frames,
                         plan_.framing().bin_order().rows());
  }
  planning_seconds_ = watch_.Lap();
}

Job::Job(const ReconstructRequest& request, const Limits& limits)
    : Job(request, ConfigOf(request, limits), limits) {}

Job::Job(const ReconstructRequest& request, const StreamConfig& config, const Limits& limits)
    : Job(OpenInput(request, LayoutOf(config.transform)), config, limits,
          OpenPhases(request, LayoutOf(config.transform))) {}

Job::Job(const AnalyzeRequest& request, const Limits& limits)
    : Job(OpenAudio(request.audio),
          {.transform = request.transform,
           .values = request.values,
           .outputs = request.outputs,
           .analyze = true},
          limits) {}

Job::Job(const StretchRequest& request, const Limits& limits)
    : Job(OpenAudio(request.audio),
          {.transform = request.transform,
           .method = request.method,
           .sample_bits = request.sample_bits,
           .stretch = request.stretch},
          limits) {}

Result Job::Run(const Control& control, const std::function<void()>& on_read) {
  watch_.Lap();  // On a server the job may have waited for its turn.
  plan_.Prepare(control);
  Pipeline pipeline(plan_, control);
  pipeline.Push(input_, input_.complex() ? nullptr : on_read);
  Result result = std::move(pipeline.Finish());
  const Layout layout = plan_.framing().options().layout;
  for (Array* array : {&result.audio, &result.phase, &result.coefficients, &result.spectrogram}) {
    if (!array->shape.empty())
      array->shape = WholeShape(input_.channel_shape(), array->shape,
                                array != &result.audio && ChannelsLast(layout));
  }
  result.report.seconds.total = planning_seconds_ + watch_.Lap();
  return result;
}

Result Reconstruct(const ReconstructRequest& request, const Control& control) {
  return Job(request, {}).Run(control);
}
Result Analyze(const AnalyzeRequest& request, const Control& control) {
  return Job(request, {}).Run(control);
}
Result Stretch(const StretchRequest& request, const Control& control) {
  return Job(request, {}).Run(control);
}

}  // namespace pghi

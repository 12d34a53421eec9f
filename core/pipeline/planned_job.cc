#include "core/pipeline/planned_job.h"

#include "core/options/presets.h"
#include "core/plan/preview.h"
#include "core/values/given_phase.h"

namespace pghi {
namespace {

ArrayReader OpenInput(const Job& job, Layout layout) {
  const ArrayReader reader =
      job.audio ? ArrayReader::Audio(job.input, "audio")
                : ArrayReader::Spectral(job.input, "spectrogram", layout, job.options.values.stack);
  if (!job.input.bytes.empty()) return reader;
  if (job.audio) Fail("audio", "it has no samples; give at least one");
  Fail("spectrogram", "the shape {} is empty; give at least one frame", ShapeText(job.input.shape));
}

GivenPhases OpenPhases(const Job& job, const ArrayReader& input, Layout layout) {
  const StreamConfig& config = job.options;
  const auto open = [&](const std::optional<ArrayView>& array, std::string_view field) {
    return array ? std::optional(ArrayReader::Spectral(*array, field, layout)) : std::nullopt;
  };
  GivenPhases phases = {open(job.known_phase, "known_phase"), open(job.known_mask, "known_mask"),
                        open(job.initial_phase, "initial_phase")};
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

// The job's options, with the layout that its spectrogram fits and the size of its input.
StreamConfig Described(const Job& job, const Limits& limits) {
  StreamConfig config = job.options;
  if (!job.audio) FitLayout(job.input.shape, config.transform, config.values, limits);
  const ArrayReader input = OpenInput(job, LayoutOf(config.transform));
  if (job.audio) CheckTimeIsLast(input.channels(), input.steps());
  CheckLimit(input.field(), "channels", Real(input.channels()), limits.channels,
             "send the batch item by item");
  DescribeInput(job.input.shape, job.audio, config);
  return config;
}

}  // namespace

PlannedJob::PlannedJob(const Job& job, const Limits& limits)
    : PlannedJob(job, Described(job, limits), limits) {}

PlannedJob::PlannedJob(const Job& job, const StreamConfig& config, const Limits& limits)
    : job_(job),
      input_(OpenInput(job, LayoutOf(config.transform))),
      plan_(config, limits, OpenPhases(job, input_, LayoutOf(config.transform))) {
  Warnings unused;
  Extent extent = plan_.ExtentOf(input_.steps(), unused);
  if (job.audio) extent.length = std::max(extent.length, input_.steps());
  plan_.CheckSize(input_.field(), input_.channels(), extent);
  if (!job.audio) CheckSpectrogram(plan_.setup, input_);
  for (const auto* phase :
       {&plan_.call->known_phase, &plan_.call->known_mask, &plan_.call->initial_phase}) {
    if (*phase)
      CheckSpectralShape(**phase, input_.channels(), extent.frames,
                         plan_.framing().bin_order().rows());
  }
  planning_seconds_ = watch_.Lap();
}

Result PlannedJob::Run(const Control& control, const std::function<void()>& on_read) {
  watch_.Lap();  // On a server the job may have waited for its turn.
  plan_.Prepare(control);
  Pipeline pipeline(plan_, control);
  pipeline.Push(input_, input_.complex() ? nullptr : on_read);
  Result result = std::move(pipeline.Finish());
  const Layout layout = plan_.framing().options().layout;
  const std::vector<int64_t> channels =
      InnerAxes::Of(job_.audio, layout).Channels(job_.input.shape);
  for (const auto& [name, array] : kResultArrays) {
    std::vector<int64_t>& shape = (result.*array).shape;
    if (!shape.empty())
      shape = InnerAxes::Of(array == &Result::audio, layout).Whole(channels, shape);
  }
  AddNotes(job_.notes, result.report);
  result.report.seconds.total = planning_seconds_ + watch_.Lap();
  return result;
}

Result Run(const Job& job, const Control& control) { return PlannedJob(job, {}).Run(control); }

Result Reconstruct(const ReconstructRequest& request, const Control& control) {
  return Run(JobOf(request), control);
}
Result Analyze(const AnalyzeRequest& request, const Control& control) {
  return Run(JobOf(request), control);
}
Result Stretch(const StretchRequest& request, const Control& control) {
  return Run(JobOf(request), control);
}

}  // namespace pghi

#include "core/plan/plan.h"

#include <cfloat>

#include "core/advice/option_advice.h"
#include "core/gabor/window.h"
#include "core/options/presets.h"
#include "core/plan/choices.h"
#include "core/plan/constant_q_options.h"
#include "core/solve/methods.h"
#include "core/solve/starts/step_source.h"

namespace pghi {
namespace {

Task TaskOf(const StreamConfig& config) {
  if (!config.stretch) return config.analyze ? Task::kAnalyze : Task::kRebuild;
  if (config.analyze) Fail("analyze", "a stream either stretches or analyses; choose one");
  if (config.transform.cqt == true)
    Fail("transform.cqt", "stretching makes its own transform; leave it out");
  CheckRange("stretch.rate", config.stretch->rate, 0.25, 4.0);
  CheckRange("stretch.semitones", config.stretch->semitones, -24.0, 24.0);
  return Task::kStretch;
}

Setup SetupOf(const StreamConfig& config, double time_factor, const Limits& limits) {
  constexpr Index kLongestInput = Index{1} << 40;
  CheckRange("input_length", config.input_length, Index{1}, kLongestInput);
  CheckRange("rows", config.rows, Index{1},
             config.input_length ? kLongestInput : Limits().fft_size);
  if (config.stretch)
    return ResolveSetup(StretchTransform(config.transform, time_factor), {}, std::nullopt, limits);
  std::optional<SpectrogramShape> shape;
  if (config.rows)
    shape = {*config.rows, config.input_length.value_or(0),
             std::clamp<Index>(config.channels.value_or(1), 1, INT32_MAX) *
                 std::clamp<Index>(config.items.value_or(1), 1, INT32_MAX)};
  return ResolveSetup(config.transform, config.values, shape, limits);
}

Outputs OutputsOf(Outputs outputs, Task task) {
  const bool analysis = task == Task::kAnalyze;
  if (analysis && outputs.audio) Fail("outputs", "analysis returns no audio; leave it out");
  if (!analysis && outputs.spectrogram)
    Fail("outputs", "only analysis returns a spectrogram; leave it out");
  if (!outputs.phase && !outputs.coefficients) {
    (analysis ? outputs.spectrogram : outputs.audio) = true;
  } else if (task == Task::kStretch) {
    Fail("outputs", "stretching returns audio only; leave the others out");
  }
  return outputs;
}

}  // namespace

Index LinkedChannels(Channels wanted, bool audio, Index axis_size) {
  // That is 7.1 sound. An array of more recordings is nearly always a batch.
  constexpr Index kMostUsualChannels = 8;
  const bool usual = wanted == Channels::kUnspecified && audio && axis_size <= kMostUsualChannels;
  return wanted == Channels::kLinked || usual ? axis_size : 1;
}

void CheckTimeIsLast(Index channels, Index samples) {
  if (channels <= 64 || samples > 8) return;
  Fail("audio",
       "the shape ({}, {}) looks like (samples, channels); transpose it, so that time is last",
       channels, samples);
}

Plan::Plan(const StreamConfig& config, const Limits& limits, std::optional<GivenPhases> call)
    : config(config),
      limits(limits),
      call(std::move(call)),
      task(TaskOf(config)),
      rate(config.stretch ? config.stretch->rate.value_or(1) : 1),
      pitch_factor(config.stretch ? std::exp2(config.stretch->semitones / 12) : 1),
      setup(SetupOf(config, pitch_factor / rate, limits)),
      outputs(OutputsOf(config.outputs, task)),
      channels(config.channels.value_or(1)),
      items(config.items.value_or(1)) {
  if (config.rows && config.input_length && task == Task::kRebuild)
    *this->config.input_length *= setup.values.stack();
  CheckRange("channels", channels, 1, INT32_MAX);
  CheckRange("items", items, Index{1}, INT32_MAX / channels);
  CheckRange("input_peak", config.input_peak, -double{FLT_MAX}, double{FLT_MAX});
  CheckSampleBits(config.sample_bits);
  if (items > 1 && !config.input_length)
    Fail("items", "where one ends is not known without input_length; give that too");
  if (config.method.use_input_phase && !this->call)
    Fail("method.use_input_phase", "only Reconstruct takes a phase to start from; leave it out");
  if (config.input_length) audio = !config.rows || task != Task::kRebuild;
  if (audio == true && config.input_length) CheckTimeIsLast(channels * items, *config.input_length);
  solver.target = &setup.values.target();
  solver.stretch = pitch_factor / rate;
  solver.start_given = config.method.use_input_phase || (this->call && this->call->initial_phase);
  setup.filters ? ChooseForConstantQ(*this) : ChooseMethodAndSchedule(*this);
  const Padding padding = framing().options().padding;
  solver.grid = {framing().start(), padding,
                 task == Task::kStretch || (padding == Padding::kCircular && !whole())};
  WarnOfIdleStreamOptions(config, setup.warnings);
  // Stretching has warned of the other window options already.
  WarnOfIdleWindowOptions(
      config.stretch ? TransformOptions{.gamma = config.transform.gamma} : config.transform,
      solver.method.init, setup);
  if (audio || task != Task::kRebuild) Settle(audio.value_or(true));
  const MethodOptions& given = config.method;
  if (all_known() &&
      (given.quality != Quality::kUnspecified || given.init != Init::kUnspecified ||
       given.refine != Refine::kUnspecified || given.iterations || solver.start_given)) {
    setup.warnings.emplace_back(
        "known_phase: without a mask it fixes every cell, so the start and the refinement have no "
        "effect; give it as the initial phase to have it refined");
  }
}

Plan Plan::For(bool takes_audio) const {
  Plan settled = *this;
  settled.Settle(takes_audio);
  return settled;
}

Plan Plan::WithStatistics(Statistics statistics) const {
  Plan other = *this;
  other.setup.values.TakeStatistics(std::move(statistics));
  return other;
}

Plan Plan::WithEnergy() const {
  Plan other = *this;
  other.setup.values.TakeFirstTermForEnergy(framing());
  return other;
}

void Plan::Settle(bool takes_audio) {
  audio = takes_audio;
  const ValueUse use = task == Task::kRebuild && takes_audio            ? ValueUse::kBandsOnly
                       : task == Task::kAnalyze && !outputs.spectrogram ? ValueUse::kNone
                                                                        : ValueUse::kAll;
  if (task != Task::kStretch)
    WarnOfIdleValueOptions(config.transform, config.values, use, setup.warnings);
  if (task == Task::kAnalyze && outputs.spectrogram && config.values.energy == true)
    Fail("values.energy", "an analysis does not add it; leave it out");
  if (task == Task::kAnalyze) return;
  solver.channels = LinkedChannels(config.method.channels, takes_audio, channels);
  const bool has_start = EntryOf(solver.method.init).make != nullptr && !(call && call->any());
  if (solver.channels > 1 && task == Task::kRebuild && !has_start) {
    if (config.method.channels == Channels::kLinked) {
      WarnOfIdle("method.channels", "a given phase or rtisi-la leaves no start to share",
                 setup.warnings);
    }
    solver.channels = 1;
  }
  solver.linked = solver.channels > 1 && task == Task::kRebuild;
  solver.method.channels = solver.channels > 1    ? Channels::kLinked
                           : channels * items > 1 ? Channels::kIndependent
                                                  : Channels::kUnspecified;
}

Cost Plan::preparation_cost() const {
  // The options' own arrays are copied a few times, into the plan and into the report.
  const Index window =
      setup.filters ? std::ssize(config.transform.window_samples) : framing().window_length();
  const Index given = window + std::ssize(config.values.mel_filters) +
                      (setup.values.storage().plain() ? 0 : 2 * setup.values.rows()) +
                      (config.values.mfcc ? 2 * solver.target->rows() : 0);
  const Cost options = {48 * Real(given) + solver.target->bytes()};
  if (setup.filters) return options + BankGradient::Price(*setup.filters);
  const StepKind& steps = *solver.tuning.steps;
  const Cost learning = steps.learned() ? GradientNetwork::PriceMaking(*steps.patch) : Cost{};
  return PriceDual(framing().window_length(), framing().fft_size()) + learning + options;
}

void Plan::Prepare(const Control& control) {
  Context context(control, 1);
  if (setup.filters && task == Task::kRebuild && !gradient)
    gradient = std::make_shared<BankGradient>(*setup.filters);
  if (system || setup.filters) return;
  system = std::make_shared<GaborSystem>(framing().MakeSystem(context));
  if (solver.method.gradient != Gradient::kLearned) return;
  network = std::make_shared<GradientNetwork>(*solver.tuning.steps->patch, conditions);
  solver.tuning.network = network.get();
}

Extent Plan::ExtentOf(Index steps, Warnings& warnings) const {
  // Halves go to the even number, as in Python.
  if (task == Task::kStretch)
    return {.frames = std::llrint(Real(steps) / input_hop()),
            .length = std::llrint(Real(steps) / rate)};
  const std::optional<Index> length = config.transform.length;
  if (*audio && task == Task::kRebuild && config.input_length && length.value_or(steps) != steps)
    Fail("transform.length", "the audio has {} samples, not {}; leave the length out", steps,
         *length);
  Extent extent = *audio ? framing().ExtentOfAudio(steps, warnings)
                         : framing().ExtentOfFrames(std::min(steps, MostFrames()), warnings,
                                                    setup.values.stack());
  extent.frames = WholeColumns(extent.frames, true);
  if (task == Task::kRebuild) framing().WarnOfUncoveredTail(extent, warnings);
  return extent;
}

Index Plan::WholeColumns(Index frames, bool last) const {
  const Index stack = outputs.spectrogram ? setup.values.stack() : 1;
  return std::max<Index>(last ? 1 : 0, frames / stack) * stack;
}

Index Plan::MostFrames() const {
  const TransformOptions& transform = framing().options();
  if (!framing().padded() || !transform.length || solver.start_given || (call && call->any()))
    return INT64_MAX;
  const Index frames = std::max<Index>(1, framing().Frames(*transform.length));
  // One frame more is no padding, but another way of counting.
  return config.input_length == frames + 1 ? INT64_MAX : frames;
}

void Plan::CheckSize(std::string_view field, Index count, const Extent& extent) const {
  const std::string_view fix = call ? "send it in smaller pieces through ReconstructStream"
                                    : "send or hold less of it at once";
  CheckLimit(field, "channels", Real(count), limits.channels, "send the batch item by item");
  // Tiny frames are padded to a vector, and cost as much.
  const Index width =
      std::max({framing().bins(), framing().bin_order().rows(), solver.target->rows(), kLanes});
  CheckLimit(field, "coefficients", Real(count) * Real(extent.frames) * Real(width),
             limits.coefficients, fix);
  CheckLimit(field, "samples", Real(count) * Real(extent.length), limits.samples, fix);
}

Report Plan::MakeReport() const {
  Report report = {framing().options(), setup.values.options(), solver.method, channels * items};
  report.warnings = setup.warnings;
  if (config.input_length) {
    Warnings unused;
    const Extent extent = ExtentOf(*config.input_length, unused);
    report.frames = extent.frames;
    report.samples = extent.length;
  }
  return report;
}

}  // namespace pghi

#include "core/jobs/reconstruct_plan.h"

#include "core/jobs/job.h"
#include "core/plan/idle_options.h"
#include "core/plan/method_options.h"
#include "core/values/given_phase.h"
#include "core/values/spectrogram_reader.h"

namespace pghi {
namespace {

ArrayReader CheckedInput(const ReconstructRequest& request, const Limits& limits) {
  if (request.spectrogram.has_value() == request.audio.has_value()) {
    Fail("spectrogram", "give either a spectrogram or audio");
  }
  if (request.audio) return CheckedAudio(*request.audio, limits);
  const ArrayView& array = *request.spectrogram;
  const ArrayReader reader =
      ArrayReader::Spectral(array, "spectrogram", LayoutOf(request.transform));
  if (array.bytes.empty()) {
    Fail("spectrogram", "the shape {} is empty; give at least one frame", ShapeText(array.shape));
  }
  return reader;
}

std::optional<SpectrogramShape> ShapeOf(const ArrayReader& input, bool from_audio) {
  if (from_audio) return std::nullopt;
  return SpectrogramShape{input.rows(), input.frames()};
}

void WarnOfIdleOptions(const ReconstructRequest& request, ReconstructPlan& plan) {
  Warnings& warnings = plan.setup.warnings;
  WarnOfIdleWindowOptions(request.transform, plan.method.init, plan.setup);
  WarnOfIdleValueOptions(request.transform, request.values,
                         plan.from_audio ? ValueUse::kBandsOnly : ValueUse::kAll, warnings);
  const MethodOptions& given = request.method;
  const bool method_named = given.quality != Quality::kUnspecified ||
                            given.init != Init::kUnspecified ||
                            given.refine != Refine::kUnspecified || given.iterations ||
                            given.use_input_phase || plan.initial_phase;
  // Between mel bands the iterations still find the magnitudes.
  if (method_named && plan.known_phase && !plan.known_mask && plan.setup.values.mel() == nullptr) {
    warnings.emplace_back(
        "known_phase: without a mask it fixes every cell, so the start and the refinement have no "
        "effect; give it as the initial phase to have it refined");
  }
}

}  // namespace

ReconstructPlan::ReconstructPlan(const ReconstructRequest& request, const Limits& limits)
    : input(CheckedInput(request, limits)),
      from_audio(request.audio),
      setup(ResolveSetup(request.transform, request.values, ShapeOf(input, from_audio), limits)),
      extent(from_audio ? setup.framing.ExtentOfAudio(input.rows(), setup.warnings)
                        : setup.framing.ExtentOfFrames(input.frames(), setup.warnings)),
      outputs(ReconstructionOutputs(request.outputs)),
      sample_bits(request.sample_bits) {
  if (from_audio && request.transform.length.value_or(extent.length) != extent.length) {
    Fail("transform.length", "the audio has {} samples, not {}; leave the length out",
         extent.length, *request.transform.length);
  }
  setup.framing.WarnOfUncoveredTail(extent, setup.warnings);
  CheckSize(input.field(), setup, input.channels(), extent, limits);
  CheckComplexInput(input, setup.values);
  CheckSampleBits(sample_bits);
  const auto open = [&](const std::optional<ArrayView>& array, std::string_view field,
                        std::optional<ArrayReader>& reader) {
    if (!array) return;
    reader.emplace(ArrayReader::Spectral(*array, field, setup.framing.options().layout));
    CheckSpectralShape(*reader, input.channels(), extent.frames, setup.framing.bins());
  };
  open(request.known_phase, "known_phase", known_phase);
  open(request.known_mask, "known_mask", known_mask);
  open(request.initial_phase, "initial_phase", initial_phase);
  const bool has_own_phase = from_audio || input.complex();
  if (known_mask && known_mask->complex()) Fail("known_mask", "it is complex; use bool or 0 and 1");
  if (known_mask && !known_phase && !has_own_phase) {
    Fail("known_mask", "there is no phase for it to pick from; give known_phase too");
  }
  if (request.method.use_input_phase && (!has_own_phase || initial_phase)) {
    Fail("method.use_input_phase",
         "it needs audio or a complex spectrogram as the input, and no initial_phase");
  }
  method = ResolveMethod(request.method,
                         {.mel = setup.values.mel() != nullptr,
                          .start_given = initial_phase || request.method.use_input_phase},
                         limits, setup.warnings);
  WarnOfIdleOptions(request, *this);
}

}  // namespace pghi

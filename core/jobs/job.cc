#include "core/jobs/job.h"

#include "core/gabor/dual_window.h"
#include "core/solve/methods.h"
#include "core/solve/refinements/frame_refiner.h"

namespace pghi {
namespace {

constexpr std::string_view kStreamIt = "send it in smaller pieces through ReconstructStream";

double Real(Index value) { return static_cast<double>(value); }

}  // namespace

ArrayReader CheckedAudio(const ArrayView& audio, const Limits& limits) {
  const ArrayReader reader = ArrayReader::Audio(audio, "audio");
  if (audio.bytes.empty()) Fail("audio", "it has no samples; give at least one");
  if (reader.channels() > 64 && reader.rows() <= 8) {
    Fail("audio", "the shape {} looks like (samples, channels); transpose it, so that time is last",
         ShapeText(audio.shape));
  }
  CheckLimit("audio", "channels", Real(reader.channels()), limits.channels, "split the batch");
  CheckLimit("audio", "samples", Real(reader.channels() * reader.rows()), limits.samples,
             kStreamIt);
  return reader;
}

void CheckSize(std::string_view field, const Setup& setup, Index channels, const Extent& extent,
               const Limits& limits) {
  CheckLimit(field, "channels", Real(channels), limits.channels, "split the batch");
  // Tiny frames are padded to a vector, and cost as much.
  const Index width = std::max({setup.framing.bins(), setup.values.rows(), kLanes});
  CheckLimit(field, "coefficients", Real(channels) * Real(extent.frames) * Real(width),
             limits.coefficients, kStreamIt);
  CheckLimit(field, "samples", Real(channels) * Real(extent.length), limits.samples, kStreamIt);
}

Cost EstimateCost(const Setup& setup, const MethodOptions* method, Index channels, Index frames) {
  const Framing& framing = setup.framing;
  const double window = Real(framing.window_length());
  const double longest_span =
      window + 2 * Real(LongestDualMargin(framing.window_length(), framing.fft_size()));
  const bool folds = longest_span > window;
  const double stride = Real(StrideFor(framing.bins()));
  const double cells = Real(frames) * stride;
  const double samples = Real(frames) * Real(framing.hop()) + (folds ? 3 : 1) * window;
  const MelBank* const mel = setup.values.mel();
  // A long window and a filter bank add to each pass over a frame.
  const double weight =
      1 + (folds ? window / stride / 4 : 0) +
      (mel != nullptr ? (Real(mel->weights()) + 8 * Real(mel->bands())) / stride : 0);
  double nanoseconds = 10;
  double bytes = 4 * samples + 32 * Real(frames);
  if (method != nullptr) {
    bytes += 12 * cells + 8 * samples +
             (mel != nullptr ? 8 * Real(frames * StrideFor(mel->bands())) : 0);
    if (method->init != Init::kUnspecified) {
      nanoseconds += StartEntry(method->init).nanoseconds;
      bytes += StartEntry(method->init).bytes * cells;
    }
    if (method->refine != Refine::kNone) {
      const MethodEntry& row = RefinementEntry(method->refine);
      const double overlap =
          Real(UsualLookahead(framing.window_length(), framing.fft_size(), framing.hop()) + 1);
      const double repeats =
          Real(*method->iterations) * (method->refine == Refine::kRtisiLa ? overlap : 1);
      nanoseconds += row.nanoseconds * repeats;
      bytes += row.bytes * cells + row.sample_bytes * samples;
      if (method->refine == Refine::kRtisiLa)
        bytes += std::min(overlap, Real(frames)) * (8 * stride + 4 * longest_span);
    }
  }
  // Scratch memory, plans and edges, and the search for a long window's dual.
  const double fixed_bytes =
      4e6 + 400 * Real(framing.fft_size()) + (folds ? 80 : 200) * longest_span;
  const double fixed_seconds = 1e-4 + 1e-7 * longest_span * (folds ? window / stride : 1);
  return {bytes + fixed_bytes,
          Real(channels) * cells * weight * nanoseconds * 1e-9 + fixed_seconds};
}

double OutputBytes(const Setup& setup, const Outputs& outputs, Index channels, Index frames,
                   Index samples) {
  const Index bins = setup.framing.bins();
  const Index per_frame = (outputs.phase ? bins : 0) + (outputs.coefficients ? 2 * bins : 0) +
                          (outputs.spectrogram ? setup.values.rows() : 0);
  return 4 * Real(channels) *
         (Real(per_frame) * Real(frames) + (outputs.audio ? Real(samples) : 0));
}

Result Reconstruct(const ReconstructRequest& request, const Control& control) {
  return PlanReconstruct(request, {})->Run(control);
}

Result Analyze(const AnalyzeRequest& request, const Control& control) {
  return PlanAnalyze(request, {})->Run(control);
}

Result Stretch(const StretchRequest& request, const Control& control) {
  return PlanStretch(request, {})->Run(control);
}

}  // namespace pghi

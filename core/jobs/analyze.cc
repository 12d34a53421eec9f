#include "core/gabor/transform.h"
#include "core/jobs/job.h"
#include "core/pipeline/measures.h"
#include "core/pipeline/spectral_writer.h"
#include "core/plan/idle_options.h"

namespace pghi {
namespace {

class AnalyzeJob final : public Job {
 public:
  AnalyzeJob(const AnalyzeRequest& request, const Limits& limits)
      : audio_(CheckedAudio(request.audio, limits)),
        outputs_(AnalysisOutputs(request.outputs)),
        setup_(ResolveSetup(request.transform, request.values, std::nullopt, limits)),
        extent_(setup_.framing.ExtentOfAudio(audio_.rows(), setup_.warnings)) {
    CheckSize("audio", setup_, audio_.channels(), extent_, limits);
    WarnOfIdleWindowOptions(request.transform, Init::kUnspecified, setup_);
    WarnOfIdleValueOptions(request.transform, request.values,
                           outputs_.spectrogram ? ValueUse::kAll : ValueUse::kNone,
                           setup_.warnings);
  }

  Cost cost() const override {
    Cost cost = EstimateCost(setup_, nullptr, audio_.channels(), extent_.frames);
    cost.result_bytes = OutputBytes(setup_, outputs_, audio_.channels(), extent_.frames, 0);
    return cost;
  }

  Result Run(const Control& control) override {
    Stopwatch watch;
    Context context(control);
    const GaborSystem system = setup_.framing.MakeSystem(context);
    Transform transform(system, extent_, context);
    Result result;
    ShapeSpectralOutputs(setup_, outputs_, audio_.channel_shape(), extent_.frames, result);
    std::vector<SpectralWriter> writers;
    while (std::ssize(writers) < context.workers()) writers.emplace_back(setup_, outputs_);
    Buffer<float> padded(transform.edges().padded_size());
    for (Index channel = 0; channel < audio_.channels(); ++channel) {
      audio_.ReadAudio(channel, transform.Audio(padded).data());
      transform.edges().Extend(padded.data());
      transform.ForEachFrame([&](Index frame, FrameFft& fft) {
        fft.Analyze(transform.Frame(padded, frame), fft.spectrum());
        writers[transform.WorkerOf(fft)].Write({channel, frame, extent_.frames, frame},
                                               fft.spectrum(), result);
      });
      context.Progress(static_cast<double>(channel + 1) / static_cast<double>(audio_.channels()));
    }
    CheckFinite(result.spectrogram.values, "audio");
    if (outputs_.spectrogram) setup_.values.FinishEncoding(result.spectrogram.values);
    result.report = setup_.MakeReport();
    result.report.channels = audio_.channels();
    result.report.frames = extent_.frames;
    result.report.transform.length = result.report.samples = extent_.length;
    result.report.seconds.total = watch.Lap();
    return result;
  }

 private:
  ArrayReader audio_;
  Outputs outputs_;
  Setup setup_;
  Extent extent_;
};

}  // namespace

std::unique_ptr<Job> PlanAnalyze(const AnalyzeRequest& request, const Limits& limits) {
  return std::make_unique<AnalyzeJob>(request, limits);
}

}  // namespace pghi

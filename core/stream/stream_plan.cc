#include "core/stream/stream_plan.h"

#include <cmath>

#include "core/jobs/job.h"
#include "core/plan/idle_options.h"
#include "core/plan/method_options.h"
#include "core/solve/refinements/frame_refiner.h"

namespace pghi {
namespace {

constexpr Index kLongestLiveLookahead = 16;
constexpr Index kLongestLookahead = 4096;
constexpr Index kTileFrames = 192;

// Stretching is free to choose its transform. A Gaussian makes the gradient, and so the pitch,
// exact; the larger of the two hops is an eighth of it; and a longer FFT keeps stretched clicks
// from wrapping around within a frame.
TransformOptions StretchTransform(const TransformOptions& given, double time_factor) {
  if (given.preset != Preset::kUnspecified || given.length) {
    Fail("transform", "stretching takes no preset or length; leave them out");
  }
  CheckRange("transform.sample_rate", given.sample_rate, 1, 1'000'000'000);
  CheckRange("transform.fft_size", given.fft_size, Index{2}, Limits().fft_size);
  CheckRange("transform.window_length", given.window_length, Index{1}, Limits().fft_size);
  constexpr double kWindowSeconds = 0.07;
  const double samples = kWindowSeconds * static_cast<double>(given.sample_rate.value_or(44100));
  const Index usual = Index{1} << std::clamp<int64_t>(std::llround(std::log2(samples)), 6, 14);
  TransformOptions options;
  options.sample_rate = given.sample_rate;
  options.window_samples = given.window_samples;
  const Index window = given.window_samples.empty()
                           ? given.window_length.value_or(given.fft_size.value_or(usual))
                           : std::ssize(given.window_samples);
  options.window_length = window;
  options.window =
      given.window_samples.empty() ? FirstSet(given.window, Window::kGauss) : given.window;
  options.gamma = given.gamma;
  if (options.window == Window::kGauss && !given.gamma) {
    options.gamma = static_cast<double>(window * window) / 8;
  }
  options.fft_size = given.fft_size.value_or(window * (time_factor > 4     ? 4
                                                       : time_factor > 1.5 ? 2
                                                                           : 1));
  const double hop = static_cast<double>(window) / 8 * std::min(1.0, time_factor);
  options.hop = given.hop.value_or(std::max<Index>(1, std::llround(hop)));
  return options;
}

Setup StreamSetup(const StreamConfig& config, double time_factor, const Limits& limits) {
  if (config.stretch) {
    return ResolveSetup(StretchTransform(config.transform, time_factor), {}, std::nullopt, limits);
  }
  CheckRange("rows", config.rows, Index{1}, Limits().fft_size);
  std::optional<SpectrogramShape> shape;
  if (config.rows) shape = {*config.rows, 0};
  return ResolveSetup(config.transform, config.values, shape, limits);
}

double CheckedRate(const StreamConfig& config) {
  if (!config.stretch) return 1;
  if (config.analyze) Fail("analyze", "a stream either stretches or analyses; choose one");
  CheckRange("stretch.rate", config.stretch->rate, 0.25, 4.0);
  CheckRange("stretch.semitones", config.stretch->semitones, -24.0, 24.0);
  return config.stretch->rate.value_or(1);
}

MethodOptions LiveMethod(MethodOptions options, Index lookahead, const Limits& limits,
                         Setup& setup) {
  const bool real_time = options.init == Init::kUnspecified || options.init == Init::kRtpghi ||
                         options.init == Init::kRtpghiCausal;
  const bool by_frame = options.refine == Refine::kUnspecified || options.refine == Refine::kNone ||
                        options.refine == Refine::kRtisiLa;
  if (!real_time || !by_frame || options.quality != Quality::kUnspecified) {
    Fail("lookahead",
         "with {} frames the stream works frame by frame, by rtpghi, rtpghi-causal and rtisi-la "
         "only, and without qualities; leave the method out, or look ahead more than {}",
         lookahead, kLongestLiveLookahead);
  }
  if (lookahead == 0 && options.init == Init::kRtpghi) {
    Fail("lookahead", "rtpghi needs one frame; look ahead 1, or use rtpghi-causal");
  }
  if (options.refine != Refine::kRtisiLa || options.iterations == 0) {
    options.init = FirstSet(options.init, lookahead == 0 ? Init::kRtpghiCausal : Init::kRtpghi);
  }
  const bool refines = options.iterations.value_or(lookahead > 1 ? 1 : 0) != 0;
  options.refine = FirstSet(options.refine, refines ? Refine::kRtisiLa : Refine::kNone);
  return ResolveMethod(options, {.mel = setup.values.mel() != nullptr, .live = true}, limits,
                       setup.warnings);
}

}  // namespace

StreamPlan::StreamPlan(const StreamConfig& config, const Limits& limits)
    : analyze(config.analyze),
      stretch(config.stretch),
      rate(CheckedRate(config)),
      pitch_factor(stretch ? std::exp2(config.stretch->semitones / 12) : 1),
      setup(StreamSetup(config, time_factor(), limits)),
      channels(config.channels.value_or(1)),
      sample_bits(config.sample_bits),
      limits(limits),
      outputs(analyze ? AnalysisOutputs(config.outputs) : ReconstructionOutputs(config.outputs)) {
  CheckRange("channels", channels, 1, INT32_MAX);
  CheckRange("lookahead", config.lookahead, Index{0}, kLongestLookahead);
  CheckSampleBits(sample_bits);
  if (config.method.use_input_phase) {
    Fail("method.use_input_phase", "only Reconstruct takes a phase to start from; leave it out");
  }
  if (stretch && (outputs.phase || outputs.coefficients)) {
    Fail("outputs", "stretching returns audio only; leave the others out");
  }
  if (analyze && outputs.spectrogram && setup.values.needs_whole_array()) {
    Fail("values.scale",
         "this scale depends on the largest value of the whole array, which a "
         "stream cannot know; use Analyze on shorter pieces");
  }
  const Framing& framing = setup.framing;
  const Index overlap = CeilDiv(framing.window_length(), framing.hop());
  std::optional<Index> lookahead = config.lookahead;
  if (config.method.refine == Refine::kRtisiLa && !lookahead) {
    lookahead = std::min(kLongestLiveLookahead, UsualLookahead(framing.window_length(),
                                                               framing.fft_size(), framing.hop()));
  }
  if (analyze) {
    schedule = {};
  } else if (lookahead &&
             (*lookahead <= kLongestLiveLookahead || config.method.refine == Refine::kRtisiLa)) {
    method = LiveMethod(config.method, *lookahead, limits, setup);
    const Index needed = method.init == Init::kRtpghi ? 1 : 0;
    schedule = {*method.iterations > 0 ? *lookahead : needed, 0};
    if (config.lookahead > schedule.lookahead) {
      setup.warnings.push_back(
          fmt::format("lookahead: without a refinement this start waits for {} frame(s) only, and "
                      "more have no effect",
                      needed));
    }
  } else {
    method = config.method;
    // Iterating toward stretched magnitudes would smear the clicks that PGHI keeps sharp.
    if (stretch && method.quality == Quality::kUnspecified)
      method.init = FirstSet(method.init, Init::kPghi);
    method = ResolveMethod(method, {.mel = setup.values.mel() != nullptr}, limits, setup.warnings);
    const Index future = lookahead ? std::min(*lookahead / 2, 4 * overlap) : 4 * overlap;
    const Index tile = lookahead ? *lookahead + 1 - future : std::max(kTileFrames, 2 * future);
    schedule = {tile + future - 1, tile};
  }
  WarnOfIdleStreamOptions(config, setup.warnings);
  // Stretching has warned of the other window options already.
  WarnOfIdleWindowOptions(
      stretch ? TransformOptions{.gamma = config.transform.gamma} : config.transform, method.init,
      setup);
  if (!stretch) {
    WarnOfIdleValueOptions(config.transform, config.values, ValueUse::kAll, frame_warnings);
    const ValueUse use = !analyze              ? ValueUse::kBandsOnly
                         : outputs.spectrogram ? ValueUse::kAll
                                               : ValueUse::kNone;
    WarnOfIdleValueOptions(config.transform, config.values, use, audio_warnings);
  }
  CheckSize("lookahead", setup, channels, {.frames = schedule.lookahead + 2 * overlap}, limits);
}

Cost StreamPlan::cost() const {
  const Framing& framing = setup.framing;
  Index frames = schedule.lookahead + 4 * CeilDiv(framing.window_length(), framing.hop());
  if (stretch)
    frames += static_cast<Index>(2 * std::max(1.0, time_factor()) *
                                 static_cast<double>(frames - schedule.lookahead));
  const Cost one = EstimateCost(setup, analyze ? nullptr : &method, 1, frames);
  const auto count = static_cast<double>(channels);
  // Beside the solver's own frames there are those waiting for the meter, or to be stretched.
  const auto waiting =
      static_cast<double>(frames * StrideFor(framing.bins()) * (stretch ? 48 : 32));
  return {count * (one.bytes + waiting), 1.5 * count * one.seconds / static_cast<double>(frames),
          OutputBytes(setup, outputs, channels, frames, frames * framing.hop())};
}

}  // namespace pghi

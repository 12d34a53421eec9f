#include "client/report/plot.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/base/index.h"

namespace pghi {
namespace {

constexpr int kMargin = 90;
constexpr int kTopMargin = 48;
constexpr int kBottomMargin = 64;
constexpr int kDepthDb = 100;
constexpr int64_t kSamplesPerPush = 1 << 16;

// A plain analysis at the job's own resolution, in which a full-scale sine is 1.
StreamConfig AnalysisFor(TransformOptions job) {
  if (job.cqt == true) {
    job.normalization = Normalization::kWindowSum;
    job.layout = Layout::kFramesBins;
    job.full_scale = 2;
    return {.transform = job, .analyze = true};
  }
  const int64_t window = std::max<int64_t>(4, std::min(*job.window_length, *job.fft_size));
  return {.transform = {.fft_size = std::max(window, *job.fft_size),
                        .hop = std::min(*job.hop, window / 2),
                        .window_length = window,
                        .normalization = Normalization::kWindowSum,
                        .layout = Layout::kFramesBins,
                        .full_scale = 2},
          .analyze = true};
}

std::vector<double> BinFrequencies(int64_t fft_size) {
  std::vector<double> frequencies;
  for (int64_t k = 0; k <= fft_size / 2; ++k) frequencies.push_back(Real(k) / Real(fft_size));
  return frequencies;
}

// Constant-Q bins fill a logarithmic axis, with half a bin to spare at either end.
Axes AxesFor(const Report& plan) {
  const TransformOptions& t = plan.transform;
  Axes axes = {Real(plan.samples), Real(t.sample_rate.value_or(0)),
               plan.values.mel_bands > 0 && t.sample_rate};
  if (t.cqt != true) return axes;
  const auto frequency = [&](double bin) {
    return *t.cqt_min_hz / axes.sample_rate * std::exp2(bin / Real(*t.bins_per_octave));
  };
  axes.octaves = {frequency(-0.5), frequency(Real(*t.cqt_bins) - 0.5)};
  return axes;
}

void DrawColorBar(Canvas& canvas, int x, int top_db) {
  constexpr int kWidth = 18;
  for (int y = 0; y < Panel::kHeight; ++y)
    canvas.Fill(x, kTopMargin + y, kWidth, 1,
                (Panel::kHeight - 1 - y) * Canvas::kShades / Panel::kHeight);
  for (int below = 0; below <= kDepthDb; below += 20)
    canvas.Write(x + kWidth + 6,
                 kTopMargin + below * Panel::kHeight / kDepthDb - Canvas::kTextHeight / 2, 0,
                 std::to_string(top_db - below));
  canvas.Write(x, kTopMargin - 2 * Canvas::kTextHeight, 0, "dBFS");
}

}  // namespace

Plot::Plot(const StreamConfig& job, const Report& plan)
    : plan_(plan),
      axes_(AxesFor(plan)),
      calibration_(job),
      input_(axes_, calibration_.frequencies()),
      analysis_(AnalysisFor(plan.transform), {.threads = 1}),
      result_(axes_, plan.transform.cqt == true
                         ? calibration_.frequencies()
                         : BinFrequencies(*analysis_.report().transform.fft_size)) {}

void Plot::See(const ArrayView& frames) try {
  if (frames_seen_ >= plan_.frames) return;
  calibration_.ForEachFrame(frames, [&](std::span<const float> amplitudes) {
    input_.Add(calibration_.TimeOf(frames_seen_++), Real(*plan_.transform.hop), amplitudes);
  });
} catch (const Error&) {
  frames_seen_ = plan_.frames;  // The job refuses these frames too, and names their true place.
}

void Plot::Hear(const Array& audio) {
  if (audio.values.empty() || samples_heard_ >= plan_.samples) return;
  for (int64_t done = 0; done < audio.shape.back(); done += kSamplesPerPush) {
    // Audio this far beyond full scale is drawn as if it were clipped.
    constexpr float kLoudest = 1e9F;
    Array piece = {{std::min(kSamplesPerPush, audio.shape.back() - done)}};
    for (const float sample : std::span(audio.values).subspan(done, piece.shape[0]))
      piece.values.push_back(std::clamp(sample, -kLoudest, kLoudest));
    AddHeard(analysis_.PushAudio(piece.view()).spectrogram);
  }
  samples_heard_ += audio.shape.back();
}

void Plot::AddHeard(const Array& frames) {
  const auto hop = Real(*analysis_.report().transform.hop);
  for (size_t at = 0; at < frames.values.size(); at += frames.shape.back())
    result_.Add(Real(frames_heard_++) * hop, hop,
                std::span(frames.values).subspan(at, frames.shape.back()));
}

std::string Plot::Finish() {
  AddHeard(analysis_.Finish().spectrogram);
  // The key ends at full scale unless the levels are far from it, so that plots can be compared.
  const double peak_db =
      20 * std::log10(std::clamp(std::max(input_.peak(), result_.peak()), 1e-20F, 1e20F));
  const int top_db =
      peak_db > -40 && peak_db < 3 ? 0 : 10 * static_cast<int>(std::ceil(peak_db / 10));
  Canvas canvas(2 * (kMargin + Panel::kWidth) + kMargin + 20,
                kTopMargin + Panel::kHeight + kBottomMargin);
  const std::string channel =
      plan_.channels > 1 ? fmt::format(", channel 1 of {}", plan_.channels) : "";
  int x = kMargin;
  for (const auto& [panel, title] :
       {std::pair{&input_, "Input, as it was understood"}, {&result_, "Result"}}) {
    panel->Draw(canvas, x, kTopMargin, top_db, kDepthDb);
    canvas.Write(x + Panel::kWidth / 2, kTopMargin - 2 * Canvas::kTextHeight, 0.5, title + channel);
    x += Panel::kWidth + kMargin;
  }
  DrawColorBar(canvas, x - kMargin + 24, top_db);
  return canvas.Png();
}

}  // namespace pghi

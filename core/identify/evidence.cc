#include "core/identify/evidence.h"

#include <algorithm>
#include <cmath>

#include "core/base/fail.h"
#include "core/identify/probe.h"

namespace pghi::identify {
namespace {

template <typename T>
std::vector<T> EvenlySpread(const std::vector<T>& all, Index most) {
  const Index count = std::min(most, std::ssize(all));
  std::vector<T> some;
  for (Index i = 0; i < count; ++i) some.push_back(all[i * std::ssize(all) / count]);
  return some;
}

// The better half of the frames, or `least` of them if that is more.
std::vector<Index> Clearest(const Evidence& evidence, const std::vector<Index>& frames,
                            const Stft& stft, Index least) {
  constexpr Index kRowsToCount = 32;
  constexpr double kDecibelsIfAllClipped = 120;
  const std::span<const float> audio = evidence.recording().audio;
  std::vector<std::pair<double, Index>> ranked;
  for (const Index frame : frames) {
    double energy = 1e-20;
    const Index first = std::llround(stft.Middle(frame)) - stft.length / 4;
    for (Index t = std::max<Index>(0, first);
         t < std::min(first + stft.length / 2, std::ssize(audio)); ++t)
      energy += audio[t] * audio[t];
    double clipped = 0;
    for (Index i = 0; i < kRowsToCount; ++i)
      clipped += evidence.Clipped(frame, i * evidence.rows() / kRowsToCount) ? 1 : 0;
    ranked.emplace_back(kDecibelsIfAllClipped * clipped / kRowsToCount - 10 * std::log10(energy),
                        frame);
  }
  std::ranges::sort(ranked);
  std::vector<Index> best;
  for (Index i = 0; i < std::clamp(least, std::ssize(frames) / 2, std::ssize(frames)); ++i)
    best.push_back(ranked[i].second);
  std::ranges::sort(best);
  return best;
}

}  // namespace

Evidence::Evidence(const Recording& recording, const Plane& features, Reading reading,
                   const Stft& stft)
    : recording_(recording), features_(features), reading_(std::move(reading)), extremes_(rows()) {
  // The window may yet turn out longer. If the audio was cut, its last frames saw padding there.
  const Index margin = stft.length / 4 + stft.hop;
  const Index reach = stft.start + stft.length + margin;
  first_ = std::max<Index>(1, CeilDiv(margin - stft.start, stft.hop));
  end_ = std::min(frames() - CeilDiv(stft.length / 2 + margin, stft.hop),
                  FloorDiv(std::ssize(recording.audio) - reach, stft.hop));
  for (Index frame = first_; frame < end_; ++frame) {
    for (Index row = 0; row < rows(); ++row) {
      const float value = Stored(frame, row);
      if (!std::isfinite(value)) continue;
      auto& [low, high, floor, ceiling] = extremes_[row];
      if (value <= low) floor = std::exchange(low, value) == value;
      if (value >= high) ceiling = std::exchange(high, value) == value;
    }
  }
}

float Evidence::Stored(Index frame, Index row) const {
  const float value =
      features_[frame / reading_.stack][frame % reading_.stack * rows() + RowOfCaller(row)];
  return reading_.falling ? -value : value;
}

float Evidence::Least(Index row) const {
  const float origin = Origin(row);
  return std::max({1e-12F * (extremes_[row].high - origin), 1e-4F * std::abs(origin), 1e-37F});
}

float Evidence::Value(Index frame, Index row) const {
  const Extremes& bounds = extremes_[row];
  if (bounds.low > bounds.high) return 0;
  const float value = std::fmin(std::fmax(Stored(frame, row), bounds.low), bounds.high);
  return reading_.linear ? std::log(std::max(value - Origin(row), Least(row))) : value;
}

bool Evidence::Clipped(Index frame, Index row) const {
  const float value = Stored(frame, row);
  return !(value > extremes_[row].low && value < extremes_[row].high) ||
         (reading_.linear && value - Origin(row) <= Least(row));
}

Excerpt::Excerpt(const Evidence& evidence, const Stft& stft, Choice choice, Index most_frames)
    : evidence(evidence) {
  constexpr Index kFewestFrames = 12;
  const auto usable = [&](Index frame) {
    return frame >= evidence.first() && frame < evidence.end() &&
           !IsHeldOut(stft.Middle(frame) / Real(evidence.recording().sample_rate));
  };
  for (Index frame = 0; frame < evidence.end(); ++frame) {
    if (choice == kFromStart ? frame < most_frames : usable(frame)) frames.push_back(frame);
  }
  if (std::ssize(frames) < kFewestFrames) {
    Fail("features",
         "a hop of {} was found, but only {} frames lie well within the audio; give the features "
         "of more of it",
         stft.hop, frames.size());
  }
  if (choice == kClearest) frames = Clearest(evidence, frames, stft, most_frames);
  frames = EvenlySpread(frames, most_frames);
  for (const auto& [plane, lag] : {std::pair(&values, 0), std::pair(&previous, 1)}) {
    plane->Resize(std::ssize(frames), evidence.rows());
    for (Index n = 0; n < plane->frames(); ++n) {
      const Index frame = frames[n] - lag;
      const bool wanted = usable(frames[n]);
      for (Index row = 0; row < evidence.rows(); ++row)
        (*plane)[n][row] =
            wanted && !evidence.Clipped(frame, row) ? evidence.Value(frame, row) : NAN;
    }
  }
}

Plane Excerpt::Spectra(const Stft& stft) const {
  return identify::Spectra(evidence.recording().audio, frames, stft, evidence.recording().context);
}

}  // namespace pghi::identify

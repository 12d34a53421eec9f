// The signal that a caller sends through their own feature code.
//
// Most of it is noise whose level and colour jump several times a second, so that every row of
// every frame has a value of its own. A short silence shows the floor of the scale. Four stretches
// are like speech, and are held out of every fit. They are spread over the signal, so that features
// which are cut to a fixed length still have some of each part.

#pragma once

#include <span>
#include <vector>

#include "core/base/index.h"

namespace pghi {

inline constexpr Index kLowestProbeRate = 2000;
inline constexpr Index kHighestProbeRate = 192'000;

// Its samples are those of 16-bit audio. Refuses a rate that no recipe can be found at.
std::vector<float> MakeProbe(Index sample_rate);

// Whether the audio is the probe, or its start, at any level.
bool IsProbe(std::span<const float> audio, Index sample_rate);

// Whether a frame around this time is kept for the proof. That holds for any audio.
bool IsHeldOut(double seconds);

}  // namespace pghi

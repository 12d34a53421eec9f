// From the caller's arrays to one channel of audio, and to its features with a line for each
// column.

#pragma once

#include <vector>

#include "core/base/buffer.h"
#include "core/values/array_reader.h"

namespace pghi::identify {

// One way to lay out the array of features.
struct FeatureTable {
  Layout layout;
  int planes_axis;  // As in Recipe.
  Index columns;    // In the array. `values` may have only the first of them.
  Index channels;
  bool channels_differ;
  Plane values;  // Of the first channel.
};

// Refuses an array that is no matrix.
std::vector<FeatureTable> FeatureTables(const ArrayView& features);

// Refuses columns whose last values come again as the first of the next, as stacks that overlap do.
void RefuseOverlap(const Plane& values);

// The first channel if the features have as many, and else the mean of all.
std::vector<float> MonoAudio(const ArrayReader& audio, Index feature_channels);

}  // namespace pghi::identify

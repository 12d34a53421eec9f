#include "core/identify/features.h"

#include <algorithm>
#include <cmath>

#include "core/base/fail.h"

namespace pghi::identify {
namespace {

constexpr Index kFewestRowsOfFeatures = 4;
constexpr Index kMostRowsOfFeatures = 1 << 14;
constexpr Index kMostCells = 1 << 24;
constexpr Index kMostLastChannels = 4;

// Magnitudes, if the array is complex.
Plane ReadChannel(const ArrayReader& reader, Index channel) {
  Plane values(std::min(reader.frames(), kMostCells / reader.rows()), reader.rows());
  Coefficients line(1, reader.rows());
  for (Index n = 0; n < values.frames(); ++n) {
    reader.Read(channel, n, 1, line[0], 0, line.stride());
    for (Index k = 0; k < reader.rows(); ++k)
      values[n][k] =
          reader.complex() ? std::hypot(line[0][k], line[0][line.stride() + k]) : line[0][k];
  }
  return values;
}

// Some cells may be, as where silence was divided by its own level.
void RefuseIfMostlyNan(const Plane& values) {
  Index count = 0;
  for (Index n = 0; n < values.frames(); ++n)
    count += std::count_if(values[n], values[n] + values.columns(),
                           [](float value) { return std::isnan(value); });
  if (2 * count > values.frames() * values.columns())
    Fail("features",
         "most of them are NaN; the probe has a moment of silence, so give the code a floor under "
         "its logarithm, or use an ordinary recording");
}

}  // namespace

std::vector<FeatureTable> FeatureTables(const ArrayView& features) {
  const std::vector<int64_t>& shape = features.shape;
  const bool channels_last = shape.size() > 2 && shape.back() <= kMostLastChannels;
  std::vector<FeatureTable> tables;
  for (const bool frames_first : {false, true}) {
    const Layout layout = MakeLayout(frames_first, channels_last);
    const auto reader = ArrayReader::Spectral(features, "features", layout);
    if (std::min(reader.rows(), reader.frames()) < kFewestRowsOfFeatures ||
        reader.channels() == 0) {
      Fail("features",
           "the shape {} has no frames of {} or more values each; a waveform, its envelope or one "
           "vector for the whole recording is no spectrogram, and cannot be inverted",
           ShapeText(shape), kFewestRowsOfFeatures);
    }
    if (reader.rows() > kMostRowsOfFeatures) continue;
    FeatureTable table = {
        layout, 0, reader.frames(), reader.channels(), false, ReadChannel(reader, 0)};
    RefuseIfMostlyNan(table.values);
    if (reader.channels() > 1) {
      Plane joined = ReadChannel(reader, 1);
      for (Index n = 0; n < joined.frames(); ++n) {
        for (Index k = 0; k < reader.rows(); ++k) {
          table.channels_differ |= std::islessgreater(joined[n][k], table.values[n][k]);
          joined[n][k] = std::hypot(joined[n][k], table.values[n][k]);
        }
      }
      const int axis = channels_last ? -1 : -3;
      if (table.channels_differ && shape.end()[axis] == 2 && !reader.complex() &&
          reader.range().low < 0)
        tables.push_back({MakeLayout(frames_first, false), axis, reader.frames(),
                          reader.channels() / 2, false, std::move(joined)});
    }
    tables.push_back(std::move(table));
  }
  if (tables.empty())
    Fail("features",
         "the shape {} has more than {} rows either way round; give the features of one short "
         "recording",
         ShapeText(shape), kMostRowsOfFeatures);
  return tables;
}

void RefuseOverlap(const Plane& values) {
  const Index rows = values.columns();
  for (Index shared = rows - 1; shared >= kFewestRowsOfFeatures; --shared) {
    bool repeats = true;
    bool changes = false;
    // The last columns may be padding.
    for (Index n = 1; repeats && n < values.frames() / 4; ++n) {
      repeats = std::equal(values[n], values[n] + shared, values[n - 1] + rows - shared);
      changes |= values[n][0] != values[n - 1][0];
    }
    if (repeats && changes) {
      Fail("features",
           "their stacks of frames overlap, since the last {} values of each column come again in "
           "the next; keep only the first {} of each",
           shared, rows - shared);
    }
  }
}

std::vector<float> MonoAudio(const ArrayReader& audio, Index feature_channels) {
  const Index channels = audio.channels() == feature_channels ? 1 : audio.channels();
  std::vector<float> mean(audio.steps());
  std::vector<float> one(audio.steps());
  for (Index channel = 0; channel < channels; ++channel) {
    audio.ReadAudio(channel, one.data());
    for (size_t t = 0; t < one.size(); ++t) mean[t] += one[t] / static_cast<float>(channels);
  }
  return mean;
}

}  // namespace pghi::identify

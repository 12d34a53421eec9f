#pragma once

#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "client/report/canvas.h"

namespace pghi {

// What the two panels of a plot share. Without a sample rate, times are in samples and frequencies
// in cycles per sample.
struct Axes {
  // How far up a frequency in cycles per sample lies, from 0 to 1.
  double Height(double frequency) const;

  double samples;
  double sample_rate;  // Zero if it is not known.
  bool mel;            // Low frequencies get more room, as they do in mel bands.
  // The two ends of a logarithmic axis in cycles per sample, if it is one.
  std::optional<std::pair<double, double>> octaves;
};

// One spectrogram with its axes. Each pixel keeps the loudest cell under it, so the memory does
// not grow with the audio.
class Panel {
 public:
  static constexpr int kWidth = 560;
  static constexpr int kHeight = 400;

  // `frequencies` are those of the rows, in cycles per sample; a row with NaN is not drawn.
  Panel(const Axes& axes, std::span<const double> frequencies);

  // A frame that stands for the `hop` samples around `time`.
  void Add(double time, double hop, std::span<const float> amplitudes);
  float peak() const;

  // With its top left corner at x and y. Shades span `depth_db` below `top_db`, and what no cell
  // covers is grey.
  void Draw(Canvas& canvas, int x, int y, double top_db, double depth_db) const;

 private:
  void DrawTimes(Canvas& canvas, int x, int y) const;
  std::vector<double> FrequencyTicks() const;
  void DrawFrequencies(Canvas& canvas, int x, int y) const;

  Axes axes_;
  std::vector<std::pair<int, int>> spans_;  // The pixels of each row, from the bottom.
  std::vector<float> cells_;                // Column by column; negative where there is none.
};

}  // namespace pghi

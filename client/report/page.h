// The page of `pghi compare`, and its parts.

#pragma once

#include <string>
#include <vector>

#include "client/report/clip.h"
#include "pghi/array.h"

namespace pghi {

// One HTML page that needs no other file and runs no script. `skipped` says why files are missing.
std::string RenderPage(const std::vector<Clip>& clips, const std::vector<std::string>& skipped);

enum class Against { kIterations, kTime };

// Error of the iterative methods as inline SVG, with the starts for reference, under one window.
std::string DrawChart(const std::vector<Measurement>& summary, const std::string& window,
                      Against against);

// Which quality to use, and what the others would change, as HTML paragraphs. `qualities` is the
// summary of Clip::qualities.
std::string Verdict(const std::vector<Measurement>& qualities);

// What all the pictures of one recording show: the cells of its spectrogram that are loud enough.
struct Backdrop {
  const Array& magnitude;  // Bins by frames.
  double seconds_per_frame;
  double hz_per_bin;
  double range_db;  // Cells further below the peak are black.
};

// The level of each cell, from dark to bright.
std::string DrawSpectrogram(const Backdrop& backdrop);

// The difference between two phases in units of pi, modulo 1, as a hue.
std::string DrawPhaseDifference(const Backdrop& backdrop, const Array& phase, const Array& other);

}  // namespace pghi

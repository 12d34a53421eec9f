// How else a spectrogram's values could be read, judged by their range and their rows.

#include "core/advice/value_summary.h"

#include <fmt/format.h>

#include <array>
#include <cmath>

namespace pghi {
namespace {

// With fewer, the means of the rows say little.
constexpr Index kFewestFrames = 16;
constexpr size_t kFewestRows = 8;

bool Within(const Range& range, double low, double high) {
  return range.low >= low && range.high <= high;
}

struct ReadingEntry {
  bool (*fits)(const ValueSummary&);
  const char* advice;
};

bool MayBeSymmetric(const ValueSummary& v) {
  return Within(v.range(), -4.7, 4.7) && v.range().low < -3;
}

bool MayBePixels(const ValueSummary& v) {
  return Within(v.range(), 0, 255) && v.range().high > 200;
}

// Whisper keeps exactly 2 below its largest value.
bool MayBeWhisper(const ValueSummary& v) {
  return Within(v.range(), -1.51, 2.5) && std::abs(v.range().high - v.range().low - 2) < 1e-3;
}

bool MayBeAst(const ValueSummary& v) { return Within(v.range(), -1.5, 2) && v.range().low < -0.5; }

bool MayBeStandardized(const ValueSummary& v) {
  return LooksStandardized(v) || (Within(v.range(), -12, 12) && v.range().low < -1 &&
                                  std::abs(v.mean()) < 0.5 && !(v.root_mean_square() > 1.5));
}

bool MayBeCepstral(const ValueSummary& v) {
  return LooksCepstral(v) || (v.range().low < -200 && v.range().finite);
}

// Speech and music span 3.5 or more even in log10, and if that stays above -4.7, it does not reach
// far above zero.
bool MayBeLogarithms(const ValueSummary& v) {
  const Range& range = v.range();
  return Within(range, -40, 35) && range.low < 0 && range.high - range.low > 3.5 &&
         !(MayBeSymmetric(v) && range.high > 1.5) && ShareOfRowMeans(v) > 0.02;
}

bool MayBeDecibels(const ValueSummary& v) {
  return Within(v.range(), -200, 160) && v.range().high - v.range().low > 30 && v.range().low < -10;
}

// The bounds leave room for a network's output, which overshoots what it was trained on.
constexpr std::array kReadings = {
    ReadingEntry{
        [](const ValueSummary& v) { return FillsUnitRange(v.range()); },
        "decibels mapped to 0..1 (transform.preset tacotron, or values.scale db with values.power "
        "1, values.stored_range, values.value_range and any transform.preemphasis)"},
    ReadingEntry{MayBeSymmetric,
                 "decibels mapped to -4..4 (transform.preset coqui if Coqui made them, else "
                 "values.scale db with values.power 1, "
                 "values.stored_range, values.value_range and any transform.preemphasis)"},
    ReadingEntry{MayBePixels,
                 "pixels (transform.preset audio-diffusion or riffusion, or values.scale db with "
                 "values.stored_range and values.value_range)"},
    ReadingEntry{MayBeWhisper, "Whisper's features (transform.preset whisper)"},
    ReadingEntry{MayBeAst,
                 "AST's features (transform.preset ast), or decibels mapped to -1..1 (values.scale "
                 "db with values.power, values.stored_range and values.value_range)"},
    ReadingEntry{MayBeStandardized,
                 "standardised logarithms (the model's preset or values.scale, with values.mean "
                 "and values.std)"},
    ReadingEntry{MayBeCepstral,
                 "cepstral coefficients (values.mfcc, with values.mel_bands for the bands that "
                 "they were made from)"},
    ReadingEntry{MayBeLogarithms,
                 "logarithms (the model's preset, or values.scale log or log10, with values.power "
                 "2 if they are of power)"},
    ReadingEntry{MayBeDecibels,
                 "decibels (values.scale db, with values.power 1 for mel bands of magnitude)"},
};

}  // namespace

double ShareOfRowMeans(const ValueSummary& values) {
  const std::vector<double> means = values.row_means();
  if (values.frames() < kFewestFrames || means.size() < kFewestRows) return 1;
  return RootMeanSquare(means) / values.root_mean_square();
}

bool LooksStandardized(const ValueSummary& values) { return ShareOfRowMeans(values) < 0.4; }

bool LooksCepstral(const ValueSummary& values) {
  const std::vector<double> means = values.row_means();
  if (means.size() < kFewestRows) return false;
  const auto later = std::span(means).subspan(2);
  const auto [low, high] = std::ranges::minmax(later);
  return low < 0 && high > 0 && std::abs(means[0]) > 8 * RootMeanSquare(later) &&
         std::abs(means[0]) > 25;
}

bool FillsUnitRange(const Range& range) { return Within(range, -0.1, 1.1) && range.high > 0.5; }

bool FillsSymmetricRange(const Range& range) {
  return Within(range, -4.7, 4.7) && range.low < -3 && range.high > 1;
}

std::string ListReadings(const ValueSummary& values) {
  std::vector<const char*> fitting;
  for (const auto& [fits, advice] : kReadings) {
    if (fits(values)) fitting.push_back(advice);
  }
  return fitting.empty() ? "" : fmt::format("they may be {}", fmt::join(fitting, "; or "));
}

}  // namespace pghi

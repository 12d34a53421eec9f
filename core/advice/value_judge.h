#pragma once

#include <optional>
#include <string>

#include "core/advice/value_summary.h"
#include "core/values/scales.h"
#include "pghi/stream.h"

namespace pghi {

// Catches a wrong reading of a spectrogram. It refuses values that their scale cannot have made,
// and warns of those that it is unlikely to have. The verdict is the same whether the values come
// at once or in chunks.
class ValueJudge {
 public:
  // `given` holds the options as the caller stated them. All three must outlive it.
  ValueJudge(const ValueScaling& scaling, const Framing& framing, const StreamConfig& given);

  // Takes audio too. It refuses as soon as that is safe. Until the peak is known, a value has to be
  // far below zero.
  void See(const ArrayReader& chunk, bool last, Context& context);

  // Whether the first cepstral coefficient so far looks like the energy, of which nothing was said.
  // The caller must then read it as that, and gets no warning of it.
  bool TakeEnergy();

  // Statistics to read the values by, if those so far were standardised by their own, of which
  // nothing was said. The caller must then use them, and gets a warning of that.
  std::optional<Statistics> TakeStatistics();

  // What the work on the values has shown.
  struct Findings {
    float peak;        // Of the audio.
    double energy;     // The sum of the squares of the magnitudes that the values stand for.
    double asymmetry;  // The part of that in which two sides of a spectrum differ.
  };

  // These come after the last chunk.
  void RefuseIfImpossible() const { Check(true); }
  void RefuseIfFaint(const Findings& found) const;
  void Warn(const Findings& found, Warnings& warnings) const;

 private:
  bool FindsEnergy() const;
  Range stored_range() const;  // So far, and with the peak if that is given.
  bool TooNegative(bool peak_known) const;
  void Check(bool peak_known) const;

  // Each returns what is wrong, or nothing.
  std::string DoubtOfRange(float peak) const;
  std::string DoubtOfLogarithms(float peak) const;
  std::string DoubtOfLevel(float peak) const;
  std::string DoubtOfTail() const;
  std::string DoubtOfDeviation() const;
  std::string DoubtOfEnergy() const;
  std::string DoubtOfSides(const Findings& found) const;
  bool SidesAreShifted() const;

  const ValueScaling& scaling_;
  const Framing& framing_;
  const StreamConfig& given_;
  std::string_view field_;
  ValueSummary summary_;
  std::optional<EnergyDetector> energy_;
  std::string loss_;  // What TakeStatistics has made up for.
  std::string_view first_field_;
  double largest_size_ = 0;  // Followed only for as long as it is too faint.
  Index lowest_frame_ = 0;   // Only kept for a value that is too negative so far.
};

}  // namespace pghi

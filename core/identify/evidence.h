// The audio and its features, in the form that every fit takes them.
//
// A fit sees each value as v = slope * ln(q) + offset, where q is the magnitude or the power of a
// bin or a band. Features on a logarithmic scale are that already. Those that are a power of q
// become so by their logarithm.

#pragma once

#include <cmath>
#include <span>
#include <vector>

#include "core/identify/stft.h"

namespace pghi::identify {

// The way from the stored values to those that are fitted.
struct Reading {
  Index stack = 1;
  bool reversed = false;       // The first row is the highest.
  bool falling = false;        // Louder is lower, so the values are negated.
  bool linear = false;         // Then the logarithm is taken of their distance from...
  std::vector<float> origins;  // ...each row's value in silence.
};

// The lowest and the highest value of a row, and whether other cells are held there too.
struct Extremes {
  float low = INFINITY;
  float high = -INFINITY;
  bool floor = false;
  bool ceiling = false;
};

struct Recording {
  std::span<const float> audio;
  Index sample_rate;
  Context& context;
};

class Evidence {
 public:
  // `features` has a line for each column, and must outlive it. `stft` says which of the frames lie
  // within the audio; the others may be padding, and are never used.
  Evidence(const Recording& recording, const Plane& features, Reading reading, const Stft& stft);

  const Recording& recording() const { return recording_; }
  const Reading& reading() const { return reading_; }
  Index rows() const { return features_.columns() / reading_.stack; }
  Index frames() const { return features_.frames() * reading_.stack; }  // With any padding.
  Index first() const { return first_; }  // Of the frames that lie within the audio.
  Index end() const { return end_; }

  // Rows count from the lowest, and falling values are negated.
  float Stored(Index frame, Index row) const;
  Index RowOfCaller(Index row) const { return reading_.reversed ? rows() - 1 - row : row; }
  const Extremes& extremes(Index row) const { return extremes_[row]; }
  // The value to fit, which is finite.
  float Value(Index frame, Index row) const;
  // Whether the value may be only a bound of the true one.
  bool Clipped(Index frame, Index row) const;

 private:
  float Origin(Index row) const { return reading_.origins.empty() ? 0 : reading_.origins[row]; }
  // A linear value that lies nearer than this to its origin is mostly rounding.
  float Least(Index row) const;

  Recording recording_;
  const Plane& features_;
  Reading reading_;
  Index first_;
  Index end_;
  std::vector<Extremes> extremes_;
};

// The frames that a fit works on. None of their values is held out for the proof.
struct Excerpt {
  enum Choice {
    kClearest,  // Loud frames with few clipped cells.
    kAnyLevel,
    kFromStart,  // Every frame up to some point, since each depends on the one before.
  };

  Excerpt(const Evidence& evidence, const Stft& stft, Choice choice, Index most_frames);

  Plane Spectra(const Stft& stft) const;
  Index pivot() const { return frames[frames.size() / 2]; }

  const Evidence& evidence;
  std::vector<Index> frames;
  Plane values;    // NaN where a cell cannot be used.
  Plane previous;  // Likewise, of the frame before each.
};

}  // namespace pghi::identify

// Turns one item's constant-Q magnitudes into audio as they arrive, a tile at a time.
//
//   BankSolver solver(bank, gradient, method, channels);
//   solver.rows(channel).Append(lines);   // For each channel.
//   while (solver.Ready(end)) solver.Advance(end, [](Index channel, std::span<float> audio) {...});
//
// A tile is solved in one block, together with the end of the audio before it and some frames after
// it. BankStart continues that audio. Each iteration then finds what every given cell lacks, and
// adds the synthesis of those corrections to the signal. That is fast Griffin-Lim where the frames
// overlap. Where they do not, it leaves the signal between them as the start made it.

#pragma once

#include <deque>

#include "core/base/sliding_buffer.h"
#include "core/filterbank/bank_start.h"
#include "core/filterbank/known_samples.h"
#include "core/gabor/edges.h"

namespace pghi {

class BankSolver {
 public:
  // `method` has every default filled in. Several `channels` are linked: those that are related
  // take their start from the mean of their magnitudes. The bank and the gradient must outlive it.
  BankSolver(BlockBank& bank, const BankGradient& gradient, const MethodOptions& method,
             Index channels);

  // The frames that a tile finishes, and the most that a frame waits for.
  static Index Tile(const ConstantQ& filters) { return filters.block() - 6 * filters.margin(); }
  static Index Lookahead(const ConstantQ& filters) {
    return Tile(filters) + 3 * filters.margin() - 2;
  }
  // The largest block that a signal of no more than these frames needs.
  static Index LargestBlock(const ConstantQ& filters, Index frames);
  // Of one such block, without the bank and the rows.
  static Cost Price(const ConstantQ& filters, Index block, const MethodOptions& method,
                    double channels, double threads);

  // One padded line of magnitudes for each frame, as the spectrogram has them.
  SlidingBuffer& rows(Index channel) { return channels_[channel].rows; }
  Index finished() const { return finished_; }  // Frames whose audio has been given out.

  // With `end`, all frames have come.
  bool Ready(const std::optional<Extent>& end) const;
  // Solves the next tile, and calls take(channel, audio) with its samples, which it may change.
  void Advance(const std::optional<Extent>& end, FunctionRef<void(Index, std::span<float>)> take);
  // Forgets the rows that no later tile needs, but keeps those from the frame `keep` on.
  void Drop(Index keep);

  Seconds seconds;

 private:
  struct Channel {
    SlidingBuffer rows;
    Buffer<float> past;  // The last tile's samples, from the next block's first on.
  };
  // Frames are counted from the signal's first.
  struct Span {
    Index origin;  // The block's first frame.
    Index first;   // The given frames that the block must fit...
    Index end;     // ...and their end.
    KnownSamples::Places places;
  };

  Span NextSpan(const std::optional<Extent>& end) const;
  float ScaleOf(const Span& span);
  // Adds a channel's rows, times the scale, to lines that each hold one row over the block.
  void AddMagnitudes(Channel& channel, const Span& span, float scale, Plane& magnitudes);
  void Start(Channel& channel, const Span& span, float scale);
  void Refine(const Span& span);
  void Accelerate();

  BlockBank& bank_;
  const ConstantQ& filters_;
  Index iterations_;
  float momentum_;
  std::optional<uint64_t> seed_;  // Only a random start has one.
  std::vector<double> weights_;   // Of each row's corrections.
  std::vector<double> errors_;    // Their weighted squares, in the last iteration.
  std::deque<Channel> channels_;
  BankStart start_;
  KnownSamples known_;
  Plane magnitudes_;
  Plane mix_;
  Coefficients series_;
  Coefficients before_;  // The last iteration's series, and before those, that of the past.
  Index finished_ = 0;
};

}  // namespace pghi

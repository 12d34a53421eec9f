// The paper's algorithms as printed, in double precision with a binary heap. The tests hold the
// tuned code against them, and the benchmark takes them for its baseline.

#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "pghi/pghi.h"

namespace pghi::test {

// Cells are numbered frame * bins + bin, on the paper's circular lattice with an even FFT size.
class LiteralPghi {
 public:
  LiteralPghi(const Array& frames_by_bins, int64_t hop, double gamma);

  // Algorithm 1, with Algorithm 2 for the cells marked in `known`. Marks the cells that it reaches.
  void Integrate(double tolerance);

  // RTPGHI, with a heap over two frames at a time.
  void IntegrateFrameByFrame();

  // Along a maximum spanning tree found by Kruskal's algorithm, from cell 0.
  void IntegrateAlongTree();

  std::vector<float> Radians() const;

  std::vector<double> phase;
  std::vector<bool> known;

 private:
  struct Edge {
    int64_t to;
    double step;
  };
  // Later bin, earlier bin, later frame, earlier frame; `to` is -1 where there is none.
  std::array<Edge, 4> Edges(int64_t cell) const;

  std::vector<float> magnitude_;
  int64_t bins_;
  int64_t cells_;
  std::vector<double> along_frequency_;
  std::vector<double> along_time_;
};

}  // namespace pghi::test

// A bank's filters, applied to one block of samples that is taken to repeat.
//
// Let X be the block's Fourier series, and G_k the response of row k, which is zero outside a
// narrow band. Sampled at P even steps, the row is
//
//   c_k[p] = sum over the bins b of G_k[b] X[b] exp(2 pi i b p / P),
//
// which is one short FFT of the band, wrapped around P points. That holds for any P. The way back
// is
//
//   X[b] = sum over k of conj(G_k[b]) FFT(c_k)[b mod P] / P,  over the sum of all |G_k[b]|^2,
//
// and is an inverse only if each row has enough points.

#pragma once

#include <deque>
#include <memory>
#include <optional>
#include <vector>

#include "core/base/context.h"
#include "core/filterbank/bank_kernels.h"
#include "core/filterbank/constant_q.h"
#include "core/gabor/real_fft.h"

namespace pghi {

// The stages of one item share it, and each fits it to its block before using it.
class BlockBank {
 public:
  // Both must outlive it.
  BlockBank(const ConstantQ& filters, Context& context) : filters_(filters), context_(context) {}

  // Of holding it for such a block, and of fitting it once. Only one that `synthesizes` has lines.
  static Cost Price(const ConstantQ& filters, Index block, double threads, bool synthesizes);
  // The time of Transform, and of analysing or synthesising all rows at the frames or densely.
  static double TransformNanoseconds(Index samples);
  static double RowsNanoseconds(const ConstantQ& filters, Index block, bool dense);

  // `block` must be a size that the filters gave.
  void Fit(Index block);

  const ConstantQ& filters() const { return filters_; }
  Context& context() const { return context_; }
  Index block() const { return block_; }
  Index DensePoints(Index row) const { return bands_[row].dense->size; }

  // The block's samples, and the ways between them and a series. Transform destroys them. A series
  // is one line of low_bins(), since no filter sees more.
  std::span<float> samples() { return {fft_->samples(), static_cast<size_t>(size_)}; }
  Index low_bins() const { return block_ * filters_.low_hop() / 2 + 1; }
  void Transform(Coefficients& series);
  void TransformBack(const Coefficients& series);

  // Calls visit(row, worker) for each row, on any thread.
  void ForEachRow(FunctionRef<void(Index, int)> visit);
  // Room for any row's complex values, interleaved. Analyze leaves them there, at the dense points
  // or else at the frames.
  float* values(int worker) { return scratch_[worker][1]; }
  float* Analyze(Index row, bool dense, const Coefficients& series, int worker);
  // As much room again, which Analyze overwrites.
  float* spare(int worker) { return scratch_[worker][0]; }

  // Calls fill(row, worker) for each row, which writes its values and returns their weight, or
  // zero for none. Then it adds the synthesis of all rows to the series.
  void Synthesize(bool dense, FunctionRef<double(Index, int)> fill, Coefficients& series);

 private:
  struct RowFft {
    Index size;
    std::shared_ptr<const ComplexFft> fft;
  };
  struct Band {
    Index first;  // This bin and the end are multiples of kLanes.
    Index end;
    Index weights;  // Where its response begins in weights_...
    Index line;     // ...and its FFT in lines_.
    const RowFft* dense;
    float scale;
  };

  const RowFft& FftOf(Index size);
  const RowFft& FftOf(const Band& band, bool dense) const { return dense ? *band.dense : ffts_[0]; }
  Parts<const float> WeightsAt(const Band& band, Index bin) const;
  void FindWeights(Index row);
  void FindInverse();

  const ConstantQ& filters_;
  Context& context_;
  Index block_ = 0;
  Index size_ = 0;  // In samples.
  std::optional<RealFft> fft_;
  Coefficients spectrum_;    // With all bins. Synthesize sums the rows in it.
  std::deque<RowFft> ffts_;  // The first is that of the frames.
  std::vector<Band> bands_;
  Buffer<float> weights_;  // For each band the real parts, and then the imaginary ones.
  Buffer<float> inverse_;  // What a synthesis multiplies each bin by. It is empty until needed.
  Buffer<float> lines_;
  std::vector<Coefficients> scratch_;
};

}  // namespace pghi

// Le Roux's on-the-fly, truncated, modified update (2010), with momentum.
//
// Synthesis followed by analysis is a convolution of the coefficients with a small kernel, but for
// a phase factor. Each coefficient, one after another, takes the phase of that sum over its 2M/a -
// 1 by 2M/a - 1 neighbours ("truncated"), leaving itself out ("modified"), and its neighbours see
// the new value at once ("on the fly").
//
// Each bin thus waits for the one below it. So a frame is cut into kLanes stretches of bins, which
// are updated side by side. The first bins of a stretch see the old values of those below them.

#include <cmath>
#include <complex>
#include <numbers>

#include "core/simd/line_kernels.h"
#include "core/solve/methods.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/solve/refinements/flegla.cc"
#include <hwy/foreach_target.h>

#include "core/simd/vectors-inl.h"

#ifndef PGHI_FLEGLA_FIELDS
#define PGHI_FLEGLA_FIELDS
namespace pghi {

// What is kept of a cell while its frame is updated. It is open, 1 and not 0, unless it is known.
enum CellField { kRe, kIm, kMagnitude, kOpen, kFields };

}  // namespace pghi
#endif

HWY_BEFORE_NAMESPACE();
namespace pghi::HWY_NAMESPACE {

// sum[k] += factor[k] * (taps[0] * line[k] + taps[1] * line[k + 1] + ...)
void AddConvolved(const float* line_re, const float* line_im, const std::complex<float>* taps,
                  Index tap_count, const float* factor, Index stride, float* sum) {
  for (Index k = 0; k < stride; k += Width()) {
    Floats re_re = hn::Zero(kF), im_im = re_re, re_im = re_re, im_re = re_re;
    for (Index tap = 0; tap < tap_count; ++tap) {
      const Floats re = Get(line_re + k + tap);
      const Floats im = Get(line_im + k + tap);
      re_re = hn::MulAdd(re, Splat(taps[tap].real()), re_re);
      im_im = hn::MulAdd(im, Splat(taps[tap].imag()), im_im);
      re_im = hn::MulAdd(re, Splat(taps[tap].imag()), re_im);
      im_re = hn::MulAdd(im, Splat(taps[tap].real()), im_re);
    }
    const Floats re = re_re - im_im;
    const Floats im = re_im + im_re;
    const Floats factor_re = Get(factor + k);
    const Floats factor_im = Get(factor + stride + k);
    Put(Get(sum + k) + re * factor_re - im * factor_im, sum + k);
    Put(Get(sum + stride + k) + re * factor_im + im * factor_re, sum + stride + k);
  }
}

// Each line of `cells` has kFields runs of kLanes values, one for each stretch. A cell becomes its
// magnitude, with the phase of its own value plus `open` times the taps on the cells before it.
void UpdateInOrder(const std::complex<float>* taps, Index tap_count, Index lines, float* cells) {
  constexpr Index kLine = kFields * kLanes;
  for (float* line = cells; line < cells + lines * kLine; line += kLine) {
    for (float* cell = line; cell < line + kLanes; cell += Width()) {
      Floats re = hn::Zero(kF), im = re;
      for (Index tap = 0; tap < tap_count; ++tap) {
        const float* const before = cell - (tap_count - tap) * kLine;
        const Floats x = Get(before + kRe * kLanes);
        const Floats y = Get(before + kIm * kLanes);
        re = hn::MulAdd(x, Splat(taps[tap].real()), hn::NegMulAdd(y, Splat(taps[tap].imag()), re));
        im = hn::MulAdd(y, Splat(taps[tap].real()), hn::MulAdd(x, Splat(taps[tap].imag()), im));
      }
      re = hn::MulAdd(re, Get(cell + kOpen * kLanes), Get(cell + kRe * kLanes));
      im = hn::MulAdd(im, Get(cell + kOpen * kLanes), Get(cell + kIm * kLanes));
      Rescale(Get(cell + kMagnitude * kLanes), re, im);
      Put(re, cell + kRe * kLanes);
      Put(im, cell + kIm * kLanes);
    }
  }
}

}  // namespace pghi::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace pghi {

HWY_EXPORT(AddConvolved);
HWY_EXPORT(UpdateInOrder);

namespace {

using Complex = std::complex<float>;

// Bounds the cost at tiny hops.
constexpr Index kLongestReach = 31;

Index Reach(const GaborSystem& system) {
  return std::min({CeilDiv(system.fft_size, system.hop) - 1, system.fft_size / 2, kLongestReach});
}

class Flegla final : public Solver {
 public:
  Index Run(const Problem& problem, Coefficients& coefficients) override {
    if (taps_.empty()) BuildKernel(problem.system());
    const Index iterations = problem.iterations;
    ahead_.Resize(coefficients.frames(), coefficients.columns());
    ahead_.CopyLines(coefficients, coefficients.frames());
    const auto momentum = static_cast<float>(*problem.method.momentum);
    for (Index done = 0; done < iterations; ++done) {
      Sweep(problem);
      problem.transform.ForEachFrame([&](Index frame, FrameFft& /*fft*/) {
        LineMath().extrapolate(ahead_[frame], momentum, ahead_.line_size(), coefficients[frame],
                               ahead_[frame]);
      });
      problem.context().Progress(static_cast<double>(done + 1) / static_cast<double>(iterations));
    }
    return iterations;
  }

  Cost Price(const Workload& work) const override {
    const double width = Real(2 * Reach(work.system) + 1);
    const double sweep = work.cells() * (12 + 2 * width + 0.2 * width * width) +
                         std::min(work.frames, 10 * (width + work.overlap)) * 2 * work.transform +
                         work.samples() + Edges::Nanoseconds(work.system);
    return FrameFft::Price(work.system) +
           Cost{8 * (work.cells() + width * (width + work.stride + kLanes) + 4 * work.stride) +
                    4 * (work.samples() + work.span),
                work.iterations * sweep + width * (work.transform + 60 * work.stride)};
  }

 private:
  Index width() const { return 2 * reach_ + 1; }
  Complex* Taps(Index frames_ahead) { return &taps_[(frames_ahead + reach_) * width()]; }

  void BuildKernel(const GaborSystem& system) {
    const Index size = system.fft_size;
    reach_ = Reach(system);
    taps_.resize(width() * width());
    factors_.Resize(width(), system.bins);
    factors_.Zero();
    const auto root = [size](Index turns) {
      const double fraction = static_cast<double>(Mod(turns, size)) / static_cast<double>(size);
      return Complex(std::polar(1.0, 2 * std::numbers::pi * fraction));
    };
    FrameFft fft(system);
    std::vector<float> shifted(system.span);
    for (Index ahead = -reach_; ahead <= reach_; ++ahead) {
      const Index shift = ahead * system.hop;
      for (Index t = 0; t < system.span; ++t) {
        shifted[t] = t - shift >= 0 && t - shift < system.span ? system.synthesis[t - shift] : 0;
      }
      fft.Analyze(shifted.data(), fft.spectrum());
      for (Index above = -reach_; above <= reach_; ++above) {
        const float* const bin = fft.spectrum() + std::abs(above);
        const Complex overlap(bin[0], above > 0 ? -bin[system.stride] : bin[system.stride]);
        Taps(ahead)[above + reach_] = overlap * root(-above * shift);
      }
      for (Index k = 0; k < system.bins; ++k) {
        factors_[ahead + reach_][k] = root(-k * shift).real();
        factors_[ahead + reach_][system.stride + k] = root(-k * shift).imag();
      }
    }
    mirrored_.Zero(2 * (system.stride + width()));
    sum_.Zero(2 * system.stride);
    cells_.Zero((reach_ * kLanes + system.stride) * kFields);
  }

  // Near the ends the kernel knows nothing of padding, so those frames take the exact projection.
  void Sweep(const Problem& problem) {
    Transform& transform = problem.transform;
    const Index overlap = problem.system().overlap();
    const Index edge = std::max(reach_, overlap);
    const auto within = [&](Index reach, Index frame) {
      return frame < reach || frame >= problem.frames() - reach;
    };
    const auto is_edge = [&](Index frame) { return within(edge, frame); };
    // Their samples depend on the frames that overlap them, and through the padding on a few more.
    transform.OverlapAdd(
        [&](Index first, Index count, FrameFft& fft, float* sum) {
          if (within(edge + 3 * overlap, first)) fft.SynthesizeAdd(ahead_[first], sum, count);
        },
        signal_);
    transform.edges().Restore(signal_.data());
    transform.ForEachFrame([&](Index frame, FrameFft& fft) {
      if (!is_edge(frame)) return;
      fft.Analyze(transform.Frame(signal_, frame), ahead_[frame]);
      problem.Constrain(frame, ahead_[frame], fft.lines());
    });
    for (Index frame = edge; !is_edge(frame); ++frame) {
      problem.context().Poll();
      UpdateFrame(problem, frame);
      problem.ImposeKnown(frame, ahead_[frame]);
    }
  }

  void UpdateFrame(const Problem& problem, Index frame) {
    const GaborSystem& system = problem.system();
    const Index stride = system.stride;
    float* const re = mirrored_.data() + reach_;
    float* const im = re + stride + width();
    sum_.Zero(2 * stride);
    // All that stays put during this frame: the other frames, and last its own higher bins.
    for (Index visit = 1; visit <= width(); ++visit) {
      const Index ahead = Mod(visit + reach_, width()) - reach_;
      Mirror(system, ahead_[frame + ahead], re, im);
      const Index lowest = ahead == 0 ? 1 : -reach_;
      HWY_DYNAMIC_DISPATCH(AddConvolved)
      (re + lowest, im + lowest, Taps(ahead) + reach_ + lowest, reach_ + 1 - lowest,
       factors_[ahead + reach_], stride, sum_.data());
    }
    UpdateBins(problem, frame, re, im);
  }

  // From sum_, and from the frame's old values with their mirror images.
  void UpdateBins(const Problem& problem, Index frame, const float* old_re, const float* old_im) {
    const GaborSystem& system = problem.system();
    const Index stride = system.stride;
    const Index length = stride / kLanes;  // Of a stretch.
    const auto at = [&](Index line, Index stretch, CellField field) -> float& {
      return cells_[((reach_ + line) * kFields + field) * kLanes + stretch];
    };
    const float* const magnitude = problem.magnitudes[frame];
    const float* const known = problem.Known(frame);
    for (Index stretch = 0; stretch < kLanes; ++stretch) {
      for (Index line = -reach_, k = stretch * length + line; line < 0; ++line, ++k) {
        at(line, stretch, kRe) = old_re[k];
        at(line, stretch, kIm) = old_im[k];
      }
      for (Index line = 0, k = stretch * length; line < length; ++line, ++k) {
        const bool open = known == nullptr || (known[k] == 0 && known[stride + k] == 0);
        const float* const value = open ? sum_.data() : known;
        at(line, stretch, kRe) = value[k];
        at(line, stretch, kIm) = value[stride + k];
        at(line, stretch, kMagnitude) = magnitude[k];
        at(line, stretch, kOpen) = open ? 1 : 0;
      }
    }
    HWY_DYNAMIC_DISPATCH(UpdateInOrder)(Taps(0), reach_, length, &at(0, 0, kRe));
    float* const out = ahead_[frame];
    for (Index stretch = 0; stretch < kLanes; ++stretch) {
      for (Index line = 0, k = stretch * length; line < length; ++line, ++k) {
        out[k] = at(line, stretch, kRe);
        out[stride + k] = at(line, stretch, kIm);
      }
    }
    // A bin that is its own mirror image is real.
    for (const Index k : {Index{0}, system.fft_size % 2 == 0 ? system.bins - 1 : 0}) {
      out[k] = std::copysign(magnitude[k], out[k]);
      out[stride + k] = 0;
    }
  }

  // Copies a spectrum, with the conjugate bins that lie past its ends.
  void Mirror(const GaborSystem& system, const float* spectrum, float* re, float* im) const {
    std::copy_n(spectrum, system.bins, re);
    std::copy_n(spectrum + system.stride, system.bins, im);
    for (Index d = 1; d <= reach_; ++d) {
      const Index high = system.bins - 1 + d;
      re[-d] = re[d];
      im[-d] = -im[d];
      re[high] = re[system.fft_size - high];
      im[high] = -im[system.fft_size - high];
    }
  }

  Index reach_ = 0;
  std::vector<Complex> taps_;
  Coefficients factors_;  // For each distance in frames, the phase factor of each bin.
  Coefficients ahead_;
  Buffer<float> signal_;
  Buffer<float> mirrored_;
  Buffer<float> sum_;
  Buffer<float> cells_;  // For UpdateInOrder, after a line for each of its taps.
};

}  // namespace

std::unique_ptr<Solver> MakeFlegla() { return std::make_unique<Flegla>(); }

}  // namespace pghi
#endif

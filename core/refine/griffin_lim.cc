// Griffin-Lim, and with momentum fast Griffin-Lim (Perraudin, Balazs and Sondergaard, 2013).
//
// The transform is linear, so the momentum can act on the signal instead of on its coefficients.
// An iteration then stores no coefficients at all: each frame is analysed, given its magnitudes and
// added back while it is in the first-level cache.

#include "core/methods.h"
#include "core/simd/row_kernels.h"

namespace pghi {
namespace {

class GriffinLim final : public Solver {
 public:
  Index Run(const Problem& problem, Coefficients& coefficients) override {
    Transform& transform = problem.transform;
    const Index iterations = *problem.method.iterations;
    transform.OverlapAdd([&](Index frame, FrameCodec& codec,
                             float* sum) { codec.SynthesizeAdd(coefficients[frame], sum); },
                         previous_);
    signal_.Resize(previous_.size());
    std::copy_n(previous_.data(), previous_.size(), signal_.data());
    for (Index done = 1; done < iterations; ++done) {
      transform.edges().Resolve(signal_.data());
      Iterate(problem, static_cast<float>(*problem.method.momentum));
      problem.context().Progress(static_cast<double>(done) / static_cast<double>(iterations));
    }
    transform.edges().Resolve(signal_.data());
    transform.ForEachFrame([&](Index frame, FrameCodec& codec) {
      codec.Analyze(transform.Frame(signal_, frame), coefficients[frame]);
      problem.Constrain(frame, coefficients[frame], codec.rows());
    });
    return iterations;
  }

 private:
  void Iterate(const Problem& problem, float momentum) {
    const auto add = [&](Index frame, FrameCodec& codec, float* sum) {
      const float* const samples = problem.transform.Frame(signal_, frame);
      if (problem.mel == nullptr && problem.Known(frame) == nullptr) {
        return codec.ProjectAdd(samples, problem.magnitudes[frame], sum);
      }
      codec.Analyze(samples, codec.spectrum());
      problem.Constrain(frame, codec.spectrum(), codec.rows());
      codec.SynthesizeAdd(codec.spectrum(), sum);
    };
    problem.transform.OverlapAdd(add, [&](Index position, const float* sums, Index count) {
      Row().extrapolate(sums, momentum, count, previous_.data() + position,
                        signal_.data() + position);
    });
  }

  Buffer<float> signal_;
  Buffer<float> previous_;  // The last overlap-add, before its edges were resolved.
};

}  // namespace

std::unique_ptr<Solver> MakeGriffinLim() { return std::make_unique<GriffinLim>(); }

}  // namespace pghi

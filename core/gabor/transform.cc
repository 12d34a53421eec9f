#include "core/gabor/transform.h"

namespace pghi {

void Transform::Synthesize(const Coefficients& coefficients, Buffer<float>& padded) {
  OverlapAdd([&](Index first, Index count, FrameFft& fft,
                 float* sum) { fft.SynthesizeAdd(coefficients[first], sum, count); },
             padded);
  edges_.Restore(padded.data());
}

void Transform::OverlapAdd(FrameWorkers::AddGroup add, Buffer<float>& padded) {
  padded.Resize(edges_.padded_size());
  OverlapAdd(add, [&](Index position, const float* sums, Index count) {
    std::copy_n(sums, count, padded.data() + position);
  });
}

void Transform::OverlapAdd(FrameWorkers::AddGroup add, FrameWorkers::TakeSums take) {
  workers_.OverlapAdd(extent_.frames, add, [&](Index position, const float* sums, Index count) {
    take(edges_.first_frame() + position, sums, count);
  });
  const Index covered_end =
      edges_.first_frame() + (extent_.frames - 1) * system().hop + system().span;
  const Index tail = edges_.padded_size() - covered_end;
  zeros_.Zero(std::max(edges_.first_frame(), tail));
  take(0, zeros_.data(), edges_.first_frame());
  take(covered_end, zeros_.data(), tail);
}

}  // namespace pghi

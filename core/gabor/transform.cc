#include "core/gabor/transform.h"

namespace pghi {
namespace {

// A block's sums stay in the second-level cache, and its seams are a small part of it.
Index BlockFrames(const GaborSystem& system) {
  constexpr Index kValuesPerBlock = 1 << 16;
  return std::max(2 * system.overlap(), kValuesPerBlock / system.stride);
}

}  // namespace

Transform::Transform(const GaborSystem& system, const Extent& extent, Context& context,
                     double least_coverage)
    : system_(system),
      extent_(extent),
      context_(context),
      edges_(system, extent, least_coverage),
      block_frames_(BlockFrames(system)),
      blocks_(CeilDiv(extent.frames, block_frames_)),
      seam_(system.span - system.hop),
      sums_(context.workers()) {
  while (std::ssize(ffts_) < context.workers()) ffts_.emplace_back(system);
}

void Transform::Pad(std::span<const float> audio, Buffer<float>& padded) const {
  padded.Resize(edges_.padded_size());
  std::ranges::copy(audio, Audio(padded).begin());
  edges_.Extend(padded.data());
}

void Transform::ForEachFrame(FunctionRef<void(Index, FrameFft&)> visit) {
  context_.ForEachLine(extent_.frames, system_.span + system_.fft_size,
                       [&](Index frame, int worker) { visit(frame, ffts_[worker]); });
}

void Transform::Analyze(const Buffer<float>& padded, Coefficients& coefficients) {
  coefficients.Resize(extent_.frames, system_.bins);
  ForEachFrame(
      [&](Index frame, FrameFft& fft) { fft.Analyze(Frame(padded, frame), coefficients[frame]); });
}

void Transform::Synthesize(const Coefficients& coefficients, Buffer<float>& padded) {
  OverlapAdd(
      [&](Index frame, FrameFft& fft, float* sum) { fft.SynthesizeAdd(coefficients[frame], sum); },
      padded);
  edges_.Restore(padded.data());
}

void Transform::OverlapAdd(AddFrame add, Buffer<float>& padded) {
  padded.Resize(edges_.padded_size());
  OverlapAdd(add, [&](Index position, const float* sums, Index count) {
    std::copy_n(sums, count, padded.data() + position);
  });
}

void Transform::OverlapAdd(AddFrame add, TakeSums take) {
  seams_.Resize(2 * seam_ * (blocks_ + 1));
  context_.ParallelFor(blocks_,
                       [&](Index block, int worker) { AddBlock(block, worker, add, take); });
  context_.ForEachLine(blocks_ - 1, seam_ + 1, [&](Index before, int /*worker*/) {
    float* const seam = seams_.data() + 2 * seam_ * (before + 1);
    for (Index t = 0; t < seam_; ++t) seam[t] += seam[seam_ + t];
    take(edges_.first_frame() + (before + 1) * block_frames_ * system_.hop, seam, seam_);
  });
  const Index covered_end = edges_.first_frame() + extent_.frames * system_.hop + seam_;
  const Index tail = edges_.padded_size() - covered_end;
  Buffer<float>& zeros = sums_[0];
  zeros.Zero(std::max(edges_.first_frame(), tail));
  take(0, zeros.data(), edges_.first_frame());
  take(covered_end, zeros.data(), tail);
}

void Transform::AddBlock(Index block, int worker, AddFrame add, TakeSums take) {
  const Index first = block * block_frames_;
  const Index frames = std::min(block_frames_, extent_.frames - first);
  const Index size = frames * system_.hop + seam_;
  sums_[worker].Zero(size);
  float* const sums = sums_[worker].data();
  for (Index i = 0; i < frames; ++i) {
    if (i % 32 == 31) context_.Poll();
    add(first + i, ffts_[worker], sums + i * system_.hop);
  }
  const Index head = block > 0 ? seam_ : 0;
  const Index tail = block + 1 < blocks_ ? seam_ : 0;
  std::copy_n(sums, head, seams_.data() + 2 * seam_ * block + seam_);
  std::copy_n(sums + size - tail, tail, seams_.data() + 2 * seam_ * (block + 1));
  take(edges_.first_frame() + first * system_.hop + head, sums + head, size - head - tail);
}

}  // namespace pghi

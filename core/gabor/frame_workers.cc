#include "core/gabor/frame_workers.h"

namespace pghi {
namespace {

// A block's sums stay in the second-level cache, and its seams are a small part of it.
Index BlockFrames(const GaborSystem& system) {
  constexpr Index kValuesPerBlock = 1 << 16;
  return RoundUp(std::max(2 * system.overlap(), kValuesPerBlock / system.stride),
                 FrameFft::AtOnce(system));
}

}  // namespace

FrameWorkers::FrameWorkers(const GaborSystem& system, Context& context)
    : system_(system),
      context_(context),
      block_frames_(BlockFrames(system)),
      seam_(system.span - system.hop),
      sums_(context.workers()) {
  while (std::ssize(ffts_) < context.workers()) ffts_.emplace_back(system);
}

Cost FrameWorkers::Price(const Workload& work) {
  const double block = std::min(work.frames, static_cast<double>(BlockFrames(work.system)));
  const Cost worker = FrameFft::Price(work.system) + Cost{4 * (block * work.hop + work.span)};
  return Repeat(worker, work.threads, work.threads) +
         Cost{8 * work.span * (work.frames / std::max(1.0, block) + 2)};
}

void FrameWorkers::ForEachFrame(Index frames, FunctionRef<void(Index, FrameFft&)> visit) {
  context_.ForEachLine(frames, system_.span + system_.fft_size,
                       [&](Index frame, int worker) { visit(frame, ffts_[worker]); });
}

void FrameWorkers::ForEachGroup(Index frames, VisitGroup visit) {
  const Index size = FrameFft::AtOnce(system_);
  ForEachFrame(CeilDiv(frames, size), [&](Index group, FrameFft& fft) {
    visit(group * size, std::min(size, frames - group * size), fft);
  });
}

void FrameWorkers::OverlapAdd(Index frames, AddGroup add, TakeSums take) {
  const Index blocks = CeilDiv(frames, block_frames_);
  seams_.Resize(2 * seam_ * (blocks + 1));
  context_.ParallelFor(
      blocks, [&](Index block, int worker) { AddBlock(frames, block, worker, add, take); });
  context_.ForEachLine(blocks - 1, seam_ + 1, [&](Index before, int /*worker*/) {
    float* const seam = seams_.data() + 2 * seam_ * (before + 1);
    for (Index t = 0; t < seam_; ++t) seam[t] += seam[seam_ + t];
    take((before + 1) * block_frames_ * system_.hop, seam, seam_);
  });
}

void FrameWorkers::AddBlock(Index frames, Index block, int worker, AddGroup add, TakeSums take) {
  const Index first = block * block_frames_;
  const Index count = std::min(block_frames_, frames - first);
  const Index size = count * system_.hop + seam_;
  sums_[worker].Zero(size);
  float* const sums = sums_[worker].data();
  const Index group = FrameFft::AtOnce(system_);
  for (Index i = 0; i < count; i += group) {
    if (i % 32 == 30) context_.Poll();
    add(first + i, std::min(group, count - i), ffts_[worker], sums + i * system_.hop);
  }
  const Index head = block > 0 ? seam_ : 0;
  const Index tail = first + count < frames ? seam_ : 0;
  std::copy_n(sums, head, seams_.data() + 2 * seam_ * block + seam_);
  std::copy_n(sums + size - tail, tail, seams_.data() + 2 * seam_ * (block + 1));
  take(first * system_.hop + head, sums + head, size - head - tail);
}

}  // namespace pghi

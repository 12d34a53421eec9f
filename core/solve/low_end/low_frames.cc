#include "core/solve/low_end/low_frames.h"

#include "core/gabor/edges.h"

namespace pghi {
namespace {

constexpr Index kBlockFrames = 4 * LowFrames::kGroup;  // One task.
// Each block has its own columns of the signal, and a copy of the next block's first ones.
constexpr Index kBlockColumns = kBlockFrames + LowFrames::kGroup;

Index ScratchSize(const LowSizes& sizes) {
  return (2 * sizes.pairs + 3 * std::max(sizes.bins, sizes.guard)) * LowFrames::kGroup;
}

}  // namespace

Cost LowFrames::Price(const Workload& work, const LowSizes& sizes, double passes) {
  const double frames = work.frames + kGroup;
  const double signal = Real(sizes.hop * kBlockColumns) * (work.frames / kBlockFrames + 1);
  const double scratch = work.threads * Real(ScratchSize(sizes) + kLanes);
  const double pass = frames * (2 * LowTransform::Nanoseconds(sizes) + Real(sizes.hop)) +
                      20 * work.overlap * Real(sizes.pairs);
  return LowTransform::Price(work.system, sizes) +
         Cost{4 * (2 * Real(sizes.bins) * frames + 3 * signal + scratch) + 500,
              (passes + 1) * pass + 8 * frames * Real(sizes.bins + sizes.guard)};
}

Index LowFrames::blocks() const { return CeilDiv(frames_, kBlockFrames); }
Index LowFrames::block_size() const { return sizes().hop * kBlockColumns; }

Index LowFrames::SignalOf(Index group) const {
  const Index first = group * kGroup;
  return first / kBlockFrames * block_size() + first % kBlockFrames;
}

void LowFrames::ToLane(const float* line, Index count, float* lane) {
  for (Index bin = 0; bin < count; ++bin) lane[bin * kGroup] = line[bin];
}

void LowFrames::Load(Context& context, const Coefficients& coefficients, bool rotated) {
  frames_ = coefficients.frames();
  cells_.Resize(2 * groups() * sizes().cells());
  guard_.Zero(blocks() * block_size());
  signal_.Resize(guard_.size());
  next_.Resize(guard_.size());
  scratch_.Resize(context.workers(), ScratchSize(sizes()));
  Pass(context, [&](Index group, const Scratch& scratch) {
    LoadGroup(coefficients, rotated, group, scratch);
  });
}

void LowFrames::LoadGroup(const Coefficients& coefficients, bool rotated, Index group,
                          const Scratch& scratch) {
  const auto load = [&](Index first, Index bins, float* cells) {
    std::fill_n(cells, 2 * bins * kGroup, 0.0F);
    float* const real = cells + (rotated ? bins * kGroup : 0);
    float* const imaginary = cells + (rotated ? 0 : bins * kGroup);
    for (Index lane = 0; lane < FramesIn(group); ++lane) {
      const float* const line = coefficients[group * kGroup + lane] + first;
      ToLane(line, bins, real + lane);
      ToLane(line + coefficients.stride(), bins, imaginary + lane);
    }
    for (float& value : std::span(cells, rotated ? bins * kGroup : 0)) value = -value;
  };
  load(sizes().bins, sizes().guard, scratch.cells);
  for (Buffer<float>* signal : {&guard_, &next_}) {
    transform_.SynthesizeAdd(scratch.cells, true, &(*signal)[SignalOf(group)], kBlockColumns,
                             scratch.transform);
  }
  load(0, sizes().bins, cells(group));
  Synthesize(group, scratch);
}

void LowFrames::Store(Context& context, Coefficients& coefficients) {
  context.ForEachLine(frames_, 2 * sizes().bins, [&](Index frame, int /*worker*/) {
    const float* const lane = cells(frame / kGroup) + frame % kGroup;
    for (Index bin = 0; bin < sizes().bins; ++bin) {
      coefficients[frame][bin] = lane[bin * kGroup];
      coefficients[frame][coefficients.stride() + bin] = lane[bin * kGroup + sizes().cells()];
    }
  });
}

void LowFrames::Pass(Context& context, FunctionRef<void(Index, const Scratch&)> visit) {
  context.ParallelFor(blocks(), [&](Index block, int worker) {
    std::copy_n(&guard_[block * block_size()], block_size(), &next_[block * block_size()]);
    const Scratch scratch = {scratch_[worker], scratch_[worker] + transform_.scratch_size()};
    const Index end = std::min(frames_, (block + 1) * kBlockFrames);
    for (Index frame = block * kBlockFrames; frame < end; frame += kGroup)
      visit(frame / kGroup, scratch);
  });
  for (Index line = 0; line < sizes().hop; ++line) JoinBlocks(line);
  std::swap(signal_, next_);
}

// Adds up what neighbouring blocks share, and makes up for the frames that the ends lack.
void LowFrames::JoinBlocks(Index line) {
  const Index reach = CeilDiv(2 * sizes().pairs, sizes().hop) - 1;
  const auto head = [&](Index block) {
    return &next_[block * block_size() + line * kBlockColumns];
  };
  for (Index block = 1; block < blocks(); ++block) {
    for (Index column = 0; column < reach; ++column)
      head(block)[column] += head(block - 1)[kBlockFrames + column];
  }
  const auto restore = [&](Index first, Index end) {
    for (Index column = first; column < end; ++column) {
      const Index block = std::min(column / kBlockFrames, blocks() - 1);
      head(block)[column - block * kBlockFrames] /=
          std::max(transform_.Coverage(line, column, frames_), static_cast<float>(kLeastCoverage));
    }
  };
  restore(0, std::min(reach, frames_));
  restore(frames_, frames_ + reach);
  for (Index block = 1; block < blocks(); ++block)
    std::copy_n(head(block), reach, head(block - 1) + kBlockFrames);
}

float* LowFrames::Analyze(Index group, const Scratch& scratch) const {
  transform_.Analyze(&signal_[SignalOf(group)], kBlockColumns, scratch.cells, scratch.transform);
  for (Index at = 0; FramesIn(group) < kGroup && at < 2 * sizes().cells(); at += kGroup)
    std::fill(scratch.cells + at + FramesIn(group), scratch.cells + at + kGroup, 0.0F);
  return scratch.cells;
}

void LowFrames::Synthesize(Index group, const Scratch& scratch) {
  transform_.SynthesizeAdd(cells(group), false, &next_[SignalOf(group)], kBlockColumns,
                           scratch.transform);
}

}  // namespace pghi

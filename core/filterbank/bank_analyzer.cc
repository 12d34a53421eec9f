#include "core/filterbank/bank_analyzer.h"

namespace pghi {
namespace {

Index FramesOfBlock(const ConstantQ& filters) { return filters.block() - 2 * filters.margin(); }

}  // namespace

Index BankAnalyzer::FramesWithin(const ConstantQ& filters, Index samples) {
  const Index frames = std::max<Index>(0, samples / filters.hop() - filters.margin());
  return frames - frames % FramesOfBlock(filters);
}

Index BankAnalyzer::Delay(const ConstantQ& filters) {
  return (FramesOfBlock(filters) + filters.margin()) * filters.hop();
}

Cost BankAnalyzer::Price(const ConstantQ& filters, Index block, double frames) {
  const double cells = Real((block + kLanes) * (filters.rows() + 1));
  const double blocks = std::ceil(frames / Real(FramesOfBlock(filters)));
  return {8 * cells + 4 * Real(block * filters.low_hop()) + 1e3,
          blocks * (BlockBank::TransformNanoseconds(block * filters.hop()) +
                    BlockBank::RowsNanoseconds(filters, block, false) + 6 * cells)};
}

void BankAnalyzer::Analyze(const std::optional<Extent>& end,
                           FunctionRef<void(Index, float*)> visit) {
  const Index ready = end ? end->frames : FramesWithin(filters_, samples_.end());
  Coefficients series;
  Coefficients rows;  // Here a line holds one row's frames, interleaved.
  Coefficients spectrum;
  while (next_ < ready) {
    const Index frames = std::min(ready - next_, FramesOfBlock(filters_));
    bank_.Fit(filters_.BlockAround(frames));
    FillBlock(frames);
    bank_.Transform(series);
    rows.Resize(filters_.rows(), frames);
    bank_.ForEachRow([&](Index row, int worker) {
      const float* const own = bank_.Analyze(row, false, series, worker) + 2 * filters_.margin();
      const auto gain = static_cast<float>(filters_[row].gain);
      std::transform(own, own + 2 * frames, rows[row], [gain](float part) { return gain * part; });
    });
    spectrum.Resize(1, filters_.rows());
    spectrum.Zero();
    for (Index frame = 0; frame < frames; ++frame) {
      if (frame % kLanes == 0) bank_.context().Poll();
      for (Index row = 0; row < filters_.rows(); ++row) {
        spectrum[0][row] = rows[row][2 * frame];
        spectrum[0][spectrum.stride() + row] = rows[row][2 * frame + 1];
      }
      visit(next_++, spectrum[0]);
    }
  }
}

void BankAnalyzer::FillBlock(Index frames) {
  const Index first = (next_ - filters_.margin()) * filters_.hop();
  const Index end = (next_ + frames + filters_.margin()) * filters_.hop();
  const std::span<float> block = bank_.samples();
  std::ranges::fill(block, 0.0F);
  const Index from = std::clamp<Index>(first, 0, samples_.end());
  const Index to = std::min(end, samples_.end());
  if (from < to) std::ranges::copy(samples_.between(from, to), &block[from - first]);
  if (filters_.padding() != Padding::kReflect) return;
  for (const auto& [begin, stop] : {std::pair(first, from), {std::max(first, to), end}}) {
    for (Index position = begin; position < stop; ++position) {
      const Index source = PaddedSource(position, samples_.end(), Padding::kReflect, 0);
      if (source >= samples_.begin()) block[position - first] = *samples_.at(source);
    }
  }
}

void BankAnalyzer::Drop(Index keep) {
  // A reflection at the end may reach a little further back than a filter does.
  samples_.DropBefore(std::min(keep, (next_ - filters_.margin() - 2) * filters_.hop()));
}

}  // namespace pghi

#include "core/filterbank/bank_start.h"

#include <bit>
#include <cmath>
#include <random>
#include <utility>

#include "core/gabor/fft_kernels.h"
#include "core/simd/line_kernels.h"

namespace pghi {
namespace {

constexpr Index kCellsBetweenPolls = 1 << 14;

// Draws straight lines through `count` values, at `factor` points for each. The last one is held.
void Interpolate(const float* values, Index count, Index factor, float* out) {
  const float share = 1 / static_cast<float>(factor);
  for (Index i = 0; i < count; ++i) {
    const float slope = share * (values[std::min(i + 1, count - 1)] - values[i]);
    for (int part = 0; part < factor; ++part) *out++ = values[i] + static_cast<float>(part) * slope;
  }
}

// From a row's frames to its dense points.
void Resample(const float* values, Index frames, Index points, float* out) {
  if (points > frames) return Interpolate(values, frames, points / frames, out);
  for (Index frame = 0, step = frames / points; frame < frames; frame += step)
    *out++ = values[frame];
}

// The same for magnitudes, whose squares it draws the lines through. Lines through the magnitudes
// of noise would sag by half a decibel between the frames. `scratch` is one line.
void ResampleMagnitudes(const float* values, Index frames, Index points, float* scratch,
                        float* out) {
  for (Index frame = 0; frame < frames; ++frame) scratch[frame] = values[frame] * values[frame];
  Resample(scratch, frames, points, out);
  for (Index i = 0; i < points; ++i) out[i] = std::sqrt(std::max(0.0F, out[i]));
}

}  // namespace

Cost BankStart::Price(const ConstantQ& filters, Index block, double threads) {
  const double cells = filters.CountDensePoints(block);
  const double most = Real(std::max(block, filters.DensePoints(filters.rows() - 1, block)));
  return {sizeof(Cell) * cells + 16 * threads * (most + 2 * kLanes) +
              sizeof(Row) * 2 * Real(filters.rows()) + sizeof(BankStart),
          60 * cells + 3 * BlockBank::RowsNanoseconds(filters, block, true)};
}

void BankStart::Run(const Plane& magnitudes, const Plane& guide, const Past* past,
                    std::optional<uint64_t> seed, Coefficients& series) {
  LayOut();
  bank_.ForEachRow([&](Index row, int worker) {
    Describe(row, guide, worker);
    if (past != nullptr) Continue(row, *past, worker);
  });
  seed ? Scatter(*seed) : Integrate(past);
  series.Resize(1, bank_.low_bins());
  series.Zero();
  const auto whole = [&](Index row, int worker) {
    ResampleMagnitudes(magnitudes[row], bank_.block(), bank_.DensePoints(row), scratch_[worker][1],
                       scratch_[worker][0]);
    JoinPhase(row, worker);
    return 1.0;
  };
  bank_.Synthesize(true, whole, series);
  if (bank_.filters().first_sparse_row() == magnitudes.frames()) return;
  const auto missing = [&](Index row, int worker) {
    if (row < bank_.filters().first_sparse_row()) return 0.0;
    FindShortfall(row, magnitudes, series, worker);
    JoinPhase(row, worker);
    return 1.0;
  };
  bank_.Synthesize(true, missing, series);
}

void BankStart::JoinPhase(Index row, int worker) {
  const Index points = bank_.DensePoints(row);
  auto* const phases = reinterpret_cast<uint32_t*>(bank_.values(worker));
  for (Index i = 0; i < points; ++i) phases[i] = cells_[rows_[row].first + i].phase;
  float* const parts = bank_.spare(worker);
  LineMath().polar(scratch_[worker][0], phases, points, parts);
  FftMath().interleave(parts, parts + points, points, bank_.values(worker));
}

// No signal has the cells of noise, so their synthesis comes out about 1 dB too quiet. Iterations
// would make up for that at the frames alone, and leave a buzz.
void BankStart::FindShortfall(Index row, const Plane& magnitudes, const Coefficients& series,
                              int worker) {
  constexpr Index kNeighbours = 2;  // The frames on either side that a level is measured over.
  constexpr float kMostGain = 1.5F;
  const Index frames = bank_.block();
  const float* const own = bank_.Analyze(row, false, series, worker);
  float* const shortfall = scratch_[worker][1];
  for (Index frame = 0; frame < frames; ++frame) {
    float wanted = 0;
    float found = 1e-30F;
    for (Index i = std::max<Index>(0, frame - kNeighbours);
         i < std::min(frames, frame + kNeighbours + 1); ++i) {
      wanted += magnitudes[row][i] * magnitudes[row][i];
      found += own[2 * i] * own[2 * i] + own[2 * i + 1] * own[2 * i + 1];
    }
    shortfall[frame] =
        magnitudes[row][frame] * (std::clamp(std::sqrt(wanted / found), 1.0F, kMostGain) - 1);
  }
  ResampleMagnitudes(shortfall, frames, bank_.DensePoints(row), shortfall, scratch_[worker][0]);
}

void BankStart::LayOut() {
  const ConstantQ& filters = bank_.filters();
  const Index top = filters.rows() - 1;
  rows_.clear();
  Index cells = 0;
  for (Index row = 0; row <= top; ++row) {
    const double gap = filters[std::min(row + 1, top)].frequency - filters[row].frequency;
    rows_.push_back({cells, std::countr_zero(static_cast<uint64_t>(bank_.DensePoints(row))),
                     static_cast<float>(gap / 2)});
    cells += bank_.DensePoints(row);
  }
  rows_.push_back({cells});
  cells_.Resize(cells);
  scratch_.resize(bank_.context().workers());
  for (Plane& lines : scratch_) lines.Resize(4, std::max(bank_.block(), bank_.DensePoints(top)));
  lists_.fill(kNoCell);
}

void BankStart::Describe(Index row, const Plane& guide, int worker) {
  const Index points = bank_.DensePoints(row);
  const Index step = std::max<Index>(1, bank_.block() / points);
  const Index frames = bank_.block() / step;
  Plane& lines = scratch_[worker];
  float* const sizes = lines[0];
  float* const frequencies = lines[1];
  float* const delays = lines[2];
  gradient_.FindFrequencies(guide, row, step, lines[3]);
  Interpolate(lines[3], frames, points / frames, frequencies);
  gradient_.FindDelays(guide, row, step, sizes, lines[3]);
  Interpolate(lines[3], frames, points / frames, delays);
  Resample(guide[row], bank_.block(), points, sizes);
  const auto half_time =
      static_cast<float>(Real(bank_.block() * bank_.filters().hop()) / Real(2 * points));
  constexpr int kDroppedBits = 18;
  constexpr int32_t kLowestLevel = (std::bit_cast<int32_t>(1.0F) >> kDroppedBits) - (kLevels - 1);
  for (Index i = 0; i < points; ++i) {
    const int32_t level = (std::bit_cast<int32_t>(sizes[i]) >> kDroppedBits) - kLowestLevel;
    cells_[rows_[row].first + i] = {0,
                                    FixedTurns(half_time * frequencies[i]),
                                    delays[i],
                                    kUnreached,
                                    static_cast<uint16_t>(std::clamp(level, 0, kLevels - 1)),
                                    static_cast<uint16_t>(row)};
  }
}

void BankStart::Continue(Index row, const Past& past, int worker) {
  const Index known = past.frame * bank_.DensePoints(row) / bank_.block() + 1;
  const Index stride = RoundUp(known, kLanes);
  const float* const values = bank_.Analyze(row, true, past.series, worker);
  float* const parts = bank_.spare(worker);
  auto* const phases = reinterpret_cast<uint32_t*>(bank_.values(worker));
  FftMath().deinterleave(values, stride, parts, parts + stride);
  LineMath().angle(parts, stride, phases);
  for (Index i = 0; i < known; ++i) {
    cells_[rows_[row].first + i].phase = phases[i];
    cells_[rows_[row].first + i].next = kNoCell;
  }
}

void BankStart::Add(Index index, uint32_t phase) {
  Cell& cell = cells_[index];
  cell.phase = phase;
  cell.next = std::exchange(lists_[cell.level], static_cast<int32_t>(index));
  filled_[cell.level / 64] |= uint64_t{1} << (cell.level % 64);
  top_word_ = std::max(top_word_, cell.level / 64);
}

void BankStart::Scatter(uint64_t seed) {
  std::mt19937_64 random(seed);
  bank_.context().InPieces(cells_.size(), [&](Index first, Index end) {
    for (Index i = first; i < end; ++i) {
      if (cells_[i].next == kUnreached) cells_[i].phase = static_cast<uint32_t>(random());
    }
  });
}

void BankStart::Integrate(const Past* past) {
  const Index top_row = std::ssize(rows_) - 2;
  if (past == nullptr) {
    const std::span<const Cell> cells(cells_.data(), cells_.size());
    Add(std::ranges::max_element(cells, {}, &Cell::level) - cells.begin(), 0);
  }
  for (Index row = 0; past != nullptr && row <= top_row; ++row) {
    const Index last = rows_[row].first + past->frame * bank_.DensePoints(row) / bank_.block();
    Add(last, cells_[last].phase);
  }
  for (Index done = 1;; ++done) {
    if (done % kCellsBetweenPolls == 0) bank_.context().Poll();
    while (top_word_ > 0 && filled_[top_word_] == 0) --top_word_;
    if (filled_[top_word_] == 0) return;
    const int bit = 63 - std::countl_zero(filled_[top_word_]);
    const Index index = lists_[64 * top_word_ + bit];
    const Cell cell = cells_[index];
    lists_[cell.level] = cell.next;
    filled_[top_word_] ^= uint64_t{cell.next == kNoCell ? 1U : 0U} << bit;
    const Row* const row = &rows_[cell.row];
    const auto along = [&](Index to, uint32_t sign) {
      if (cells_[to].next == kUnreached)
        Add(to, cell.phase + sign * (cell.half_step + cells_[to].half_step));
    };
    const auto across = [&](Index to, float half_gap) {
      if (cells_[to].next == kUnreached)
        Add(to, cell.phase + FixedTurns(half_gap * (cell.delay + cells_[to].delay)));
    };
    const Index point = index - row->first;
    if (point > 0) along(index - 1, UINT32_MAX);
    if (index + 1 < row[1].first) along(index + 1, 1);
    if (cell.row < top_row)
      across(row[1].first + (point << (row[1].octave - row->octave)), row->half_gap);
    if (cell.row == 0) continue;
    // A row may be denser than the one below, but never sparser.
    const int shift = row->octave - row[-1].octave;
    if (point >> shift << shift == point)
      across(row[-1].first + (point >> shift), -row[-1].half_gap);
  }
}

}  // namespace pghi

#include "core/advice/value_summary.h"

#include <array>
#include <numeric>

#include "core/base/buffer.h"

namespace pghi {

void ValueSummary::Add(const ArrayReader& chunk, Context& context) {
  rows_ = chunk.rows();
  frames_ += chunk.channels() * chunk.frames();
  lines_.resize((by_row_ ? kFramesPerRead : 1) * rows_);
  chunk.ForEachBlock([&](std::span<const float> block) {
    context.Poll();
    AddValues(block);
  });
  if (chunk.origin.step == 0) {
    loudest_ = LoudestTail();
    tails_.assign(chunk.channels(), {});
  }
  for (Index channel = 0; channel < chunk.channels(); ++channel) {
    if (by_row_) AddRows(chunk, channel, context);
    FollowTail(chunk, channel, tails_[channel], context);
  }
}

void ValueSummary::AddValues(std::span<const float> values) {
  range_ = Join(range_, LineMath().range(values.data(), std::ssize(values)));
  // Separate sums let the compiler use vectors.
  const size_t whole = values.size() - values.size() % kLanes;
  std::array<float, kLanes> sums{};
  for (size_t first = 0; first < whole; first += kLanes) {
    for (size_t i = 0; i < kLanes; ++i) sums[i] += values[first + i];
  }
  sum_ += std::accumulate(sums.begin(), sums.end(), 0.0) +
          std::accumulate(values.begin() + static_cast<ptrdiff_t>(whole), values.end(), 0.0);
}

void ValueSummary::AddRows(const ArrayReader& chunk, Index channel, Context& context) {
  row_sums_.resize(rows_);
  row_squares_.resize(rows_);
  for (Index first = 0; first < chunk.frames(); first += kFramesPerRead) {
    context.Poll();
    const Index count = std::min(kFramesPerRead, chunk.frames() - first);
    chunk.Read(channel, first, count, lines_.data(), rows_);
    for (Index frame = 0; frame < count; ++frame) {
      for (Index row = 0; row < rows_; ++row) {
        const double value = lines_[frame * rows_ + row];
        row_sums_[row] += value;
        row_squares_[row] += value * value;
      }
    }
  }
}

void ValueSummary::FollowTail(const ArrayReader& chunk, Index channel, Tail& tail,
                              Context& context) {
  Tail own = {.channel = chunk.origin.channel + channel};
  for (; own.frames < chunk.frames(); ++own.frames) {
    if (own.frames % kFramesPerRead == 1) context.Poll();
    chunk.Read(channel, chunk.frames() - 1 - own.frames, 1, lines_.data(), 0);
    if (own.frames == 0) own.value = lines_[0];
    if (std::count(lines_.begin(), lines_.begin() + rows_, own.value) < rows_) break;
  }
  if (own.frames == chunk.frames() && own.value == tail.value) own.frames += tail.frames;
  if (chunk.frames() > 0) tail = own;
}

double ValueSummary::root_mean_square() const {
  return row_squares_.empty()
             ? NAN
             : std::sqrt(std::accumulate(row_squares_.begin(), row_squares_.end(), 0.0) /
                         Real(count()));
}

std::vector<double> ValueSummary::row_means() const {
  std::vector<double> means = row_sums_;
  for (double& mean : means) mean /= Real(frames_);
  return means;
}

ValueSummary::Tail ValueSummary::LoudestTail() const {
  Tail loudest = loudest_;
  for (const Tail& tail : tails_) {
    const bool louder = rising_ ? tail.value > loudest.value : tail.value < loudest.value;
    if (tail.frames > 1 && (loudest.frames == 0 || louder)) loudest = tail;
  }
  return loudest;
}

}  // namespace pghi

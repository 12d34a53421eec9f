#include "core/filterbank/bank_solver.h"

#include <cmath>
#include <numeric>

#include "core/filterbank/bank_kernels.h"
#include "core/filterbank/relatedness.h"
#include "core/simd/line_kernels.h"

// A block, in margins of the longest filter:
//
//   | past | past | fade |            tile             | fade |      |      | free |
//          |<------------------- given frames ------------------------------>|
//
// The tile begins with the fade from the past. The frames after it make the next tile's past as
// good as the rest, and no frame is given where a filter would wrap around the block.

namespace pghi {
namespace {

// If the squared error rises this far above its least, the iterations go on with a shorter step.
constexpr double kMostRise = 2;
constexpr double kShorterStep = 0.7;

}  // namespace

BankSolver::BankSolver(BlockBank& bank, const BankGradient& gradient, const MethodOptions& method,
                       Index channels)
    : bank_(bank),
      filters_(bank.filters()),
      iterations_(*method.iterations),
      momentum_(static_cast<float>(*method.momentum)),
      seed_(method.init == Init::kRandom ? std::optional(method.seed) : std::nullopt),
      errors_(filters_.rows()),
      start_(bank, gradient),
      known_(bank) {
  while (std::ssize(channels_) < channels)
    channels_.push_back({SlidingBuffer(StrideFor(filters_.rows()))});
  // The synthesis takes frames to cover all samples evenly. Under frames that stand apart it would
  // overshoot by the ratio of the peak of their cover to its mean.
  for (Index row = 0; iterations_ > 0 && row < filters_.rows(); ++row) {
    const double hop = Real(filters_.hop()) / filters_[row].rounded;
    weights_.push_back(filters_.shape().energy() / hop / filters_.shape().LargestOverlap(hop));
  }
}

Index BankSolver::LargestBlock(const ConstantQ& filters, Index frames) {
  return frames > Lookahead(filters) ? filters.block() : filters.BlockAround(frames);
}

Cost BankSolver::Price(const ConstantQ& filters, Index block, const MethodOptions& method,
                       double channels, double threads) {
  const double iterations = Real(*method.iterations);
  const double cells = Real(StrideFor(block) * filters.rows());
  const double series = Real(block * filters.low_hop() + 4 * kLanes);
  const Cost channel =
      BankStart::Price(filters, block, threads) +
      KnownSamples::Price(filters, block, iterations + 1) +
      Cost{0, (channels > 1 ? 24 : 8) * cells +
                  2 * BlockBank::TransformNanoseconds(block * filters.hop()) +
                  iterations * (2 * BlockBank::RowsNanoseconds(filters, block, false) + series)};
  const double past = block < filters.block() ? 0 : Real(4 * filters.margin() * filters.hop());
  return Repeat(channel, channels) + Cost{(channels > 1 ? 8 : 4) * cells + 8 * series +
                                          channels * (4 * past + 1e3) + 32 * Real(filters.rows())};
}

bool BankSolver::Ready(const std::optional<Extent>& end) const {
  return end ? finished_ < end->frames : channels_[0].rows.end() > finished_ + Lookahead(filters_);
}

BankSolver::Span BankSolver::NextSpan(const std::optional<Extent>& end) const {
  const Index margin = filters_.margin();
  const Index hop = filters_.hop();
  const Index origin = finished_ == 0 ? -margin : finished_ - 2 * margin;
  Span span = {origin, origin + margin, finished_ + Lookahead(filters_), {-origin * hop}};
  if (finished_ > 0) {
    span.places.fade_begin = 2 * margin * hop;
    span.places.fade_end = 3 * margin * hop;
  }
  if (end && end->frames <= span.end) {
    span.end = end->frames;
    span.places.end = end->length - origin * hop;
  }
  return span;
}

void BankSolver::Advance(const std::optional<Extent>& end,
                         FunctionRef<void(Index, std::span<float>)> take) {
  const Span span = NextSpan(end);
  const Index hop = filters_.hop();
  const Index next = span.places.end ? span.end : finished_ + Tile(filters_);
  bank_.Fit(span.places.end ? filters_.BlockAround(span.end - span.first) : filters_.block());
  const float scale = ScaleOf(span);
  const Index count = std::ssize(channels_);
  if (count > 1) {
    mix_.Resize(filters_.rows(), bank_.block());
    mix_.Zero();
    for (Channel& channel : channels_)
      AddMagnitudes(channel, span, scale / static_cast<float>(count), mix_);
  }
  for (Index index = 0; index < count; ++index) {
    Channel& channel = channels_[index];
    Stopwatch watch;
    Start(channel, span, scale);
    seconds.init += watch.Lap();
    bank_.context().InPart(index, count, [&] { Refine(span); });
    seconds.refine += watch.Lap();
    bank_.TransformBack(series_);
    const std::span<float> block = bank_.samples();
    for (float& sample : block) sample /= scale;
    known_.Impose(block, hop, channel.past.data());
    if (!span.places.end) {
      channel.past.Resize(4 * filters_.margin() * hop);
      std::copy_n(&block[(next - 2 * filters_.margin() - span.origin) * hop], channel.past.size(),
                  channel.past.data());
    }
    seconds.synthesis += watch.Lap();
    const Index first = (finished_ - span.origin) * hop;
    take(index, block.subspan(first, span.places.end.value_or((next - span.origin) * hop) - first));
  }
  finished_ = next;
}

// A power of two that brings the largest magnitude or sample near 1, where squares are safe.
float BankSolver::ScaleOf(const Span& span) {
  double peak = 0;
  for (Channel& channel : channels_) {
    std::vector<float> loudest(filters_.rows());
    for (Index frame = span.first; frame < span.end; ++frame) {
      const float* const line = channel.rows.at(frame);
      for (Index row = 0; row < filters_.rows(); ++row)
        loudest[row] = std::max(loudest[row], line[row]);
    }
    for (Index row = 0; row < filters_.rows(); ++row)
      peak = std::max(peak, loudest[row] / filters_[row].gain);
    const Range past = LineMath().range(channel.past.data(), channel.past.size());
    peak = std::max({peak, double{past.high}, -double{past.low}});
  }
  constexpr int kFarthest = 120;
  return std::ldexp(1.0F, peak > 0 ? std::clamp(-1 - std::ilogb(peak), -kFarthest, kFarthest) : 0);
}

void BankSolver::AddMagnitudes(Channel& channel, const Span& span, float scale, Plane& magnitudes) {
  bank_.ForEachRow([&](Index row, int /*worker*/) {
    const double factor = scale / filters_[row].gain;
    // The outer frames are held, so that the start does not fade toward the signal's ends.
    for (Index frame = 0; frame < bank_.block(); ++frame) {
      magnitudes[row][frame] += static_cast<float>(
          factor * channel.rows.at(std::clamp(span.origin + frame, span.first, span.end - 1))[row]);
    }
  });
}

void BankSolver::Start(Channel& channel, const Span& span, float scale) {
  magnitudes_.Resize(filters_.rows(), bank_.block());
  magnitudes_.Zero();
  AddMagnitudes(channel, span, scale, magnitudes_);
  const bool continues = finished_ > 0;
  if (continues) {
    const std::span<float> block = bank_.samples();
    std::ranges::fill(block, 0.0F);
    for (Index i = 0; i < channel.past.size(); ++i) block[i] = scale * channel.past[i];
    bank_.Transform(before_);
  }
  known_.Set(span.places, continues ? &before_ : nullptr);
  const BankStart::Past past = {before_, span.places.fade_end / filters_.hop()};
  const Index count = std::ssize(channels_);
  const bool shares = count > 1 && Related(magnitudes_, mix_, count);
  // Each tile has random numbers of its own, which its channels share.
  const std::optional<uint64_t> seed =
      seed_ ? std::optional(*seed_ + (static_cast<uint64_t>(finished_) << 32)) : std::nullopt;
  start_.Run(magnitudes_, shares ? mix_ : magnitudes_, continues ? &past : nullptr, seed, series_);
}

void BankSolver::Refine(const Span& span) {
  if (iterations_ == 0) return;
  known_.Impose(series_, KnownSamples::Mirror::kCopy);
  before_.Resize(1, series_.columns());
  before_.CopyLines(series_, 1);
  double step = 1;
  double least_error = INFINITY;
  const auto correct = [&](Index row, int worker) {
    float* const values = bank_.Analyze(row, false, series_, worker);
    BankMath().correct(magnitudes_[row], bank_.block(), values);
    std::fill(values, values + 2 * (span.first - span.origin), 0.0F);
    std::fill(values + 2 * (span.end - span.origin), values + 2 * bank_.block(), 0.0F);
    errors_[row] = weights_[row] * LineMath().inner(values, values, 2 * bank_.block());
    return step * weights_[row];
  };
  for (Index iteration = 1;; ++iteration) {
    bank_.Synthesize(false, correct, series_);
    // To do this only in some iterations would be quicker, but with momentum that diverges.
    known_.Impose(series_, KnownSamples::Mirror::kMean);
    if (iteration == iterations_) return;
    // The weights assume a bell-shaped window and rows that overlap. Other filters may overshoot.
    const double error = std::accumulate(errors_.begin(), errors_.end(), 0.0);
    const bool rises = error > kMostRise * least_error;
    if (rises) step *= kShorterStep;
    least_error = rises ? error : std::min(least_error, error);
    Accelerate();
    bank_.context().Progress(Real(iteration) / Real(iterations_));
  }
}

// Past the outer rows, and between frames that stand apart, the magnitudes hardly hold the signal
// back. There a high momentum would pile up energy, which at 0.99 is a buzz of 3 dB.
void BankSolver::Accelerate() {
  constexpr float kMostLooseMomentum = 0.9F;
  const float loose = std::min(momentum_, kMostLooseMomentum);
  const auto bin = [&](Index row) {
    const double frequency = filters_[std::min(row, filters_.rows() - 1)].frequency;
    return static_cast<Index>(frequency * Real(bank_.block() * filters_.hop())) / kLanes * kLanes;
  };
  const std::array<Index, 4> edges = {0, bin(0), bin(filters_.first_sparse_row()),
                                      series_.stride()};
  for (const Index part : {Index{0}, series_.stride()}) {
    for (size_t range = 0; range + 1 < edges.size(); ++range) {
      float* const now = series_[0] + part + edges[range];
      LineMath().extrapolate(now, range == 1 ? momentum_ : loose, edges[range + 1] - edges[range],
                             before_[0] + part + edges[range], now);
    }
  }
}

void BankSolver::Drop(Index keep) {
  for (Channel& channel : channels_)
    channel.rows.DropBefore(std::min(keep, finished_ - filters_.margin()));
}

}  // namespace pghi

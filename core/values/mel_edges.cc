// What a MelBank does where its filters stop seeing the spectrum: at both ends, and beside any gap.

#include <algorithm>
#include <cmath>
#include <numeric>
#include <random>

#include "core/values/mel.h"

namespace pghi {
namespace {

// Within a bank the weights sum to the same at every bin. A bin lies at an edge if they sum to less
// than this much of what they do at the peak of its nearest filter.
constexpr double kWellSeen = 0.9;
// The cells of noise pass twice their mean magnitude only 4% of the time.
constexpr double kHeadroom = 2;
// Uniform gains of 1 plus or minus this vary as much as the magnitudes of noise do.
constexpr float kRoughness = 0.9F;
// Under a narrower filter than this, the flat stretch is too short to pass for a click.
constexpr Index kLobesInWideFilter = 8;

}  // namespace

// At the edge of a bank a filter's weight vanishes, so a bin there can hold any amount without
// changing a band. Iterations with momentum pile energy up in such bins, which is heard as a
// whistle. So a bin that the filters see by a share s may be at most
//
//   kHeadroom * sqrt(s / (1 - s))
//
// times the level of a flat spectrum that gives its nearest band.
void MelBank::FindCeilings() {
  std::vector<double> seen(bins_);  // The sum of the weights, each over its filter's peak.
  std::vector<double> best_weight(bins_);
  std::vector<Ceiling> nearest(bins_);
  std::vector<Index> peak_bins(rows());
  for (Index band = 0; band < rows(); ++band) {
    const std::span<const float> weights = filters_.weights(band);
    if (weights.empty()) continue;
    const auto highest = std::ranges::max_element(weights);
    const double peak = *highest;
    peak_bins[band] = filters_.first(band) + (highest - weights.begin());
    const double sum = std::accumulate(weights.begin(), weights.end(), 0.0);
    const auto flat = static_cast<float>(std::min(1 / (squared_ ? std::sqrt(sum) : sum), 1e20));
    for (Index i = 0, k = filters_.first(band); i < std::ssize(weights); ++i, ++k) {
      seen[k] += weights[i] / peak;
      if (weights[i] / peak <= best_weight[k]) continue;
      best_weight[k] = weights[i] / peak;
      nearest[k] = {k, band, flat};
    }
  }
  // A bank that starts at 0 Hz gives bin 0 no weight, but the lobes of its lowest tones reach it.
  if (seen[0] == 0) {
    seen[0] = seen[1];
    nearest[0] = nearest[1];
  }
  visible_.resize(stride_);
  for (Index k = 0; k < bins_; ++k) {
    if (seen[k] == 0) continue;
    visible_[k] = 1;
    const double share = seen[k] / (kWellSeen * seen[peak_bins[nearest[k].band]]);
    if (share >= 1) continue;
    const double factor = nearest[k].factor * kHeadroom * std::sqrt(share / (1 - share));
    ceilings_.push_back({k, nearest[k].band, static_cast<float>(factor)});
  }
}

void MelBank::HoldUnderCeilings(const float* bands, const float* magnitude, float* gain) const {
  for (const auto& [bin, band, factor] : ceilings_)
    gain[bin] = std::min(gain[bin], factor * bands[band] / std::max(magnitude[bin], 1e-30F));
}

// Beyond the peak of the outermost filter nothing shapes the estimate, so it is flat. PGHI takes a
// flat stretch for a click in every frame, and the iterations then move its energy inward, into a
// hump. A random gain for each lobe's width makes it noise instead.
void MelBank::Roughen(uint32_t random_key, float* magnitude) const {
  std::minstd_rand random(random_key);
  float gain = 1;
  Index next_change = 0;
  for (const Ceiling& edge : ceilings_) {
    if (std::ssize(filters_.weights(edge.band)) < kLobesInWideFilter * lobe_width_) continue;
    if (edge.bin >= next_change) {
      const float uniform =
          static_cast<float>(random()) / static_cast<float>(std::minstd_rand::max());
      gain = 1 + kRoughness * (2 * uniform - 1);
      next_change = edge.bin + lobe_width_;
    }
    magnitude[edge.bin] *= gain;
  }
}

}  // namespace pghi

#include "core/identify/losses.h"

#include <numeric>

#include "core/identify/rounding.h"
#include "core/plan/resolve_setup.h"
#include "core/values/typical_speech.h"

namespace pghi::identify {
namespace {

// What a model may have taken its statistics over may differ from our guess by a frame or two.
constexpr double kNearZero = 0.02;

struct Spreads {
  double of_row_means = 0;  // Their root mean square.
  double within_rows = 0;   // Likewise, of the rows' deviations.
  double mean = 0;          // Of all values.

  double deviation() const {
    return std::sqrt(of_row_means * of_row_means - mean * mean + within_rows * within_rows);
  }
  bool rows_centered() const { return of_row_means < kNearZero * within_rows; }
  bool centered() const { return std::abs(mean) < kNearZero / 4 * within_rows; }
};

template <typename Value>
Spreads SpreadsOf(Index frames, Index rows, const Value& value) {
  Spreads spreads;
  for (Index row = 0; row < rows; ++row) {
    double mean = 0;
    double square = 0;
    for (Index frame = 0; frame < frames; ++frame) {
      const double own = value(frame, row);
      mean += own / Real(frames);
      square += own * own / Real(frames);
    }
    spreads.mean += mean / Real(rows);
    spreads.of_row_means += mean * mean / Real(rows);
    spreads.within_rows += (square - mean * mean) / Real(rows);
  }
  return {std::sqrt(spreads.of_row_means), std::sqrt(spreads.within_rows), spreads.mean};
}

// As after a division by the peak: a round number that one cell has, and no other.
bool PeaksAtRoundNumber(const Evidence& evidence, const Plane& predicted) {
  float high = -INFINITY;
  float low = INFINITY;
  Index count = 0;
  bool whole = true;
  for (Index frame = 0; frame < evidence.frames(); ++frame) {
    for (Index row = 0; row < evidence.rows(); ++row) {
      const float value = evidence.Stored(frame, row);
      if (!std::isfinite(value)) continue;
      count = value > high ? 1 : count + (value == high ? 1 : 0);
      high = std::max(high, value);
      low = std::min(low, value);
      whole &= value == std::round(value);
    }
  }
  // A ceiling that only one cell reaches looks the same, but that cell would lie above it.
  for (Index frame = 0; frame < std::min(evidence.end(), predicted.frames()); ++frame) {
    const float top = *std::max_element(predicted[frame], predicted[frame] + evidence.rows());
    if (top > high + (whole ? 1 : 1e-4F * (high - low))) return false;
  }
  const double tolerance = 1e-6 * (high - low);
  const bool round =
      std::abs(high - 255) <= tolerance || DigitsOf(high, tolerance) <= (whole ? 0 : 1);
  // Whole numbers put a few more cells on the same step.
  return round && count <= (whole ? 8 : 1);
}

Statistics TypicalFor(Recipe& recipe, bool deviations) {
  ValueOptions& values = recipe.values;
  values.mean = values.std = values.stored_range = values.value_range = {};
  values.log_offset.reset();
  values.floor = 1e-30;
  recipe.transform.full_scale.reset();
  const Setup setup = ResolveSetup(recipe.transform, values, std::nullopt, {});
  Statistics typical = TypicalStatistics(setup.values, setup.framing, deviations);
  for (std::vector<float>* numbers : {&typical.mean, &typical.std}) {
    for (float& number : *numbers) number = static_cast<float>(WithDigits(number, 4));
  }
  return typical;
}

// One mean and one deviation for all rows.
Statistics Pooled(const Statistics& rows) {
  const double count = Real(std::ssize(rows.mean));
  const double mean = std::accumulate(rows.mean.begin(), rows.mean.end(), 0.0) / count;
  const double squares =
      std::inner_product(rows.mean.begin(), rows.mean.end(), rows.mean.begin(), 0.0) +
      std::inner_product(rows.std.begin(), rows.std.end(), rows.std.begin(), 0.0);
  return {{static_cast<float>(mean)},
          {static_cast<float>(std::sqrt(squares / count - mean * mean))}};
}

}  // namespace

void FindLoss(const Evidence& evidence, const Explanation& found, const Proof& proof,
              const InputShape& shape, std::optional<bool> ignores_level, Recipe& recipe) {
  const Index rows = evidence.rows();
  const auto stored = [&](Index frame, Index row) { return evidence.Stored(frame, row); };
  const Index within = std::min(evidence.frames(), shape.samples / found.model.stft.hop);
  // The statistics may be those of the frames with their padding or without, or from before a cut.
  const std::vector<Spreads> all = {
      SpreadsOf(evidence.frames(), rows, stored), SpreadsOf(within, rows, stored),
      SpreadsOf(proof.predicted.frames(), rows,
                [&](Index frame, Index row) { return proof.predicted[frame][row]; })};
  const bool logarithm = !evidence.reading().linear && recipe.values.scale != Scale::kLog1p &&
                         !evidence.reading().falling;
  const bool own_offsets = found.model.tie != Tie::kSlopeAndOffset;
  Statistics typical;
  if (logarithm && (std::ranges::any_of(all, &Spreads::rows_centered) ||
                    (ignores_level == true && found.model.tie == Tie::kNothing))) {
    const bool deviations = found.model.tie == Tie::kNothing;
    const std::vector<float> common = recipe.values.std;
    recipe.loss = deviations ? Loss::kStatistics : Loss::kMeans;
    typical = TypicalFor(recipe, deviations);
    if (!deviations) typical.std = common;
  } else if (logarithm && !own_offsets && std::ranges::any_of(all, [](const Spreads& s) {
               return s.centered() && std::abs(s.deviation() - 1) < kNearZero;
             })) {
    recipe.loss = Loss::kLevel;
    typical = Pooled(TypicalFor(recipe, true));
  } else {
    // The recipe brings every recording to the level of the one that was measured.
    if (ignores_level.value_or(PeaksAtRoundNumber(evidence, proof.predicted) || all[0].centered()))
      recipe.loss = Loss::kLevel;
    return;
  }
  recipe.values.mean = std::move(typical.mean);
  recipe.values.std = std::move(typical.std);
}

}  // namespace pghi::identify

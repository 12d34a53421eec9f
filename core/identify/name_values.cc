// A fit says v = slope * ln(q) + offset, for a window that peaks at 1. The options say
//
//   stored = (scale(gain * q) - mean) / std
//
// in many ways that are all the same. The one with the fewest digits is most likely the model's.

#include "core/identify/naming.h"

#include <array>
#include <numbers>
#include <numeric>

#include "core/identify/rounding.h"
#include "core/options/framing.h"

namespace pghi::identify {
namespace {

// Options that multiply every magnitude, and the logarithm of what they multiply it by.
struct UsualGain {
  Normalization normalization;
  std::optional<double> full_scale;
  double nepers;
};

std::vector<UsualGain> UsualGains(TransformOptions transform) {
  Warnings unused;
  const auto peak = [&] {
    return std::ranges::max(Framing(transform, {}, unused).window().samples);
  };
  const double plain = peak();
  std::vector<UsualGain> gains;
  for (const std::optional<double> full_scale : {std::optional<double>(), {32768}, {32767}}) {
    for (const Normalization normalization :
         {Normalization::kNone, Normalization::kWindowSum, Normalization::kWindowEnergy,
          Normalization::kFftSize, Normalization::kDensity}) {
      transform.normalization = normalization;
      transform.full_scale = full_scale;
      gains.push_back({normalization, full_scale, std::log(peak() / plain)});
    }
  }
  const double size = Real(*transform.fft_size);
  for (const double gain : {1 / size, 2 / size})
    gains.push_back({Normalization::kNone, gain, std::log(gain)});
  return gains;
}

class ValueNamer {
 public:
  ValueNamer(const Evidence& evidence, const Explanation& found, Recipe& recipe)
      : evidence_(evidence),
        model_(found.model),
        slopes_(found.fit.slopes),
        offsets_(found.fit.offsets),
        transform_(recipe.transform),
        values_(recipe.values),
        gains_(UsualGains(recipe.transform)),
        power_(model_.stft.power),
        tolerance_(std::clamp(0.3 * std::sqrt(found.fit.error), 2e-5, 3e-3)) {
    for (Index row = 0; row < evidence.rows(); ++row) {
      const Extremes& own = evidence.extremes(row);
      if (own.low >= own.high) continue;
      if (own.low <= all_.low)
        all_.floor = std::exchange(all_.low, own.low) == own.low || own.floor;
      if (own.high >= all_.high)
        all_.ceiling = std::exchange(all_.high, own.high) == own.high || own.ceiling;
    }
    // Whole numbers share their highest value by chance.
    if (all_.high == std::round(all_.high) && all_.high != 255 && DigitsOf(all_.high, 0) > 1)
      all_.ceiling = false;
    // A measured window is stored with a peak of 1.
    if (!model_.stft.measured.empty())
      own_gain_ = std::log(std::ranges::max(model_.stft.measured)) * Real(power_);
  }

  bool Name() {
    NameRows();
    const bool explained = evidence_.reading().linear ? NameLinear() : NameLogarithm();
    values_.power = power_;
    if (evidence_.reading().falling && values_.stored_range.empty()) SetRanges(all_.low, all_.high);
    if (evidence_.reading().reversed) {
      std::ranges::reverse(values_.mean);
      std::ranges::reverse(values_.std);
    }
    // The gain of a bank that was measured is not known.
    return explained || !model_.measured.empty();
  }

 private:
  bool one_offset() const { return model_.tie == Tie::kSlopeAndOffset; }
  // The power of single bins shows only in a guard or a smoothing.
  bool any_power() const { return model_.has_bins() && model_.guard == 0 && model_.smoothing == 0; }

  void UsePower(Index power) {
    for (double& slope : slopes_) slope *= Real(power_) / Real(power);
    own_gain_ *= Real(power) / Real(power_);
    power_ = power;
  }

  void NameRows() {
    const Reading& reading = evidence_.reading();
    if (model_.has_mel() && !reading.reversed) {
      values_ = model_.mel;
    } else if (!model_.has_bins() || reading.reversed) {
      const std::vector<Filter> filters =
          model_.Filters(FirstIndices(evidence_.rows()), evidence_.recording().sample_rate);
      values_.mel_bands = std::ssize(filters);
      values_.mel_filters.resize(filters.size() * model_.stft.bins());
      for (Index row = 0; row < evidence_.rows(); ++row) {
        const Index first = evidence_.RowOfCaller(row) * model_.stft.bins() + filters[row].first;
        std::ranges::transform(
            filters[row].weights, values_.mel_filters.begin() + first,
            [](float weight) { return static_cast<float>(WithDigits(weight, 5)); });
      }
    }
    if (model_.cepstral) values_.mfcc = evidence_.rows();
    if (model_.lifter > 0) values_.lifter = model_.lifter;
    if (reading.stack > 1) values_.stack = reading.stack;
    if (model_.smoothing > 0) values_.smoothing = model_.smoothing;
  }

  void Use(const UsualGain& gain) {
    const bool usual = gain.normalization == FindConvention(transform_.convention).normalization;
    transform_.normalization = usual ? Normalization::kUnspecified : gain.normalization;
    transform_.full_scale = gain.full_scale;
  }

  // Has q multiplied by e to this. Returns whether a usual option does so.
  bool UseGain(double nepers) {
    nepers /= Real(power_);
    const auto off = [&](const UsualGain& gain) { return std::abs(gain.nepers - nepers); };
    const UsualGain nearest = std::ranges::min(gains_, {}, off);
    if (off(nearest) < 5 * tolerance_) {
      Use(nearest);
      return true;
    }
    const double gain = std::exp(nepers);
    Use({Normalization::kNone, Roundest(gain, tolerance_ * gain), 0});
    return DigitsOf(gain, tolerance_ * gain) <= 2;
  }

  void SetRanges(double low, double high) {
    const float sign = evidence_.reading().falling ? -1 : 1;
    values_.stored_range = {sign * all_.low, sign * all_.high};
    values_.value_range = {static_cast<float>(low), static_cast<float>(high)};
  }

  // One number if all are the same, and none if that is `idle`.
  static std::vector<float> Compact(const std::vector<double>& numbers, double idle) {
    std::vector<float> compact(numbers.begin(), numbers.end());
    if (std::ranges::min(compact) == std::ranges::max(compact))
      compact.resize(numbers[0] == idle ? 0 : 1);
    return compact;
  }

  // stored = origin + exp(offset) * q^slope
  bool NameLinear() {
    if (any_power()) UsePower(std::abs(slopes_[0] * Real(power_) - 2) < 0.01 ? 2 : 1);
    const double exponent = Median(slopes_);
    values_.scale = power_ == 2 ? Scale::kPower : Scale::kMagnitude;
    if (const double rounded = Roundest(exponent, tolerance_ * exponent); rounded != 1)
      values_.exponent = rounded;
    const double middle = Median(offsets_);
    const bool explained = UseGain(middle / exponent + own_gain_);
    const std::vector<float>& origins = evidence_.reading().origins;
    std::vector<double> means;
    std::vector<double> deviations;
    for (Index row = 0; row < evidence_.rows(); ++row) {
      deviations.push_back(WithDigits(std::exp(middle - offsets_[row]), 6));
      means.push_back(origins.empty() ? 0 : -origins[row] * deviations.back());
    }
    values_.mean = Compact(means, 0);
    values_.std = Compact(deviations, 1);
    return explained;
  }

  // One way to spell a logarithm: the scale's value is `unit` * ln(gain * q).
  struct Spelling {
    Scale scale;
    Index power;
    UsualGain gain;
    double unit;
    double std;
    double mean;
    int digits;
  };

  // The mean and the deviation of one row, which are rounded around the middle of its values.
  Spelling Spell(Scale scale, Index power, const UsualGain& gain, Index row) const {
    const double unit = scale == Scale::kLog
                            ? 1
                            : (scale == Scale::kDb ? 20 / Real(power) : 1) / std::numbers::ln10;
    const double exact = unit * Real(power) / (slopes_[row] * Real(power_));
    const Extremes& extremes = one_offset() ? all_ : evidence_.extremes(row);
    const double middle =
        extremes.low < extremes.high && !model_.cepstral ? (extremes.low + extremes.high) / 2 : 0;
    const double tolerance = (std::abs(exact - 1) < 5 * tolerance_ ? 5 : exact) * tolerance_;
    const double std =
        model_.tie == Tie::kNothing ? WithDigits(exact, 6) : Roundest(exact, tolerance);
    const double gained = unit * Real(power) * (gain.nepers - own_gain_ / Real(power_));
    const double mean = (middle - offsets_[row]) * exact - middle * std +
                        (model_.cepstral && !one_offset() ? 0 : gained);
    const double slack = 5 * tolerance_ * unit;
    return {scale,
            power,
            gain,
            unit,
            std,
            Roundest(mean, slack),
            (std == 1 ? 0 : 1 + DigitsOf(std, 1e-9 * std)) + DigitsOf(mean, slack) +
                (gain.nepers != 0 ? 2 : 0)};
  }

  Spelling SimplestSpelling() const {
    Spelling best = Spell(Scale::kLog, power_, gains_[0], 0);
    if (model_.tie == Tie::kNothing) return best;
    best.digits = INT32_MAX;
    for (const Index power : {Index{1}, Index{2}}) {
      for (const Scale scale : {Scale::kLog, Scale::kDb, Scale::kLog10}) {
        for (const UsualGain& gain : std::span(gains_).first(one_offset() ? gains_.size() : 1)) {
          Spelling other = Spell(scale, power, gain, 0);
          if (!one_offset())
            other.digits = other.std == 1 ? 0 : DigitsOf(other.std, 1e-9 * other.std);
          // A gain counts only where it leaves nothing else to explain.
          const bool fits =
              (power == power_ || any_power()) && (gain.nepers == 0 || other.mean == 0);
          if (fits && other.digits < best.digits) best = other;
        }
      }
    }
    return best;
  }

  bool NameLogarithm() {
    const Spelling best = SimplestSpelling();
    UsePower(best.power);
    values_.scale = best.scale;
    Use(best.gain);
    std::vector<double> means;
    std::vector<double> deviations;
    for (Index row = 0; row < evidence_.rows(); ++row) {
      const Spelling own = Spell(best.scale, power_, best.gain, row);
      means.push_back(own.mean);
      deviations.push_back(own.std);
    }
    bool explained = !one_offset() || DigitsOf(best.mean, 1e-9) <= 3 || best.std != 1;
    double gain = Real(power_) * best.gain.nepers;
    // ln(q + g) - ln(g) is log1p(q / g).
    if (const double guard = std::log(model_.guard) - own_gain_;
        model_.guard > 0 && !model_.cepstral && one_offset() && best.scale == Scale::kLog &&
        best.std == 1 && std::abs(best.mean - guard - gain) < 20 * tolerance_) {
      values_.scale = Scale::kLog1p;
      return UseGain(-guard);
    }
    // Only a gain can stand for the offset of a cepstrum's bands. A measured bank has one anyway.
    if (one_offset() && (model_.cepstral || (!model_.measured.empty() && best.std == 1))) {
      gain -= best.mean / best.unit;
      explained = UseGain(gain);
      std::ranges::fill(means, 0);
    }
    if (one_offset() && !model_.cepstral && all_.floor &&
        (all_.ceiling || evidence_.reading().falling)) {
      const auto end = [&](double stored) {
        return Roundest(stored * best.std + means[0], 5 * tolerance_ * best.unit);
      };
      SetRanges(end(all_.low), end(all_.high));
    } else {
      values_.mean = Compact(means, 0);
      values_.std = Compact(deviations, 1);
    }
    NameFloor(gain - own_gain_);
    return explained;
  }

  // Guards and floors are often the smallest step of a float, which is a power of two.
  double RoundedLevel(double level, double share) const {
    const double binary = std::exp2(std::round(std::log2(level)));
    const bool decimal = DigitsOf(level, share * level) == 1;
    return !decimal && std::abs(binary / level - 1) < share ? binary
                                                            : Roundest(level, share * level);
  }

  void NameFloor(double gain) {
    constexpr double kNoFloor = 1e-30;
    const double share = 10 * tolerance_;
    if (model_.guard > 0) {
      (model_.clamps ? values_.floor : values_.log_offset) =
          RoundedLevel(model_.guard * std::exp(gain), 10 * share);
      return;
    }
    std::vector<double> floors;
    for (Index row = 0; row < evidence_.rows() && !model_.cepstral; ++row) {
      if (const Extremes& own = evidence_.extremes(row); own.floor)
        floors.push_back(std::exp((own.low - offsets_[row]) / slopes_[row] + gain));
    }
    if (const Extremes& first = evidence_.extremes(0);
        model_.cepstral && one_offset() && first.floor)
      floors = {std::exp((first.low / model_.FirstTermOfOnes() - offsets_[0]) / slopes_[0] + gain)};
    // Any other floor lies some way below each recording's own peak, which no option can say.
    const double floor = RoundedLevel(Median(floors), share);
    const bool round = DigitsOf(floor, 1e-9 * floor) <= 2 ||
                       std::log2(floor) == std::round(std::log2(floor)) ||
                       (one_offset() && all_.floor && DigitsOf(all_.low, 0) <= 2);
    values_.floor = round ? std::max(floor, kNoFloor) : kNoFloor;
  }

  const Evidence& evidence_;
  const Model& model_;
  std::vector<double> slopes_;
  const std::vector<double>& offsets_;
  TransformOptions& transform_;
  ValueOptions& values_;
  std::vector<UsualGain> gains_;
  Index power_;
  double tolerance_;     // Relative.
  double own_gain_ = 0;  // The logarithm of the fit's q over that of the stored window.
  Extremes all_;
};

}  // namespace

bool NameValues(const Evidence& evidence, const Explanation& found, Recipe& recipe) {
  return ValueNamer(evidence, found, recipe).Name();
}

}  // namespace pghi::identify

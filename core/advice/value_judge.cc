#include "core/advice/value_judge.h"

#include <cmath>
#include <numeric>
#include <utility>

#include "core/options/presets.h"
#include "core/options/recipe.h"
#include "core/values/typical_speech.h"

namespace pghi {
namespace {

// Music that was limited to full scale can peak at 2.5 once it has another phase, but seldom
// passes 2. So the lower bound counts only together with another sign.
constexpr float kFarBeyondFullScale = 4;
constexpr float kBeyondFullScale = 2;
// Smaller arrays have too few values for their spread to mean anything.
constexpr Index kFewestValues = 500;
// Even the bands of white noise span more than this.
constexpr double kLeastDecibels = 14;
// Floats end near 1e-38, which leaves a power that peaks here only 60 dB.
constexpr double kFaintestPeak = 1e-32;

bool HasTwoSides(const ValueScaling& scaling, const Framing& framing) {
  return !IsMel(scaling.options()) && TwoSided(framing.options().bins);
}

std::string Advice(const ValueSummary& summary, std::string_view otherwise) {
  const std::string readings = ListReadings(summary);
  return fmt::format("{}; {}", readings.empty() ? otherwise : readings, kTryIdentify);
}

}  // namespace

ValueJudge::ValueJudge(const ValueScaling& scaling, const Framing& framing,
                       const StreamConfig& given)
    : scaling_(scaling),
      framing_(framing),
      given_(given),
      summary_(
          IsMel(scaling.options()) || HasTwoSides(scaling, framing) || !given.values.std.empty(),
          scaling.rising()) {
  const ValueOptions& options = scaling.options();
  if (framing.options().preset == Preset::kKaldi &&
      framing.options().convention == Convention::kKaldi && framing.bin_order().plain() &&
      options.mfcc > 0 && options.power == 2 && !options.energy)
    energy_.emplace();
}

void ValueJudge::See(const ArrayReader& chunk, bool last, Context& context) {
  first_field_ = chunk.field();
  if (largest_size_ < kFaintestPeak)
    largest_size_ = std::max(largest_size_, chunk.LargestSize(kFaintestPeak));
  if (chunk.complex() || chunk.audio()) return;
  field_ = chunk.field();
  if (energy_) energy_->Add(chunk, scaling_.storage(), context);
  const float low = summary_.range().low;
  summary_.Add(chunk, context);
  // Decoding refuses a value that is not finite, and names its place.
  if (!summary_.range().finite) return;
  if (summary_.range().low < low && TooNegative(true))
    lowest_frame_ = chunk.FrameOf(summary_.range().low);
  Check(last || given_.input_peak);
}

Range ValueJudge::stored_range() const {
  return Join(summary_.range(),
              {INFINITY, static_cast<float>(given_.input_peak.value_or(-INFINITY)), true});
}

bool ValueJudge::TooNegative(bool peak_known) const {
  // Of the largest value, as a network's output may be.
  constexpr float kSlightlyNegative = 0.005F;
  const Range range = scaling_.storage().Restored(stored_range());
  return !scaling_.logarithmic() && scaling_.scale().white == 0 &&
         -range.low > (peak_known ? kSlightlyNegative * std::max(0.0F, range.high)
                                  : std::max(1.0F, range.high));
}

void ValueJudge::Check(bool peak_known) const {
  if (field_.empty()) return;
  const Range range = scaling_.storage().Restored(stored_range());
  const float white = scaling_.scale().white;
  if (white > 0 && (range.low < -1 || range.high > white + 1)) {
    Fail(field_,
         "values run from {:g} to {:g}, but this scale's are pixels from 0 to {}; check "
         "values.scale; {}",
         range.low, range.high, white, kTryIdentify);
  }
  if (!TooNegative(peak_known)) return;
  const bool slightly = -range.low < 0.1F * range.high;
  Fail(field_,
       "values run from {:g} (frame {}) to {:g}, but on this values.scale none can be negative; "
       "{}{}",
       range.low, lowest_frame_, range.high,
       slightly ? "if they are a network's magnitudes, clip them at zero; " : "",
       Advice(summary_, "if they are logarithms or dB, set values.scale to log, log10 or db"));
}

void ValueJudge::RefuseIfFaint(const Findings& found) const {
  const bool as_stored = field_.empty() || (!scaling_.logarithmic() && scaling_.storage().plain());
  if (as_stored && largest_size_ > 0 && largest_size_ < kFaintestPeak) {
    Fail(first_field_,
         "its largest value is {:.3g}, which is too small for the 32-bit floats that the work is "
         "done in; multiply it by a constant that brings that above {:g}",
         largest_size_, kFaintestPeak);
  }
  const Range& range = summary_.range();
  const float loudest = scaling_.rising() ? range.high : range.low;
  if (!field_.empty() && scaling_.logarithmic() && found.energy < kFaintestPeak * kFaintestPeak &&
      range.low < range.high && !scaling_.IsPadding(loudest)) {
    Fail(field_,
         "values run from {:g} to {:g}, which on this scale are magnitudes below {:g}, too small "
         "for 32-bit floats; check values.scale, or add a constant; {}",
         range.low, range.high, kFaintestPeak, kTryIdentify);
  }
}

bool ValueJudge::FindsEnergy() const {
  return energy_ && energy_->Found(*scaling_.options().lifter);
}

bool ValueJudge::TakeEnergy() { return FindsEnergy() && std::exchange(energy_, std::nullopt); }

std::optional<Statistics> ValueJudge::TakeStatistics() {
  // The statistics of a whole corpus leave the rows of one utterance ten times as far from zero.
  constexpr double kOwnMeans = 0.005;
  if (!scaling_.logarithmic() || !scaling_.storage().plain() || scaling_.options().energy == true ||
      !framing_.options().sample_rate || framing_.options().cqt == true ||
      summary_.count() < kFewestValues || !(ShareOfRowMeans(summary_) < kOwnMeans))
    return std::nullopt;
  Statistics typical = TypicalStatistics(scaling_, framing_, true);
  // Values that kept their deviation have about the typical one, and the others one of 1 or, with
  // padding, less.
  const double spread = summary_.root_mean_square();
  const double usual = RootMeanSquare(typical.std);
  const bool divided = std::abs(spread - 1) < 0.02 || (usual > 1 && spread * spread < usual);
  if (!divided) typical.std.clear();
  loss_ = DescribeLoss(divided ? Loss::kStatistics : Loss::kMeans);
  return typical;
}

void ValueJudge::Warn(const Findings& found, Warnings& warnings) const {
  if (std::string doubt = DoubtOfSides(found); !doubt.empty()) warnings.push_back(std::move(doubt));
  if (field_.empty()) return;
  const float peak = found.peak;
  const Range range = scaling_.storage().Restored(summary_.range());
  if (!scaling_.logarithmic() && scaling_.scale().white == 0 && range.low < 0)
    warnings.push_back(
        fmt::format("slightly negative values, down to {:g}, were clamped to zero", range.low));
  std::string reading = DoubtOfRange(peak);
  if (!loss_.empty()) {
    reading = loss_;
  } else if (reading.empty()) {
    reading = DoubtOfDeviation();
    if (reading.empty()) reading = DoubtOfEnergy();
    if (const std::string level = DoubtOfLevel(peak); reading.empty() && !level.empty())
      reading = fmt::format("{}; {}", level, kTryIdentify);
  } else {
    reading = fmt::format("values run from {:.3g} to {:.3g}, {}; {}", summary_.range().low,
                          summary_.range().high, reading,
                          Advice(summary_, "check values.scale and transform.preset"));
  }
  for (const std::string& doubt : {reading, DoubtOfTail()}) {
    if (!doubt.empty()) warnings.push_back(doubt);
  }
}

std::string ValueJudge::DoubtOfRange(float peak) const {
  const Range& range = summary_.range();
  // A caller who states the full scale vouches for the level, and so for the scale.
  if (given_.transform.full_scale || summary_.count() < kFewestValues || !range.finite ||
      range.low == range.high)
    return "";
  const ValueOptions& options = scaling_.options();
  if (!options.stored_range.empty()) {
    const auto [low, high] = std::ranges::minmax(options.stored_range);
    const float slack = (high - low) / 4;
    if (range.low < low - slack || range.high > high + slack)
      return fmt::format("far outside values.stored_range, which is {:g} to {:g}", low, high);
    const Range meant = scaling_.storage().Restored(range);
    const double decibels = (meant.high - meant.low) * scaling_.decibels_per_unit();
    if (scaling_.logarithmic() && options.mean.empty() && options.std.empty() &&
        range.low >= low + slack && decibels < kLeastDecibels)
      return fmt::format("which is only {:.0f} dB of values.stored_range, {:g} to {:g}", decibels,
                         low, high);
  }
  if (!scaling_.storage().plain() || options.mfcc > 0) return "";
  if (scaling_.logarithmic()) return DoubtOfLogarithms(peak);
  // The mean of a linear spectrogram is a small share of its peak, unless it is one of noise.
  const bool stated =
      given_.values.scale != Scale::kUnspecified || given_.values.power || given_.values.exponent;
  const double share = FillsUnitRange(range) ? 0.2 : 0.35;
  if (stated || scaling_.scale().white > 0 || summary_.mean() < share * range.high) return "";
  return "and are spread as evenly as logarithms are (if they are linear, state values.scale, and "
         "if they were raised to a power such as 0.3, values.exponent)";
}

std::string ValueJudge::DoubtOfLogarithms(float peak) const {
  const Range& range = summary_.range();
  const Scale scale = scaling_.options().scale;
  const double decibels = (range.high - range.low) * scaling_.decibels_per_unit();
  const bool at_log_floor = std::abs(range.low - std::log(1e-5)) < 1e-2;
  if (LooksCepstral(summary_)) return "and the first row is unlike all others";
  // Loud music can have rows with small means too, but not the other signs.
  const bool unit_spread = std::abs(summary_.root_mean_square() - 1) < 0.25;
  if (ShareOfRowMeans(summary_) < 0.02 ||
      (LooksStandardized(summary_) && (unit_spread || peak > kFarBeyondFullScale)))
    return "and every row has a mean near zero";
  if (decibels < kLeastDecibels)
    return fmt::format("which on this scale is only {:.0f} dB", decibels);
  if (range.low >= 0 && range.low < 1e-3 * range.high)
    return "and none is negative, which is rare on a log scale (they may be linear)";
  const bool misfit =
      (FillsUnitRange(range) && scale != Scale::kWhisper) ||
      (FillsSymmetricRange(range) && (peak > kBeyondFullScale || range.low == -4)) ||
      (at_log_floor && scale != Scale::kLog) ||
      (scale != Scale::kDb && range.low > -200 && range.low < -50 && summary_.mean() < -25) ||
      (scale == Scale::kWhisper && range.high - range.low > 3);
  return misfit ? "which fits another scale better" : "";
}

std::string ValueJudge::DoubtOfLevel(float peak) const {
  // That is three steps of 16-bit audio. Silence, and what is fainter than any mistake, is meant.
  constexpr float kInaudible = 1e-4F;
  constexpr float kFaintestMistake = 1e-9F;
  const TransformOptions& transform = given_.transform;
  const bool described = given_.values.scale != Scale{} || transform.preset != Preset{} ||
                         transform.normalization != Normalization{} || transform.full_scale;
  if (!described && peak < kInaudible && peak > kFaintestMistake) {
    return fmt::format(
        "the audio peaks {:.0f} dB below full scale; if the values are power or a density, as "
        "those of scipy.signal.spectrogram are, set values.scale, transform.normalization or "
        "transform.convention; else state values.scale",
        -20 * std::log10(peak));
  }
  if (peak <= kFarBeyondFullScale || scaling_.level_unknown() || given_.transform.full_scale == 1)
    return "";
  // No common mistake about a scale is as loud as these bounds, without spreading the values over
  // more decibels than 16 bits hold.
  const bool logarithmic = scaling_.logarithmic();
  const double depth = (summary_.range().high - summary_.mean()) * scaling_.decibels_per_unit();
  const bool in_16_bits = !given_.transform.full_scale && peak > (logarithmic ? 600 : 100) &&
                          peak < 1e5 && !(depth > 100 && depth < INFINITY);
  if (in_16_bits && given_.values.scale != Scale::kUnspecified) return "";
  std::string advice = scaling_.storage().plain() && !in_16_bits ? ListReadings(summary_) : "";
  if (!advice.empty()) advice = "; " + advice;
  const bool may_be_16_bits = !given_.transform.full_scale && peak > 100 && peak < 1e5;
  return fmt::format(
      "the audio peaks {:.0f} dB above full scale; {}check values.scale, values.power and "
      "transform.normalization{}; if that level is meant, set transform.full_scale to 1",
      20 * std::log10(peak),
      may_be_16_bits
          ? "if the values were made from 16-bit integers, set transform.full_scale to 32768; else "
          : "",
      advice);
}

std::string ValueJudge::DoubtOfTail() const {
  const ValueSummary::Tail tail = summary_.LoudestTail();
  const Range& range = summary_.range();
  // Padding at the quiet end of the values is silence, as it should be.
  const float quietest = scaling_.rising() ? range.low : range.high;
  const double height = std::abs(tail.value - quietest) / (range.high - range.low);
  const bool silenced = scaling_.IsPadding(tail.value);
  const bool loud = height > 0.25 || (!range.finite && tail.value > quietest);
  if (tail.frames == 0 || scaling_.rows() < 8 || !(loud || (silenced && range.low == range.high)))
    return "";
  if (silenced && framing_.options().padded.value_or(FindPreset(framing_.options().preset).pads))
    return "";
  return fmt::format(
      "the last {} frames of channel {} hold nothing but {:g}, which looks like padding; {}",
      tail.frames, tail.channel, tail.value,
      silenced
          ? "they were taken for silence; cut them off to be rid of this warning"
          : "on this scale that is a loud noise, so cut them off, or pad with the quietest value");
}

// Values that were divided by their deviation have one of 1. Those that only lost their mean have
// the deviation that was given for them.
std::string ValueJudge::DoubtOfDeviation() const {
  const ValueOptions& options = scaling_.options();
  if (given_.values.std.empty() || options.mean.empty() || !options.stored_range.empty() ||
      summary_.count() < kFewestValues)
    return "";
  const double spread = summary_.root_mean_square();
  const double stated = RootMeanSquare(options.std);
  constexpr double kClearlyWider = 1.5;
  if (!(spread > kClearlyWider && spread * spread > stated && spread < kClearlyWider * stated))
    return "";
  return fmt::format(
      "values.std: the values are spread by {:.2g} instead of 1, so only the mean seems to have "
      "been taken off, as Kaldi's apply-cmvn and ESPnet's utterance_mvn do by default; if so, "
      "leave it out",
      spread);
}

std::string ValueJudge::DoubtOfEnergy() const {
  if (FindsEnergy()) {
    return "values.energy: the first coefficient looks like the frame's log energy, which a stream "
           "learns too late; if it is, state values.energy";
  }
  const ValueOptions& options = scaling_.options();
  if (given_.values.energy || options.energy != true || !IsMel(options) || options.mfcc > 0 ||
      !scaling_.logarithmic() || !scaling_.storage().plain())
    return "";
  // Pre-emphasis leaves the lowest band far below the energy, but near the next band.
  constexpr double kLeastLeadDecibels = 6;
  const std::vector<double> means = summary_.row_means();
  if (summary_.range().low == summary_.range().high ||
      !((means[0] - means[1]) * scaling_.decibels_per_unit() < kLeastLeadDecibels))
    return "";
  return fmt::format(
      "the first value of each frame was taken for Kaldi's energy, but does not look like it; if "
      "htk_compat put the energy last, take that value off; if all are bands, set values.mel_bands "
      "to {}",
      scaling_.rows());
}

// Whether the rows do mirror each other, but about the row beside the stated middle.
bool ValueJudge::SidesAreShifted() const {
  if (field_.empty()) return false;
  const BinOrder order = framing_.bin_order();
  const std::vector<double> means = summary_.row_means();
  const auto mismatch = [&](Index shift) {
    double sum = 0;
    for (Index row = 0; row < order.rows(); ++row)
      sum += std::abs(means[row] - means[Mod(2 * (order.RowOf(0) + shift) - row, order.rows())]);
    return sum;
  };
  return std::min(mismatch(-1), mismatch(1)) < mismatch(0) / 4;
}

std::string ValueJudge::DoubtOfSides(const Findings& found) const {
  constexpr double kMostAsymmetry = 0.01;  // That alone is an error of -20 dB.
  if (!HasTwoSides(scaling_, framing_)) return "";
  if (found.asymmetry > kMostAsymmetry * found.energy) {
    return SidesAreShifted()
               ? "transform.bins: the negative frequencies do not mirror the positive ones, but "
                 "would if the middle lay one row further; check transform.convention, since "
                 "MATLAB centres one row earlier than NumPy"
               : "the negative frequencies do not mirror the positive ones, as those of a real "
                 "signal do, so the mean of both sides was used; complex signals such as I/Q are "
                 "not supported; if the signal was real, check transform.bins";
  }
  if (field_.empty() || !summary_.range().finite) return "";
  const BinOrder order = framing_.bin_order();
  const std::vector<double> means = summary_.row_means();
  const double least = std::ranges::min(means);
  double tilt = 0;  // How far the upper half of the band lies above the lower one.
  for (Index row = 0; row < order.rows(); ++row)
    tilt += (2 * std::abs(order.BinOf(row)) > order.bins() ? 1 : -1) * (means[row] - least);
  const double total = std::accumulate(means.begin(), means.end(), -least * Real(order.rows()));
  if (!(tilt * (scaling_.rising() ? 1 : -1) > 0.3 * total)) return "";
  return fmt::format(
      "transform.bins: the high frequencies are the loud ones; if the audio is only a hiss, set it "
      "to {}",
      framing_.options().bins == Bins::kCentered ? "two-sided" : "centered");
}

}  // namespace pghi

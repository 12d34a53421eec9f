// The way between a caller's values and the magnitudes of bins or of mel bands. Reading goes
//
//   stored values -> Storage -> Cepstrum or BinOrder -> the scale -> Smoother -> the target's rows
//
// and analysis goes back. Each step but the scale is skipped unless an option asks for it.

#pragma once

#include <memory>
#include <optional>
#include <span>

#include "core/base/fail.h"
#include "core/options/framing.h"
#include "core/values/array_reader.h"
#include "core/values/cepstrum.h"
#include "core/values/frame_energy.h"
#include "core/values/scale_table.h"
#include "core/values/smoother.h"
#include "core/values/storage.h"
#include "core/values/target.h"

namespace pghi {

// One number for each of the caller's rows, on the scale. `std` may be empty.
struct Statistics {
  std::vector<float> mean;
  std::vector<float> std;
};

// Value options, checked and with every default filled in, and the conversions that they describe.
class ValueScaling {
 public:
  // The preset must be applied already, and `mfcc` must be a count.
  ValueScaling(ValueOptions options, const Framing& framing);

  const ValueOptions& options() const { return options_; }
  const ScaleEntry& scale() const { return *scale_; }
  const Storage& storage() const { return storage_; }
  const Target& target() const { return *target_; }
  bool logarithmic() const { return slope_ != 0; }
  double decibels_per_unit() const;                              // On a logarithmic scale.
  bool rising() const { return storage_.rising() != pixels(); }  // A larger stored value is louder.
  // Whether a frame of nothing but this stored value is read as silence.
  bool IsPadding(float stored) const;

  // The model divided by its largest value, and the caller has not said what that was.
  bool level_unknown() const { return peak_reference_; }

  // Has the first cepstral coefficient read as the frame's log energy from now on.
  void TakeFirstTermForEnergy(const Framing& framing);

  // Has the values read as standardised by these from now on. There must be no others.
  void TakeStatistics(Statistics statistics);

  Index stack() const { return options_.stack.value_or(1); }  // Frames in each column.
  // For one channel, if the rows were smoothed over time. Read leaves it to its caller to undo
  // that.
  std::optional<Smoother> MakeSmoother() const;

  // The values in one of the caller's frames, and whether they are other than the target's rows.
  Index rows() const {
    return cepstrum_ ? cepstrum_->terms()
           : order_  ? order_->rows()
                     : target_->rows() + (energy_leads() ? 1 : 0);
  }
  bool rearranges() const { return cepstrum_ || order_ || energy_leads(); }
  double price() const;  // Nanoseconds for each frame, either way.

  // Reads `count` frames of one channel as magnitudes, of bins or of bands, into padded lines.
  // Refuses values that are not finite or are absurdly large, and clamps negative ones. `scratch`
  // is two lines of the caller's rows; it is used only if they are complex or rearranged.
  //
  // A real signal has the same magnitudes at f and -f, so where both are given, the nearest to them
  // is their mean. It returns the squared distance of either side from that.
  double Read(const ArrayReader& array, Index channel, Index first, Index count, float* lines,
              float* scratch) const;

  // Writes the values of a spectrum, and returns the first. `line` has room for the target's rows,
  // and `scratch` for the caller's rows and for two lines of bins.
  const float* Encode(float* spectrum, float* line, float* scratch,
                      Smoother* smoother = nullptr) const;

  // The last step of analysis, on an array whose rows lie `row_step` values apart. Some scales
  // depend on its largest value, and some make that the `reference`, which is the options' own
  // until then. Returns how many values were too loud for the stored range.
  Index FinishEncoding(std::span<float> values, Index row_step,
                       std::optional<double>& reference) const;
  bool needs_whole_array() const { return pixels() || scale_->depth > 0 || peak_reference_; }

 private:
  void ResolveScale(const Framing& framing);
  void ResolveRows(const Framing& framing);
  // Returns the range of the values.
  Range CheckFinite(const float* own, const ArrayReader& array, Index channel, Index frame) const;
  // From the caller's frame to a line of the target's rows. Returns false if it is only padding.
  bool Unpack(float* own, float* line) const;
  // From that line's values on the scale to magnitudes. Returns the largest.
  float Decode(float* line, const Range& stored) const;
  // Decodes the negative frequencies into `mirror`, and leaves the mean of both sides in `line`.
  double JoinSides(const float* own, const Range& stored, float* line, float* mirror) const;
  void ScaleDoubledRows(float* line, float factor) const;
  bool silences_zeros() const;
  // Whether a frame has its energy in front of its bands.
  bool energy_leads() const {
    return options_.energy == true && options_.mel_bands > 0 && !cepstrum_;
  }
  bool pixels() const { return scale_->white > 0; }
  float unit() const;  // The reference, for samples with full scale at 1.

  ValueOptions options_;
  const ScaleEntry* scale_ = nullptr;
  float added_power_;
  bool peak_reference_ = false;  // Analysis finds the reference.
  // On a logarithmic scale, magnitude = exp(slope * value + offset), and it is at least `floor`.
  // The logarithm was taken of q + guard.
  float slope_ = 0;
  float offset_ = 0;
  float floor_ = 0;
  float guard_ = 0;
  std::pair<Index, Index> doubled_;  // The power of these rows of the target was doubled.
  std::shared_ptr<const Target> target_;
  std::optional<Cepstrum> cepstrum_;
  std::optional<FrameEnergy> energy_;
  std::optional<BinOrder> order_;
  Index audible_rows_ = 0;  // Of the target. Those above cropped bins are silent.
  Storage storage_;
};

// The bins or the mel bank that the options describe. It checks the mel options and fills in their
// defaults; the power must be resolved already.
std::unique_ptr<const Target> MakeTarget(ValueOptions& options, const Framing& framing);

}  // namespace pghi

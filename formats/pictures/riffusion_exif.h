// The parameters that Riffusion keeps in a picture's EXIF, through libexif.

#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "pghi/options.h"

namespace pghi {

struct RiffusionExif {
  // Fills in the options that are not set.
  void Apply(TransformOptions& transform, ValueOptions& values) const;

  double sample_rate = 44100;
  double stereo = 0;
  double hop_ms = 10;
  double window_ms = 100;
  double fft_ms = 400;
  double bands = 512;
  double low_hz = 0;
  double high_hz = 10000;
  double exponent = 0.25;  // A pixel is 255 - 255 * (q / peak)^exponent.
  double peak = 30e6;
};

// Nothing if the EXIF is not Riffusion's. Refuses values that no picture can have.
std::optional<RiffusionExif> ReadRiffusionExif(std::string_view exif, const std::string& name);

}  // namespace pghi

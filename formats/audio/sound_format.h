#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace pghi {

// An audio format that libsndfile writes. Its refusals are pghi::Error, and start with `field`.
struct SoundFormat {
  // `extension` has no dot. `bits` is 16, 24, or 0 for the format's best: float if it has that.
  static SoundFormat Choose(std::string_view extension, int bits,
                            std::string_view field = "output");

  // Refuses what the format cannot hold, or would give back as something else.
  void Check(int64_t channels, int64_t sample_rate) const;
  void CheckLength(int64_t channels, int64_t samples) const;

  int container() const;
  int sample_type() const;
  bool stores_floats() const;

  int code = 0;  // libsndfile's: the container and the sample type.
  int bits = 0;  // Zero unless it stores integers.
  std::string extension;
  std::string field;
};

}  // namespace pghi

#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>

#include "core/base/cost.h"
#include "formats/bytes.h"
#include "pghi/array.h"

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

class VirtualFile;

// Writes an audio file through libsndfile. It throws whatever the sink throws, down to the last
// byte that Close writes.
class SoundWriter {
 public:
  // The format must have passed its Check, and the sink must outlive the writer. A WAV file that
  // may pass 4 GB is written as RF64, and stays plain WAV if it does not.
  SoundWriter(SoundFormat format, int64_t channels, int64_t sample_rate, ByteSink& sink,
              bool may_be_huge = false);
  ~SoundWriter();

  // Takes (..., samples).
  void Write(const Array& audio);
  void Close();

 private:
  SoundFormat format_;
  int64_t channels_;
  int64_t samples_ = 0;
  std::unique_ptr<ByteSink> plain_header_;
  std::unique_ptr<VirtualFile> file_;
};

// A whole file in memory, and the cost of that for this many samples of all channels.
Cost PriceEncoding(const SoundFormat& format, double samples);
std::string EncodeSound(const Array& audio, const SoundFormat& format, int64_t channels,
                        int64_t sample_rate);

}  // namespace pghi

#pragma once

#include <cstdint>
#include <memory>
#include <string>

#include "core/base/cost.h"
#include "formats/audio/sound_format.h"
#include "formats/bytes.h"
#include "pghi/array.h"

namespace pghi {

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

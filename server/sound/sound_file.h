// Audio files through libsndfile, for the server's encoded audio and for the command.

#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "pghi/array.h"

struct sf_private_tag;

namespace pghi {

struct MemoryFile;

// Errors are pghi::Error, and start with `name`.
class SoundReader {
 public:
  // Neither takes ownership.
  SoundReader(std::string_view bytes, std::string name);
  SoundReader(int descriptor, std::string name);
  ~SoundReader();

  int64_t channels() const { return channels_; }
  int64_t sample_rate() const { return sample_rate_; }
  // Samples in each channel, if the header says. An MP3 may hold fewer.
  std::optional<int64_t> length() const { return length_; }

  // Fills `interleaved` unless the file ends first. Returns the samples read for each channel.
  int64_t Read(std::span<float> interleaved);

 private:
  void Open(int descriptor);

  std::string name_;
  std::unique_ptr<MemoryFile> memory_;
  std::unique_ptr<sf_private_tag, int (*)(sf_private_tag*)> file_;
  int64_t channels_ = 0;
  int64_t sample_rate_ = 0;
  std::optional<int64_t> length_;
  bool exact_ = true;
  int64_t position_ = 0;
};

struct SoundFormat {
  // `extension` is one that libsndfile writes, without its dot. `bits` is 16, 24, or 0 for the
  // format's best: float if it has that.
  static SoundFormat Choose(std::string_view extension, int bits);

  // Refuses what the format cannot hold.
  void Check(int64_t channels, int64_t sample_rate) const;

  int code = 0;
  int bits = 0;  // Zero unless it stores integers.
};

class SoundWriter {
 public:
  // A WAV file that may pass 4 GB is written as RF64, and stays plain WAV if it does not.
  SoundWriter(SoundFormat format, int64_t channels, int64_t sample_rate, int descriptor,
              bool may_be_huge);
  SoundWriter(SoundFormat format, int64_t channels, int64_t sample_rate, std::string* bytes);
  ~SoundWriter();

  // Takes (..., samples).
  void Write(const Array& audio);
  void Close();

 private:
  void Open(int64_t sample_rate, int descriptor);

  SoundFormat format_;
  int64_t channels_;
  std::unique_ptr<MemoryFile> memory_;
  std::unique_ptr<sf_private_tag, int (*)(sf_private_tag*)> file_;
};

}  // namespace pghi

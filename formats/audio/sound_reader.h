// Reads an audio file to its true end, for the server's encoded audio and for the command.
//
//   const auto reader = SoundReader::Open(source, "a.wav");
//   while (const int64_t count = reader->Read(block)) Use(block, count);
//   Show(reader->warnings());
//
// A file that is cut off or damaged is refused. Where its format cannot tell, there is a warning.

#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>

#include "core/base/cost.h"
#include "core/base/fail.h"
#include "formats/bytes.h"

namespace pghi {

class SoundReader {
 public:
  // The source must outlive the reader. Errors are pghi::Error, and start with `name`.
  static std::unique_ptr<SoundReader> Open(ByteSource& source, const std::string& name);
  virtual ~SoundReader() = default;

  // The cost of decoding this many samples into memory, in the slowest format.
  static Cost Price(double samples) { return {1e6 + 4 * samples, 60 * samples}; }

  int64_t channels() const { return channels_; }
  int64_t sample_rate() const { return sample_rate_; }
  // Samples in each channel, if that is known before they are read.
  std::optional<int64_t> length() const { return length_; }

  // Fills `interleaved` unless the audio ends first. Returns the samples read for each channel.
  int64_t Read(std::span<float> interleaved);

  // They are complete once Read has come to the end.
  const Warnings& warnings() const { return warnings_; }

 protected:
  SoundReader(ByteSource& source, std::string name) : source_(source), name_(std::move(name)) {}

  // Decodes up to `count` samples of each channel, and none only at the end.
  virtual int64_t Decode(float* interleaved, int64_t count) = 0;
  // Judges how the audio ended. It is called once.
  virtual void CheckEnd() = 0;

  [[noreturn]] void RefuseAsUnknown(std::string_view detail) const;
  [[noreturn]] void RefuseAsCutOff(std::string_view detail) const;
  [[noreturn]] void RefuseChangeOfFormat(int64_t channels, int64_t sample_rate) const;
  // Refuses audio that has ended before the samples that the file promised.
  void RequireSamples(int64_t promised) const;
  void WarnOfUnknownLength();
  // Warns if anything but a tag follows the audio, from `offset` on.
  void WarnOfRemainder(int64_t offset);

  ByteSource& source_;
  std::string name_;
  int64_t channels_ = 0;
  int64_t sample_rate_ = 0;
  std::optional<int64_t> length_;
  int64_t position_ = 0;  // Samples read so far.
  Warnings warnings_;

 private:
  bool ended_ = false;
};

// The kinds of reader. The audio starts at `begin`, after any ID3 tags.
std::unique_ptr<SoundReader> OpenOgg(ByteSource& source, int64_t begin, const std::string& name);
std::unique_ptr<SoundReader> OpenMpeg(ByteSource& source, int64_t begin, int64_t end,
                                      const std::string& name);
std::unique_ptr<SoundReader> OpenContainer(ByteSource& source, int64_t begin,
                                           const std::string& name);

}  // namespace pghi

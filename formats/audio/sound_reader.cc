#include "formats/audio/sound_reader.h"

#include "formats/audio/virtual_file.h"

namespace pghi {
namespace {

// Fewer bytes than this after the audio are padding, and could hold nothing audible.
constexpr size_t kLeastRemainder = 64;

// An ID3v2 tag has ten bytes of header, whose last four count the rest in seven bits each.
int64_t SkipId3Tags(ByteSource& source) {
  constexpr int kHasFooter = 0x10;
  for (int64_t offset = 0;;) {
    const std::string header = source.Peek(offset, 10);
    if (header.size() < 10 || !header.starts_with("ID3")) return offset;
    int64_t size = 0;
    for (const char byte : header.substr(6)) size = size << 7 | (byte & 0x7F);
    offset += size + ((header[5] & kHasFooter) != 0 ? 20 : 10);
  }
}

// A frame starts with eleven ones. Zeros where the layer belongs would make it AAC.
bool IsMpegFrame(std::string_view head) {
  return head.size() >= 2 && head[0] == '\xFF' && (head[1] & 0xE0) == 0xE0 && (head[1] & 6) != 0;
}

}  // namespace

std::unique_ptr<SoundReader> SoundReader::Open(ByteSource& source, const std::string& name) {
  const int64_t begin = SkipId3Tags(source);
  const std::string head = source.Peek(begin, 4);
  if (head.empty()) {
    Fail(name, "it is {}; give audio", begin == 0 ? "empty" : "cut off within or after its tags");
  }
  if (head == "OggS") return OpenOgg(source, begin, name);
  // Some taggers pad with more zeros than their tag counts.
  if (IsMpegFrame(head) || (begin > 0 && head[0] == 0))
    return OpenMpeg(source, begin, VirtualFile::kEndless, name);
  return OpenContainer(source, begin, name);
}

int64_t SoundReader::Read(std::span<float> interleaved) {
  const int64_t wanted = std::ssize(interleaved) / channels_;
  int64_t done = 0;
  while (done < wanted && !ended_) {
    const int64_t count = Decode(interleaved.data() + done * channels_, wanted - done);
    done += count;
    position_ += count;
    ended_ = count == 0;
    if (ended_) CheckEnd();
  }
  return done;
}

void SoundReader::RefuseAsUnknown(std::string_view detail) const {
  Fail(name_,
       "it is not audio that can be read ({}); convert it to WAV or FLAC, or copy it again if it "
       "is cut off",
       detail);
}

void SoundReader::RefuseAsCutOff(std::string_view detail) const {
  Fail(name_,
       "the file is cut off or damaged: {}; copy it again, or rewrite it with sox or ffmpeg to "
       "keep what is there",
       detail);
}

void SoundReader::RefuseChangeOfFormat(int64_t channels, int64_t sample_rate) const {
  Fail(name_,
       "it joins {} channel(s) at {} Hz to {} at {} Hz, and nothing is resampled; convert it to "
       "one format with ffmpeg, or give its parts separately",
       channels_, sample_rate_, channels, sample_rate);
}

void SoundReader::RequireSamples(int64_t promised) const {
  if (position_ < promised)
    RefuseAsCutOff(fmt::format("it ends after {} of its {} samples", position_, promised));
}

void SoundReader::WarnOfUnknownLength() {
  warnings_.push_back(fmt::format(
      "the audio does not state its length, so a cut would not show; check that all of it is in "
      "these {:.2f} s",
      static_cast<double>(position_) / static_cast<double>(sample_rate_)));
}

void SoundReader::WarnOfRemainder(int64_t offset) {
  const std::string rest = source_.Peek(offset, kLeastRemainder);
  const auto starts = [&](const char* tag) { return rest.starts_with(tag); };
  if (rest.size() < kLeastRemainder || starts("TAG") || starts("ID3") || starts("APETAGEX")) return;
  warnings_.push_back(fmt::format(
      "the audio ends at byte {}, but the file goes on, and the rest was not read; if files were "
      "joined or a recording was interrupted, rewrite it with sox --ignore-length or ffmpeg",
      offset));
}

}  // namespace pghi

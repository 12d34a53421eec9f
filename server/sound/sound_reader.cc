#include <array>
#include <cstdlib>
#include <cstring>

#include "core/base/fail.h"
#include "server/sound/memory_file.h"
#include "server/sound/sound_file.h"

namespace pghi {
namespace {

// libsndfile reads a cut-off file as far as it goes, and guesses at an ambiguous one. It says so
// only in its log, in a line such as "data : 17640 (should be 944)".
void RefuseIfMisread(SNDFILE* file, const std::string& name) {
  std::array<char, 4096> log{};
  sf_command(file, SFC_GET_LOG_INFO, log.data(), log.size() - 1);
  if (std::strstr(log.data(), "detection failed") != nullptr) {
    Fail(name,
         "its header does not say how 24-bit samples lie in their 4 bytes; save it again as plain "
         "24-bit or float WAV");
  }
  for (const std::string_view chunk : {"\ndata : ", " SSND : "}) {
    const char* const line = std::strstr(log.data(), chunk.data());
    if (line == nullptr) continue;
    char* rest = nullptr;
    const int64_t claimed = std::strtoll(line + chunk.size(), &rest, 10);
    constexpr std::string_view kCorrection = " (should be ";
    if (!std::string_view(rest).starts_with(kCorrection)) continue;
    const int64_t held = std::strtoll(rest + kCorrection.size(), nullptr, 10);
    // A file that was written to a pipe claims about the largest size there is.
    if (claimed > held + 1 && claimed < 0x7FFF0000) {
      Fail(name,
           "the file is cut off: its header claims {} bytes of audio, but it holds {}; copy it "
           "again, or rewrite it with sox to keep what is there",
           claimed, held);
    }
  }
}

}  // namespace

SoundReader::SoundReader(std::string_view bytes, std::string name)
    : name_(std::move(name)), memory_(new MemoryFile{bytes}), file_(nullptr, sf_close) {
  Open(-1);
}

SoundReader::SoundReader(int descriptor, std::string name)
    : name_(std::move(name)), file_(nullptr, sf_close) {
  Open(descriptor);
}

SoundReader::~SoundReader() = default;

void SoundReader::Open(int descriptor) {
  SF_INFO info{};
  const std::lock_guard lock(sound_open_mutex);
  file_.reset(memory_ ? memory_->Open(&info) : sf_open_fd(descriptor, SFM_READ, &info, SF_FALSE));
  if (!file_) {
    Fail(name_, "it is not audio that libsndfile reads ({}); convert it to WAV or FLAC",
         sf_strerror(nullptr));
  }
  channels_ = info.channels;
  sample_rate_ = info.samplerate;
  if (info.seekable != 0 && info.frames >= 0 && info.frames != SF_COUNT_MAX) {
    length_ = info.frames;
    RefuseIfMisread(file_.get(), name_);
  }
  // The length of an MPEG file is an estimate.
  exact_ = (info.format & SF_FORMAT_TYPEMASK) != SF_FORMAT_MPEG;
}

int64_t SoundReader::Read(std::span<float> interleaved) {
  const int64_t wanted = std::ssize(interleaved) / channels_;
  const int64_t count = sf_readf_float(file_.get(), interleaved.data(), wanted);
  position_ += count;
  if (count < wanted && length_ && position_ < *length_ && exact_) {
    Fail(name_, "the file is cut off or damaged after {} of its {} samples; copy it again",
         position_, *length_);
  }
  return count;
}

}  // namespace pghi

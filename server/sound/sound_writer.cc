#include <array>
#include <cmath>
#include <stdexcept>
#include <vector>

#include "core/base/fail.h"
#include "server/sound/memory_file.h"
#include "server/sound/sound_file.h"

namespace pghi {
namespace {

constexpr int64_t kSamplesPerWrite = 4096;

bool Valid(int code, int64_t channels, int64_t sample_rate) {
  const SF_INFO info = {0, static_cast<int>(sample_rate), static_cast<int>(channels), code};
  return sf_format_check(&info) != 0;
}

int Container(std::string_view extension) {
  constexpr std::array<std::pair<std::string_view, int>, 5> kUsual = {{
      {"wav", SF_FORMAT_WAV},
      {"aif", SF_FORMAT_AIFF},
      {"ogg", SF_FORMAT_OGG | SF_FORMAT_VORBIS},
      {"opus", SF_FORMAT_OGG | SF_FORMAT_OPUS},
      {"mp3", SF_FORMAT_MPEG | SF_FORMAT_MPEG_LAYER_III},
  }};
  for (const auto& [name, code] : kUsual) {
    if (name == extension) return code;
  }
  int count = 0;
  sf_command(nullptr, SFC_GET_FORMAT_MAJOR_COUNT, &count, sizeof(count));
  for (int index = 0; index < count; ++index) {
    SF_FORMAT_INFO info = {index};
    sf_command(nullptr, SFC_GET_FORMAT_MAJOR, &info, sizeof(info));
    if (info.extension == extension) return info.format;
  }
  Fail("output", "'.{}' is no audio format; use .wav, .flac, .ogg, .mp3, .aiff or .npy", extension);
}

}  // namespace

SoundFormat SoundFormat::Choose(std::string_view extension, int bits) {
  const int container = Container(extension);
  const bool lossy = (container & SF_FORMAT_SUBMASK) != 0;
  if (lossy && bits == 0) return {container, 0};
  for (const SoundFormat sample :
       {SoundFormat{SF_FORMAT_FLOAT, 0}, SoundFormat{SF_FORMAT_PCM_24, 24},
        SoundFormat{SF_FORMAT_PCM_16, 16}}) {
    if (!lossy && (bits == 0 || bits == sample.bits) && Valid(container | sample.code, 1, 48000)) {
      return {container | sample.code, sample.bits};
    }
  }
  Fail("sample_bits", ".{} cannot hold such samples; use .wav, or leave the choice open",
       extension);
}

void SoundFormat::Check(int64_t channels, int64_t sample_rate) const {
  if (channels > INT32_MAX || sample_rate > INT32_MAX || !Valid(code, channels, sample_rate)) {
    Fail("output", "this format cannot hold {} channels at {} Hz; use WAV, or an array", channels,
         sample_rate);
  }
}

SoundWriter::SoundWriter(SoundFormat format, int64_t channels, int64_t sample_rate, int descriptor,
                         bool may_be_huge)
    : format_(format), channels_(channels), file_(nullptr, sf_close) {
  const bool upgraded = may_be_huge && (format_.code & SF_FORMAT_TYPEMASK) == SF_FORMAT_WAV;
  if (upgraded) format_.code = SF_FORMAT_RF64 | (format_.code & SF_FORMAT_SUBMASK);
  Open(sample_rate, descriptor);
  if (upgraded) sf_command(file_.get(), SFC_RF64_AUTO_DOWNGRADE, nullptr, SF_TRUE);
}

SoundWriter::SoundWriter(SoundFormat format, int64_t channels, int64_t sample_rate,
                         std::string* bytes)
    : format_(format),
      channels_(channels),
      memory_(new MemoryFile{{}, bytes}),
      file_(nullptr, sf_close) {
  Open(sample_rate, -1);
}

SoundWriter::~SoundWriter() = default;

void SoundWriter::Open(int64_t sample_rate, int descriptor) {
  format_.Check(channels_, sample_rate);
  SF_INFO info = {0, static_cast<int>(sample_rate), static_cast<int>(channels_), format_.code};
  const std::lock_guard lock(sound_open_mutex);
  file_.reset(memory_ ? memory_->Open(&info) : sf_open_fd(descriptor, SFM_WRITE, &info, SF_FALSE));
  if (!file_) Fail("output", "{} Use WAV.", sf_strerror(nullptr));
  // The peak chunk holds the time of day, so the same audio would give different bytes. Asked to
  // leave out one that it has not planned, as for RF64, libsndfile adds it.
  if ((format_.code & SF_FORMAT_TYPEMASK) != SF_FORMAT_RF64) {
    sf_command(file_.get(), SFC_SET_ADD_PEAK_CHUNK, nullptr, SF_FALSE);
  }
}

void SoundWriter::Write(const Array& audio) {
  const int64_t length = audio.shape.back();
  std::vector<float> floats;
  std::vector<int> integers;
  for (int64_t first = 0; first < length; first += kSamplesPerWrite) {
    const int64_t count = std::min(kSamplesPerWrite, length - first);
    floats.resize(count * channels_);
    for (int64_t channel = 0; channel < channels_; ++channel) {
      const float* const samples = audio.values.data() + channel * length + first;
      for (int64_t t = 0; t < count; ++t) floats[t * channels_ + channel] = samples[t];
    }
    int64_t written = 0;
    if (format_.bits == 0) {
      written = sf_writef_float(file_.get(), floats.data(), count);
    } else {
      // libsndfile would scale floats by 32767, and so round them a second time.
      integers.resize(floats.size());
      std::ranges::transform(floats, integers.begin(), [](float sample) {
        return static_cast<int>(std::clamp(sample * 0x1p31, -0x1p31, 0x1p31 - 1));
      });
      written = sf_writef_int(file_.get(), integers.data(), count);
    }
    if (written != count) {
      throw std::runtime_error(fmt::format("cannot write the audio: {}", sf_strerror(file_.get())));
    }
  }
}

void SoundWriter::Close() {
  if (const int error = sf_close(file_.release()); error != 0) {
    throw std::runtime_error(fmt::format("cannot finish the audio: {}", sf_error_number(error)));
  }
}

}  // namespace pghi

#include "formats/audio/sound_writer.h"

#include <array>
#include <vector>

#include "core/base/fail.h"
#include "formats/audio/virtual_file.h"

namespace pghi {
namespace {

struct CodecEntry {
  std::string_view extension;
  int code;
  std::string_view rates;  // Empty if it holds any.
};

constexpr std::array kCodecs = {
    CodecEntry{"wav", SF_FORMAT_WAV},
    CodecEntry{"aif", SF_FORMAT_AIFF},
    CodecEntry{"flac", SF_FORMAT_FLAC, "any rate up to 65535 Hz, and multiples of 10 up to 655350"},
    CodecEntry{"ogg", SF_FORMAT_OGG | SF_FORMAT_VORBIS, "rates up to 200000 Hz"},
    CodecEntry{"opus", SF_FORMAT_OGG | SF_FORMAT_OPUS, "8000, 12000, 16000, 24000 and 48000 Hz"},
    CodecEntry{"mp3", SF_FORMAT_MPEG | SF_FORMAT_MPEG_LAYER_III,
               "8000, 11025, 12000, 16000, 22050, 24000, 32000, 44100 and 48000 Hz"},
};

constexpr std::array kMp3Rates = {8000, 11025, 12000, 16000, 22050, 24000, 32000, 44100, 48000};

// The bytes of samples that a container's header can count. Those that are not listed count in 64
// bits or not at all, and WAV turns into RF64.
constexpr int64_t kHeaderRoom = 1 << 14;
constexpr std::array<std::pair<int, int64_t>, 10> kMostBytes = {{
    {SF_FORMAT_AIFF, (int64_t{1} << 32) - kHeaderRoom},
    {SF_FORMAT_SVX, (int64_t{1} << 32) - kHeaderRoom},
    {SF_FORMAT_AVR, INT32_MAX - kHeaderRoom},
    {SF_FORMAT_HTK, INT32_MAX - kHeaderRoom},
    {SF_FORMAT_MAT4, INT32_MAX - kHeaderRoom},
    {SF_FORMAT_MAT5, INT32_MAX - kHeaderRoom},
    {SF_FORMAT_MPC2K, INT32_MAX - kHeaderRoom},
    {SF_FORMAT_WVE, INT32_MAX - kHeaderRoom},
    {SF_FORMAT_VOC, (1 << 24) - kHeaderRoom},
    {SF_FORMAT_SDS, (1 << 22) - kHeaderRoom},
}};

bool Valid(int code, int64_t channels, int64_t sample_rate) {
  const SF_INFO info = {0, static_cast<int>(sample_rate), static_cast<int>(channels), code};
  return channels <= INT32_MAX && sample_rate <= INT32_MAX && sf_format_check(&info) != 0;
}

int FindContainer(std::string_view extension, std::string_view field) {
  const auto* const row = std::ranges::find(kCodecs, extension, &CodecEntry::extension);
  if (row != kCodecs.end()) return row->code;
  int count = 0;
  sf_command(nullptr, SFC_GET_FORMAT_MAJOR_COUNT, &count, sizeof(count));
  for (int index = 0; index < count; ++index) {
    SF_FORMAT_INFO info = {index};
    sf_command(nullptr, SFC_GET_FORMAT_MAJOR, &info, sizeof(info));
    // Sound Designer II keeps its header in a second file.
    if (info.extension == extension && info.format != SF_FORMAT_SD2) return info.format;
  }
  Fail(field, "'.{}' is no audio format; use .wav, .flac, .ogg, .mp3, .aiff or .npy", extension);
}

// Tries it on a moment of silence. Some coders refuse only once they get samples, and some headers
// round or wrap the rate without a word.
bool Holds(const SoundFormat& format, int64_t channels, int64_t sample_rate) {
  constexpr int64_t kSamples = 64;
  if (!Valid(format.code, channels, sample_rate)) return false;
  // libsndfile leaks the MP3 coder when it refuses a rate, so that one is not tried.
  if (format.container() == SF_FORMAT_MPEG) return std::ranges::count(kMp3Rates, sample_rate) > 0;
  MemorySink sink;
  VirtualFile out(sink,
                  {0, static_cast<int>(sample_rate), static_cast<int>(channels), format.code});
  const std::vector<float> silence(kSamples * channels);
  if (out.handle() == nullptr || !out.Write(silence.data(), kSamples) || out.Close() != 0)
    return false;
  if (format.container() == SF_FORMAT_RAW) return true;  // It has no header to read back.
  MemorySource source(sink.bytes);
  const VirtualFile in(source, 0, source.size());
  return in.handle() != nullptr && in.info().samplerate == sample_rate &&
         in.info().channels == channels;
}

}  // namespace

int SoundFormat::container() const { return code & SF_FORMAT_TYPEMASK; }
int SoundFormat::sample_type() const { return code & SF_FORMAT_SUBMASK; }
bool SoundFormat::stores_floats() const { return sample_type() == SF_FORMAT_FLOAT; }

SoundFormat SoundFormat::Choose(std::string_view extension, int bits, std::string_view field) {
  SoundFormat format = {FindContainer(extension, field), 0, std::string(extension),
                        std::string(field)};
  const bool lossy = format.sample_type() != 0;
  if (lossy && bits == 0) return format;
  for (const auto& [type, width] :
       {std::pair{SF_FORMAT_FLOAT, 0}, {SF_FORMAT_PCM_24, 24}, {SF_FORMAT_PCM_16, 16}}) {
    if (!lossy && (bits == 0 || bits == width) && Valid(format.code | type, 1, 48000)) {
      format.code |= type;
      format.bits = width;
      return format;
    }
  }
  Fail("sample_bits", ".{} cannot hold such samples; use .wav, or leave the choice open",
       extension);
}

void SoundFormat::Check(int64_t channels, int64_t sample_rate) const {
  if (Holds(*this, channels, sample_rate)) return;
  if (channels > 1 && Holds(*this, 1, sample_rate))
    Fail(field, ".{} cannot hold {} channels; use WAV, or an array", extension, channels);
  const auto* const row = std::ranges::find(kCodecs, extension, &CodecEntry::extension);
  Fail(
      field, ".{} cannot hold audio at {} Hz{}, and nothing is resampled; use WAV or an array",
      extension, sample_rate,
      row != kCodecs.end() && !row->rates.empty() ? fmt::format(" (it takes {})", row->rates) : "");
}

void SoundFormat::CheckLength(int64_t channels, int64_t samples) const {
  const auto* const row =
      std::ranges::find(kMostBytes, container(), &std::pair<int, int64_t>::first);
  if (row == kMostBytes.end()) return;
  const int64_t most = row->second / (channels * (bits == 0 ? 4 : bits / 8));
  if (samples > most) {
    Fail(field,
         ".{} holds at most {} of these samples in each channel, and there are {}; use .wav, .caf, "
         ".w64 or .flac, which hold any length",
         extension, most, samples);
  }
}

}  // namespace pghi

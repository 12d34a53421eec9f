#include "formats/audio/sound_writer.h"

#include <stdexcept>
#include <vector>

#include "core/base/fail.h"
#include "formats/audio/virtual_file.h"

namespace pghi {
namespace {

constexpr int64_t kSamplesPerWrite = 4096;

// libsndfile gives an RF64 file that has stayed small the extensible WAV header, which Python's
// wave and other plain readers refuse. This turns that header into the plain one as it is written,
// and leaves a JUNK chunk in the place of the extension.
class PlainHeaderSink final : public ByteSink {
 public:
  explicit PlainHeaderSink(ByteSink& sink) : sink_(sink) {}

  void WriteAt(int64_t offset, std::span<const std::byte> bytes) override {
    using namespace std::string_view_literals;
    constexpr auto kExtensible = "fmt \x28\0\0\0\xFE\xFF"sv;
    constexpr size_t kChunkBytes = 48;
    constexpr size_t kTagInExtension = 32;
    if (offset != 0) return sink_.WriteAt(offset, bytes);
    std::string header(reinterpret_cast<const char*>(bytes.data()), bytes.size());
    const size_t chunk = header.find(kExtensible);
    if (header.starts_with("RIFF") && chunk != std::string::npos &&
        chunk + kChunkBytes <= header.size()) {
      header[chunk + 4] = 16;
      header.replace(chunk + 8, 2, header.substr(chunk + kTagInExtension, 2));
      header.replace(chunk + 24, 24, std::string("JUNK\x10").append(19, '\0'));
    }
    sink_.WriteAt(0, std::as_bytes(std::span(header)));
  }

 private:
  ByteSink& sink_;
};

}  // namespace

SoundWriter::SoundWriter(SoundFormat format, int64_t channels, int64_t sample_rate, ByteSink& sink,
                         bool may_be_huge)
    : format_(std::move(format)), channels_(channels) {
  const bool upgraded = may_be_huge && format_.container() == SF_FORMAT_WAV;
  if (upgraded) {
    format_.code = SF_FORMAT_RF64 | format_.sample_type();
    plain_header_ = std::make_unique<PlainHeaderSink>(sink);
  }
  file_ = std::make_unique<VirtualFile>(
      upgraded ? *plain_header_ : sink,
      SF_INFO{0, static_cast<int>(sample_rate), static_cast<int>(channels), format_.code});
  if (file_->handle() == nullptr) Fail(format_.field, "{} Use WAV.", file_->refusal());
  // The peak chunk holds the time of day, so the same audio would give different bytes. Asked to
  // leave out one that it has not planned, as for RF64, libsndfile adds it.
  if (format_.container() != SF_FORMAT_RF64)
    sf_command(file_->handle(), SFC_SET_ADD_PEAK_CHUNK, nullptr, SF_FALSE);
  if (upgraded) sf_command(file_->handle(), SFC_RF64_AUTO_DOWNGRADE, nullptr, SF_TRUE);
}

SoundWriter::~SoundWriter() = default;

void SoundWriter::Write(const Array& audio) {
  const int64_t length = audio.shape.back();
  format_.CheckLength(channels_, samples_ += length);
  std::vector<float> floats;
  std::vector<int> integers;
  for (int64_t first = 0; first < length; first += kSamplesPerWrite) {
    const int64_t count = std::min(kSamplesPerWrite, length - first);
    floats.resize(count * channels_);
    for (int64_t channel = 0; channel < channels_; ++channel) {
      const float* const samples = audio.values.data() + channel * length + first;
      for (int64_t t = 0; t < count; ++t) floats[t * channels_ + channel] = samples[t];
    }
    if (format_.bits != 0) {
      // libsndfile would scale floats by 32767, and so round them a second time.
      integers.resize(floats.size());
      std::ranges::transform(floats, integers.begin(), [](float sample) {
        return static_cast<int>(std::clamp(sample * 0x1p31, -0x1p31, 0x1p31 - 1));
      });
    }
    if (!(format_.bits == 0 ? file_->Write(floats.data(), count)
                            : file_->Write(integers.data(), count))) {
      throw std::runtime_error(
          fmt::format("cannot encode the audio: {}", sf_strerror(file_->handle())));
    }
  }
}

void SoundWriter::Close() {
  if (const int error = file_->Close(); error != 0) {
    throw std::runtime_error(fmt::format("cannot finish the audio: {}", sf_error_number(error)));
  }
}

Cost PriceEncoding(const SoundFormat& format, double samples) {
  // The file grows by doubling, so it may take three times its size. FLAC searches for a predictor.
  const double bytes = samples * (format.bits == 0 ? 4 : format.bits / 8.0);
  return {2e6 + 3 * bytes, 2e5 + samples * (format.container() == SF_FORMAT_WAV ? 8 : 50)};
}

std::string EncodeSound(const Array& audio, const SoundFormat& format, int64_t channels,
                        int64_t sample_rate) {
  MemorySink sink;
  SoundWriter writer(format, channels, sample_rate, sink);
  writer.Write(audio);
  writer.Close();
  return std::move(sink.bytes);
}

}  // namespace pghi

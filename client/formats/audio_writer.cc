#include <sndfile.h>

#include <optional>

#include "audio/sound_writer.h"
#include "client/formats/result_writer.h"

namespace pghi {
namespace {

// libsndfile will not write WAV to a pipe, since it cannot go back for the sizes. Readers take the
// largest size to mean "until the end".
std::string EndlessWavHeader(int bits, int64_t channels, int64_t sample_rate) {
  std::string header;
  const auto put = [&](int64_t value, int bytes) {
    for (int i = 0; i < bytes; ++i) header += static_cast<char>(value >> (8 * i) & 255);
  };
  const int64_t width = bits == 0 ? 4 : bits / 8;
  header += "RIFF";
  put(UINT32_MAX, 4);
  header += "WAVEfmt ";
  put(16, 4);
  put(bits == 0 ? 3 : 1, 2);  // Float or integer.
  put(channels, 2);
  put(sample_rate, 4);
  put(sample_rate * channels * width, 4);
  put(channels * width, 2);
  put(8 * width, 2);
  header += "data";
  put(UINT32_MAX, 4);
  return header;
}

class AudioWriter final : public ResultWriter {
 public:
  AudioWriter(const std::string& path, const SoundFormat& format, int64_t channels,
              int64_t sample_rate)
      : file_(path), format_(format), channels_(channels), sample_rate_(sample_rate) {}

  void Write(const Array& whole) override {
    constexpr size_t kSafeForWav = 1'000'000'000;
    sound_.emplace(format_, channels_, sample_rate_, file_.sink(),
                   whole.values.size() > kSafeForWav);
    sound_->Write(whole);
  }

  void Append(const Array& piece) override {
    if (piece.shape.empty()) return;
    if (file_.pipe() != nullptr && format_.container() == SF_FORMAT_WAV) {
      return AppendLive(piece);
    }
    if (!sound_) sound_.emplace(format_, channels_, sample_rate_, file_.sink(), true);
    sound_->Write(piece);
  }

  void Commit(const std::string& /*parameters*/) override {
    if (sound_) sound_->Close();
    file_.Commit();
  }

 private:
  void AppendLive(const Array& piece) {
    SoundFormat raw = format_;
    raw.code = SF_FORMAT_RAW | SF_ENDIAN_LITTLE | format_.sample_type();
    std::string samples = EncodeSound(piece, raw, channels_, sample_rate_);
    if (!live_) samples.insert(0, EndlessWavHeader(format_.bits, channels_, sample_rate_));
    live_ = true;
    file_.pipe()->Append(samples);
  }

  OutputFile file_;
  SoundFormat format_;
  int64_t channels_;
  int64_t sample_rate_;
  bool live_ = false;
  std::optional<SoundWriter> sound_;
};

}  // namespace

std::unique_ptr<ResultWriter> MakeAudioWriter(const std::string& path, const SoundFormat& format,
                                              int64_t channels, int64_t sample_rate) {
  return std::make_unique<AudioWriter>(path, format, channels, sample_rate);
}

}  // namespace pghi

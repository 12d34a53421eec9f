#include <sndfile.h>

#include <optional>

#include "core/values/array_parts.h"
#include "formats/audio/sound_writer.h"
#include "formats/input_file.h"
#include "formats/result_writer.h"

namespace pghi {
namespace {

constexpr int64_t kValuesPerWrite = 1 << 19;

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

// Tells whether two runs of bytes are the same, however they were cut. The hash is FNV-1a.
struct Fingerprint {
  void Add(std::string_view more) {
    bytes += more.size();
    for (const unsigned char byte : more) hash = (hash ^ byte) * 0x100000001b3;
  }

  size_t bytes = 0;
  uint64_t hash = 0xcbf29ce484222325;
};

class AudioWriter final : public ResultWriter {
 public:
  AudioWriter(const AudioTarget& target, const SoundFormat& format)
      : file_(target.path),
        format_(format),
        channels_(target.channels),
        sample_rate_(target.sample_rate),
        length_(target.length) {
    if (!target.by_item) return;
    planes_.emplace(OpenScratchFile(), target.path);
    joiner_.emplace(*length_, InnerAxes::Of(true));
  }

  void Write(const Array& whole) override {
    planes_.reset();
    length_ = whole.shape.back();
    Encode(whole);
  }

  void Append(const Array& piece) override {
    if (piece.shape.empty()) return;
    if (planes_) {
      return joiner_->Place(piece, [&](int64_t offset, std::span<const float> run) {
        FileSink::Scratch(planes_->descriptor()).WriteAt(4 * offset, std::as_bytes(run));
      });
    }
    if (file_.pipe() != nullptr && format_.container() == SF_FORMAT_WAV) return AppendLive(piece);
    Encode(piece);
  }

  bool Replay() override {
    seen_ = {};
    return sent_.bytes > 0;
  }

  void Commit(const StoredParameters& /*parameters*/) override {
    if (planes_) InterleavePlanes();
    if (sound_) sound_->Close();
    file_.Commit();
  }

 private:
  void Encode(const Array& piece) {
    constexpr double kSamplesSafeForWav = 1e9;
    if (!sound_) {
      sound_.emplace(format_, channels_, sample_rate_, file_.sink(),
                     !length_ || Real(channels_) * Real(*length_) > kSamplesSafeForWav);
    }
    sound_->Write(piece);
  }

  void InterleavePlanes() {
    const int64_t step = std::max<int64_t>(1, kValuesPerWrite / channels_);
    Array block;
    for (int64_t first = 0; first < *length_ || !sound_; first += step) {
      const int64_t count = std::min(step, *length_ - first);
      block = {{channels_, count}, std::vector<float>(channels_ * count)};
      for (int64_t channel = 0; channel < channels_; ++channel) {
        planes_->Read(
            4 * (channel * *length_ + first),
            std::as_writable_bytes(std::span(block.values).subspan(channel * count, count)));
      }
      Encode(block);
    }
  }

  void AppendLive(const Array& piece) {
    SoundFormat raw = format_;
    raw.code = SF_FORMAT_RAW | SF_ENDIAN_LITTLE | format_.sample_type();
    std::string samples = EncodeSound(piece, raw, channels_, sample_rate_);
    if (seen_.bytes == 0)
      samples.insert(0, EndlessWavHeader(format_.bits, channels_, sample_rate_));
    const std::string_view again(samples.data(),
                                 std::min(samples.size(), sent_.bytes - seen_.bytes));
    seen_.Add(again);
    if (seen_.bytes < sent_.bytes) return;
    if (seen_.hash != sent_.hash) {
      throw std::runtime_error(
          "the server was lost, and the next one computes other samples than have gone down the "
          "pipe; write to a file, or give all replicas the same processor, version and settings");
    }
    samples.erase(0, again.size());
    file_.pipe()->Append(samples);
    seen_.Add(samples);
    sent_ = seen_;
  }

  OutputFile file_;
  SoundFormat format_;
  int64_t channels_;
  int64_t sample_rate_;
  std::optional<int64_t> length_;
  Fingerprint sent_;  // Of what has gone down a pipe...
  Fingerprint seen_;  // ...and of what this attempt has brought.
  std::optional<SoundWriter> sound_;
  // Channels that come one after another wait in a scratch file.
  std::optional<InputFile> planes_;
  std::optional<PieceJoiner> joiner_;
};

}  // namespace

std::unique_ptr<ResultWriter> MakeAudioWriter(const AudioTarget& target,
                                              const SoundFormat& format) {
  return std::make_unique<AudioWriter>(target, format);
}

}  // namespace pghi

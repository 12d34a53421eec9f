// WAV, AIFF, FLAC and the other formats that libsndfile decodes as one piece.
//
// Where the samples are plain numbers in one run, libsndfile only reads the header for their
// format, and then gets that run as a raw file. That works alike on a file and on a pipe, at any
// size.

#include <array>

#include "formats/audio/sound_layout.h"
#include "formats/audio/sound_reader.h"
#include "formats/audio/virtual_file.h"

namespace pghi {
namespace {

// The bytes of a sample, or zero if it is not a plain number.
int64_t SampleBytes(int format) {
  constexpr std::array<std::pair<int, int>, 9> kPlain = {{{SF_FORMAT_PCM_S8, 1},
                                                          {SF_FORMAT_PCM_U8, 1},
                                                          {SF_FORMAT_ULAW, 1},
                                                          {SF_FORMAT_ALAW, 1},
                                                          {SF_FORMAT_PCM_16, 2},
                                                          {SF_FORMAT_PCM_24, 3},
                                                          {SF_FORMAT_PCM_32, 4},
                                                          {SF_FORMAT_FLOAT, 4},
                                                          {SF_FORMAT_DOUBLE, 8}}};
  const auto* const row =
      std::ranges::find(kPlain, format & SF_FORMAT_SUBMASK, &std::pair<int, int>::first);
  return row == kPlain.end() ? 0 : row->second;
}

// How to read the samples as a raw file, if they are plain.
std::optional<SF_INFO> RawFormat(ByteSource& source, int64_t start, const SoundLayout& layout) {
  constexpr int64_t kLongestHeader = 32 << 20;
  constexpr int64_t kFirstSamples = 4;  // They show another codec that poses as plain WAV.
  if (!layout.begin || layout.padded_24_bits || *layout.begin - start > kLongestHeader)
    return std::nullopt;
  std::string header = source.Peek(start, *layout.begin - start + kFirstSamples);
  if (!layout.patch.empty() && layout.patch_offset - start < std::ssize(header))
    header.replace(layout.patch_offset - start, layout.patch.size(), layout.patch);
  MemorySource memory(header);
  const VirtualFile file(memory, 0, memory.size());
  const SF_INFO& info = file.info();
  if (file.handle() == nullptr || SampleBytes(info.format) == 0) return std::nullopt;
  const bool swapped = sf_command(file.handle(), SFC_RAW_DATA_NEEDS_ENDSWAP, nullptr, 0) != 0;
  return SF_INFO{0, info.samplerate, info.channels,
                 SF_FORMAT_RAW | (info.format & SF_FORMAT_SUBMASK) |
                     (swapped ? SF_ENDIAN_BIG : SF_ENDIAN_LITTLE)};
}

class ContainerReader final : public SoundReader {
 public:
  ContainerReader(ByteSource& source, int64_t start, SoundLayout layout, const std::string& name)
      : SoundReader(source, name), layout_(std::move(layout)) {
    const std::optional<SF_INFO> raw = RawFormat(source, start, layout_);
    const bool flac = source.Peek(start, 4) == "fLaC";
    // Any other decoder may seek, so for it a pipe becomes a file.
    const int64_t size = source.is_pipe() && (raw || flac) ? VirtualFile::kEndless : source.size();
    if (raw) frame_bytes_ = raw->channels * SampleBytes(raw->format);
    // Some writers count a byte of padding that they never write.
    const int64_t padding = raw && layout_.end ? (*layout_.end - *layout_.begin) % frame_bytes_ : 0;
    if (layout_.end > size + padding) RefuseAsShort(size);
    if (raw) {
      file_.emplace(source, *layout_.begin,
                    std::max<int64_t>(0, layout_.end.value_or(size) - *layout_.begin), *raw);
    } else {
      file_.emplace(source, start, size - start);
    }
    if (file_->handle() == nullptr) RefuseAsUnknown(file_->refusal());
    RefuseIfMisread();
    channels_ = file_->info().channels;
    sample_rate_ = file_->info().samplerate;
    const int64_t frames = file_->info().frames;
    if (raw ? layout_.end || !source.is_pipe() : frames < VirtualFile::kEndless) length_ = frames;
  }

 private:
  int container() const { return file_->info().format & SF_FORMAT_TYPEMASK; }

  [[noreturn]] void RefuseAsShort(int64_t size) const {
    RefuseAsCutOff(fmt::format("its header claims {} bytes, but it holds {}", *layout_.end, size));
  }

  void RefuseIfMisread() const {
    // libsndfile looks at the samples, and keeps to three bytes each if they tell it nothing.
    if (layout_.padded_24_bits && SampleBytes(file_->info().format) != 4) {
      Fail(name_,
           "its header does not say how 24-bit samples lie in their 4 bytes; save it again as "
           "plain 24-bit or float WAV");
    }
    if (layout_.in_blocks) RefuseAsUnknown("it is a VOC file in several blocks");
  }

  int64_t Decode(float* interleaved, int64_t count) override {
    // After a short read, a raw file would go on in the middle of a sample.
    if (short_read_) return 0;
    // Asked for more than there is, the FLAC decoder would take a tag for a broken frame.
    if (length_) count = std::min(count, *length_ - position_);
    const int64_t done = file_->Read(interleaved, count);
    short_read_ = done < count;
    source_.Release(file_->offset());
    if (sf_error(file_->handle()) != 0) {
      RefuseAsCutOff(
          fmt::format("after {} samples, {}", position_ + done, sf_strerror(file_->handle())));
    }
    return done;
  }

  void CheckEnd() override {
    RequireSamples(length_.value_or(0));
    if (container() == SF_FORMAT_FLAC) return CheckFlacEnd();
    if (layout_.begin && layout_.end) return WarnOfRemainder(SkipTrailingChunks(source_, layout_));
    // libsndfile knows an HTK file only by its exact size.
    if (layout_.end || container() == SF_FORMAT_HTK) return;
    // A stream is meant to end where its pipe does. Writers may pad it to an even size.
    const int64_t bytes = frame_bytes_ > 0 ? file_->offset() - *layout_.begin : 0;
    const int64_t spare = bytes - position_ * frame_bytes_;
    const bool whole_samples = frame_bytes_ == 0 || spare == 0 || (spare == 1 && bytes % 2 == 0);
    if (!layout_.placeholder || !source_.was_piped() || !whole_samples) WarnOfUnknownLength();
  }

  void CheckFlacEnd() {
    if (!length_) return WarnOfUnknownLength();
    // The decoder reads ahead, so where a tag would start is not known. Only more than a tag
    // counts.
    constexpr int64_t kLongestTag = 4096;
    if (!source_.Peek(file_->offset() + kLongestTag, 1).empty()) WarnOfRemainder(file_->offset());
  }

  SoundLayout layout_;
  std::optional<VirtualFile> file_;
  int64_t frame_bytes_ = 0;  // One sample of every channel, if they are read raw.
  bool short_read_ = false;
};

}  // namespace

std::unique_ptr<SoundReader> OpenContainer(ByteSource& source, int64_t begin,
                                           const std::string& name) {
  SoundLayout layout = FindLayout(source, begin);
  if (layout.mpeg && !(layout.end > source.size()))
    return OpenMpeg(source, *layout.begin, layout.end.value_or(source.size()), name);
  return std::make_unique<ContainerReader>(source, begin, std::move(layout), name);
}

}  // namespace pghi

// Ogg Vorbis and Opus. A file is a chain of links, each a whole recording with its own headers.
// libsndfile decodes only the first, and passes over missing pages. So libogg checks the pages
// here, and libsndfile gets one link at a time.

#include <ogg/ogg.h>

#include <map>

#include "formats/audio/sound_reader.h"
#include "formats/audio/virtual_file.h"

namespace pghi {
namespace {

// Counting a link's samples takes a millisecond, so a longer chain is read with no known length.
constexpr int kMostLinksCounted = 256;

// The bytes of one link. It finds its end by checking the pages as far as it is read.
class Link final : public ByteSource {
 public:
  Link(ByteSource& source, int64_t begin) : source_(source), checked_(begin), fed_(begin) {
    ogg_sync_init(&sync_);
  }
  ~Link() override { ogg_sync_clear(&sync_); }
  Link(const Link&) = delete;
  Link& operator=(const Link&) = delete;

  size_t ReadAt(int64_t offset, std::span<char> out) override {
    CheckUpTo(offset + std::ssize(out));
    return source_.ReadAt(offset,
                          out.first(std::clamp<int64_t>(checked_ - offset, 0, std::ssize(out))));
  }

  // The offset of its end in the source.
  int64_t size() override {
    CheckUpTo(VirtualFile::kEndless);
    return checked_;
  }

  // Checks as far as the first page that holds audio.
  void CheckHeaders() {
    while (!reached_audio_ && !whole_ && damage_.empty()) CheckUpTo(checked_ + 1);
  }

  // Why the link ends early, or nothing.
  const std::string& damage() const { return damage_; }

 private:
  void CheckUpTo(int64_t offset) {
    constexpr size_t kBytesPerRead = 2048;
    while (checked_ < offset && !whole_ && damage_.empty()) {
      ogg_page page;
      const long size = ogg_sync_pageseek(&sync_, &page);
      if (size > 0 && Follows(page)) {
        checked_ += size;
      } else if (size != 0) {
        damage_ = fmt::format("a page is broken or missing at byte {}", checked_);
      } else {
        const size_t count =
            source_.ReadAt(fed_, {ogg_sync_buffer(&sync_, kBytesPerRead), kBytesPerRead});
        ogg_sync_wrote(&sync_, static_cast<long>(count));
        fed_ += static_cast<int64_t>(count);
        if (count == 0) damage_ = fmt::format("it ends at byte {}, before its last page", fed_);
      }
    }
  }

  // A link opens with the first pages of all its streams, and ends with the last page of the last.
  bool Follows(const ogg_page& page) {
    const int serial = ogg_page_serialno(&page);
    const bool first = ogg_page_bos(&page) != 0;
    // A recording of a broadcast joins it after the headers, so the numbers may jump there once.
    Stream& stream = open_[serial];
    const bool in_order = ogg_page_pageno(&page) == stream.next_page || !stream.has_audio;
    if (first ? past_first_pages_ : stream.next_page < 0 || !in_order) return false;
    past_first_pages_ = !first;
    stream = {ogg_page_pageno(&page) + 1, stream.has_audio || ogg_page_granulepos(&page) > 0};
    reached_audio_ |= stream.has_audio;
    if (ogg_page_eos(&page) != 0) open_.erase(serial);
    whole_ = open_.empty();
    return true;
  }

  struct Stream {
    long next_page = -1;
    bool has_audio = false;
  };

  ByteSource& source_;
  int64_t checked_;  // The end of the last good page.
  int64_t fed_;      // How far libogg has been given the bytes.
  ogg_sync_state sync_{};
  std::map<int, Stream> open_;  // By serial number.
  bool past_first_pages_ = false;
  bool reached_audio_ = false;
  bool whole_ = false;
  std::string damage_;
};

class OggReader final : public SoundReader {
 public:
  OggReader(ByteSource& source, int64_t begin, const std::string& name)
      : SoundReader(source, name) {
    OpenLink(begin);
    if (source.is_pipe()) return;
    int links = 1;
    int64_t total = file_->info().frames;
    for (; links <= kMostLinksCounted && total < VirtualFile::kEndless && OpenNextLink(); ++links)
      total += std::min(file_->info().frames, VirtualFile::kEndless);
    if (links <= kMostLinksCounted && total < VirtualFile::kEndless) length_ = total;
    if (links > 1) OpenLink(begin);
  }

 private:
  void OpenLink(int64_t begin) {
    file_.reset();
    link_.emplace(source_, begin);
    // libsndfile leaks memory when it gives up within the headers, so damage is refused first.
    link_->CheckHeaders();
    const int64_t size = source_.is_pipe() ? VirtualFile::kEndless : link_->size() - begin;
    RefuseIfDamaged();
    file_.emplace(*link_, begin, size);
    if (file_->handle() == nullptr) RefuseAsUnknown(file_->refusal());
    const SF_INFO& info = file_->info();
    if (channels_ > 0 && (info.channels != channels_ || info.samplerate != sample_rate_))
      RefuseChangeOfFormat(info.channels, info.samplerate);
    channels_ = info.channels;
    sample_rate_ = info.samplerate;
  }

  bool OpenNextLink() {
    const int64_t end = link_->size();
    RefuseIfDamaged();
    const std::string next = source_.Peek(end, 4);
    if (next.empty() || !std::string_view("OggS").starts_with(next)) return false;
    OpenLink(end);
    return true;
  }

  void RefuseIfDamaged() const {
    if (!link_->damage().empty()) RefuseAsCutOff(link_->damage());
  }

  int64_t Decode(float* interleaved, int64_t count) override {
    for (;;) {
      const int64_t done = file_->Read(interleaved, count);
      source_.Release(file_->offset());
      if (sf_error(file_->handle()) != 0) RefuseAsCutOff(sf_strerror(file_->handle()));
      if (done > 0 || !OpenNextLink()) return done;
    }
  }

  void CheckEnd() override {
    RequireSamples(length_.value_or(0));
    WarnOfRemainder(link_->size());
  }

  std::optional<Link> link_;
  std::optional<VirtualFile> file_;
};

}  // namespace

std::unique_ptr<SoundReader> OpenOgg(ByteSource& source, int64_t begin, const std::string& name) {
  return std::make_unique<OggReader>(source, begin, name);
}

}  // namespace pghi

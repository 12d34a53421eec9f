// MP3 and the other MPEG layers, through mpg123. libsndfile uses it too, but stops at a length that
// it has estimated from the first frame.

#include <mpg123.h>

#include <cstdio>
#include <exception>

#include "formats/audio/sound_reader.h"

namespace pghi {
namespace {

// mpg123 on the bytes [begin, end) of a source.
class Mpg123 {
 public:
  Mpg123(ByteSource& source, int64_t begin, int64_t end, bool seekable)
      : source_(source), begin_(begin), end_(end), offset_(begin), seekable_(seekable) {
    if (!handle_) throw std::bad_alloc();
    mpg123_param(get(), MPG123_REMOVE_FLAGS, MPG123_AUTO_RESAMPLE, 0);
    mpg123_param(get(), MPG123_ADD_FLAGS,
                 MPG123_QUIET | MPG123_FORCE_FLOAT | MPG123_GAPLESS | MPG123_SEEKBUFFER, 0);
    mpg123_replace_reader_handle(get(), ReadBytes, Seek, nullptr);
    Checked(mpg123_open_handle(get(), this));
  }

  mpg123_handle* get() const { return handle_.get(); }
  int64_t offset() const { return offset_; }

  // Throws what the source threw during the call that gave this status.
  int Checked(int status) const {
    if (failure_) std::rethrow_exception(failure_);
    return status;
  }

 private:
  static ssize_t ReadBytes(void* instance, void* to, size_t count) noexcept {
    auto& self = *static_cast<Mpg123*>(instance);
    try {
      count = std::min<size_t>(count, std::max<int64_t>(0, self.end_ - self.offset_));
      count = self.source_.ReadAt(self.offset_, {static_cast<char*>(to), count});
      self.offset_ += static_cast<int64_t>(count);
      return static_cast<ssize_t>(count);
    } catch (...) {
      self.failure_ = std::current_exception();
      return -1;
    }
  }

  static off_t Seek(void* instance, off_t offset, int whence) {
    auto& self = *static_cast<Mpg123*>(instance);
    offset += whence == SEEK_SET ? self.begin_ : whence == SEEK_CUR ? self.offset_ : self.end_;
    if (!self.seekable_ || offset < self.begin_) return -1;
    self.offset_ = offset;
    return offset - self.begin_;
  }

  ByteSource& source_;
  int64_t begin_;
  int64_t end_;
  int64_t offset_;
  bool seekable_;
  std::exception_ptr failure_;
  std::unique_ptr<mpg123_handle, void (*)(mpg123_handle*)> handle_{mpg123_new(nullptr, nullptr),
                                                                   mpg123_delete};
};

class MpegReader final : public SoundReader {
 public:
  MpegReader(ByteSource& source, int64_t begin, int64_t end, const std::string& name)
      : SoundReader(source, name), decoder_(source, begin, end, /*seekable=*/false) {
    TakeFormat();
    // Unable to seek, mpg123 estimates nothing, so this is what a Xing or Info frame states.
    stated_ = mpg123_length(decoder_.get());
    if (source.is_pipe()) return;
    const Mpg123 counter(source, begin, std::min(end, source.size()), /*seekable=*/true);
    if (counter.Checked(mpg123_scan(counter.get())) == MPG123_OK)
      length_ = mpg123_length(counter.get());
    if (length_ && *length_ < stated_)
      RefuseAsCutOff(fmt::format("it holds {} of its {} samples", *length_, stated_));
  }

 private:
  void TakeFormat() {
    long rate = 0;
    int channels = 0;
    int encoding = 0;
    if (decoder_.Checked(mpg123_getformat(decoder_.get(), &rate, &channels, &encoding)) !=
        MPG123_OK)
      RefuseAsUnknown("it holds no whole MPEG frame");
    if (channels_ > 0 && (channels != channels_ || rate != sample_rate_))
      RefuseChangeOfFormat(channels, rate);
    channels_ = channels;
    sample_rate_ = rate;
  }

  int64_t Decode(float* interleaved, int64_t count) override {
    const size_t sample_bytes = channels_ * sizeof(float);
    size_t bytes = 0;
    while (bytes == 0 && (status_ == MPG123_OK || status_ == MPG123_NEW_FORMAT)) {
      status_ =
          decoder_.Checked(mpg123_read(decoder_.get(), interleaved, count * sample_bytes, &bytes));
      if (status_ == MPG123_NEW_FORMAT) TakeFormat();
    }
    source_.Release(decoder_.offset());
    return static_cast<int64_t>(bytes / sample_bytes);
  }

  void CheckEnd() override {
    RequireSamples(stated_);
    if (status_ != MPG123_DONE) WarnOfRemainder(decoder_.offset());
    // More samples than stated come from files that were joined.
    if (position_ > stated_) WarnOfUnknownLength();
  }

  Mpg123 decoder_;
  int64_t stated_ = 0;  // Zero or less if the file does not say.
  int status_ = MPG123_OK;
};

}  // namespace

std::unique_ptr<SoundReader> OpenMpeg(ByteSource& source, int64_t begin, int64_t end,
                                      const std::string& name) {
  return std::make_unique<MpegReader>(source, begin, end, name);
}

}  // namespace pghi

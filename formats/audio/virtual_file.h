#pragma once

#include <sndfile.h>

#include <exception>
#include <string>

#include "formats/bytes.h"

namespace pghi {

// A file that libsndfile reads or writes through our own source or sink. On a descriptor it would
// drop the write errors of its MP3, FLAC and Ogg coders, and misread several formats from a pipe.
//
// What the source or the sink throws is thrown again by the method that caused it.
class VirtualFile {
 public:
  // A size for bytes whose end is not known yet.
  static constexpr int64_t kEndless = int64_t{1} << 60;

  // Reads `size` bytes of the source, from `begin`. `raw` describes samples without a header.
  VirtualFile(ByteSource& source, int64_t begin, int64_t size, const SF_INFO& raw = {});
  VirtualFile(ByteSink& sink, const SF_INFO& format);
  ~VirtualFile();
  VirtualFile(const VirtualFile&) = delete;
  VirtualFile& operator=(const VirtualFile&) = delete;

  // Null if libsndfile refused to open the file, and then `refusal` says why.
  SNDFILE* handle() const { return handle_; }
  const std::string& refusal() const { return refusal_; }
  const SF_INFO& info() const { return info_; }

  // How far into the source libsndfile has read.
  int64_t offset() const { return begin_ + position_; }

  // These count samples of each channel. Write returns whether libsndfile took them all.
  int64_t Read(float* interleaved, int64_t count);
  bool Write(const float* interleaved, int64_t count);
  bool Write(const int* interleaved, int64_t count);

  // Returns libsndfile's error code.
  int Close();

 private:
  void Open(int mode);
  sf_count_t Seek(sf_count_t offset, int whence);
  sf_count_t ReadBytes(void* to, sf_count_t count) noexcept;
  sf_count_t WriteBytes(const void* from, sf_count_t count) noexcept;

  template <typename T>
  T Checked(T result) const {
    if (failure_) std::rethrow_exception(failure_);
    return result;
  }

  ByteSource* source_ = nullptr;
  ByteSink* sink_ = nullptr;
  int64_t begin_ = 0;
  int64_t size_ = 0;
  int64_t position_ = 0;
  SF_INFO info_;
  SNDFILE* handle_ = nullptr;
  std::string refusal_;
  std::exception_ptr failure_;
};

}  // namespace pghi

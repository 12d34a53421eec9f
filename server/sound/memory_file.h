#pragma once

#include <sndfile.h>

#include <algorithm>
#include <cstdio>
#include <mutex>
#include <string>
#include <string_view>

namespace pghi {

// Opening a file touches libsndfile's global error state.
inline std::mutex sound_open_mutex;

// Bytes in memory, as a file for libsndfile: `input` to read, or `output` to write.
struct MemoryFile {
  std::string_view input;
  std::string* output = nullptr;
  sf_count_t position = 0;

  SNDFILE* Open(SF_INFO* info) {
    static SF_VIRTUAL_IO io = {Size, Seek, Read, Write, Tell};
    return sf_open_virtual(&io, output != nullptr ? SFM_WRITE : SFM_READ, info, this);
  }

 private:
  static MemoryFile& Of(void* self) { return *static_cast<MemoryFile*>(self); }
  std::string_view bytes() const { return output != nullptr ? *output : input; }

  static sf_count_t Size(void* self) { return std::ssize(Of(self).bytes()); }
  static sf_count_t Tell(void* self) { return Of(self).position; }

  static sf_count_t Seek(sf_count_t offset, int whence, void* self) {
    const sf_count_t base = whence == SEEK_SET ? 0 : whence == SEEK_CUR ? Tell(self) : Size(self);
    if (__builtin_add_overflow(base, offset, &offset) || offset < 0) return -1;
    return Of(self).position = offset;
  }

  static sf_count_t Read(void* to, sf_count_t count, void* self) {
    MemoryFile& file = Of(self);
    if (file.position >= Size(self) || count <= 0) return 0;
    count =
        static_cast<sf_count_t>(file.bytes().copy(static_cast<char*>(to), count, file.position));
    file.position += count;
    return count;
  }

  static sf_count_t Write(const void* from, sf_count_t count, void* self) {
    MemoryFile& file = Of(self);
    file.output->resize(std::max(Size(self), file.position + count));
    std::copy_n(static_cast<const char*>(from), count, file.output->data() + file.position);
    file.position += count;
    return count;
  }
};

}  // namespace pghi

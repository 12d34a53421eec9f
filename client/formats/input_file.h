#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <string_view>

namespace pghi {

// What may be read into memory whole, and what may be read at all.
inline constexpr int64_t kLargestInMemory = int64_t{2} << 30;
inline constexpr int64_t kLargestSpooled = int64_t{64} << 30;

// Deflate shrinks nothing by more than this, so a header that claims more is lying.
inline constexpr int64_t kBestCompression = 1100;

// A file, or standard input for "-". A pipe is read in order for as long as that is all that is
// asked of it; before anything else it is copied to a temporary file.
class InputFile {
 public:
  explicit InputFile(const std::string& path);
  // Takes over a descriptor.
  InputFile(int descriptor, std::string name);
  ~InputFile();
  InputFile(const InputFile&) = delete;
  InputFile& operator=(const InputFile&) = delete;

  const std::string& name() const { return name_; }
  bool is_pipe() const { return size_ < 0; }
  int descriptor() const { return descriptor_; }

  // The first `count` bytes, or all there are.
  std::string_view Head(size_t count);

  // Refuses a file that ends too soon. A pipe must be read without gaps.
  void Read(int64_t offset, std::span<std::byte> out);

  // These make a pipe a file first.
  void Spool();
  int64_t size();
  std::string ReadAll();

 private:
  size_t ReadSome(int64_t offset, void* out, size_t count);

  std::string name_;
  int descriptor_;
  int64_t size_ = -1;
  std::string head_;
};

// An open file without a name, in $TMPDIR.
int OpenScratchFile();

// Writes everything, at `offset` or, if that is negative, at the file's position.
void WriteFully(int descriptor, std::span<const std::byte> bytes, int64_t offset = -1);

}  // namespace pghi

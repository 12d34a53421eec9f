#pragma once

#include <string>
#include <string_view>

#include "formats/bytes.h"

namespace pghi {

// Writes to a descriptor that it does not own. A failure throws std::runtime_error, which names the
// file, the cause and the likely fix.
class FileSink final : public ByteSink {
 public:
  FileSink(int descriptor, std::string name) : descriptor_(descriptor), name_(std::move(name)) {}

  static FileSink StandardOutput();
  // For a file from OpenScratchFile.
  static FileSink Scratch(int descriptor);

  void WriteAt(int64_t offset, std::span<const std::byte> bytes) override;
  // Writes at the file's own position, which also suits a pipe.
  void Append(std::span<const std::byte> bytes);
  void Append(std::string_view text) { Append(std::as_bytes(std::span(text))); }

  // Waits until the bytes are on the disk. Some file systems find out only then that they are full.
  void Sync() const;

  // Throws for the failure that errno holds.
  [[noreturn]] void Throw() const;

 private:
  void Write(int64_t offset, std::span<const std::byte> bytes);

  int descriptor_;
  std::string name_;
};

// $TMPDIR, or else /tmp.
std::string ScratchFolder();

// An open file without a name, in that folder.
int OpenScratchFile();

// Whether a read or write that has just failed should be tried again. For a descriptor that does
// not block, as a parent process may hand down, it first waits for the poll `event`.
bool ShouldRetry(int descriptor, short event);

}  // namespace pghi

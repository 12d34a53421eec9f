#pragma once

#include <filesystem>
#include <optional>
#include <string>

#include "formats/file_sink.h"
#include "formats/input_file.h"
#include "formats/temporary_file.h"

namespace pghi {

// A file that appears whole or not at all: it gets its name only from Commit.
// For "-" and for devices, it is written to a scratch file and copied.
class OutputFile {
 public:
  // Refuses a path that can be known not to work.
  explicit OutputFile(const std::string& path);
  ~OutputFile();
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;

  FileSink& sink() { return *sink_; }
  // The pipe or device itself, for a writer that need not seek; null for a file.
  FileSink* pipe() { return pipe_ ? &*pipe_ : nullptr; }

  // Does all that may fail for lack of room. A command with two outputs finishes both, and then
  // commits both.
  void Finish();
  // Makes the file appear, after finishing it if that is still to do.
  void Commit();

 private:
  void OpenPipe(const std::string& path);

  std::filesystem::path path_;
  std::optional<TemporaryFile> temporary_;
  std::optional<InputFile> scratch_;
  int pipe_descriptor_ = -1;
  std::optional<FileSink> sink_;
  std::optional<FileSink> pipe_;
  bool finished_ = false;
};

// The absolute path that writing to `path` would make or replace. Links are followed, even to a
// file that does not exist yet.
std::filesystem::path FinalPath(const std::string& path);

}  // namespace pghi

#pragma once

#include <string>

namespace pghi {

// A file that appears whole or not at all: it is written under another name, and renamed by Commit.
// For "-" and for devices, it is written to a scratch file and copied.
class OutputFile {
 public:
  explicit OutputFile(const std::string& path);
  ~OutputFile();
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;

  // Seekable.
  int descriptor() const { return descriptor_; }
  // The pipe or device itself, for a writer that need not seek; -1 for a file.
  int pipe() const { return pipe_; }

  void Commit();

  // Makes SIGINT, SIGTERM and SIGHUP remove the unfinished files before they end the program.
  static void CleanUpOnSignals();

 private:
  std::string path_;
  std::string temporary_path_;
  int descriptor_ = -1;
  int pipe_ = -1;
};

}  // namespace pghi

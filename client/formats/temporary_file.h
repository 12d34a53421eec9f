#pragma once

#include <sys/types.h>

#include <filesystem>
#include <string>

namespace pghi {

// A new file with a hidden name. It is removed when this object ends, or a signal ends the program.
class TemporaryFile {
 public:
  // On failure the descriptor is negative, and errno says why.
  TemporaryFile(const std::filesystem::path& folder, mode_t permissions);
  ~TemporaryFile();
  TemporaryFile(const TemporaryFile&) = delete;
  TemporaryFile& operator=(const TemporaryFile&) = delete;

  int descriptor() const { return descriptor_; }
  const std::string& path() const { return path_; }

  // Makes SIGINT, SIGTERM and SIGHUP remove these files before they end the program, and makes a
  // closed pipe or a limit on file sizes an error from `write` instead of a signal.
  static void HandleSignals();

 private:
  std::string path_;
  int descriptor_;
};

}  // namespace pghi

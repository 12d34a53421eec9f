#pragma once

#include <sys/types.h>

#include <filesystem>
#include <string>

namespace pghi {

// A new file that vanishes unless it is published. If it can, it has no name until then, so that
// not even SIGKILL leaves it behind. Else it has a hidden one, which is removed when this object
// ends or a signal ends the program, or failing that by the next program that needs such a name
// there.
class TemporaryFile {
 public:
  // On failure the descriptor is negative, and errno says why.
  TemporaryFile(const std::filesystem::path& folder, mode_t permissions, bool needs_name = false);
  ~TemporaryFile();
  TemporaryFile(const TemporaryFile&) = delete;
  TemporaryFile& operator=(const TemporaryFile&) = delete;

  int descriptor() const { return descriptor_; }
  const std::string& path() const { return path_; }  // Only with `needs_name`.

  // Puts it in place of `target` in one step. On failure it returns false, and errno says why.
  bool Publish(const std::filesystem::path& target);

  // Makes SIGINT, SIGTERM and SIGHUP remove these files before they end the program, and makes a
  // closed pipe or a limit on file sizes an error from `write` instead of a signal.
  static void HandleSignals();

 private:
  std::string path_;
  int descriptor_ = -1;
  bool named_ = false;
};

}  // namespace pghi

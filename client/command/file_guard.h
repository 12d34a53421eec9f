#pragma once

#include <sys/types.h>

#include <filesystem>
#include <map>
#include <string>
#include <utility>
#include <vector>

#include "client/command/arguments.h"

namespace pghi {

// Keeps a command from writing over a file that it reads, or writing two results to one file. A
// file is the same under any name or link, and also as standard input or output.
class FileGuard {
 public:
  // `inputs` are the command's inputs, with folders replaced by their files.
  FileGuard(const Arguments& arguments, const std::vector<std::string>& inputs);

  // Refuses `path`, which may be "-", or reserves it for `flag`.
  void Claim(const std::string& flag, const std::string& path);

 private:
  using Identity = std::pair<dev_t, ino_t>;

  std::map<Identity, std::string> read_;     // What each file is read as.
  std::map<Identity, std::string> written_;  // The flag that has claimed a pipe or standard output.
  std::map<std::filesystem::path, std::string> planned_;  // Likewise, for a file.
};

}  // namespace pghi

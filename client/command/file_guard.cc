#include "client/command/file_guard.h"

#include <sys/stat.h>
#include <unistd.h>

#include <optional>

#include "core/base/fail.h"
#include "formats/output_file.h"

namespace pghi {
namespace {

// `standard` is the descriptor that "-" stands for.
std::optional<struct stat> Status(const std::string& path, int standard) {
  struct stat status {};
  if ((path == "-" ? fstat(standard, &status) : stat(path.c_str(), &status)) != 0)
    return std::nullopt;
  return status;
}

}  // namespace

FileGuard::FileGuard(const Arguments& arguments, const std::vector<std::string>& inputs) {
  const auto protect = [&](const std::string& path, std::string role) {
    const auto status = Status(path, STDIN_FILENO);
    if (status && S_ISREG(status->st_mode))
      read_.emplace(Identity{status->st_dev, status->st_ino}, std::move(role));
  };
  for (const std::string& input : inputs)
    protect(input, inputs.size() == 1 ? "the input itself" : "one of the inputs");
  for (const auto& [flag, path] : arguments.SideFiles())
    protect(path, fmt::format("the file of {}", flag));
  if (arguments.json) Claim("--json", "-");
}

void FileGuard::Claim(const std::string& flag, const std::string& path) {
  const std::string shown = path == "-" ? "standard output" : path;
  const auto reserve = [&](auto& claims, const auto& key) {
    const auto [claim, fresh] = claims.emplace(key, flag);
    if (fresh) return;
    Fail(flag, "{} is already {}; choose another name", shown,
         claim->second == flag ? "another input's output" : "taken by " + claim->second);
  };
  const auto status = Status(path, STDOUT_FILENO);
  if (status) {
    const Identity identity = {status->st_dev, status->st_ino};
    if (const auto found = read_.find(identity); found != read_.end())
      Fail(flag, "{} is {}, which would be lost; choose another name", shown, found->second);
    // A device such as /dev/null takes any number of results.
    if (S_ISCHR(status->st_mode) && path != "-") return;
    // Files are reserved by name below, since writing one gives it a new identity.
    if (path == "-" || written_.contains(identity) || !S_ISREG(status->st_mode))
      reserve(written_, identity);
  }
  if (path != "-") reserve(planned_, FinalPath(path));
}

}  // namespace pghi

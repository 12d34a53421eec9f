#include "formats/output_file.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cstring>
#include <utility>

#include "core/base/fail.h"

namespace pghi {
namespace {

namespace fs = std::filesystem;

[[noreturn]] void CannotWrite(const std::string& path, int error) {
  Fail(path, "cannot write there: {}; check the name, the folder and its permissions",
       std::strerror(error));
}

// In a folder such as /tmp, only a file's owner may replace it.
bool MayReplace(const struct stat& file, const fs::path& folder) {
  struct stat parent {};
  const uid_t user = geteuid();
  return stat(folder.c_str(), &parent) != 0 || (parent.st_mode & S_ISVTX) == 0 || user == 0 ||
         user == file.st_uid || user == parent.st_uid;
}

}  // namespace

fs::path FinalPath(const std::string& path) {
  constexpr int kMostLinks = 40;  // As in Linux.
  std::error_code error;
  fs::path target = fs::absolute(path, error);
  for (int links = 0; links < kMostLinks && fs::is_symlink(target, error); ++links)
    target = target.parent_path() / fs::read_symlink(target, error);
  const fs::path plain = fs::weakly_canonical(target, error);
  return error ? target : plain;
}

OutputFile::OutputFile(const std::string& path) {
  struct stat status {};
  const bool exists = path != "-" && stat(path.c_str(), &status) == 0;
  if (path == "-" || (exists && !S_ISREG(status.st_mode))) {
    OpenPipe(path);
    return;
  }
  if (!exists && errno != ENOENT) CannotWrite(path, errno);
  path_ = FinalPath(path);
  if (exists && !MayReplace(status, path_.parent_path())) CannotWrite(path, EPERM);
  // Renaming would replace it all the same. Root may write to any file, and is held to the mode.
  if (exists && ((status.st_mode & (S_IWUSR | S_IWGRP | S_IWOTH)) == 0 ||
                 (faccessat(AT_FDCWD, path.c_str(), W_OK, AT_EACCESS) != 0 && errno == EACCES)))
    Fail(path, "it is write-protected; choose another name, or allow writing with chmod");
  temporary_.emplace(path_.parent_path(), 0666);
  if (temporary_->descriptor() < 0) CannotWrite(path, errno);
  if (exists) fchmod(temporary_->descriptor(), status.st_mode & ALLPERMS);
  sink_.emplace(temporary_->descriptor(), path);
}

void OutputFile::OpenPipe(const std::string& path) {
  scratch_.emplace(OpenScratchFile(), path);
  sink_ = FileSink::Scratch(scratch_->descriptor());
  pipe_descriptor_ = path == "-" ? dup(STDOUT_FILENO) : open(path.c_str(), O_WRONLY | O_CLOEXEC);
  if (pipe_descriptor_ < 0) CannotWrite(path, errno);
  if (isatty(pipe_descriptor_) != 0) {
    close(pipe_descriptor_);
    Fail("--output", "a terminal cannot show this; name a file or use a pipe");
  }
  pipe_.emplace(pipe_descriptor_, path == "-" ? "standard output" : path);
}

OutputFile::~OutputFile() {
  if (pipe_descriptor_ >= 0) close(pipe_descriptor_);
}

void OutputFile::Finish() {
  if (std::exchange(finished_, true)) return;
  if (pipe_) scratch_->CopyTo(*pipe_);
  (pipe_ ? pipe_ : sink_)->Sync();
}

void OutputFile::Commit() {
  Finish();
  if (temporary_ && !temporary_->Publish(path_)) sink_->Throw();
}

}  // namespace pghi

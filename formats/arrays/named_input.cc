#include "formats/arrays/readers.h"

#include <fmt/format.h>
#include <sys/stat.h>

namespace pghi {

NamedInput::NamedInput(InputFile& file, bool needs_name) {
  file.Spool();
  struct stat status {};
  if (needs_name && (fstat(file.descriptor(), &status) != 0 || status.st_nlink == 0)) {
    copy_.emplace(ScratchFolder(), S_IRUSR | S_IWUSR, /*needs_name=*/true);
    FileSink sink = FileSink::Scratch(copy_->descriptor());
    if (copy_->descriptor() < 0) sink.Throw();
    file.CopyTo(sink);
  }
  path_ = copy_ ? copy_->path() : fmt::format("/dev/fd/{}", file.descriptor());
}

}  // namespace pghi

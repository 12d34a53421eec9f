#include "server/security/checked_copy.h"

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <system_error>
#include <utility>

#include "server/observe/log.h"

namespace pghi {

CheckedCopy::CheckedCopy(std::string what, std::function<CheckedPem()> read)
    : what_(std::move(what)), read_(std::move(read)) {
  // There is nothing better to fall back on yet, so a doubt does not stop the start.
  const CheckedPem first = read_();
  Publish(first);
  Report("tls_doubtful", first.doubt);
  if (access(path().c_str(), R_OK) != 0)
    throw std::system_error(errno, std::generic_category(), "TLS needs /proc to be mounted");
}

CheckedCopy::~CheckedCopy() { close(descriptor_); }

std::string CheckedCopy::path() const { return "/proc/self/fd/" + std::to_string(descriptor_); }

CheckedPem CheckedCopy::content() const {
  const std::lock_guard lock(mutex_);
  return content_;
}

void CheckedCopy::Refresh() try {
  const CheckedPem fresh = read_();
  if (fresh.text == content().text) return Report("tls_doubtful", fresh.doubt);
  if (!fresh.doubt.empty()) return Report("tls_not_reloaded", fresh.doubt);
  Publish(fresh);
  problem_.clear();
  Log(Level::kInfo, "tls_reloaded", {{"files", what_}});
} catch (const std::exception& error) {
  Report("tls_not_reloaded", error.what());
}

void CheckedCopy::Report(std::string_view event, const std::string& problem) {
  if (problem != std::exchange(problem_, problem) && !problem.empty())
    Log(Level::kWarn, event, {{"files", what_}, {"error", problem}});
}

// A new file takes the old one's descriptor in one step, so no reader sees half of it. gRPC opens
// the file once for the key and once for the chain, and starts again if its time has changed in
// between. It compares whole seconds, so each copy gets a second of its own.
void CheckedCopy::Publish(const CheckedPem& pem) {
  const std::string& text = pem.text;
  const timespec time = {++generation_, 0};
  const std::array times = {time, time};
  const int fresh = memfd_create("pghi-tls", MFD_CLOEXEC);
  const bool done = fresh >= 0 && write(fresh, text.data(), text.size()) == std::ssize(text) &&
                    futimens(fresh, times.data()) == 0 &&
                    (descriptor_ < 0 || dup3(fresh, descriptor_, O_CLOEXEC) >= 0);
  const int error = errno;
  if (done && descriptor_ < 0) {
    descriptor_ = fresh;
  } else if (fresh >= 0) {
    close(fresh);
  }
  if (!done) throw std::system_error(error, std::generic_category(), "cannot copy " + what_);
  const std::lock_guard lock(mutex_);
  content_ = pem;
}

}  // namespace pghi

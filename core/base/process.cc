#include "core/base/process.h"

#include <malloc.h>
#include <pthread.h>

namespace pghi {
namespace {

bool claimed = false;

// Guards are its readers, and a fork is its writer.
pthread_rwlock_t fork_gate = PTHREAD_RWLOCK_INITIALIZER;

// The child's thread has another id than the one that locked the gate, and so cannot unlock it.
[[maybe_unused]] const int kForkHandlers = pthread_atfork(
    [] { pthread_rwlock_wrlock(&fork_gate); }, [] { pthread_rwlock_unlock(&fork_gate); },
    [] { pthread_rwlock_init(&fork_gate, nullptr); });

}  // namespace

void ClaimProcess() {
  claimed = true;
#ifdef __GLIBC__
  mallopt(M_ARENA_MAX, 1);
  mallopt(M_MMAP_THRESHOLD, 16 << 20);
  mallopt(M_TRIM_THRESHOLD, 48 << 20);
  mallopt(M_TOP_PAD, 4 << 20);
#endif
}

bool ProcessClaimed() { return claimed; }

ForkGuard::ForkGuard() { pthread_rwlock_rdlock(&fork_gate); }
ForkGuard::~ForkGuard() { pthread_rwlock_unlock(&fork_gate); }

}  // namespace pghi

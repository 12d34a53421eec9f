// What the core may do to the process that it runs in.
//
// As a library it is a guest. It leaves malloc's settings, the kernel's page sizes and FFTW's
// wisdom as its host has them, and the host may fork at any moment.

#pragma once

namespace pghi {

// For the main of our own programs, before any thread starts. It makes malloc use one heap, so that
// any stage or call can reuse the warm memory of another. With a heap for each thread, a server
// grows to several times what it needs.
void ClaimProcess();
bool ProcessClaimed();

// Delays a fork on any other thread while it lives. Hold one while using state that all calls
// share, or a child could find that state half changed, or locked for ever. Guards may be nested.
class ForkGuard {
 public:
  ForkGuard();
  ~ForkGuard();
  ForkGuard(const ForkGuard&) = delete;
  ForkGuard& operator=(const ForkGuard&) = delete;
};

}  // namespace pghi

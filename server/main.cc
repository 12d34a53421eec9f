#include <csignal>
#include <cstdlib>
#include <exception>

#include "core/base/process.h"
#include "core/simd/targets.h"
#include "server/observe/log.h"
#include "server/server.h"

namespace {

int Serve(int argc, char** argv, const sigset_t& signals) try {
  int status = 0;
  const auto settings = pghi::ParseSettings(argc, argv, status);
  if (!settings) return status;
  pghi::SetUpLog(settings->log_format, settings->log_level);
  pghi::CaptureLibraryLogs();
  if (const char* target = std::getenv("PGHI_SIMD")) pghi::UseSimdTarget(target);
  pghi::Server server(*settings);
  for (int signal = 0; sigwait(&signals, &signal) == 0 && signal == SIGHUP;) server.Reload();
  server.Stop();
  return 0;
} catch (const std::exception& error) {
  pghi::Log(pghi::Level::kError, "cannot_start", {{"error", error.what()}});
  return dynamic_cast<const pghi::Error*>(&error) != nullptr ? 2 : 1;
}

}  // namespace

int main(int argc, char** argv) {
  pghi::ClaimProcess();
  // Blocked before any thread exists, so that only sigwait sees them.
  sigset_t signals;
  sigemptyset(&signals);
  for (const int signal : {SIGTERM, SIGINT, SIGHUP}) sigaddset(&signals, signal);
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);
  std::signal(SIGPIPE, SIG_IGN);
  const int status = Serve(argc, argv, signals);
  pghi::FlushLog();
  return status;
}

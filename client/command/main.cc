#include <fmt/core.h>

#include <cstdlib>

#include "client/command/commands.h"
#include "client/formats/json.h"
#include "client/formats/output_file.h"
#include "core/base/buffer.h"
#include "core/simd/targets.h"

namespace pghi {
namespace {

int Dispatch(const Arguments& arguments, Console& console) {
  if (const char* target = std::getenv("PGHI_SIMD")) UseSimdTarget(target);
  // gRPC's own log would only repeat, less clearly, what the error says.
  setenv("GRPC_VERBOSITY", "NONE", /*replace=*/0);
  const bool one_call_each = arguments.command != Command::kCompare;
  const auto backend = Backend::Make(arguments, [&](double fraction) {
    if (one_call_each) console.Progress(fraction);
  });
  switch (arguments.command) {
    case Command::kInfo:
      return RunInfo(arguments, *backend);
    case Command::kHealth:
      return RunHealth(arguments, *backend);
    case Command::kCompare:
      return RunCompare(arguments, *backend, console);
    default:
      return RunFiles(arguments, *backend, console);
  }
}

int Run(const Arguments& arguments) {
  OutputFile::CleanUpOnSignals();
  Console console(arguments.quiet);
  try {
    return Dispatch(arguments, console);
  } catch (const std::exception& error) {
    const Failure failure = Explain(error, "");
    console.Alert("error", failure.message);
    if (arguments.json) fmt::print("{}\n", Dump({{"error", failure.message}}));
    return failure.status;
  }
}

}  // namespace
}  // namespace pghi

int main(int argc, char** argv) {
  pghi::KeepFreedMemory();
  try {
    int status = 0;
    const auto arguments = pghi::ParseArguments(argc, argv, status);
    return arguments ? pghi::Run(*arguments) : status;
  } catch (const std::exception& error) {
    std::fprintf(stderr, "error: %s\n", error.what());
    return 1;
  }
}

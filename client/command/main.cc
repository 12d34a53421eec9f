#include <fcntl.h>
#include <unistd.h>

#include <cstdlib>

#include "client/command/commands.h"
#include "core/base/process.h"
#include "core/simd/targets.h"
#include "formats/json.h"
#include "formats/temporary_file.h"

namespace pghi {
namespace {

// If a standard descriptor is closed, the next file to be opened would take its number, and get
// messages written into it. It is opened the wrong way round instead, so that any use of it fails.
void HoldStandardDescriptors(int /*argc*/, char** /*argv*/, char** /*environment*/) {
  for (const int descriptor : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) {
    if (fcntl(descriptor, F_GETFD) < 0)
      open("/dev/null", descriptor == STDIN_FILENO ? O_WRONLY : O_RDONLY);
  }
}

// gRPC opens descriptors as it is loaded, so this must run before any library's initialisation.
[[gnu::used, gnu::section(".preinit_array")]] constexpr auto kBeforeLibraries =
    HoldStandardDescriptors;

int Dispatch(const Arguments& arguments, Console& console) {
  if (const char* target = std::getenv("PGHI_SIMD")) UseSimdTarget(target);
  // gRPC's own log would only repeat, less clearly, what the error says.
  setenv("GRPC_VERBOSITY", "NONE", /*replace=*/0);
  const auto worker = MakeWorker(arguments, console);
  // The commands that turn files into files put these into each file's report.
  if (!arguments.converts_files()) {
    for (const std::string& warning : arguments.warnings) console.Alert("warning", warning);
  }
  switch (arguments.command) {
    case Command::kInfo:
      return RunInfo(arguments, *worker, console);
    case Command::kHealth:
      return RunHealth(arguments, *worker, console);
    case Command::kProbe:
      return RunProbe(arguments, console);
    case Command::kIdentify:
      return RunIdentify(arguments, console);
    case Command::kCompare:
      return RunCompare(arguments, *worker, console);
    default:
      return RunFiles(arguments, *worker, console);
  }
}

int RunAndExplain(const Arguments& arguments) {
  Console console(arguments.quiet);
  try {
    return Dispatch(arguments, console);
  } catch (const std::exception& error) {
    const Failure failure = Explain(error, "");
    console.Alert("error", failure.message);
    if (arguments.json) console.Output(Dump({{"error", failure.message}}) + "\n");
    return failure.status;
  }
}

}  // namespace
}  // namespace pghi

int main(int argc, char** argv) {
  pghi::ClaimProcess();
  pghi::TemporaryFile::HandleSignals();
  try {
    int status = 0;
    const auto arguments = pghi::ParseArguments(argc, argv, status);
    return arguments ? pghi::RunAndExplain(*arguments) : status;
  } catch (const std::exception& error) {
    std::fprintf(stderr, "error: %s\n", error.what());
    return 1;
  }
}

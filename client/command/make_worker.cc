#include "client/command/commands.h"

#include <chrono>

#include "core/base/limits.h"
#include "core/base/machine.h"
#include "core/options/fields.h"
#include "core/simd/targets.h"

namespace pghi {
namespace {

class Embedded final : public Worker {
 public:
  Embedded(const Arguments& arguments, Console& console)
      : threads_(arguments.threads > 0 || arguments.client.jobs <= 1
                     ? arguments.threads
                     : std::max(1, DefaultThreads() / arguments.client.jobs)),
        timeout_(arguments.client.timeout_seconds) {
    // A comparison is many calls, and shows its own progress.
    if (arguments.command != Command::kCompare)
      progress_ = [&console](double fraction) { console.Progress(fraction); };
  }

  Result Call(const Job& job) override { return Run(job, Begin()); }

  Report Stream(const StreamConfig& config, const StreamIo& io) override {
    pghi::Stream stream(config, Begin());
    io.receive({.report = stream.report()});
    while (const std::optional<ArrayView> chunk = io.next()) {
      io.receive(io.audio ? stream.PushAudio(*chunk) : stream.PushFrames(*chunk));
    }
    io.receive(stream.Finish());
    return stream.report();
  }

  Capabilities GetCapabilities() override {
    const Limits limits;
    Capabilities result = {PGHI_VERSION,
                           SimdTarget(),
                           {},
                           {limits.message_bytes, limits.coefficients, limits.samples,
                            limits.fft_size, limits.channels, limits.iterations}};
    for (size_t preset = 1; preset < kNames<Preset>.size(); ++preset)
      result.presets.push_back(static_cast<Preset>(preset));
    return result;
  }

  // With no server to ask, it rebuilds a click.
  bool Serving() override {
    Array click = {{4096}, std::vector<float>(4096)};
    click.values[2048] = 1;
    return Call({.input = click.view(), .audio = true}).report.spectral_convergence_db < -20;
  }

 private:
  Control Begin() const {
    Control control = {threads_, nullptr, progress_};
    if (timeout_.count() > 0) {
      const auto deadline = std::chrono::steady_clock::now() + timeout_;
      control.cancelled = [deadline] { return std::chrono::steady_clock::now() > deadline; };
    }
    return control;
  }

  int threads_;
  std::chrono::duration<double> timeout_;
  std::function<void(double)> progress_;
};

}  // namespace

std::unique_ptr<Worker> MakeWorker(const Arguments& arguments, Console& console) {
  if (arguments.client.server.empty()) return std::make_unique<Embedded>(arguments, console);
  ClientOptions options = arguments.client;
  options.on_busy = [&console](const std::string& reason) { console.AlertOnce("warning", reason); };
  if (arguments.command == Command::kHealth && options.timeout_seconds == 0)
    options.timeout_seconds = 5;
  return MakeRemoteWorker(options);
}

}  // namespace pghi

#include "client/command/backend.h"

#include <chrono>

#include "client/library/spread.h"
#include "core/base/limits.h"
#include "core/base/machine.h"
#include "core/options/fields.h"
#include "core/simd/targets.h"

namespace pghi {
namespace {

class Remote final : public Backend {
 public:
  explicit Remote(const ClientOptions& options, std::unique_ptr<Remote> for_arrays = nullptr)
      : client_(options), for_arrays_(std::move(for_arrays)) {}

  Result Reconstruct(const ReconstructRequest& request) override {
    return client_.Reconstruct(request);
  }
  Result Analyze(const AnalyzeRequest& request) override { return client_.Analyze(request); }
  Result Stretch(const StretchRequest& request) override { return client_.Stretch(request); }
  Report Stream(const StreamConfig& config, const StreamIo& io) override {
    return client_.Stream(config, io);
  }
  Capabilities GetCapabilities() override { return client_.GetCapabilities(); }
  bool Serving() override { return client_.Serving(); }
  Backend& ForArrays() override { return for_arrays_ ? *for_arrays_ : *this; }

 private:
  Client client_;
  std::unique_ptr<Remote> for_arrays_;
};

class Embedded final : public Backend {
 public:
  Embedded(const Arguments& arguments, std::function<void(double)> progress)
      : threads_(arguments.threads > 0 || arguments.client.jobs <= 1
                     ? arguments.threads
                     : std::max(1, DefaultThreads() / arguments.client.jobs)),
        timeout_(arguments.client.timeout_seconds),
        progress_(std::move(progress)) {}

  Result Reconstruct(const ReconstructRequest& request) override {
    return pghi::Reconstruct(request, Begin());
  }
  Result Analyze(const AnalyzeRequest& request) override { return pghi::Analyze(request, Begin()); }
  Result Stretch(const StretchRequest& request) override { return pghi::Stretch(request, Begin()); }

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
                           {0, limits.coefficients, limits.samples, limits.fft_size,
                            limits.channels, limits.iterations}};
    for (size_t preset = 1; preset < kNames<Preset>.size(); ++preset)
      result.presets.push_back(static_cast<Preset>(preset));
    return result;
  }

  // With no server to ask, it rebuilds a click.
  bool Serving() override {
    Array click = {{4096}, std::vector<float>(4096)};
    click.values[2048] = 1;
    return Reconstruct({.audio = click.view()}).report.spectral_convergence_db < -20;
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

std::unique_ptr<Backend> Backend::Make(const Arguments& arguments, Console& console,
                                       std::function<void(double)> progress) {
  if (arguments.client.server.empty())
    return std::make_unique<Embedded>(arguments, std::move(progress));
  ClientOptions options = arguments.client;
  options.jobs = 1;  // The command spreads its work itself.
  options.on_busy = [&console](const std::string& reason) { console.AlertOnce("warning", reason); };
  if (arguments.command == Command::kHealth && options.timeout_seconds == 0)
    options.timeout_seconds = 5;
  auto for_arrays = JobsOf(arguments.client) > 1 ? std::make_unique<Remote>(options) : nullptr;
  // A file is streamed by its own job, which need not hold it in memory, and `compare` times calls.
  options.may_stream = false;
  return std::make_unique<Remote>(options, std::move(for_arrays));
}

}  // namespace pghi

#include "client/library/route.h"

#include <algorithm>

#include "core/plan/preview.h"

namespace pghi {
namespace {

// It sets `opened` once the worker has accepted the stream.
Report SendStream(Worker& worker, Job job, JobIo& io, bool& opened) {
  StreamConfig& config = job.options;
  if (!job.audio) config.input_peak = io.Peak();
  const Report plan = PreviewOf(config).report;
  const Capabilities::Limits most = worker.GetCapabilities().limits;
  ChunkSize size = ChunkSizeOf(config, plan,
                               {.channels = most.channels,
                                .coefficients = most.coefficients,
                                .samples = most.samples,
                                .message_bytes = most.message_bytes});
  // Someone waits for each frame of live input that has a set delay.
  if (io.interrupt && config.lookahead)
    size.steps = std::min(size.steps, job.audio ? *plan.transform.hop : 1);
  const Parts all = {
      {.channels = *config.channels, .steps = config.input_length.value_or(INT64_MAX)},
      *config.channels * config.items.value_or(1),
      size.steps,
      size.items};
  Parts parts = all;
  const auto next = [&] {
    io.Progress(parts.fraction_done());
    return io.Read(parts.Next());
  };
  const auto receive = [&](const Result& piece) {
    opened = true;
    io.Append(piece);
  };
  const std::function<void()> restart = [&] {
    parts = all;
    io.Restart();
  };
  return worker.Stream(config,
                       {job.audio, next, receive, io.interrupt ? nullptr : restart, io.interrupt});
}

}  // namespace

int JobsOf(const ClientOptions& options) {
  if (options.jobs > 0) return options.jobs;
  // While one call of a replica runs, its next can be on the way.
  const auto servers = static_cast<int>(1 + std::ranges::count(options.server, ','));
  return servers > 1 ? std::min(2 * servers, kMostJobs) : 1;
}

Report Route(Worker& worker, Job job, const Ways& ways, JobIo& io) {
  const auto call = [&] {
    job.input = io.ReadAll();
    Result result = worker.Call(job);
    Report report = result.report;
    io.Write(std::move(result));
    return report;
  };
  bool opened = false;
  if (!ways.call) return SendStream(worker, job, io, opened);
  if (!ways.stream || job.gives_phase()) return call();
  if (const Index items = ItemsInPart(job.options, ways.jobs); items > 0) {
    if (const std::optional<Report> report = Spread(worker, job, items, ways.jobs, io))
      return *report;
    io.Restart();
  }
  if (!PrefersStream(job.options, ways.coefficients)) {
    try {
      return call();
    } catch (const Error& error) {
      if (error.code() != ErrorCode::kTooLarge) throw;
    }
    io.Restart();
    return SendStream(worker, job, io, opened);
  }
  try {
    return SendStream(worker, job, io, opened);
  } catch (const Error& refusal) {
    if (refusal.code() != ErrorCode::kTooLarge || opened) throw;
    try {
      return call();
    } catch (const Error& error) {
      // If both ways are refused, it is the stream's refusal that says what to change.
      throw error.code() == ErrorCode::kTooLarge ? refusal : error;
    }
  }
}

}  // namespace pghi

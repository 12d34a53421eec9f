// Takes a job to a worker as one call, as a stream, or in parts, as core/plan/preview.h advises.
// pghi::Client does that with arrays in memory, and the command with files.

#pragma once

#include <optional>

#include "client/library/worker.h"
#include "core/values/array_parts.h"

namespace pghi {

// Where a job's input comes from, and where its result goes.
class JobIo {
 public:
  virtual ~JobIo() = default;

  // A view holds until the next call, or with `bytes` as long as they do.
  virtual ArrayView ReadAll() = 0;
  virtual ArrayView Cut(const Part& part, Buffer<std::byte>& bytes) = 0;
  // A stream's next chunk, which is that part, or nothing once the input has ended.
  virtual std::optional<ArrayView> Read(const std::optional<Part>& part) = 0;
  // The largest value of a spectrogram, if that can be known before it is read.
  virtual std::optional<double> Peak() = 0;

  // The result comes whole, or in pieces that are shaped as a stream's replies.
  virtual void Write(Result whole) = 0;
  virtual void Append(const Result& piece) = 0;
  // The input will be read again, and the result will come again, from the beginning.
  virtual void Restart() = 0;
  virtual void Progress(double /*fraction*/) {}

  std::function<void()> interrupt;  // Only live input has it, which cannot restart. See StreamIo.
};

// The ways that a job may go. If one is refused as too large, it takes the other.
struct Ways {
  bool call = true;
  bool stream = true;
  int jobs = 1;             // How many parts of a batch may be under way at once.
  double coefficients = 0;  // For PrefersStream.
};

// ClientOptions::jobs, or its default.
int JobsOf(const ClientOptions& options);

// The job's options must have been through DescribeInput. Its input comes from `io`.
Report Route(Worker& worker, Job job, const Ways& ways, JobIo& io);

// Routes a job whose input is in memory. The result has the same form whichever way it went.
Result RunOnArray(Worker& worker, Job job, const Ways& ways);

// Has `jobs` parts of `items` items under way at once, and returns the report of all.
//
// If a part is refused as invalid, it returns nothing. Values are judged against the peak of the
// whole batch, and errors name their place in it, so the job must then be done whole.
std::optional<Report> Spread(Worker& worker, const Job& job, Index items, int jobs, JobIo& io);

}  // namespace pghi

#include "client/library/spread.h"

#include <fmt/format.h>

#include <algorithm>
#include <atomic>
#include <cmath>
#include <mutex>

#include "client/library/in_order.h"
#include "client/library/replicas.h"
#include "core/base/limits.h"
#include "core/options/presets.h"

namespace pghi {
namespace {

// In values. A smaller batch is done before its parts would have been sent.
constexpr double kSmallestBatch = 1 << 19;
constexpr double kUsualPart = 1 << 20;
constexpr double kLargestPart = 1 << 26;  // Parts are held in memory, unlike a stream's input.

double ValuesOfSet(const StreamConfig& job) {
  return Real(*job.channels) * Real(*job.input_length) * Real(job.rows.value_or(1));
}

std::vector<Part> PartsOf(const StreamConfig& job, int jobs, bool channels_last) {
  // Several sets of linked channels would need an axis that a column-major copy cannot get.
  const Index sets = *job.channels > 1 && !channels_last
                         ? 1
                         : std::clamp<Index>(std::llround(kUsualPart / ValuesOfSet(job)), 1,
                                             CeilDiv(*job.items, jobs));
  std::vector<Part> parts;
  for (Index first = 0; first < *job.items; first += sets) {
    parts.push_back({first * *job.channels, std::min(sets, *job.items - first) * *job.channels, 0,
                     *job.input_length});
  }
  return parts;
}

// Makes all but the last `inner` axes one.
void Flatten(std::vector<int64_t>& shape, int inner) {
  int64_t leading = 1;
  for (; std::ssize(shape) > inner; shape.erase(shape.begin())) leading *= shape.front();
  shape.insert(shape.begin(), leading);
}

// Without weights, as from release 7447326, it is the worst part's.
std::optional<double> Pooled(const std::vector<Report>& reports,
                             std::optional<double> Report::*decibels, double Energies::*weight) {
  std::optional<double> worst;
  double error = 0;
  double reference = 0;
  for (const Report& report : reports) {
    if (!(report.*decibels)) return std::nullopt;
    worst = std::max(worst, report.*decibels);
    error += report.energies.*weight * std::pow(10, *(report.*decibels) / 10);
    reference += report.energies.*weight;
  }
  return reference > 0 ? std::max(-300.0, 10 * std::log10(error / reference)) : worst;
}

// Warnings that differ only in their numbers are given once.
std::vector<std::string> PooledWarnings(const std::vector<Report>& reports,
                                        const std::vector<Part>& parts) {
  struct Kind {
    std::string words;
    const std::string* first;
    const Part* part;
    size_t count = 0;
    size_t identical = 0;
  };
  std::vector<Kind> kinds;
  for (size_t index = 0; index < reports.size(); ++index) {
    for (const std::string& warning : reports[index].warnings) {
      std::string words = warning;
      std::erase_if(words, [](char c) { return c < 'a' || c > 'z'; });
      auto kind = std::ranges::find(kinds, words, &Kind::words);
      if (kind == kinds.end()) kind = kinds.insert(kind, {words, &warning, &parts[index]});
      ++kind->count;
      kind->identical += warning == *kind->first ? 1 : 0;
    }
  }
  std::vector<std::string> warnings;
  for (const Kind& kind : kinds) {
    std::string& text = warnings.emplace_back(*kind.first);
    if (kind.identical == parts.size()) continue;
    text +=
        fmt::format(" (in the part of the batch from channel {} to {}{})", kind.part->first_channel,
                    kind.part->first_channel + kind.part->channels - 1,
                    kind.count > 1 ? fmt::format(", and likewise in {} more", kind.count - 1) : "");
  }
  return warnings;
}

Report PooledReport(const std::vector<Report>& reports, const std::vector<Part>& parts) {
  Report all = reports[0];
  all.method.channels = FirstSet(all.method.channels, Channels::kIndependent);
  all.spectral_convergence_db =
      Pooled(reports, &Report::spectral_convergence_db, &Energies::target);
  all.inconsistency_db = Pooled(reports, &Report::inconsistency_db, &Energies::coefficients);
  all.relative_error_db = Pooled(reports, &Report::relative_error_db, &Energies::audio);
  all.warnings = PooledWarnings(reports, parts);
  for (const Report& report : std::span(reports).subspan(1)) {
    all.channels += report.channels;
    all.iterations = std::max(all.iterations, report.iterations);
    for (const auto part : {&Seconds::init, &Seconds::refine, &Seconds::synthesis, &Seconds::total})
      all.seconds.*part += report.seconds.*part;
    for (const auto part : {&Energies::target, &Energies::coefficients, &Energies::audio})
      all.energies.*part += report.energies.*part;
  }
  return all;
}

}  // namespace

int JobsOf(const ClientOptions& options) {
  if (options.jobs > 0) return options.jobs;
  // While one call of a replica runs, its next can be on the way.
  const int servers = static_cast<int>(SplitAddresses(options.server).size());
  return servers > 1 ? std::min(2 * servers, kMostJobs) : 1;
}

bool WorthSpreading(const StreamConfig& job, int jobs) {
  return jobs > 1 && job.items > 1 && !job.analyze && ValuesOfSet(job) <= kLargestPart &&
         ValuesOfSet(job) * Real(*job.items) >= kSmallestBatch;
}

std::optional<Report> Spread(const StreamConfig& job, int jobs,
                             FunctionRef<ArrayView(const Part&, Buffer<std::byte>&)> cut,
                             FunctionRef<Result(const ArrayView&)> work,
                             FunctionRef<void(const Result&)> receive) {
  const bool channels_last = ChannelsLast(LayoutOf(job.transform)) && !job.stretch;
  const bool input_channels_last = channels_last && job.rows;
  const std::vector<Part> parts = PartsOf(job, jobs, input_channels_last);
  std::vector<Result> results(parts.size());
  std::vector<Report> reports;
  std::mutex cutting;
  std::atomic<bool> invalid = false;
  const auto run = [&](size_t index) {
    Buffer<std::byte> bytes;
    std::unique_lock lock(cutting);
    ArrayView view = cut(parts[index], bytes);
    lock.unlock();
    // The axis next to the frames or samples says which channels are linked.
    if (*job.channels == 1 && !input_channels_last) view.shape.insert(view.shape.begin() + 1, 1);
    try {
      results[index] = work(view);
    } catch (const Error& error) {
      if (error.code() == ErrorCode::kInvalidArgument) invalid = true;
      throw;
    }
  };
  const auto finish = [&](size_t index) {
    Result result = std::move(results[index]);
    for (const auto array : kResultArrays) {
      if (!(result.*array).shape.empty())
        Flatten((result.*array).shape, array == &Result::audio ? 1 : channels_last ? 3 : 2);
    }
    receive(result);
    reports.push_back(std::move(result.report));
  };
  try {
    // While a part waits for a frozen replica to be given up, the others go on for a while.
    const size_t ahead = ValuesOfSet(job) > kUsualPart ? 2 : 8;
    InOrder(parts.size(), jobs, ahead * jobs, run, finish);
  } catch (const Error&) {
    if (invalid) return std::nullopt;
    throw;
  }
  return PooledReport(reports, parts);
}

}  // namespace pghi

// Spreads the items of one batch over replicas.
//
// The batch is cut into parts of whole items, and each part is a job of its own. So a part that
// loses its replica is all that is done again.

#include "client/library/route.h"

#include <fmt/format.h>

#include <algorithm>
#include <atomic>
#include <cmath>
#include <mutex>

#include "client/library/in_order.h"
#include "core/options/presets.h"

namespace pghi {
namespace {

// Makes the leading axes one.
void Flatten(std::vector<int64_t>& shape, InnerAxes axes) {
  const size_t inner = std::min(shape.size(), axes.count + (axes.channels_last ? 1 : 0));
  const int64_t leading = Product(std::span(shape).first(shape.size() - inner));
  shape.erase(shape.begin(), shape.end() - static_cast<Index>(inner));
  shape.insert(shape.begin(), leading);
}

// Without weights, as for silence or from a server that gives none, it is the worst part's.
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

std::optional<Report> Spread(Worker& worker, const Job& job, Index items, int jobs, JobIo& io) {
  const StreamConfig& options = job.options;
  const Layout layout = LayoutOf(options.transform);
  Parts walk = {{.channels = *options.channels, .steps = *options.input_length},
                *options.channels * *options.items,
                *options.input_length,
                items};
  std::vector<Part> parts;
  while (const std::optional<Part> part = walk.Next()) parts.push_back(*part);
  std::vector<Result> results(parts.size());
  std::vector<Report> reports;
  std::mutex cutting;
  std::atomic<bool> invalid = false;
  const auto run = [&](size_t index) {
    Buffer<std::byte> bytes;
    std::unique_lock lock(cutting);
    Job part = {options, io.Cut(parts[index], bytes), job.audio};
    lock.unlock();
    // The axis next to the frames or samples says which channels are linked.
    if (options.channels == 1 && !InnerAxes::Of(job.audio, layout).channels_last)
      part.input.shape.insert(part.input.shape.begin() + 1, 1);
    try {
      results[index] = RunOnArray(worker, std::move(part), {});
    } catch (const Error& error) {
      if (error.code() == ErrorCode::kInvalidArgument) invalid = true;
      throw;
    }
  };
  const auto finish = [&](size_t index) {
    Result result = std::move(results[index]);
    for (const auto& [name, array] : kResultArrays) {
      if (!(result.*array).shape.empty())
        Flatten((result.*array).shape, InnerAxes::Of(array == &Result::audio, layout));
    }
    io.Append(result);
    io.Progress(Real(index + 1) / Real(parts.size()));
    reports.push_back(std::move(result.report));
  };
  try {
    // While a part waits for a frozen replica to be given up, the others go on for a while.
    const size_t ahead = items > 1 ? 8 : 2;
    InOrder(parts.size(), jobs, ahead * jobs, run, finish);
  } catch (const Error&) {
    if (invalid) return std::nullopt;
    throw;
  }
  return PooledReport(reports, parts);
}

}  // namespace pghi

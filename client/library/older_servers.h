// All that the client does only for the sake of older servers. docs/api.md tells them apart.

#pragma once

#include <algorithm>

#include "core/base/fail.h"
#include "core/options/later_options.h"
#include "pghi/stream.h"

namespace pghi {

// A server that reports no bins hangs up on pings that are less than 10 s apart.
inline constexpr int kMillisecondsBetweenPatientPings = 11'000;

// A server passes over fields that it lacks, so its report must show that it knows those in use.
inline void CheckUnderstood(const StreamConfig& options, const Report& report) {
  const bool lacks_energy = options.values.energy == true && !report.values.energy;
  const int shown = report.transform.bins == Bins::kUnspecified
                        ? 1
                        : std::max(2, GenerationOf(report.transform, report.values));
  // Stretching uses none of them, and so reports none.
  const int needed =
      std::min(GenerationOf(options.transform, options.values), options.stretch ? 2 : INT32_MAX);
  if (lacks_energy || shown < needed) {
    Fail("server",
         "it is too old for some of these options, and would pass over them; upgrade pghi-server");
  }
}

// The same for a stream's first report. A server that lacks `items` would join them end to end.
inline void CheckOpening(const StreamConfig& config, const Report& report) {
  CheckUnderstood(config, report);
  if (config.items > 1 && report.channels == config.channels.value_or(1)) {
    throw Error(ErrorCode::kTooLarge,
                "items: this server cannot take a batch item by item; upgrade pghi-server, or send "
                "fewer items at once");
  }
}

}  // namespace pghi

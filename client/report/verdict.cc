#include "client/report/page.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

namespace pghi {
namespace {

constexpr std::array<std::string_view, 3> kQualityNames = {"fast", "balanced", "best"};
// A quicker quality is as good as a slower one if its error is within this many dB.
constexpr double kSameDb = 0.25;

std::string Against(const Measurement& ours, const Measurement& other) {
  const double gain = other.spectral_convergence_db - ours.spectral_convergence_db;
  constexpr double kLeastSeconds = 1e-9;
  const double ratio =
      std::max(ours.seconds, kLeastSeconds) / std::max(other.seconds, kLeastSeconds);
  return fmt::format("{:.1f} dB {} error and {} {:.1f} times as {}", std::abs(gain),
                     gain >= 0 ? "less" : "more", ratio < 1 ? "is" : "takes",
                     std::max(ratio, 1 / ratio), ratio < 1 ? "fast" : "long");
}

std::string Advise(const std::vector<Measurement>& qualities, std::string_view from) {
  const auto row = [&](std::string_view method) -> const Measurement& {
    return *Find(qualities, qualities.front().condition.window, method, from);
  };
  const auto error = [&](std::string_view method) { return row(method).spectral_convergence_db; };
  const std::string_view input = InputName(from);
  // The quickest that beats Griffin-Lim, unless the default is clearly better than that.
  const auto* const chosen = std::ranges::find_if(kQualityNames, [&](std::string_view quality) {
    return error(quality) < error(kGriffinLim) && error(quality) < error("balanced") + kSameDb;
  });
  if (chosen == kQualityNames.end()) {
    return fmt::format(
        "<p><b>From {}, no quality beats Griffin-Lim here.</b> That happens when the frames "
        "overlap too little, when the window is no bell, or when the input says too little about "
        "the sound.</p>\n",
        input);
  }
  std::string html = fmt::format(
      "<p><b>From {}, use <code>--quality {}</code>{}.</b> Against Griffin-Lim it has {}.", input,
      *chosen, *chosen == "balanced" ? ", the default" : "",
      Against(row(*chosen), row(kGriffinLim)));
  const char* lead = " Against that choice,";
  for (const std::string_view other : kQualityNames) {
    if (other == *chosen) continue;
    html +=
        fmt::format("{} <code>{}</code> has {}", lead, other, Against(row(other), row(*chosen)));
    lead = ", while";
  }
  return html + ".</p>\n";
}

}  // namespace

std::string Verdict(const std::vector<Measurement>& qualities) {
  return Advise(qualities, kFromBins) + Advise(qualities, kFromMel);
}

}  // namespace pghi

#include "client/report/clip.h"

#include <algorithm>
#include <cmath>

namespace pghi {

const Measurement* Find(const std::vector<Measurement>& list, std::string_view window,
                        std::string_view method, std::string_view start) {
  const auto found = std::find_if(list.rbegin(), list.rend(), [&](const Measurement& row) {
    const Condition& condition = row.condition;
    return condition.window == window && condition.method == method && condition.start == start;
  });
  return found == list.rend() ? nullptr : &*found;
}

std::vector<Measurement> Summarize(const std::vector<Clip>& clips,
                                   std::vector<Measurement> Clip::*list) {
  std::vector<Measurement> summary;
  for (const Measurement& first : clips.front().*list) {
    double error = 0;
    double seconds = 0;
    double duration = 0;
    double count = 0;
    for (const Clip& clip : clips) {
      const auto found = std::ranges::find(clip.*list, first.condition, &Measurement::condition);
      if (found == (clip.*list).end()) continue;
      error += std::pow(10, found->spectral_convergence_db / 20);
      seconds += found->seconds;
      duration += clip.seconds;
      ++count;
    }
    summary.push_back({first.condition, 20 * std::log10(error / count), seconds / duration});
  }
  return summary;
}

}  // namespace pghi

#include "client/compare/clip.h"

#include <algorithm>
#include <cmath>

namespace pghi {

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

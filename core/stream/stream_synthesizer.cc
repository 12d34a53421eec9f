#include "core/stream/stream_synthesizer.h"

namespace pghi {
namespace {

// A stream does not know its peak in time to clip a spike at its start, so it fades sooner.
constexpr double kLeastShare = 5 * kLeastCoverage;

}  // namespace

StreamSynthesizer::StreamSynthesizer(const GaborSystem& system, Index start)
    : system_(system),
      origin_(start - system.margin),
      fft_(system),
      coverage_(system),
      sums_(1, std::min<Index>(0, origin_)) {}

void StreamSynthesizer::Add(const float* spectrum) {
  sums_.ExtendTo(final_end() + system_.span);
  fft_.SynthesizeAdd(spectrum, sums_.at(final_end()));
  ++frames_;
}

void StreamSynthesizer::Take(Index end, std::vector<float>& out) {
  sums_.ExtendTo(end);
  for (; taken_ < end; ++taken_) {
    float sample = *sums_.at(taken_);
    if (taken_ < origin_ + system_.span || taken_ >= final_end()) {
      sample /= static_cast<float>(std::max(coverage_.At(taken_ - origin_, frames_), kLeastShare));
    }
    out.push_back(sample);
  }
  sums_.DropBefore(std::min(taken_, final_end()));
}

}  // namespace pghi

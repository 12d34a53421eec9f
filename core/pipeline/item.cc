#include "core/pipeline/item.h"

namespace pghi {

void Item::Read(const ArrayReader& chunk, Index first_channel) {
  first_channel_ = first_channel;
  if (!chunk.audio()) return ReadFrames(chunk);
  for (Index channel = 0; channel < plan_.solver.channels; ++channel) {
    SlidingBuffer& samples = InputOf(channel);
    chunk.ReadAudio(first_channel + channel, samples.Extend(samples.end() + chunk.steps()).data());
  }
}

}  // namespace pghi

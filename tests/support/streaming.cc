#include "tests/support/streaming.h"

#include <algorithm>
#include <map>

namespace pghi::test {

Array Stacked(const std::vector<Array>& items) {
  Array all = {items[0].shape};
  all.shape.insert(all.shape.begin(), std::ssize(items));
  for (const Array& item : items)
    all.values.insert(all.values.end(), item.values.begin(), item.values.end());
  return all;
}

Array ItemOf(const Array& array, int64_t index) {
  const int64_t size = std::ssize(array.values) / array.shape[0];
  const auto first = array.values.begin() + index * size;
  return {{array.shape.begin() + 1, array.shape.end()}, {first, first + size}, array.complex};
}

Result ThroughStream(const StreamConfig& config, const Array& input, int64_t steps) {
  const int64_t length = input.shape.back();
  const int64_t sets = config.items.value_or(1);
  const int64_t lines = std::ssize(input.values) / length / sets;
  // Each array's values over time, by set and by line.
  std::map<std::pair<int64_t, int64_t>, std::vector<float>> audio, spectrogram;
  const auto keep = [&](const Result& part, int64_t set) {
    for (const auto& [array, kept] :
         {std::pair{&part.audio, &audio}, {&part.spectrogram, &spectrogram}}) {
      for (int64_t i = 0; i < std::ssize(array->values); ++i)
        (*kept)[{set, i / array->shape.back()}].push_back(array->values[i]);
    }
  };
  Stream stream(config);
  for (int64_t set = 0; set < sets; ++set) {
    for (int64_t first = 0; first < length; first += steps) {
      Array chunk = {input.shape};
      chunk.shape.front() /= sets;
      chunk.shape.back() = std::min(steps, length - first);
      for (int64_t line = set * lines; line < (set + 1) * lines; ++line)
        std::copy_n(&input.values[line * length + first], chunk.shape.back(),
                    std::back_inserter(chunk.values));
      keep(input.shape.size() == 2 ? stream.PushAudio(chunk.view())
                                   : stream.PushFrames(chunk.view()),
           set);
    }
  }
  keep(stream.Finish(), sets - 1);
  Result whole = {.audio = {{input.shape[0], stream.report().samples}}, .report = stream.report()};
  for (const auto& [array, kept] :
       {std::pair{&whole.audio, &audio}, {&whole.spectrogram, &spectrogram}}) {
    for (const auto& [place, values] : *kept)
      array->values.insert(array->values.end(), values.begin(), values.end());
  }
  return whole;
}

}  // namespace pghi::test

#include "pghi/stream.h"

#include <cmath>
#include <random>

#include "core/options/fields.h"
#include "tests/support/expect.h"
#include "tests/support/heap.h"
#include "tests/support/property.h"
#include "tests/support/signals.h"

namespace pghi::test {
namespace {

const TransformOptions kSmall = {
    .fft_size = 128, .hop = 32, .layout = Layout::kFramesBins, .sample_rate = 16000};

// Of mono audio, or of frames by bins.
ArrayView Part(const Array& array, int64_t first, int64_t count) {
  ArrayView view = array.view();
  const size_t step = view.bytes.size() / view.shape[0];
  view.bytes = view.bytes.subspan(first * step, count * step);
  view.shape[0] = count;
  return view;
}

Result Streamed(const StreamConfig& config, const Array& input,
                const std::function<int64_t()>& chunk_size) {
  Stream stream(config);
  Result whole;
  const auto keep = [&](const Result& part) {
    for (const auto member : {&Result::audio, &Result::phase, &Result::spectrogram}) {
      (whole.*member)
          .values.insert((whole.*member).values.end(), (part.*member).values.begin(),
                         (part.*member).values.end());
    }
  };
  for (int64_t done = 0, count = 0; done < input.shape[0]; done += count) {
    count = std::min(chunk_size(), input.shape[0] - done);
    keep(input.shape.size() == 1 ? stream.PushAudio(Part(input, done, count))
                                 : stream.PushFrames(Part(input, done, count)));
  }
  keep(stream.Finish());
  whole.report = stream.report();
  whole.audio.shape = {std::ssize(whole.audio.values)};
  return whole;
}

Result Streamed(const StreamConfig& config, const Array& input, int64_t chunk_size = 50) {
  return Streamed(config, input, [=] { return chunk_size; });
}

TEST(Stream, OutputDoesNotDependOnTheChunks) {
  const Array speech = Speech(9000);
  EXPECT_TRUE(Holds([&] {
    StreamConfig config = {.transform = kSmall, .outputs = {.audio = true, .phase = true}};
    config.transform.convention = static_cast<Convention>(Draw(1, 9));
    config.transform.hop = Draw(20, 70);
    config.transform.window_length = Draw(90, 128);
    if (!NameOf(config.transform.convention).starts_with("ltfat")) {
      config.transform.frame_offset = DrawFrom({0, 0, 0, -200, -9, 33});
      config.values.stack = DrawFrom({1, 1, 3});
    }
    config.values.mel_bands = DrawFrom({0, 0, 20});
    config.values.smoothing = DrawFrom({0.0, 0.0, 0.7});
    config.lookahead = DrawFrom<std::optional<int64_t>>({0, 1, 3, 20, std::nullopt});
    if (config.values.mel_bands > 0 && config.lookahead.value_or(20) == 20)
      config.method.iterations = 2;
    const Array audio = Mono({speech.values.end() - Draw(1, 9000), speech.values.end()});
    const bool from_audio = Draw(0, 1) == 1;
    const Array input = from_audio ? audio : Magnitudes(audio, config.transform, config.values);
    const Result once = Streamed(config, input, input.shape[0]);
    const int64_t largest = Draw(1, from_audio ? 700 : 64);
    std::minstd_rand random(largest);
    const Result pieces =
        Streamed(config, input, [&] { return static_cast<int64_t>(random() % (largest + 1)); });
    const bool same = once.audio.values == pieces.audio.values &&
                      once.phase.values == pieces.phase.values &&
                      once.report.spectral_convergence_db == pieces.report.spectral_convergence_db;
    return same && std::ssize(once.audio.values) == once.report.samples ? "" : "the outputs differ";
  }));
}

TEST(Stream, OneSevenOrSixtyFourFramesAMessageGiveTheSameSamples) {
  const Array frames = Magnitudes(Speech(20000), kSmall);
  const std::vector<float> single = Streamed({kSmall}, frames, 1).audio.values;
  EXPECT_EQ(single, Streamed({kSmall}, frames, 7).audio.values);
  EXPECT_EQ(single, Streamed({kSmall}, frames, 64).audio.values);
}

TEST(Stream, TheStatedDelayIsTheMeasuredOne) {
  const Array audio = Noise(16000);
  for (int convention = 1; convention <= static_cast<int>(Convention::kWhisper); ++convention) {
    for (const std::optional<int64_t> lookahead : {std::optional<int64_t>(), {0}, {1}, {4}, {40}}) {
      StreamConfig config = {.transform = kSmall, .lookahead = lookahead};
      config.transform.convention = static_cast<Convention>(convention);
      config.transform.window_length = 100;
      Stream stream(config);
      int64_t returned = 0;
      int64_t longest = 0;
      for (int64_t t = 0; t < 16000; ++t) {
        const int64_t count = std::ssize(stream.PushAudio(Part(audio, t, 1)).audio.values);
        if (count > 0) longest = std::max(longest, t - returned);
        returned += count;
      }
      EXPECT_EQ(longest, stream.delay()) << convention << " " << lookahead.value_or(-1);
    }
  }
}

TEST(Stream, LookingAheadHelps) {
  const Array frames = Magnitudes(Speech(24000), kSmall);
  const auto convergence = [&](int64_t lookahead) {
    return *Streamed({.transform = kSmall, .lookahead = lookahead}, frames)
                .report.spectral_convergence_db;
  };
  EXPECT_LT(convergence(1), convergence(0) - 1);
  EXPECT_LT(convergence(3), convergence(1) - 3);
  EXPECT_NEAR(
      convergence(1),
      *Invert(frames, kSmall, {Quality::kFast, Init::kRtpghi}).report.spectral_convergence_db,
      0.05);
}

TEST(Stream, AnalysesAsOneCallDoes) {
  const Array audio = Noise(3001);
  for (const Convention convention :
       {Convention::kTorch, Convention::kScipy, Convention::kHifigan, Convention::kWhisper}) {
    StreamConfig config = {.transform = kSmall, .analyze = true};
    config.transform.convention = convention;
    EXPECT_EQ(Streamed(config, audio, 77).spectrogram.values,
              Magnitudes(audio, config.transform).values);
  }
}

TEST(Stream, ABadChunkNamesItsFrameAndEndsTheStream) {
  for (const float bad : {NAN, -5.0F}) {
    Array frames = Magnitudes(Noise(3200), kSmall);
    frames.values[size_t{73} * 65] = bad;
    Stream stream({kSmall});
    stream.PushFrames(Part(frames, 0, 50));
    EXPECT_TRUE(Mentions(Refusal([&] { stream.PushFrames(Part(frames, 50, 50)); }), "frame 73"));
    EXPECT_TRUE(Mentions(Refusal([&] { stream.Finish(); }), "failed"));
  }
  Stream stream({kSmall});
  stream.PushFrames(Part(Magnitudes(Noise(3200), kSmall), 0, 50));
  EXPECT_TRUE(Mentions(Refusal([&] { stream.PushFrames(Noise(64).view()); }), "frame 50"));
}

TEST(Stream, AllocatesNothingOnceWarm) {
  if (!kCountsHeap) GTEST_SKIP();
  const Array audio = Noise(int64_t{32} * 4096);
  for (const std::optional<int64_t> lookahead : {std::optional<int64_t>(), {0}, {3}}) {
    Stream stream(
        {.transform = kSmall, .outputs = {.audio = true, .phase = true}, .lookahead = lookahead},
        {.threads = 1});
    std::vector<ArrayView> chunks;
    for (int64_t first = 0; first < audio.shape[0]; first += 256)
      chunks.push_back(Part(audio, first, 256));
    for (const ArrayView& chunk : chunks) stream.PushAudio(chunk);
    const HeapWatch heap;
    for (const ArrayView& chunk : chunks) stream.PushAudio(chunk);
    EXPECT_EQ(heap.allocations(), 0);
  }
}

}  // namespace
}  // namespace pghi::test

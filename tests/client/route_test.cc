// The C++ client against a real server on loopback, and the parts that it cuts against plain
// indexing.

#include "client/library/route.h"

#include <cstring>
#include <numeric>

#include "core/values/array_reader.h"
#include "server/server.h"
#include "tests/support/expect.h"
#include "tests/support/property.h"
#include "tests/support/signals.h"
#include "tests/support/streaming.h"

namespace pghi::test {
namespace {

std::vector<float> FramesOf(const ArrayView& view, Layout layout, int64_t channel, int64_t first,
                            int64_t count) {
  const auto reader = ArrayReader::Spectral(view, "array", layout);
  std::vector<float> values(count * reader.rows());
  reader.Read(channel, first, count, values.data(), reader.rows());
  return values;
}

TEST(ArrayParts, APartHoldsTheValuesAtItsPlaceInAnyOrder) {
  EXPECT_TRUE(Holds([] {
    const bool time_last = Draw(0, 1) == 1;
    const bool channels_last = Draw(0, 1) == 1;
    const Layout layout = MakeLayout(!time_last, channels_last);
    ArrayView whole = {.column_major = Draw(0, 1) == 1};
    for (int64_t axes = Draw(channels_last ? 3 : 1, 5); axes > 0; --axes)
      whole.shape.push_back(Draw(1, 4));
    std::vector<float> values(
        std::accumulate(whole.shape.begin(), whole.shape.end(), size_t{1}, std::multiplies()));
    std::iota(values.begin(), values.end(), 0.0F);
    whole.bytes = std::as_bytes(std::span(values));
    const auto reader = ArrayReader::Spectral(whole, "array", layout);
    const int64_t set = channels_last ? whole.shape.back() : 1;
    Part part = {.first_channel = set * Draw(0, reader.channels() / set - 1),
                 .first_step = Draw(0, reader.frames() - 1)};
    part.channels = set * Draw(1, (reader.channels() - part.first_channel) / set);
    part.steps = Draw(1, reader.frames() - part.first_step);
    Buffer<std::byte> room;
    const auto read = [&](int64_t offset, std::span<std::byte> out) {
      std::memcpy(out.data(), &whole.bytes[offset], out.size());
    };
    const ArrayView cut = CutPart(whole, InnerAxes::Of(false, layout), part, read, room);
    for (int64_t channel = 0; channel < part.channels; ++channel) {
      if (FramesOf(cut, layout, channel, 0, part.steps) !=
          FramesOf(whole, layout, part.first_channel + channel, part.first_step, part.steps))
        return "the values differ";
    }
    return "";
  }));
}

// A worker that notes the ways that are tried, with a capital for the one that does the job.
struct Picky final : Worker, JobIo {
  Picky(bool call_fits, bool stream_fits) : call_fits(call_fits), stream_fits(stream_fits) {}

  Result Attempt(char way, bool fits) {
    tried += fits ? static_cast<char>(std::toupper(way)) : way;
    if (!fits) throw Error(ErrorCode::kTooLarge, std::string(1, way));
    return {};
  }
  Result Call(const Job& /*job*/) override { return Attempt('c', call_fits); }
  Report Stream(const StreamConfig& /*config*/, const StreamIo& /*io*/) override {
    return Attempt('s', stream_fits).report;
  }
  Capabilities GetCapabilities() override { return {}; }
  bool Serving() override { return true; }

  ArrayView ReadAll() override { return {}; }
  ArrayView Cut(const Part& /*part*/, Buffer<std::byte>& /*bytes*/) override { return {}; }
  std::optional<ArrayView> Read(const std::optional<Part>& /*part*/) override { return {}; }
  std::optional<double> Peak() override { return {}; }
  void Write(Result /*whole*/) override {}
  void Append(const Result& /*piece*/) override {}
  void Restart() override {}

  bool call_fits;
  bool stream_fits;
  std::string tried;
};

std::string Tried(StreamConfig job, bool call_fits, bool stream_fits, bool only_call = false) {
  job.channels = 1;
  Picky picky(call_fits, stream_fits);
  const std::string refusal =
      Refusal([&] { Route(picky, {job}, {.stream = !only_call}, picky); }, ErrorCode::kTooLarge);
  return refusal.empty() ? picky.tried : picky.tried + " refused by " + refusal;
}

TEST(Route, GoesBySizeAndThenByWhatFits) {
  const StreamConfig small = {.rows = 500, .input_length = 6000, .items = 2};
  StreamConfig large = {.rows = 500, .input_length = 6001, .items = 2};
  EXPECT_EQ(Tried(small, true, true), "C");
  EXPECT_EQ(Tried(small, false, true), "cS");
  EXPECT_EQ(Tried(small, false, false), "cs refused by s");
  EXPECT_EQ(Tried(large, true, true), "S");
  EXPECT_EQ(Tried(large, true, false), "sC");
  EXPECT_EQ(Tried(large, false, false), "sc refused by s");
  EXPECT_EQ(Tried(large, false, true, true), "c refused by c");
  large.transform.convention = Convention::kLtfat;
  EXPECT_EQ(Tried(large, true, true), "C");
}

class SmallServer : public testing::Test {
 protected:
  static Settings Small() {
    Settings settings = {.listen = "127.0.0.1:0",
                         .workers = 2,
                         .threads = 2,
                         .memory_bytes = 1 << 30,
                         .max_queue = 4};
    settings.limits.message_bytes = 8 << 20;
    settings.max_connections = 16;
    settings.limits.channels = 4;
    settings.limits.coefficients = 100'000;
    settings.limits.whole_cells = 50'000;
    return settings;
  }

  Server server_{Small()};
  ClientOptions options_ = {.server = server_.address()};
  Client client_{options_};
  TransformOptions transform_ = {.fft_size = 256, .hop = 64, .sample_rate = 16000};
  // Three recordings of two channels, which is more channels than the server takes at once.
  Array audio_ =
      Stacked({Stacked({Speech(5000), Speech(5000)}), Stacked({Noise(5000), Music(5000)}),
               Stacked({Music(5000), Music(5000)})});
};

TEST_F(SmallServer, TakesABatchItemByItemWithTheResultOfOneCall) {
  const auto expect_same = [](const Result& remote, const Result& local) {
    EXPECT_TRUE(remote.report.delay_samples);
    EXPECT_EQ(remote.report.warnings, local.report.warnings);
    EXPECT_EQ(remote.report.spectral_convergence_db, local.report.spectral_convergence_db);
    for (const auto array :
         {&Result::audio, &Result::phase, &Result::coefficients, &Result::spectrogram}) {
      EXPECT_EQ((remote.*array).shape, (local.*array).shape);
      EXPECT_EQ((remote.*array).values, (local.*array).values);
    }
  };
  for (const Layout layout : {Layout::kBinsFrames, Layout::kFramesBins}) {
    transform_.layout = layout;
    const AnalyzeRequest analysis = {
        audio_.view(), transform_, {}, {.coefficients = true, .spectrogram = true}};
    const Result frames = Analyze(analysis);
    expect_same(client_.Analyze(analysis), frames);
    const ReconstructRequest inversion = {.spectrogram = frames.spectrogram.view(),
                                          .transform = transform_,
                                          .outputs = {.audio = true, .phase = true}};
    expect_same(client_.Reconstruct(inversion), Reconstruct(inversion));
  }
  const ReconstructRequest roundtrip = {.audio = audio_.view(), .transform = transform_};
  expect_same(client_.Reconstruct(roundtrip), Reconstruct(roundtrip));
  const StretchRequest stretch = {audio_.view(), {1.3}, {.fft_size = 256}};
  expect_same(client_.Stretch(stretch), Stretch(stretch));
}

TEST_F(SmallServer, TakesALongItemInTiles) {
  for (const int64_t length : {70'000, 80'000, 90'000, 100'000}) {
    const Array frames = Magnitudes(Stacked({Speech(length), Noise(length)}), transform_);
    const Result result =
        client_.Reconstruct({.spectrogram = frames.view(), .transform = transform_});
    EXPECT_NEAR(ErrorDb(frames.values, Magnitudes(result.audio, transform_).values),
                *Invert(frames, transform_).report.spectral_convergence_db, 0.5);
  }
}

TEST_F(SmallServer, TakesABatchInPartsWithTheResultOfOneCall) {
  options_.jobs = 3;
  const Client spreading(options_);
  Array audio = Music(int64_t{12} * 48'000);
  const auto expect_same = [&](const ReconstructRequest& request) {
    const Result remote = spreading.Reconstruct(request);
    const Result local = Reconstruct(request);
    EXPECT_EQ(remote.report.channels, local.report.channels);
    EXPECT_EQ(remote.report.method.channels, local.report.method.channels);
    EXPECT_NEAR(*remote.report.spectral_convergence_db, *local.report.spectral_convergence_db,
                1e-3);
    EXPECT_NEAR(*remote.report.inconsistency_db, *local.report.inconsistency_db, 1e-3);
    EXPECT_EQ(remote.audio.shape, local.audio.shape);
    EXPECT_EQ(remote.phase.shape, local.phase.shape);
    EXPECT_TRUE(remote.audio.values == local.audio.values);
    EXPECT_TRUE(remote.phase.values == local.phase.values);
  };
  // With these sizes an item is solved whole also on this server.
  TransformOptions transform = {.fft_size = 512, .hop = 256};
  audio.shape = {4, 6, 2, 12'000};
  expect_same({.audio = audio.view(), .transform = transform, .method = {.iterations = 1}});
  for (const Layout layout : {Layout::kFramesBins, Layout::kBinsFramesChannels}) {
    transform.layout = layout;
    const Array frames = Magnitudes(audio, transform);
    for (const bool column_major : {false, true}) {
      ArrayView view = frames.view();
      view.column_major = column_major;
      expect_same({.spectrogram = view,
                   .transform = transform,
                   .method = {.iterations = 1},
                   .outputs = {.audio = true, .phase = true}});
    }
  }
}

TEST_F(SmallServer, RefusesAClientThatMayNotStream) {
  options_.may_stream = false;
  EXPECT_TRUE(Mentions(Refusal(
                           [&] {
                             Client(options_).Analyze({audio_.view(), transform_});
                           },
                           ErrorCode::kTooLarge),
                       "6 channels"));
}

}  // namespace
}  // namespace pghi::test

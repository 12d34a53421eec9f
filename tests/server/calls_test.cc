#include <google/protobuf/io/zero_copy_stream_impl_lite.h>

#include "proto/convert.h"
#include "server/calls/prescan.h"
#include "server/calls/stream_call.h"
#include "server/calls/unary_call.h"
#include "server/load/resources.h"
#include "tests/support/expect.h"
#include "tests/support/heap.h"
#include "tests/support/signals.h"

namespace pghi::test {
namespace {

// In blocks, as a message comes from the network.
google::protobuf::io::ArrayInputStream InBlocks(const std::string& bytes) {
  return google::protobuf::io::ArrayInputStream(bytes.data(), static_cast<int>(bytes.size()), 8192);
}

double PrescanOf(const std::string& bytes) {
  auto blocks = InBlocks(bytes);
  return Prescan(blocks, *v1::ReconstructRequest::descriptor());
}

void FillWithOnes(google::protobuf::RepeatedField<float>& field, int count) {
  const std::vector<float> ones(count, 1);
  field.Assign(ones.begin(), ones.end());
}

v1::ReconstructRequest OneFrame(int rows) {
  v1::ReconstructRequest request;
  request.mutable_spectrogram()->add_shape(rows);
  FillWithOnes(*request.mutable_spectrogram()->mutable_values(), rows);
  return request;
}

TEST(Prescan, BoundsTheMemoryOfParsingAndPlanning) {
  if (!kCountsHeap) GTEST_SKIP() << "the sanitizer has its own allocator";
  std::vector requests = {OneFrame(128), OneFrame(4097), OneFrame(129), OneFrame(129)};
  FillWithOnes(*requests[0].mutable_values()->mutable_mel_filters(), 128 * 4097);
  FillWithOnes(*requests[1].mutable_transform()->mutable_window_samples(), 8192);
  for (const int index : {2, 3}) requests[index].mutable_spectrogram()->add_shape(8200);
  FillWithOnes(*requests[2].mutable_spectrogram()->mutable_values(), 129 * 8200);
  requests[3].mutable_spectrogram()->clear_values();
  requests[3].mutable_spectrogram()->mutable_data()->resize(sizeof(float) * 129 * 8200);
  for (const v1::ReconstructRequest& request : requests) {
    const std::string bytes = request.SerializeAsString();
    auto blocks = InBlocks(bytes);
    const HeapWatch heap;
    v1::ReconstructRequest parsed;
    ASSERT_TRUE(parsed.ParseFromZeroCopyStream(&blocks));
    const UnaryCall call(parsed, {});
    const double used = Real(heap.peak_bytes());
    constexpr double kPlainPlan = 5e4;
    EXPECT_LE(used, PrescanOf(bytes) + kPlainPlan) << &request - requests.data();
    EXPECT_GE(used, PrescanOf(bytes) / 3) << &request - requests.data();
  }
}

// Its text is short, so Prescan cannot price it. The planners' own share of the memory must do.
TEST(Planning, TheLargestBankOfARecipeStaysWithinAPlannersShare) {
  if (!kCountsHeap) GTEST_SKIP() << "the sanitizer has its own allocator";
  constexpr int kBins = 4097;
  constexpr int kBands = kLargestRecipeBank / kBins;
  const auto repeated = [](const std::string& text, int count) {
    return fmt::format("{}", fmt::join(std::vector(count, text), ","));
  };
  for (const int weights : {1, 850}) {
    v1::ReconstructRequest request = OneFrame(kBands);
    request.set_config(fmt::format(
        R"({{"pghi_recipe":1,"transform":{{"fft_size":8192,"sample_rate":48000}},)"
        R"("values":{{"mel_bands":{}}},"filters":[{}]}})",
        kBands,
        repeated(fmt::format(R"({{"first":9,"weights":[{}]}})", repeated("1", weights)), kBands)));
    const HeapWatch heap;
    const UnaryCall call(request, {});
    EXPECT_LE(heap.peak_bytes(), kMostPlanningBytes) << weights;
  }
}

TEST(Prescan, TakesWhatProtobufTakesOfACutMessage) {
  v1::ReconstructRequest request = OneFrame(3);
  request.mutable_transform()->set_gamma(2);
  request.set_config("text");
  // Then a field of a later release, and a float that is not packed.
  const std::string whole = request.SerializeAsString() +
                            "\xa2\x06\x02hi\x0a\x05\x25"
                            "1234";
  for (size_t size = 0; size <= whole.size(); ++size) {
    const std::string bytes = whole.substr(0, size);
    EXPECT_EQ(Refusal([&] { PrescanOf(bytes); }).empty(), request.ParseFromString(bytes)) << size;
  }
  EXPECT_EQ(request.spectrogram().values_size(), 4);
}

// The audio of each channel, from one chunk that holds all of the input.
std::vector<std::vector<float>> Streamed(const StreamConfig& config, const ArrayView& input,
                                         bool in_pieces) {
  StreamCall::Request request;
  ToProto(config, request.mutable_config());
  StreamCall call(request, {});
  call.plan().Prepare({});
  const Cost standing = call.PriceStanding();
  StreamCall::Response response;
  call.Start({}, response);
  std::vector<std::vector<float>> channels(response.report().channels());
  const size_t length = response.report().samples();
  const auto collect = [&] {
    const Array audio = TakeResult(response).audio;
    response.Clear();
    if (audio.values.empty()) return;
    auto channel = std::ranges::find_if(channels, [&](auto& one) { return one.size() < length; });
    for (auto from = audio.values.begin(); from != audio.values.end(); from += audio.shape[1])
      std::copy_n(from, audio.shape[1], std::back_inserter(*channel++));
  };
  PutArray(input, config.rows ? request.mutable_frames() : request.mutable_audio());
  EXPECT_GT(call.Open(request).result_bytes, 0);
  if (!in_pieces && call.Push(response)) collect();
  int pieces = 0;
  for (std::optional<Cost> cost; in_pieces && (cost = call.OpenPiece()); ++pieces) {
    EXPECT_LE(cost->bytes, standing.bytes);
    EXPECT_LE(cost->result_bytes, standing.result_bytes);
    if (call.Push(response)) collect();
  }
  EXPECT_EQ(pieces > 2, in_pieces);
  call.Finish(response);
  collect();
  for (const std::vector<float>& channel : channels) EXPECT_EQ(channel.size(), length);
  return channels;
}

TEST(StreamCall, PiecesGiveWhatTheWholeChunkDoes) {
  constexpr int64_t kRows = 129;
  constexpr int64_t kFrames = 300;
  Array values = Noise(6 * kRows * kFrames);
  for (float& value : values.values) value = std::abs(value);
  const StreamConfig plain = {.transform = {.fft_size = 256, .hop = 64},
                              .method = {.iterations = 2},
                              .channels = 2,
                              .rows = kRows,
                              .input_length = kFrames,
                              .items = 3};
  StreamConfig channels_last = plain;
  channels_last.transform.layout = Layout::kFramesBinsChannels;
  StreamConfig stretched = {.transform = {.sample_rate = 8000},
                            .channels = 2,
                            .stretch = StretchOptions{.rate = 0.7},
                            .input_length = 3 * kRows * kFrames};
  using Case = std::pair<StreamConfig, std::vector<int64_t>>;
  for (const auto& [config, shape] :
       {Case{plain, {3, 2, kRows, kFrames}}, Case{channels_last, {3, kFrames, kRows, 2}},
        Case{stretched, {2, 3 * kRows * kFrames}}}) {
    for (const bool column_major : {false, true}) {
      const ArrayView input = {shape, values.view().bytes, DType::kFloat32, column_major};
      EXPECT_TRUE(Streamed(config, input, true) == Streamed(config, input, false))
          << shape.size() << " " << column_major;
    }
  }
}

}  // namespace
}  // namespace pghi::test

#include <google/protobuf/util/json_util.h>

#include "formats/numpy/npy.h"
#include "server/calls/unary_call.h"
#include "server/web/form.h"
#include "server/web/route.h"
#include "tests/support/expect.h"
#include "tests/support/heap.h"
#include "tests/support/property.h"

namespace pghi::test {
namespace {

const Limits kNoLimits;

std::string Repeated(std::string_view text, int count) {
  std::string all;
  while (count-- > 0) all += text;
  return all;
}

// Its bytes read as a small positive float, whatever their width.
std::string NpyOf(std::string_view type, const std::vector<int64_t>& shape) {
  return MakeNpyHeader(type, shape) + std::string(Product(shape) * (type.back() - '0'), '<');
}

std::string FormOf(const NamedTexts& parts) {
  std::string body;
  for (const auto& [name, bytes] : parts)
    body +=
        fmt::format("--b\r\nContent-Disposition: form-data; name={}\r\n\r\n{}\r\n", name, bytes);
  return body + "--b--";
}

HttpRequest HeadOf(std::string_view path, std::string_view type) {
  return {"POST", std::string(path), {}, {{"content-type", std::string(type)}}};
}

TEST(Form, GivesBackAnyBytesThatLackItsBoundary) {
  EXPECT_TRUE(Holds([] {
    NamedTexts parts(Draw(0, 4));
    for (auto& [name, bytes] : parts) {
      name = fmt::format("part{}", Draw(0, 99));
      for (int64_t pieces = Draw(0, 8); pieces > 0; --pieces)
        bytes += DrawFrom({"\r", "\n", "\r\n", "-", "--", "x", "\r\n--"});
    }
    const std::string body = DrawFrom<std::string>({"", "preamble\r\n"}) + FormOf(parts);
    NamedTexts found;
    for (const FormPart& part : SplitForm(R"(multipart/form-data; a="b;c"; Boundary="b")", body))
      found.emplace_back(part.name, part.bytes);
    return found == parts ? "" : body;
  }));
}

TEST(Routes, ReserveTheMemoryOfParsingAndPlanning) {
  if (!kCountsHeap) GTEST_SKIP() << "the sanitizer has its own allocator";
  const HttpRequest json = HeadOf("/pghi.v1.PhaseReconstruction/Reconstruct", "application/json");
  const HttpRequest form = HeadOf("/v1/phase", "multipart/form-data; boundary=b");
  const std::vector<std::pair<HttpRequest, std::string>> requests = {
      {json, R"({"spectrogram": {"shape": [129, 6000], "data": ")" +
                 Repeated("AAAA", 129 * 6000 * 4 / 3) + R"("}})"},
      {json, R"({"spectrogram": {"shape": [129, 6000], "values": [)" +
                 Repeated("1,", 129 * 6000 - 1) + "1]}}"},
      {json, R"({"spectrogram": {"shape": [128], "values": [)" + Repeated("1,", 127) +
                 R"(1]}, "values": {"melFilters": [)" + Repeated("1,", 128 * 4097 - 1) + "1]}}"},
      {form, FormOf({{"file", NpyOf(">f8", {129, 6000})}})},
      {form, FormOf({{"file", NpyOf("<f4", {128})}, {"mel_filters", NpyOf("|u1", {4097, 128})}})},
      {form, FormOf({{"file", NpyOf("<f4", {128})}, {"mel_filters", Repeated("1,", 128 * 4097)}})},
      {form, FormOf({{"file", NpyOf("|u1", {129, 6000, 2})},
                     {"config", R"({"pghi_recipe": 1, "planes_axis": -1, "values": {},
                                    "transform": {"fft_size": 256, "hop": 64}})"}})}};
  for (const auto& entry : requests) {
    const std::unique_ptr<Route> route = FindRoute(entry.first, kNoLimits);
    v1::ReconstructRequest parsed;
    double reserved = 0;
    const HeapWatch heap;
    route->Parse(entry.second, parsed, [&](double bytes) { reserved += bytes; });
    const UnaryCall call(parsed, kNoLimits);
    constexpr double kPlainPlan = 1e5;
    EXPECT_LE(Real(heap.peak_bytes()), reserved + kPlainPlan) << &entry - requests.data();
  }
}

// A call reserves two copies of its result beside the message.
TEST(Routes, WriteJsonAsProtobufDoesWithinTheMemoryOfAReply) {
  const HttpRequest head = HeadOf("/pghi.v1.PhaseReconstruction/Reconstruct", "application/json");
  v1::ReconstructResponse response;
  response.mutable_audio()->set_encoded(Repeated("abcdefg", 100'001));
  response.mutable_phase()->add_shape(0);
  response.mutable_coefficients()->set_data(Repeated("\xFF\xFE", 500'000));
  response.mutable_report()->add_warnings(R"(":"AA==")");
  std::string expected;
  ASSERT_TRUE(google::protobuf::util::MessageToJsonString(response, &expected).ok());
  const auto size = static_cast<int64_t>(response.ByteSizeLong());
  const HeapWatch heap;
  const HttpReply reply = FindRoute(head, kNoLimits)->Encode(response);
  if (kCountsHeap) {
    EXPECT_LE(heap.peak_bytes(), 2 * size);
  }
  EXPECT_TRUE(reply.body == expected);
}

}  // namespace
}  // namespace pghi::test

// The unary calls of the Connect protocol: the body is one message, in JSON or in binary.

#include <absl/strings/escaping.h>
#include <google/protobuf/io/zero_copy_stream_impl_lite.h>
#include <google/protobuf/util/json_util.h>

#include "proto/convert.h"
#include "server/calls/prescan.h"
#include "server/web/route.h"

namespace pghi {
namespace {

using google::protobuf::FieldDescriptor;
using google::protobuf::Message;

constexpr std::string_view kJsonType = "application/json";
constexpr std::string_view kBinaryType = "application/proto";

// Protobuf's parser has the text of an array several times, and a number of a list may become a
// part of a window or of a filter bank.
constexpr double kCopiesOfJson = 6;
constexpr double kBytesPerJsonValue = 160;

void ParseJson(std::string_view text, Message& request, Reserve reserve) {
  const auto values =
      std::ranges::count_if(text, [](char c) { return c == ',' || c == '[' || c == '{'; });
  reserve(kCopiesOfJson * Real(std::ssize(text)) + kBytesPerJsonValue * Real(values));
  const auto status =
      google::protobuf::util::JsonStringToMessage({text.data(), text.size()}, &request);
  if (status.ok()) return;
  const std::string_view reason(status.message().data(), status.message().size());
  Fail("request", "it is no {} in Protobuf's JSON ({}); /openapi.json describes the fields",
       std::string(request.GetDescriptor()->name()), Excerpt(reason, 200));
}

void ParseBinary(std::string_view bytes, Message& request, Reserve reserve) {
  const int size = static_cast<int>(bytes.size());
  google::protobuf::io::ArrayInputStream stream(bytes.data(), size);
  reserve(Prescan(stream, *request.GetDescriptor()));
  if (!request.ParseFromArray(bytes.data(), size)) RefuseAsUnparsable();
}

// Takes the bytes out of a response's arrays and audio, in the order of their fields, and leaves a
// single zero in each.
void TakeBytes(Message& message, std::vector<std::string>& taken) {
  std::string* const bytes = MutableBytes(message);
  if (bytes != nullptr && !bytes->empty())
    return taken.push_back(std::exchange(*bytes, std::string(1, '\0')));
  std::vector<const FieldDescriptor*> fields;
  message.GetReflection()->ListFields(message, &fields);
  for (const FieldDescriptor* field : fields) {
    if (field->message_type() != nullptr && !field->is_repeated())
      TakeBytes(*message.GetReflection()->MutableMessage(&message, field), taken);
  }
}

// Protobuf's own writer would hold an array about seven times, so it gets only the small fields.
std::string EncodeJson(Message& response) {
  constexpr std::string_view kBefore = R"(":")";
  constexpr std::string_view kZero = R"(":"AA==")";  // In a text, its quotes would be escaped.
  constexpr size_t kBlock = 3 << 14;                 // Three bytes make four letters.
  std::vector<std::string> arrays;
  TakeBytes(response, arrays);
  std::string outline;
  if (!google::protobuf::util::MessageToJsonString(response, &outline).ok())
    throw std::runtime_error("the reply cannot be encoded");
  size_t size = outline.size();
  for (const std::string& bytes : arrays) size += bytes.size() / 3 * 4;
  std::string json;
  json.reserve(size);
  std::string_view rest = outline;
  for (const std::string& bytes : arrays) {
    const size_t place = rest.find(kZero);
    json += rest.substr(0, place + kBefore.size());
    for (size_t at = 0; at < bytes.size(); at += kBlock)
      json += absl::Base64Escape({bytes.data() + at, std::min(kBlock, bytes.size() - at)});
    rest.remove_prefix(place + kZero.size() - 1);
  }
  json += rest;
  return json;
}

class ConnectRoute final : public Route {
 public:
  ConnectRoute(const Method& method, const HttpRequest& request)
      : Route(method), type_(request.MediaType()), has_query_(!request.query.empty()) {}

  void CheckHead() override {
    if (method().kind == Reservation::Kind::kStream) {
      throw StatusError(StatusCode::kUnimplemented,
                        "request: HTTP has no streams; use gRPC for them, or send the job whole");
    }
    if (type_ != kJsonType && type_ != kBinaryType) {
      throw HttpError(415, StatusCode::kInvalidArgument,
                      fmt::format("content-type: '{}' is not a form of Protobuf; send {} or {}",
                                  Excerpt(type_), kJsonType, kBinaryType));
    }
    if (has_query_) Fail("request", "this route takes no query; put the options into the message");
  }

  void Parse(std::string_view body, Message& request, Reserve reserve) override {
    type_ == kJsonType ? ParseJson(body, request, reserve) : ParseBinary(body, request, reserve);
  }

  HttpReply Encode(Message& response) override {
    return {200,
            {{"Content-Type", type_}},
            type_ == kJsonType ? EncodeJson(response) : response.SerializeAsString()};
  }

  int StatusOfTooLarge() const override { return 400; }

 private:
  std::string type_;
  bool has_query_;
};

}  // namespace

std::unique_ptr<Route> MakeConnectRoute(const Method& method, const HttpRequest& request) {
  return std::make_unique<ConnectRoute>(method, request);
}

}  // namespace pghi

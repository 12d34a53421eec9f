#include "server/calls/prescan.h"

#include <google/protobuf/io/coded_stream.h>

#include "core/base/fail.h"
#include "core/values/array_reader.h"
#include "pghi/v1/array.pb.h"
#include "server/calls/exchange.h"

namespace pghi {
namespace {

using google::protobuf::Descriptor;
using google::protobuf::FieldDescriptor;

// The largest request has about a hundred, apart from its floats.
constexpr int kMostFields = 10'000;
constexpr double kBytesPerField = 400;
// A list grows by doubling, and has both blocks while it moves. So does a very long string.
constexpr double kGrowth = 3;
constexpr uint32_t kLongestStringAtOnce = 32 << 20;

enum WireType { kVarint = 0, kFixed64 = 1, kWithLength = 2, kFixed32 = 5 };

class Scanner {
 public:
  explicit Scanner(google::protobuf::io::ZeroCopyInputStream& bytes) : input_(&bytes) {}

  // `outer` is the name of the request's field that this message is a part of.
  void Walk(const Descriptor& type, std::string_view outer) {
    while (const uint32_t tag = input_.ReadTag()) {
      const FieldDescriptor* const field = type.FindFieldByNumber(static_cast<int>(tag >> 3));
      const bool floats =
          field != nullptr && field->is_repeated() && field->type() == FieldDescriptor::TYPE_FLOAT;
      const double copies = &type == v1::Array::descriptor() ? kGrowth : kCopiesOfOptions;
      if (floats && (tag & 7) == kFixed32) {
        Skip(sizeof(float), copies);
        continue;
      }
      CountField();
      if ((tag & 7) != kWithLength) {
        SkipNumber(tag & 7);
        continue;
      }
      uint32_t size = 0;
      Require(input_.ReadVarint32(&size) && size <= INT32_MAX);
      if (field != nullptr && !floats &&
          (field->is_repeated() || field->message_type() != nullptr)) {
        WalkInside(*field, static_cast<int>(size), outer.empty() ? field->name() : outer);
      } else {
        Skip(size, floats ? copies : size > kLongestStringAtOnce ? kGrowth : 1);
      }
    }
    Require(input_.ConsumedEntireMessage());
  }

  double bytes() const { return bytes_; }

 private:
  static void Require(bool condition) {
    if (!condition) RefuseAsUnparsable();
  }

  void CountField() {
    bytes_ += kBytesPerField;
    if (++fields_ > kMostFields)
      Fail("request", "it has more than {} fields; send one message of pghi.v1", kMostFields);
  }

  void Skip(uint32_t size, double copies) {
    Require(input_.Skip(static_cast<int>(size)));
    bytes_ += copies * size;
  }

  void SkipNumber(uint32_t wire_type) {
    if (wire_type == kFixed32 || wire_type == kFixed64)
      return Skip(wire_type == kFixed32 ? 4 : 8, 0);
    uint64_t number = 0;
    Require(wire_type == kVarint && input_.ReadVarint64(&number));
  }

  // The only list of integers in a request is a shape.
  void WalkInside(const FieldDescriptor& field, int size, std::string_view outer) {
    const auto outside = input_.PushLimit(size);
    if (field.message_type() != nullptr) Walk(*field.message_type(), outer);
    Index axes = 0;
    for (; input_.BytesUntilLimit() > 0; ++axes) SkipNumber(kVarint);
    if (axes > 0) CheckAxes(outer, axes);
    input_.PopLimit(outside);
  }

  google::protobuf::io::CodedInputStream input_;
  int fields_ = 0;
  double bytes_ = 0;
};

}  // namespace

double Prescan(google::protobuf::io::ZeroCopyInputStream& bytes, const Descriptor& type) {
  Scanner scanner(bytes);
  scanner.Walk(type, "");
  return scanner.bytes();
}

void RefuseAsUnparsable() {
  Fail("request", "no message came, or it cannot be parsed; send one of pghi.v1");
}

void RefuseAsCompressed() {
  throw StatusError(StatusCode::kUnimplemented,
                    "the message is compressed, which this server does not take; turn "
                    "compression off in the client");
}

}  // namespace pghi

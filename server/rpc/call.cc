#include "server/rpc/call.h"

#include <google/protobuf/io/coded_stream.h>
#include <grpcpp/support/proto_buffer_reader.h>
#include <grpcpp/support/proto_buffer_writer.h>

#include <array>

#include "server/calls/prescan.h"
#include "server/net/socket.h"

namespace pghi {
namespace {

using grpc::StatusCode;
using Outcome = Exchange::Outcome;

double PrescanOf(grpc::ByteBuffer& bytes, const google::protobuf::Descriptor& type) {
  grpc::ProtoBufferReader reader(&bytes);
  return Prescan(reader, type);
}

// It frees the bytes.
void Parse(grpc::ByteBuffer& bytes, google::protobuf::Message& message) {
  if (grpc::ProtoBufferReader reader(&bytes); !message.ParseFromZeroCopyStream(&reader))
    RefuseAsUnparsable();
  bytes.Clear();
}

// gRPC hands over a compressed message as it came, since a small one could unpack to any size. No
// request starts as gzip or zlib data do.
void RefuseIfCompressed(grpc::ByteBuffer& bytes) {
  grpc::ProtoBufferReader reader(&bytes);
  google::protobuf::io::CodedInputStream start(&reader);
  std::array<uint8_t, 2> mark{};
  if (!start.ReadRaw(mark.data(), mark.size())) return;
  const int both = mark[0] << 8 | mark[1];
  if (both == 0x1F8B || (mark[0] == 0x78 && both % 31 == 0)) {
    throw StatusError(StatusCode::UNIMPLEMENTED,
                      "the message is compressed, which this server does not take; turn "
                      "compression off in the client");
  }
}

}  // namespace

Call::Call(Resources& resources, Reservation::Kind kind, std::shared_ptr<Exchange> exchange,
           CallRecord record, std::string caller)
    : record(std::move(record)), exchange_(std::move(exchange)) {
  reservation_.emplace(
      resources, kind,
      Reservation::Caller{std::move(caller), [this] { return exchange_->cancelled(); },
                          [this] { exchange_->Dismiss(); }});
}

void Call::Leave() {
  incoming_.Clear();
  record.queue_seconds = reservation_->queue_seconds;
  reservation_.reset();
  record.seconds = watch_.Lap();
}

bool Call::CallerHasLeft() {
  return input_ended_ && exchange_->AwaitCancellation(std::chrono::milliseconds(20));
}

void Call::CheckIdle(Outcome outcome) const {
  if (outcome != Outcome::kLate) return;
  throw StatusError(StatusCode::DEADLINE_EXCEEDED,
                    fmt::format("the call was idle for {:g} s; keep sending and reading, or raise "
                                "the server's --idle-seconds",
                                reservation_->settings().idle_seconds));
}

bool Call::Read() {
  reservation_->AwaitRoom();
  const Outcome outcome =
      exchange_->Read(incoming_, Exchange::Seconds(reservation_->settings().idle_seconds));
  if (exchange_->cancelled())
    throw Error(ErrorCode::kCancelled,
                "the call was cancelled, or a message passed the size limit");
  CheckIdle(outcome);
  if (outcome == Outcome::kDismissed) reservation_->RefuseAsDismissed();
  reservation_->Received(static_cast<double>(incoming_.Length()));
  input_ended_ = outcome == Outcome::kEnded;
  if (!input_ended_) RefuseIfCompressed(incoming_);
  return !input_ended_;
}

double Call::ReadFirst(const google::protobuf::Descriptor& type) {
  if (!Read()) RefuseAsUnparsable();
  return PrescanOf(incoming_, type);
}

void Call::Open(Message& request, FunctionRef<Cost()> plan) {
  reservation_->Plan(ReadFirst(*request.GetDescriptor()), ConnectionName(record.peer), [&] {
    Parse(incoming_, request);
    return plan();
  });
}

bool Call::Receive(Message& chunk) {
  if (!Read()) return false;
  reservation_->ParseChunk(PrescanOf(incoming_, *chunk.GetDescriptor()),
                           [&] { Parse(incoming_, chunk); });
  return true;
}

void Call::Write(const grpc::ByteBuffer& bytes) {
  incoming_.Clear();
  const Outcome outcome =
      exchange_->Write(bytes, Exchange::Seconds(reservation_->settings().idle_seconds));
  CheckIdle(outcome);
  if (outcome == Outcome::kEnded)
    throw Error(ErrorCode::kCancelled, "the caller left before the reply");
  if (outcome == Outcome::kDismissed) {
    throw StatusError(StatusCode::UNAVAILABLE,
                      "the reply was not read while others lacked memory; call again, and read it "
                      "at once");
  }
}

grpc::ByteBuffer Call::Serialize(const Message& message) {
  grpc::ByteBuffer bytes;
  grpc::ProtoBufferWriter writer(&bytes, grpc::kProtoBufferWriterMaxBufferLength,
                                 static_cast<int>(message.ByteSizeLong()));
  if (!message.SerializeToZeroCopyStream(&writer))
    throw std::runtime_error("the reply cannot be encoded");
  return bytes;
}

}  // namespace pghi

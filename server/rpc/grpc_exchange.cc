#include "server/rpc/grpc_exchange.h"

#include <google/protobuf/io/coded_stream.h>
#include <grpc/grpc.h>
#include <grpcpp/support/proto_buffer_reader.h>
#include <grpcpp/support/proto_buffer_writer.h>

#include <array>
#include <utility>

#include "proto/trailers.h"
#include "server/calls/prescan.h"
#include "server/net/socket.h"

namespace pghi {
namespace {

// Of a message, in bytes. A caller's gRPC takes 8 KiB of trailers.
constexpr size_t kLongestRepeat = 1000;

// gRPC hands over a compressed message as it came, since a small one could unpack to any size. No
// request starts as gzip or zlib data do.
void RefuseIfCompressed(grpc::ByteBuffer& bytes) {
  grpc::ProtoBufferReader reader(&bytes);
  google::protobuf::io::CodedInputStream start(&reader);
  std::array<uint8_t, 2> mark{};
  if (!start.ReadRaw(mark.data(), mark.size())) return;
  const int both = mark[0] << 8 | mark[1];
  if (both == 0x1F8B || (mark[0] == 0x78 && both % 31 == 0)) RefuseAsCompressed();
}

double PrescanOf(grpc::ByteBuffer& bytes, const google::protobuf::Descriptor& type) {
  grpc::ProtoBufferReader reader(&bytes);
  return Prescan(reader, type);
}

}  // namespace

Completion* GrpcExchange::OnArrival(std::function<void()> arrived) {
  auto* const done = new Completion([self = shared_from_this()](bool /*ok*/) {
    const std::lock_guard lock(self->mutex_);
    self->cancelled_ = self->context_.IsCancelled();
    self->changed_.notify_all();
  });
  context_.AsyncNotifyWhenDone(done);
  // gRPC reports the end only of a call that has begun.
  return new Completion(
      [done, arrived = std::move(arrived)](bool ok) { ok ? arrived() : delete done; });
}

std::string_view GrpcExchange::Header(const char* name) const {
  const auto found = context_.client_metadata().find(name);
  if (found == context_.client_metadata().end()) return {};
  return {found->second.data(), found->second.size()};
}

std::string GrpcExchange::connection() const { return ConnectionName(peer()); }

// The caller's clock runs out a moment before ours.
bool GrpcExchange::late() const {
  return std::chrono::system_clock::now() + std::chrono::milliseconds(10) >= context_.deadline();
}

bool GrpcExchange::AwaitCancellation() {
  std::unique_lock lock(mutex_);
  return changed_.wait_for(lock, std::chrono::milliseconds(20), [&] { return cancelled(); });
}

Completion* GrpcExchange::NoteResult() {
  return new Completion([self = shared_from_this()](bool ok) {
    std::unique_lock lock(self->mutex_);
    self->result_ = ok;
    lock.unlock();
    self->changed_.notify_all();
  });
}

Exchange::Outcome GrpcExchange::Wait(Seconds patience) {
  std::unique_lock lock(mutex_);
  changed_.wait_for(lock, patience, [&] { return result_ || dismissed_; });
  if (!result_) return dismissed_ ? Outcome::kDismissed : Outcome::kLate;
  writing_ = false;
  return *std::exchange(result_, std::nullopt) ? Outcome::kDone : Outcome::kEnded;
}

Exchange::Outcome GrpcExchange::Read(Seconds patience, double& size) {
  stream_.Read(&arriving_, NoteResult());
  const Outcome outcome = Wait(patience);
  incoming_.Clear();
  if (outcome == Outcome::kDone) incoming_.Swap(&arriving_);
  size = static_cast<double>(incoming_.Length());
  return outcome;
}

void GrpcExchange::Parse(Message& message, Reserve reserve) {
  RefuseIfCompressed(incoming_);
  reserve(PrescanOf(incoming_, *message.GetDescriptor()));
  if (grpc::ProtoBufferReader reader(&incoming_); !message.ParseFromZeroCopyStream(&reader))
    RefuseAsUnparsable();
  incoming_.Clear();
}

double GrpcExchange::Encode(Message& reply) {
  const size_t size = reply.ByteSizeLong();
  grpc::ProtoBufferWriter writer(&outgoing_, grpc::kProtoBufferWriterMaxBufferLength,
                                 static_cast<int>(size));
  if (!reply.SerializeToZeroCopyStream(&writer))
    throw std::runtime_error("the reply cannot be encoded");
  return static_cast<double>(size);
}

Exchange::Outcome GrpcExchange::Write(Seconds patience) {
  writing_ = true;
  stream_.Write(outgoing_, NoteResult());
  outgoing_.Clear();  // gRPC has its own reference to the bytes.
  return Wait(patience);
}

void GrpcExchange::Dismiss() {
  const std::lock_guard lock(mutex_);
  dismissed_ = true;
  changed_.notify_all();
}

void GrpcExchange::Finish(const Status& status) {
  incoming_.Clear();
  if (status.retry_after)
    context_.AddTrailingMetadata(kPushbackTrailer, std::to_string(status.retry_after->count()));
  if (!status.ok()) {
    context_.AddTrailingMetadata(kStatusTrailer, std::to_string(static_cast<int>(status.code)));
    context_.AddTrailingMetadata(kMessageTrailer, status.message.substr(0, kLongestRepeat));
  }
  if (!writing_) {
    return stream_.Finish({static_cast<grpc::StatusCode>(status.code), status.message},
                          new Completion([self = shared_from_this()](bool /*ok*/) {}));
  }
  // A status would wait behind the message. Unlike TryCancel, this tells the caller why.
  grpc_call_cancel_with_status(context_.c_call(), static_cast<grpc_status_code>(status.code),
                               status.message.c_str(), nullptr);
}

}  // namespace pghi

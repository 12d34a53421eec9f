// The bytes of one gRPC call, read and written by a thread that waits for each message.
//
// It is gRPC's asynchronous interface underneath. Unlike the plain one, that can end a call with a
// status and trailers while a read is still open, and it hands over a message unparsed.

#pragma once

#include <grpcpp/generic/async_generic_service.h>

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <functional>
#include <memory>
#include <mutex>
#include <optional>

#include "server/calls/exchange.h"

namespace pghi {

// A tag of the completion queue is one of these, made by `new`. It is called with whether its
// operation succeeded, and then deleted.
using Completion = std::function<void(bool)>;

class GrpcExchange final : public Exchange, public std::enable_shared_from_this<GrpcExchange> {
 public:
  // The tag with which to ask gRPC for the next call. It calls `arrived`, which must keep this
  // exchange alive, unless the server has stopped.
  Completion* OnArrival(std::function<void()> arrived);

  grpc::GenericServerContext& context() { return context_; }
  grpc::GenericServerAsyncReaderWriter& stream() { return stream_; }

  std::string_view Header(const char* name) const override;
  std::string peer() const override { return context_.peer(); }
  std::string connection() const override;
  bool cancelled() const override { return cancelled_; }
  bool late() const override;
  bool AwaitCancellation() override;
  void Dismiss() override;
  Outcome Read(Seconds patience, double& size) override;
  void Parse(Message& message, Reserve reserve) override;
  double Encode(Message& reply) override;
  Outcome Write(Seconds patience) override;
  // Trailers are lost if a write is still open.
  void Finish(const Status& status) override;

 private:
  Completion* NoteResult();
  Outcome Wait(Seconds patience);

  grpc::GenericServerContext context_;
  grpc::GenericServerAsyncReaderWriter stream_{&context_};
  grpc::ByteBuffer arriving_;  // gRPC may write to it until the read has completed.
  grpc::ByteBuffer incoming_;
  grpc::ByteBuffer outgoing_;
  bool writing_ = false;
  std::atomic<bool> cancelled_ = false;
  std::mutex mutex_;
  std::condition_variable changed_;
  std::optional<bool> result_;  // Of the read or write, once it has completed.
  bool dismissed_ = false;
};

}  // namespace pghi

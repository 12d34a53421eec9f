// The bytes of one call, read and written by a thread that waits for each message.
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

namespace pghi {

// A tag of the completion queue is one of these, made by `new`. It is called with whether its
// operation succeeded, and then deleted.
using Completion = std::function<void(bool)>;

class Exchange : public std::enable_shared_from_this<Exchange> {
 public:
  using Seconds = std::chrono::duration<double>;
  // After the last two, only Finish may follow.
  enum class Outcome { kDone, kEnded, kLate, kDismissed };

  // The tag with which to ask gRPC for the next call. It calls `arrived`, which must keep this
  // exchange alive, unless the server has stopped.
  Completion* OnArrival(std::function<void()> arrived);

  grpc::GenericServerContext& context() { return context_; }
  grpc::GenericServerAsyncReaderWriter& stream() { return stream_; }
  bool cancelled() const { return cancelled_; }
  // A read ends alike for a caller that has finished and one that has left. This tells them apart.
  bool AwaitCancellation(Seconds patience);

  Outcome Read(grpc::ByteBuffer& message, Seconds patience);
  Outcome Write(const grpc::ByteBuffer& message, Seconds patience);
  // From any thread: ends the wait of the present read or write, and of any later one.
  void Dismiss();
  // It does not wait. Trailers are lost if a write is still open.
  void Finish(const grpc::Status& status);

 private:
  Completion* NoteResult();
  Outcome Wait(Seconds patience);

  grpc::GenericServerContext context_;
  grpc::GenericServerAsyncReaderWriter stream_{&context_};
  grpc::ByteBuffer incoming_;
  bool writing_ = false;
  std::atomic<bool> cancelled_ = false;
  std::mutex mutex_;
  std::condition_variable changed_;
  std::optional<bool> result_;  // Of the read or write, once it has completed.
  bool dismissed_ = false;
};

}  // namespace pghi

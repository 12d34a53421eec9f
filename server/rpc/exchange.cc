#include "server/rpc/exchange.h"

#include <grpc/grpc.h>

#include <utility>

namespace pghi {

Completion* Exchange::OnArrival(std::function<void()> arrived) {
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

bool Exchange::AwaitCancellation(Seconds patience) {
  std::unique_lock lock(mutex_);
  return changed_.wait_for(lock, patience, [&] { return cancelled(); });
}

Completion* Exchange::NoteResult() {
  return new Completion([self = shared_from_this()](bool ok) {
    std::unique_lock lock(self->mutex_);
    self->result_ = ok;
    lock.unlock();
    self->changed_.notify_all();
  });
}

Exchange::Outcome Exchange::Wait(Seconds patience) {
  std::unique_lock lock(mutex_);
  changed_.wait_for(lock, patience, [&] { return result_ || dismissed_; });
  if (!result_) return dismissed_ ? Outcome::kDismissed : Outcome::kLate;
  writing_ = false;
  return *std::exchange(result_, std::nullopt) ? Outcome::kDone : Outcome::kEnded;
}

Exchange::Outcome Exchange::Read(grpc::ByteBuffer& message, Seconds patience) {
  stream_.Read(&incoming_, NoteResult());
  const Outcome outcome = Wait(patience);
  message.Clear();
  if (outcome == Outcome::kDone) message.Swap(&incoming_);
  return outcome;
}

Exchange::Outcome Exchange::Write(const grpc::ByteBuffer& message, Seconds patience) {
  writing_ = true;
  stream_.Write(message, NoteResult());
  return Wait(patience);
}

void Exchange::Dismiss() {
  const std::lock_guard lock(mutex_);
  dismissed_ = true;
  changed_.notify_all();
}

void Exchange::Finish(const grpc::Status& status) {
  if (!writing_)
    return stream_.Finish(status, new Completion([self = shared_from_this()](bool /*ok*/) {}));
  // A status would wait behind the message. Unlike TryCancel, this tells the caller why.
  grpc_call_cancel_with_status(context_.c_call(),
                               static_cast<grpc_status_code>(status.error_code()),
                               status.error_message().c_str(), nullptr);
}

}  // namespace pghi

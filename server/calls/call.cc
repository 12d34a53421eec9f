#include "server/calls/call.h"

#include "server/calls/prescan.h"

namespace pghi {

Call::Call(Resources& resources, Reservation::Kind kind, std::shared_ptr<Exchange> exchange,
           CallRecord record, std::string caller)
    : record(std::move(record)), exchange_(std::move(exchange)) {
  reservation_.emplace(
      resources, kind,
      Reservation::Caller{std::move(caller), [this] { return exchange_->cancelled(); },
                          [this] { exchange_->Dismiss(); }});
}

void Call::Leave() {
  record.queue_seconds = reservation_->queue_seconds;
  reservation_.reset();
  record.seconds = watch_.Lap();
}

Exchange::Seconds Call::patience() const {
  return Exchange::Seconds(reservation_->settings().idle_seconds);
}

void Call::CheckIdle(Exchange::Outcome outcome) const {
  if (outcome != Exchange::Outcome::kLate) return;
  throw StatusError(StatusCode::kDeadlineExceeded,
                    fmt::format("the call was idle for {:g} s; keep sending and reading, or raise "
                                "the server's --idle-seconds",
                                patience().count()));
}

bool Call::Read() {
  reservation_->AwaitRoom();
  double size = 0;
  const Exchange::Outcome outcome = exchange_->Read(patience(), size);
  if (exchange_->cancelled())
    throw Error(ErrorCode::kCancelled,
                "the call was cancelled, or a message passed the size limit");
  CheckIdle(outcome);
  if (outcome == Exchange::Outcome::kDismissed) reservation_->RefuseAsDismissed();
  reservation_->Received(size);
  input_ended_ = outcome == Exchange::Outcome::kEnded;
  return !input_ended_;
}

void Call::OpenFree(Message& request) {
  constexpr Index kMostBytes = 64 << 10;
  if (!Read()) RefuseAsUnparsable();
  exchange_->Parse(request, [](double bytes) {
    CheckLimit("request", "bytes", bytes, kMostBytes, "send an empty message");
  });
}

void Call::Open(Message& request, FunctionRef<Cost()> plan) {
  if (!Read()) RefuseAsUnparsable();
  exchange_->Parse(request, [&](double bytes) { reservation_->ReserveForParsing(bytes); });
  reservation_->Plan(static_cast<double>(request.ByteSizeLong()), exchange_->connection(), plan);
}

bool Call::Receive(Message& chunk) {
  if (!Read()) return false;
  std::unique_lock<Semaphore> turn;
  exchange_->Parse(chunk, [&](double bytes) { turn = reservation_->AwaitTurnToParse(bytes); });
  return true;
}

void Call::Send(Message& response) {
  exchange_->Encode(response);
  Write();
}

void Call::Write() { CheckWritten(exchange_->Write(patience())); }

void Call::CheckWritten(Exchange::Outcome outcome) const {
  CheckIdle(outcome);
  if (outcome == Exchange::Outcome::kEnded)
    throw Error(ErrorCode::kCancelled, "the caller left before the reply");
  if (outcome == Exchange::Outcome::kDismissed) {
    throw StatusError(StatusCode::kUnavailable,
                      "the reply was not read while others lacked memory; call again, and read it "
                      "at once");
  }
}

}  // namespace pghi

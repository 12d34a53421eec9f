// One call, as its handler sees it: messages that are read and written under a reservation.
//
//   call.Open(request, [&] { return MakePlan(request).preparation_cost(); });
//   call.reservation().Work(cost, [&](const Control& control) { Run(control, response); });
//   call.Reply(response);
//
// Each method waits as long as it must, and throws to end the call.

#pragma once

#include <memory>

#include "server/calls/exchange.h"
#include "server/load/reservation.h"
#include "server/observe/log.h"

namespace pghi {

class Call {
 public:
  using Message = Exchange::Message;

  Call(Resources& resources, Reservation::Kind kind, std::shared_ptr<Exchange> exchange,
       CallRecord record, std::string caller);

  Exchange& exchange() { return *exchange_; }
  Reservation& reservation() { return *reservation_; }
  // Gives back the reservation, and completes the record.
  void Leave();
  // It may wait, but only after a read has found no message.
  bool CallerHasLeft() { return input_ended_ && exchange_->AwaitCancellation(); }

  // For a free call: reads its request, which must be small.
  void OpenFree(Message& request);
  // Reads the first message and runs `plan`, which returns what the plan holds from then on.
  void Open(Message& request, FunctionRef<Cost()> plan);
  // Reads a stream's next chunk. Returns false at the end.
  bool Receive(Message& chunk);

  void Send(Message& response);
  // Sends the only reply of a call that is no stream, and empties `response`.
  template <typename Response>
  void Reply(Response& response) {
    const double bytes = exchange_->Encode(response);
    Response().Swap(&response);
    reservation_->HoldReply(bytes);
    Write();
  }

  // Throws unless a reply has been written. It is for a door that learns so only later.
  void CheckWritten(Exchange::Outcome outcome) const;

  CallRecord record;

 private:
  bool Read();
  void Write();
  Exchange::Seconds patience() const;
  void CheckIdle(Exchange::Outcome outcome) const;

  std::shared_ptr<Exchange> exchange_;
  std::optional<Reservation> reservation_;
  Stopwatch watch_;
  bool input_ended_ = false;
};

}  // namespace pghi

// One gRPC call, as its handler sees it: messages that are read and written under a reservation.
//
//   call.Open(request, [&] { return MakePlan(request).preparation_cost(); });
//   call.reservation().Work(cost, [&](const Control& control) { Run(control, response); });
//   call.Reply(response);
//
// Each method waits as long as it must, and throws to end the call.

#pragma once

#include <google/protobuf/message.h>

#include "server/load/reservation.h"
#include "server/observe/log.h"
#include "server/rpc/exchange.h"

namespace pghi {

// Ends a call with a status that no error of the core stands for.
struct StatusError : std::runtime_error {
  StatusError(grpc::StatusCode code, const std::string& message)
      : std::runtime_error(message), code(code) {}
  grpc::StatusCode code;
};

class Call {
 public:
  using Message = google::protobuf::Message;

  Call(Resources& resources, Reservation::Kind kind, std::shared_ptr<Exchange> exchange,
       CallRecord record, std::string caller);

  Exchange& exchange() { return *exchange_; }
  Reservation& reservation() { return *reservation_; }
  // Gives back the reservation, and completes the record.
  void Leave();
  // It may wait, but only after a read has found no message.
  bool CallerHasLeft();

  // For a free call: reads its request, and drops it.
  void SkipRequest(const google::protobuf::Descriptor& type) { ReadFirst(type); }
  // Reads the first message and runs `plan`, which returns what the plan holds from then on.
  void Open(Message& request, FunctionRef<Cost()> plan);
  // Reads a stream's next chunk. Returns false at the end.
  bool Receive(Message& chunk);

  void Send(const Message& response) { Write(Serialize(response)); }
  // Sends the only reply of a call that is no stream, and empties `response`.
  template <typename Response>
  void Reply(Response& response) {
    const grpc::ByteBuffer bytes = Serialize(response);
    Response().Swap(&response);
    reservation_->HoldReply(static_cast<double>(bytes.Length()));
    Write(bytes);
  }

  CallRecord record;

 private:
  static grpc::ByteBuffer Serialize(const Message& message);
  bool Read();
  // Returns the memory that parsing it will take.
  double ReadFirst(const google::protobuf::Descriptor& type);
  void Write(const grpc::ByteBuffer& bytes);
  void CheckIdle(Exchange::Outcome outcome) const;

  std::shared_ptr<Exchange> exchange_;
  std::optional<Reservation> reservation_;
  grpc::ByteBuffer incoming_;
  Stopwatch watch_;
  bool input_ended_ = false;
};

}  // namespace pghi

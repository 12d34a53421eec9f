// One call's way through the server's resources, as its handler sees it.
//
//   call.Open(request, [&] { return MakePlan(request).preparation_cost(); });
//   call.Work(cost, [&](const Control& control) { Run(control, response); });
//   call.Reply(response);
//
// Each method waits as long as it must, and throws to end the call.

#pragma once

#include <google/protobuf/message.h>

#include <optional>

#include "core/base/context.h"
#include "core/base/cost.h"
#include "server/load/resources.h"
#include "server/net/exchange.h"
#include "server/observe/call_record.h"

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
  enum class Kind { kFree, kUnary, kStream };

  // `caller` stays the same when a refused call is tried again, and so lets it keep its turn.
  Call(Resources& resources, Kind kind, std::shared_ptr<Exchange> exchange, CallRecord record,
       std::string caller);

  // These are for the gate. Only the last may wait, and only after a read has found no message.
  void Arrive();
  void KeepTurn();  // After a refusal.
  void Leave();
  Exchange& exchange() { return *exchange_; }
  bool CallerHasLeft();

  const Settings& settings() const { return resources_.settings; }

  // For a free call: reads its request, and drops it.
  void SkipRequest(const google::protobuf::Descriptor& type);
  // Reads the first message and runs `plan`, which returns what the plan holds from then on.
  void Open(Message& request, FunctionRef<Cost()> plan);
  // Waits for a worker, and runs `work`.
  void Work(const Cost& cost, FunctionRef<void(const Control&)> work);
  // Sends the only reply of a call that is no stream, and empties `response`.
  template <typename Response>
  void Reply(Response& response) {
    const grpc::ByteBuffer bytes = Serialize(response);
    Response().Swap(&response);
    SendOnlyReply(bytes);
  }

  // Accepts a stream, which needs at least `least`, and with small pieces at most `standing`.
  void Accept(const Cost& least, const Cost& standing, bool live);
  // Reads a stream's next chunk. Returns false at the end.
  bool Receive(Message& chunk);
  // Returns whether there is memory to work on all of that chunk at once.
  bool TryWhole(const Cost& cost);
  void Send(const Message& response) { Write(Serialize(response)); }

  void CountAudio(int64_t samples, int64_t sample_rate);

  CallRecord record;

 private:
  static grpc::ByteBuffer Serialize(const Message& message);
  bool Read(grpc::ByteBuffer& bytes);
  void Write(const grpc::ByteBuffer& bytes);
  void SendOnlyReply(const grpc::ByteBuffer& bytes);
  void CheckIdle(Exchange::Outcome outcome) const;
  [[noreturn]] void RefuseAsDismissed() const;
  double BytesOf(const Cost& cost) const;

  Resources& resources_;
  Kind kind_;
  std::shared_ptr<Exchange> exchange_;
  std::function<bool()> cancelled_;
  std::string caller_;
  Admission::Clock::time_point since_;  // Of the caller's first attempt.
  Stopwatch watch_;
  std::optional<Intake::Visit> visit_;
  std::optional<Admission::Ticket> ticket_;
  std::optional<std::string> busy_peer_;
  bool accepted_ = false;
  bool input_ended_ = false;
  double message_bytes_ = 0;     // Of the message that is being worked on.
  double room_for_message_ = 0;  // In what an accepted stream holds.
  bool next_is_small_ = false;   // Whether the stream's next chunk may be expected to fit that.
};

}  // namespace pghi

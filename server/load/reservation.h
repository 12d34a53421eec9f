// One call's way through the server's resources, whichever door it came by.
//
//   reservation.Arrive();
//   reservation.AwaitRoom();  Read(message);  reservation.Received(message.size());
//   reservation.ReserveForParsing(parsed_size);  Parse(message);
//   reservation.Plan(message.size(), connection, [&] { return PlanAndPrice(message); });
//   reservation.Work(cost, [&](const Control& control) { Run(control, reply); });
//   reservation.HoldReply(reply.size());  Write(reply);
//
// Each method waits as long as it must. It throws Overloaded if the server is full for now, and
// pghi::Error if the call can never fit or is cancelled.

#pragma once

#include <atomic>
#include <optional>

#include "core/base/context.h"
#include "core/base/cost.h"
#include "server/load/resources.h"

namespace pghi {

class Reservation {
 public:
  enum class Kind { kFree, kUnary, kStream };

  // What a door tells of its caller.
  struct Caller {
    std::string name;  // It stays the same when a refused call is tried again, and keeps its turn.
    std::function<bool()> cancelled;
    std::function<void()> dismiss;  // From any thread, it ends the door's wait to read or write.
  };

  Reservation(Resources& resources, Kind kind, Caller caller)
      : resources_(resources), kind_(kind), caller_(std::move(caller)) {}
  ~Reservation();

  const Settings& settings() const { return resources_.settings; }

  // These two do not wait.
  void Arrive();
  void KeepTurn();  // After a refusal.

  // Before and after each message is read. A door whose read was dismissed ends with the third.
  void AwaitRoom();
  void Received(double bytes);
  [[noreturn]] void RefuseAsDismissed() const;

  // For the first message: at least once, and before each step of parsing that takes more bytes.
  void ReserveForParsing(double bytes);
  // Runs `plan`, which returns what the plan holds from then on. A message may have grown to
  // `unpacked_bytes`. `connection` counts as busy until the call ends.
  void Plan(double unpacked_bytes, const std::string& connection, FunctionRef<Cost()> plan);
  // Waits for a worker, and runs `work`.
  void Work(const Cost& cost, FunctionRef<void(const Control&)> work);
  // Keeps only the memory of a call's one reply.
  void HoldReply(double bytes);

  // Accepts a stream, which needs at least `least`, and with small pieces at most `standing`.
  void Accept(const Cost& least, const Cost& standing, bool live);
  // For each later message of a stream, which is parsed while the returned lock is held.
  std::unique_lock<Semaphore> AwaitTurnToParse(double parsed_bytes);
  // Returns whether there is memory to work on all of that chunk at once.
  bool TryWhole(const Cost& cost);

  double queue_seconds = 0;  // That it has waited for workers.

 private:
  double BytesOf(const Cost& cost) const;

  Resources& resources_;
  Kind kind_;
  Caller caller_;
  Admission::Clock::time_point since_;  // Of the caller's first attempt.
  std::atomic<bool> dismissed_ = false;
  std::optional<Admission::Ticket> ticket_;
  std::optional<Intake::Read> read_;
  std::optional<std::string> connection_;
  bool accepted_ = false;
  double message_bytes_ = 0;     // Of the message that is being worked on.
  double parsing_bytes_ = 0;     // That the first message has taken beside its own.
  double room_for_message_ = 0;  // In what an accepted stream holds.
  bool next_is_small_ = false;   // Whether the stream's next chunk may be expected to fit that.
};

}  // namespace pghi

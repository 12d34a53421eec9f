// What a door does for one call: it moves the messages, and tells of the caller.
//
// Everything else is the same for every door, and is in gate.h, call.h and service.h.

#pragma once

#include <absl/status/status.h>
#include <google/protobuf/message.h>

#include <chrono>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>

#include "core/base/cost.h"

namespace pghi {

using StatusCode = absl::StatusCode;  // They are gRPC's, with the same numbers.

// How a call has ended.
struct Status {
  bool ok() const { return code == StatusCode::kOk; }

  StatusCode code = StatusCode::kOk;
  std::string message;
  std::optional<std::chrono::milliseconds> retry_after;  // Only from a busy server.
};

// Ends a call with a status that no error of the core stands for.
struct StatusError : std::runtime_error {
  StatusError(StatusCode code, const std::string& message)
      : std::runtime_error(message), code(code) {}
  StatusCode code;
};

class Exchange {
 public:
  using Message = google::protobuf::Message;
  using Seconds = std::chrono::duration<double>;
  // After the last two, only Finish may follow.
  enum class Outcome { kDone, kEnded, kLate, kDismissed };

  virtual ~Exchange() = default;

  // The name is in lower case. A header that is missing is empty.
  virtual std::string_view Header(const char* name) const = 0;
  virtual std::string peer() const = 0;
  // What stays the same when a caller that has sent no id tries again.
  virtual std::string caller() const { return peer(); }
  // The name by which the door's listener asks whether this connection carries work.
  virtual std::string connection() const = 0;

  // Whether the caller has left or its deadline has passed, and whether it is the second.
  virtual bool cancelled() const = 0;
  virtual bool late() const = 0;
  // A read may end alike for a caller that has finished and one that has left. This tells them
  // apart, and may wait a moment for that.
  virtual bool AwaitCancellation() { return cancelled(); }
  // From any thread: ends the wait of the present read or write, and of any later one.
  virtual void Dismiss() = 0;

  // Gets the bytes of the next message, and sets `size` to their number.
  virtual Outcome Read(Seconds patience, double& size) = 0;
  // Makes a message of those bytes, and frees them. What it reserves also covers the planning with
  // the message's windows and filters.
  virtual void Parse(Message& message, Reserve reserve) = 0;

  // Makes the bytes of a reply, and returns their number. It may empty the message.
  virtual double Encode(Message& reply) = 0;
  virtual Outcome Write(Seconds patience) = 0;

  // It does not wait.
  virtual void Finish(const Status& status) = 0;
};

}  // namespace pghi

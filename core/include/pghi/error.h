#pragma once

#include <stdexcept>
#include <string>

namespace pghi {

enum class ErrorCode {
  kInvalidArgument = 1,  // The input is wrong; the message starts with the field's name.
  kTooLarge = 2,         // The input is sound, but past a limit.
  kCancelled = 3,        // Control::cancelled returned true.
};

// What the library throws. The message names the cause and the likely fix.
class Error : public std::runtime_error {
 public:
  Error(ErrorCode code, const std::string& message) : std::runtime_error(message), code_(code) {}
  ErrorCode code() const { return code_; }

 private:
  ErrorCode code_;
};

}  // namespace pghi

// How the library refuses a request. A message starts with the field that is at fault, as in
// "transform.hop: ...", and is meant to be shown to the user.
//
//   try {
//     result = pghi::Reconstruct(request);
//   } catch (const pghi::Error& error) {
//     if (error.code() != pghi::ErrorCode::kCancelled) std::cerr << error.what() << "\n";
//   }

#pragma once

#include <stdexcept>
#include <string>

namespace pghi {

enum class ErrorCode {
  kInvalidArgument = 1,  // The input is wrong.
  kTooLarge = 2,         // The input is valid, but passes a limit on its size.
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

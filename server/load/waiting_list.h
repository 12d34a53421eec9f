// Remembers since when each refused caller has been trying, so that it keeps its turn when it comes
// back. A caller is any text that stays the same between its attempts.

#pragma once

#include <chrono>
#include <mutex>
#include <string>
#include <unordered_map>

namespace pghi {

class WaitingList {
 public:
  using Clock = std::chrono::steady_clock;

  // The time of the caller's first attempt, which is now unless it was refused lately. Of several
  // calls of one caller, only the first to arrive gets that turn.
  Clock::time_point Arrive(const std::string& caller);
  void NoteRefusal(const std::string& caller, Clock::time_point since);

 private:
  struct Entry {
    Clock::time_point since;
    Clock::time_point refused;
  };

  std::mutex mutex_;
  std::unordered_map<std::string, Entry> entries_;
  Clock::time_point swept_;
};

}  // namespace pghi

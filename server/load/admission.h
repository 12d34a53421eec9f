// Decides which calls run, wait or are turned away.
//
// A call reserves its estimated memory at once or not at all, and then waits for a worker. Short
// and long calls wait in separate lanes, each with all the workers to itself: when both are full
// the system shares the cores between them, so neither kind can starve the other. For the same
// reason long calls may hold only part of the memory.

#pragma once

#include <array>
#include <chrono>
#include <condition_variable>
#include <cstdint>
#include <functional>
#include <list>
#include <mutex>
#include <stdexcept>

namespace pghi {

// The server is full for now.
class Overloaded : public std::runtime_error {
 public:
  Overloaded(const std::string& message, std::chrono::milliseconds retry_after)
      : std::runtime_error(message), retry_after(retry_after) {}
  std::chrono::milliseconds retry_after;
};

class Admission {
 public:
  struct Capacity {
    int workers;
    int queue;  // For each lane.
    int streams;
    int64_t bytes;
    double work_seconds;
  };
  struct Load {
    int running;
    int queued;
    int streams;
    int64_t bytes;
  };

  // What one call holds. It gives everything back when it ends.
  class Ticket {
   public:
    // Throws Overloaded if the call is not even worth reading.
    Ticket(Admission& admission, bool stream);
    ~Ticket();
    Ticket(const Ticket&) = delete;
    Ticket& operator=(const Ticket&) = delete;

    // Raises the memory held to `bytes`, and waits for a worker. Returns how many workers are then
    // at the call's disposal. Throws Overloaded, or pghi::Error if the work can never fit or is
    // cancelled. A stream that has begun is never refused for the length of the queue.
    int Begin(double bytes, double seconds, const std::function<bool()>& cancelled);
    // Gives back the worker, and keeps the memory.
    void End();

   private:
    void Reserve(int64_t bytes, bool is_long);

    Admission& admission_;
    bool stream_;
    bool reading_;
    bool holds_long_ = false;
    int64_t bytes_ = 0;
    int lane_ = -1;  // While it has a worker.
    double seconds_ = 0;
  };

  explicit Admission(const Capacity& capacity) : capacity_(capacity) {}

  Load load() const;

 private:
  struct Lane {
    int running = 0;
    double seconds = 0;  // Estimated, of all that runs or waits.
    std::list<std::condition_variable*> waiting;
  };

  int64_t long_limit() const { return capacity_.bytes / 8 * 7; }
  bool QueueFull(const Lane& lane) const { return std::ssize(lane.waiting) >= capacity_.queue; }
  [[noreturn]] void Refuse(const char* reason, const Lane& lane) const;
  void WakeNext(Lane& lane) const;

  Capacity capacity_;
  mutable std::mutex mutex_;
  std::array<Lane, 2> lanes_;  // Short, long.
  int reading_ = 0;
  int streams_ = 0;
  int64_t bytes_ = 0;
  int64_t long_bytes_ = 0;
};

}  // namespace pghi

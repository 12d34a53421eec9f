// Keeps the messages that are still arriving within the memory budget.
//
// gRPC tells the size of a message only when all of it is in memory, so nothing can be reserved for
// it. Instead a read waits for a slot, and there are as many slots as the largest message fits into
// the memory that the process has left. A slot lapses if nothing comes of it, so callers that send
// nothing hold up nobody. If memory runs short all the same, calls that have not been accepted yet
// are dismissed. gRPC's own quota would reset streams at random instead, accepted ones too.

#pragma once

#include <chrono>
#include <condition_variable>
#include <cstdint>
#include <functional>
#include <list>
#include <mutex>
#include <thread>

namespace pghi {

class Intake {
 public:
  using Clock = std::chrono::steady_clock;

  struct Capacity {
    int64_t budget_bytes;  // For all of the process.
    int64_t message_bytes;
    int calls;  // That may be waiting for their first message. For one more, the oldest goes.
  };
  struct Gauge {
    std::function<int64_t()> resident_bytes;
    std::function<void()> release_free_memory;
  };

  // One message, from before it is read until it is dropped or its memory is reserved.
  class Read {
   public:
    // `dismiss` may be called from any thread. It is null for an accepted stream.
    Read(Intake& intake, std::function<void()> dismiss);
    ~Read();
    Read(const Read&) = delete;
    Read& operator=(const Read&) = delete;

    // Returns false if the call was cancelled or dismissed meanwhile.
    bool AwaitSlot(const std::function<bool()>& cancelled);
    void Received();
    // For a stream whose message has come: whether the chunks of several streams have passed the
    // whole budget. Streams wait for no slot while their chunks are small, so nothing can prevent
    // that if many send a huge one all at once.
    bool BreaksTheBudget();

   private:
    friend class Intake;
    enum class State { kWaiting, kReading, kReceived, kDismissed };

    bool stream() const { return !dismiss_; }
    bool HasSlot(Clock::time_point now) const;
    void Become(State state);

    Intake& intake_;
    std::function<void()> dismiss_;
    std::list<Read*>::iterator place_;
    State state_ = State::kWaiting;
    Clock::time_point since_ = Clock::now();
    std::condition_variable wakeup_;
  };

  Intake(const Capacity& capacity, Gauge gauge);

  // Calls and streams whose message has not come yet.
  int waiting() const;

 private:
  void Watch(const std::stop_token& stop);
  int64_t Room() const;  // Below zero, memory is short.
  void GiveSlots();
  void DismissReaders();

  Capacity capacity_;
  Gauge gauge_;
  mutable std::mutex mutex_;
  std::list<Read*> reads_;  // Oldest first.
  Clock::time_point last_read_;
  bool asleep_ = false;
  std::condition_variable_any alarm_;
  std::jthread watcher_;
};

}  // namespace pghi

// Decides which calls run, wait or are turned away.
//
// A call reserves its estimated memory, and then waits for a worker. A stream does so when it
// opens, for all of its life. Short calls, long calls and live streams wait in separate lanes, each
// with all the workers to itself: when several are full the system shares the cores between them,
// so no kind can starve another. For the same reason long calls, streams and unread replies may
// each hold only a part of the memory.
//
// Calls take turns by the time of their caller's first attempt. A lane is kept in that order, and
// the earliest call that lacks memory, or a place for its stream, has a claim on it: later calls
// get only what it will not need. So a call waits for those before it, and for no others.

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

[[noreturn]] void ThrowCancelled();

class Admission {
  enum class Use { kShort, kLong, kStream, kReply };
  struct Lane;

 public:
  using Clock = std::chrono::steady_clock;

  struct Capacity {
    int workers;
    int queue;  // For each lane.
    int streams;
    int64_t bytes;
    double work_seconds;
    // How long a call waits for its claim on memory before its caller is told why.
    Clock::duration patience = std::chrono::seconds(2);
    // A stream that has been open this long may never end, so no claim is made on its memory.
    Clock::duration lasting = std::chrono::seconds(30);
  };
  struct Load {
    int running;
    int queued;
    int streams;
    int64_t bytes;
  };

  // What one call holds. It gives everything back when it ends. Its methods throw Overloaded, or
  // pghi::Error if the call can never fit. Once a stream is accepted, none throws Overloaded.
  class Ticket {
   public:
    using Cancelled = std::function<bool()>;

    Ticket(Admission& admission, bool stream, Clock::time_point since = Clock::now());
    ~Ticket();
    Ticket(const Ticket&) = delete;
    Ticket& operator=(const Ticket&) = delete;

    void CheckLimits(double bytes, double seconds) const;

    // Holds this much while the request is parsed and planned. Those methods that take `cancelled`
    // may wait, unless it is null, and throw pghi::Error if the call is cancelled meanwhile.
    void Hold(double bytes, const Cancelled& cancelled = nullptr);

    // Accepts a stream, which holds these bytes from now on, or the most that it may.
    void Accept(double bytes, bool live, const Cancelled& cancelled = nullptr);
    // Raises what an accepted stream holds to `bytes`, if the server has that to spare.
    bool TryHold(double bytes);

    // Holds `bytes` and waits for a worker. Returns how many workers are then at the call's
    // disposal.
    int Begin(double bytes, double seconds, const Cancelled& cancelled);
    // Gives back the worker, and keeps the memory.
    void End();

    // Keeps only the memory of a reply. If that stays unread while others lack memory, `dismiss`
    // may be called from any thread.
    void HoldReply(double bytes, std::function<void()> dismiss);

   private:
    friend class Admission;
    using Lock = std::unique_lock<std::mutex>;

    bool Fits(int64_t bytes, Use use) const;
    void Set(int64_t bytes, Use use);
    void Reserve(int64_t bytes, Use use, Lock& lock, const Cancelled& cancelled);
    bool TryClaim(int64_t bytes, Use use);
    bool has_claim() const;
    bool lasts() const;
    void AwaitWorker(Lane& lane, double seconds, Lock& lock, const Cancelled& cancelled);
    void LeaveQueue(Lane& lane);
    void StopPlanning();

    Admission& admission_;
    bool stream_;
    Clock::time_point since_;  // Of the caller's first attempt.
    Clock::time_point turn_;   // In its lane. Each step of a stream takes a new one.
    Clock::time_point opened_ = Clock::now();
    std::list<Ticket*>::iterator place_;
    std::condition_variable wakeup_;
    bool displaced_ = false;    // An earlier call has taken its place in the queue.
    bool keeps_claim_ = false;  // For its caller's next attempt.
    bool planning_ = true;
    bool live_ = false;
    Use use_ = Use::kShort;
    int64_t bytes_ = 0;
    int lane_ = -1;  // While it has a worker.
    double seconds_ = 0;
    std::function<void()> dismiss_;
    Clock::time_point replied_;
  };

  explicit Admission(const Capacity& capacity) : capacity_(capacity) {}

  // Throws Overloaded if a call is not even worth reading, which is what keeps overload cheap.
  void CheckRoom(bool stream, Clock::time_point since = Clock::now());
  // The refusal for a reason that was found elsewhere.
  Overloaded Busy(std::string_view reason) const;

  Load load() const;

 private:
  enum LaneName { kShortLane, kLongLane, kLiveLane, kLaneCount };
  struct Lane {
    int running = 0;
    int queued_calls = 0;        // The steps of accepted streams take no place in the queue.
    double seconds = 0;          // Estimated, of all that runs or waits.
    std::list<Ticket*> waiting;  // In the order of their turns.
  };
  // The memory that some calls hold, for each use.
  struct Holdings {
    int64_t& operator[](Use use) { return bytes[static_cast<size_t>(use)]; }
    int64_t total() const { return bytes[0] + bytes[1] + bytes[2] + bytes[3]; }

    std::array<int64_t, 4> bytes{};
  };
  struct Claim {
    bool Precedes(Clock::time_point other) const { return since < other && Clock::now() < lapses; }

    Clock::time_point since;
    Clock::time_point lapses;  // It outlasts a refusal for as long as its caller needs to be back.
    int64_t bytes = 0;
    Use use = Use::kShort;
    Ticket* waiter = nullptr;
  };

  int64_t long_limit() const { return capacity_.bytes / 8 * 7; }
  int running() const { return lanes_[0].running + lanes_[1].running + lanes_[2].running; }
  template <typename Chosen>
  Holdings HeldBy(const Chosen& chosen) const;
  bool HasRoom(Holdings others, int64_t bytes, Use use) const;
  void CheckStreams(Clock::time_point since);
  // Returns the call that must leave a full queue for this one, or null if there is room.
  Ticket* CheckQueue(const Lane& lane, Clock::time_point since) const;
  Overloaded Refusal(std::string_view reason, double seconds_of_work) const;
  const Lane& slowest_lane() const { return lanes_[lanes_[kLongLane].seconds > 0 ? 1 : 0]; }
  void WakeNext(Lane& lane) const;
  void DismissUnreadReplies();

  Capacity capacity_;
  mutable std::mutex mutex_;
  std::array<Lane, kLaneCount> lanes_;
  std::list<Ticket*> tickets_;
  Holdings held_;
  std::list<Ticket*> replies_;  // Oldest first.
  Claim memory_claim_;
  Claim stream_claim_;
  int planning_ = 0;
  int streams_ = 0;
};

}  // namespace pghi

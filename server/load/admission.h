// Decides which calls run, wait or are turned away.
//
// A call reserves its estimated memory at once or not at all, and then waits for a worker. A stream
// does so when it opens, for all of its life. Short calls, long calls and live streams wait in
// separate lanes, each with all the workers to itself: when several are full the system shares the
// cores between them, so no kind can starve another. For the same reason long calls, streams and
// unread replies may each hold only a part of the memory.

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

  // What one call holds. It gives everything back when it ends. Its methods throw Overloaded, or
  // pghi::Error if the call can never fit. Once a stream is accepted, none throws Overloaded.
  class Ticket {
   public:
    Ticket(Admission& admission, bool stream);
    ~Ticket();
    Ticket(const Ticket&) = delete;
    Ticket& operator=(const Ticket&) = delete;

    void CheckLimits(double bytes, double seconds) const;

    // Holds this much while the request is parsed and planned.
    void Hold(double bytes);

    // Accepts a stream, which holds these bytes from now on, or the most that it may.
    void Accept(double bytes, bool live);
    // Raises what an accepted stream holds to `bytes`, if the server has that to spare.
    bool TryHold(double bytes);

    // Holds `bytes` and waits for a worker. Returns how many workers are then at the call's
    // disposal. It throws pghi::Error if the call is cancelled meanwhile.
    int Begin(double bytes, double seconds, const std::function<bool()>& cancelled);
    // Gives back the worker, and keeps the memory.
    void End();

    // Keeps only the memory of a reply. If that stays unread while others lack memory, `dismiss`
    // may be called from any thread.
    void HoldReply(double bytes, std::function<void()> dismiss);

   private:
    friend class Admission;
    enum class Use { kShort, kLong, kStream, kReply };

    bool Fits(int64_t bytes, Use use) const;
    void Set(int64_t bytes, Use use);
    void Reserve(int64_t bytes, Use use);
    void StopPlanning();

    Admission& admission_;
    bool stream_;
    bool planning_ = true;
    bool live_ = false;
    Use use_ = Use::kShort;
    int64_t bytes_ = 0;
    int lane_ = -1;  // While it has a worker.
    double seconds_ = 0;
    std::function<void()> dismiss_;
    std::chrono::steady_clock::time_point replied_;
  };

  explicit Admission(const Capacity& capacity) : capacity_(capacity) {}

  // Throws Overloaded if a call is not even worth reading, which is what keeps overload cheap.
  void CheckRoom(bool stream) const;
  // The refusal for a reason that was found elsewhere.
  Overloaded Busy(std::string_view reason) const;

  Load load() const;

 private:
  enum LaneName { kShortLane, kLongLane, kLiveLane, kLaneCount };
  struct Lane {
    int running = 0;
    int queued_calls = 0;  // The steps of accepted streams take no place in the queue.
    double seconds = 0;    // Estimated, of all that runs or waits.
    std::list<std::condition_variable*> waiting;
  };

  int64_t held(Ticket::Use use) const { return held_[static_cast<size_t>(use)]; }
  int64_t held() const { return held_[0] + held_[1] + held_[2] + held_[3]; }
  int64_t long_limit() const { return capacity_.bytes / 8 * 7; }
  int running() const { return lanes_[0].running + lanes_[1].running + lanes_[2].running; }
  void CheckStreams() const;
  void CheckQueue(const Lane& lane) const;
  Overloaded Refusal(std::string_view reason, const Lane& lane) const;
  const Lane& slowest_lane() const { return lanes_[lanes_[kLongLane].seconds > 0 ? 1 : 0]; }
  void WakeNext(Lane& lane) const;
  void DismissUnreadReplies();

  Capacity capacity_;
  mutable std::mutex mutex_;
  std::array<Lane, kLaneCount> lanes_;
  std::array<int64_t, 4> held_{};  // For each use.
  std::list<Ticket*> replies_;     // Oldest first.
  int planning_ = 0;
  int streams_ = 0;
};

}  // namespace pghi

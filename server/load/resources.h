#pragma once

#include <condition_variable>
#include <cstdint>
#include <mutex>
#include <set>
#include <string>

#include "server/load/admission.h"
#include "server/load/intake.h"
#include "server/load/waiting_list.h"
#include "server/settings.h"

namespace pghi {

// What the largest FFT, window, bank of triangles, configuration or recipe takes to plan.
inline constexpr int64_t kMostPlanningBytes = 32 << 20;

// The connections that carry work, by their peers and once for each call.
class BusyPeers {
 public:
  void Add(const std::string& peer);
  void Remove(const std::string& peer);
  bool Contains(const std::string& peer) const;

 private:
  mutable std::mutex mutex_;
  std::multiset<std::string> peers_;
};

// A lock that several may hold at once. GCC 12's std::counting_semaphore can lose a wake-up.
class Semaphore {
 public:
  explicit Semaphore(int64_t count) : free_(count) {}
  void lock();
  void unlock();

 private:
  std::mutex mutex_;
  std::condition_variable freed_;
  int64_t free_;
};

// What all calls share. A call passes through them in this order.
struct Resources {
  explicit Resources(const Settings& settings);

  const Settings& settings;
  WaitingList waiting_list;
  Intake intake;
  BusyPeers busy_peers;
  // Making a plan takes memory before it can say how much. So only a few are made at once.
  Semaphore planners;
  Admission admission;
};

// The memory that this process occupies now. It is zero if the system does not say, and under a
// sanitizer, whose own memory would hide the server's.
int64_t ResidentBytes();
// Hands the pages that malloc has kept for later back to the system.
void ReleaseFreeMemory();

// Raises the limit on open files toward `wanted`, as far as is allowed, and returns it.
int64_t AllowOpenFiles(int64_t wanted);

}  // namespace pghi

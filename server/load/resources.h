#pragma once

#include <condition_variable>
#include <mutex>
#include <set>

#include "server/load/admission.h"
#include "server/load/intake.h"
#include "server/settings.h"

namespace pghi {

// The remote ports of the connections that carry work, once for each call.
class BusyPorts {
 public:
  void Add(int port);
  void Remove(int port);
  bool Contains(int port) const;

 private:
  mutable std::mutex mutex_;
  std::multiset<int> ports_;
};

// A lock that several may hold at once. GCC 12's std::counting_semaphore can lose a wake-up.
class Places {
 public:
  explicit Places(int64_t count) : free_(count) {}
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
  Intake intake;
  BusyPorts busy_ports;
  // Making a plan takes memory before it can say how much. So only a few are made at once.
  Places planners;
  Admission admission;
};

}  // namespace pghi

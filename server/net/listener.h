// Accepts connections for a library, and bounds how many of them are open.
//
// gRPC's own listener has no such bound, and stops for good when the process once runs out of
// files. At the bound, the connection that has carried no work for the longest makes room for the
// new one, so connections that say nothing cannot shut others out. The library gets a connection
// only when its first bytes have come, since it cannot always tell a silent one from a busy one.

#pragma once

#include <sys/types.h>

#include <chrono>
#include <functional>
#include <memory>
#include <string>
#include <thread>
#include <vector>

#include "server/net/socket.h"

namespace pghi {

class Listener {
 public:
  using Take = std::function<std::string(int socket, int listening)>;
  using Clock = std::chrono::steady_clock;
  using LastUse = std::function<Clock::time_point(const std::string&)>;
  static constexpr Clock::time_point kInUse = Clock::time_point::max();
  static constexpr Clock::time_point kNeverUsed = Clock::time_point::min();

  // `take` gets each new socket with the one that accepted it, closes the new one some time, and
  // returns a name for the connection. `last_use` says when the one of that name last began or
  // ended a request, or that it carries work now. Both run on the listener's own thread.
  Listener(std::vector<Descriptor> sockets, int most_connections, Take take, LastUse last_use);
  ~Listener();

 private:
  struct Connection {
    int number;
    ino_t inode;  // It tells the socket from a later file of the same number.
    int listening;
    std::unique_ptr<Descriptor> silent;  // Until the library has it.
    std::string name;
    Clock::time_point since = Clock::now();
  };

  void Run();
  void Accept(int listening);
  bool MakeRoom();

  std::vector<Descriptor> sockets_;
  int most_connections_;
  Take take_;
  LastUse last_use_;
  std::vector<Connection> connections_;  // Some may have been closed since.
  Descriptor stop_;
  std::thread thread_;
};

}  // namespace pghi

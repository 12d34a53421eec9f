// Accepts connections for a library, and bounds how many of them are open.
//
// gRPC's own listener has no such bound, and stops for good when the process once runs out of
// files. At the bound, the oldest connection that carries no work makes room for the new one, so
// connections that say nothing cannot shut others out. The library gets a connection only when its
// first bytes have come, since it cannot always tell a silent one from a busy one.

#pragma once

#include <sys/types.h>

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
  using InUse = std::function<bool(const std::string&)>;

  // `take` gets each new socket with the one that accepted it, closes the new one some time, and
  // returns a name for the connection. `in_use` says whether the one of that name carries work.
  // Both run on the listener's own thread.
  Listener(std::vector<Descriptor> sockets, int most_connections, Take take, InUse in_use);
  ~Listener();

 private:
  struct Connection {
    int number;
    ino_t inode;  // It tells the socket from a later file of the same number.
    int listening;
    std::unique_ptr<Descriptor> silent;  // Until the library has it.
    std::string name;
  };

  void Run();
  void Accept(int listening);
  bool MakeRoom();

  std::vector<Descriptor> sockets_;
  int most_connections_;
  Take take_;
  InUse in_use_;
  std::vector<Connection> connections_;  // Oldest first. Some may have been closed since.
  Descriptor stop_;
  std::thread thread_;
};

}  // namespace pghi

// Accepts connections for a library, and bounds how many of them are open.
//
// gRPC's own listener has no such bound, and stops for good when the process once runs out of
// files. At the bound, the oldest connection that carries no work makes room for the new one, so
// connections that say nothing cannot shut others out.

#pragma once

#include <sys/types.h>

#include <functional>
#include <thread>
#include <vector>

#include "server/net/socket.h"

namespace pghi {

class Listener {
 public:
  // `take` gets each new socket, and closes it some time. `in_use` says whether a connection from
  // that remote port carries work. Both are called from the listener's own thread.
  Listener(std::vector<Descriptor> sockets, int most_connections, std::function<void(int)> take,
           std::function<bool(int)> in_use);
  ~Listener();

 private:
  struct Connection {
    int number;
    ino_t inode;  // It tells the socket from a later file of the same number.
    int remote_port;
  };

  void Run();
  void Accept(int listening);
  bool MakeRoom();

  std::vector<Descriptor> sockets_;
  int most_connections_;
  std::function<void(int)> take_;
  std::function<bool(int)> in_use_;
  std::vector<Connection> connections_;  // Oldest first. Some may have been closed since.
  Descriptor stop_;
  std::thread thread_;
};

}  // namespace pghi

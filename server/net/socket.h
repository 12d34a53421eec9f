#pragma once

#include <unistd.h>

#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace pghi {

// Owns a file descriptor, or with a negative number nothing.
class Descriptor {
 public:
  explicit Descriptor(int number) : number_(number) {}
  Descriptor(Descriptor&& other) noexcept : number_(other.Release()) {}
  ~Descriptor() {
    if (number_ >= 0) close(number_);
  }

  int get() const { return number_; }
  int Release() { return std::exchange(number_, -1); }

 private:
  int number_;
};

struct ListeningSockets {
  std::vector<Descriptor> sockets;  // One for each address of the host. They never block.
  std::string address;              // As it was given, but with the port that was taken.
};

// `address` is HOST:PORT or unix:PATH. If it cannot be had, the error names `flag`. The host
// 0.0.0.0 takes IPv6 too, as it does in gRPC's own servers.
ListeningSockets Listen(const std::string& address, std::string_view flag);

// The port at the other end of a connection; zero if it has none.
int RemotePort(int socket);

// The other end of a connection, as gRPC names one: "ipv4:127.0.0.1:5000", or "unix:".
std::string PeerName(int socket);

// What a connection is known by, given the name that gRPC has for its peer. Over TCP that is the
// remote port, since one host has several spellings.
std::string ConnectionName(const std::string& peer);

}  // namespace pghi

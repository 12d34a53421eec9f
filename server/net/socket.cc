#include "server/net/socket.h"

#include <fmt/format.h>
#include <netdb.h>
#include <netinet/in.h>
#include <sys/socket.h>
#include <sys/un.h>

#include <array>
#include <filesystem>
#include <memory>
#include <stdexcept>

namespace pghi {
namespace {

// The port has the same place in an address of IPv4 and in one of IPv6.
in_port_t& PortOf(sockaddr& address) { return reinterpret_cast<sockaddr_in&>(address).sin_port; }

int FindPort(int socket, decltype(getsockname) ask) {
  sockaddr_in6 storage{};
  auto& address = reinterpret_cast<sockaddr&>(storage);
  socklen_t size = sizeof(storage);
  const bool found = ask(socket, &address, &size) == 0 && address.sa_family != AF_UNIX;
  return found ? ntohs(PortOf(address)) : 0;
}

void TryToListen(const sockaddr& address, socklen_t size, std::vector<Descriptor>& sockets) {
  Descriptor fresh(socket(address.sa_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0));
  const int yes = 1;
  const int no = 0;
  setsockopt(fresh.get(), SOL_SOCKET, SO_REUSEADDR, &yes, sizeof(yes));
  if (address.sa_family == AF_INET6)
    setsockopt(fresh.get(), IPPROTO_IPV6, IPV6_V6ONLY, &no, sizeof(no));
  if (bind(fresh.get(), &address, size) == 0 && listen(fresh.get(), SOMAXCONN) == 0)
    sockets.push_back(std::move(fresh));
}

std::vector<Descriptor> ListenAtPath(std::string path) {
  if (path.starts_with("//")) path.erase(0, 2);
  sockaddr_un address = {AF_UNIX, {}};
  std::vector<Descriptor> sockets;
  if (path.empty() || path.size() >= sizeof(address.sun_path)) return sockets;
  path.copy(address.sun_path, path.size());
  // An earlier server leaves its socket behind.
  if (std::error_code ignored; std::filesystem::is_socket(path, ignored)) unlink(path.c_str());
  TryToListen(reinterpret_cast<sockaddr&>(address), sizeof(address), sockets);
  return sockets;
}

std::vector<Descriptor> ListenAtHost(const std::string& host, const std::string& port) {
  addrinfo hints{};
  hints.ai_socktype = SOCK_STREAM;
  addrinfo* found = nullptr;
  std::vector<Descriptor> sockets;
  if (getaddrinfo(host.c_str(), port.c_str(), &hints, &found) != 0) return sockets;
  const std::unique_ptr<addrinfo, decltype(&freeaddrinfo)> owner(found, freeaddrinfo);
  for (; found != nullptr; found = found->ai_next) {
    if (!sockets.empty()) PortOf(*found->ai_addr) = htons(FindPort(sockets[0].get(), getsockname));
    TryToListen(*found->ai_addr, found->ai_addrlen, sockets);
  }
  return sockets;
}

std::vector<Descriptor> ListenAt(const std::string& address) {
  if (address.starts_with("unix:")) return ListenAtPath(address.substr(5));
  const size_t colon = address.rfind(':');
  const std::string port = address.substr(colon + 1);
  std::string host = address.substr(0, colon);
  if (host.starts_with("dns:")) host.erase(0, host.find_first_not_of('/', 4));
  if (host.starts_with('[') && host.ends_with(']')) host = host.substr(1, host.size() - 2);
  if (host != "::" && host != "0.0.0.0") return ListenAtHost(host, port);
  std::vector<Descriptor> both = ListenAtHost("::", port);
  return both.empty() ? ListenAtHost("0.0.0.0", port) : std::move(both);
}

}  // namespace

ListeningSockets Listen(const std::string& address, std::string_view flag) {
  ListeningSockets result = {ListenAt(address), address};
  if (result.sockets.empty()) {
    throw std::runtime_error(fmt::format(
        "cannot listen on {}: the port is taken or the address is not this machine's; choose "
        "another with {}",
        address, flag));
  }
  if (const int port = FindPort(result.sockets[0].get(), getsockname); port > 0)
    result.address = fmt::format("{}:{}", address.substr(0, address.rfind(':')), port);
  return result;
}

int RemotePort(int socket) { return FindPort(socket, getpeername); }

std::string PeerName(int socket) {
  constexpr std::string_view kMappedIpv4 = "::ffff:";
  sockaddr_in6 storage{};
  auto& address = reinterpret_cast<sockaddr&>(storage);
  socklen_t size = sizeof(storage);
  std::array<char, NI_MAXHOST> text{};
  if (getpeername(socket, &address, &size) != 0) return "unknown";
  if (address.sa_family == AF_UNIX) return "unix:";
  getnameinfo(&address, size, text.data(), text.size(), nullptr, 0, NI_NUMERICHOST);
  std::string_view host = text.data();
  if (host.starts_with(kMappedIpv4)) host.remove_prefix(kMappedIpv4.size());
  const int port = ntohs(PortOf(address));
  return host.find(':') == std::string_view::npos ? fmt::format("ipv4:{}:{}", host, port)
                                                  : fmt::format("ipv6:[{}]:{}", host, port);
}

std::string ConnectionName(const std::string& peer) {
  if (peer.starts_with("ip")) return peer.substr(peer.rfind(':') + 1);
  return peer.starts_with("fd:") ? peer : "0";
}

}  // namespace pghi

#include "server/net/listener.h"

#include <fcntl.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <sys/eventfd.h>
#include <sys/socket.h>
#include <sys/stat.h>

#include <algorithm>
#include <system_error>
#include <utility>

namespace pghi {
namespace {

// A peer that acknowledges nothing for this long is gone. It is gRPC's own default.
constexpr int kUnacknowledgedMilliseconds = 20'000;
constexpr auto kClosingTime = std::chrono::milliseconds(200);

ino_t InodeOf(int number) {
  struct stat status {};
  return fstat(number, &status) == 0 && S_ISSOCK(status.st_mode) ? status.st_ino : 0;
}

void SetOption(int socket, int option, int value) {
  setsockopt(socket, IPPROTO_TCP, option, &value, sizeof(value));
}

}  // namespace

Listener::Listener(std::vector<Descriptor> sockets, int most_connections, Take take,
                   LastUse last_use)
    : sockets_(std::move(sockets)),
      most_connections_(most_connections),
      take_(std::move(take)),
      last_use_(std::move(last_use)),
      stop_(eventfd(0, EFD_CLOEXEC)) {
  if (stop_.get() < 0) throw std::system_error(errno, std::generic_category(), "cannot listen");
  thread_ = std::thread([this] { Run(); });
}

Listener::~Listener() {
  eventfd_write(stop_.get(), 1);
  thread_.join();
}

void Listener::Run() {
  for (;;) {
    std::vector<pollfd> watched = {{stop_.get(), POLLIN, 0}};
    for (const Connection& one : connections_)
      if (one.silent) watched.push_back({one.number, POLLIN, 0});
    for (const Descriptor& socket : sockets_) watched.push_back({socket.get(), POLLIN, 0});
    if (poll(watched.data(), watched.size(), -1) < 0) continue;
    auto entry = watched.begin();
    if ((entry++)->revents != 0) return;
    for (Connection& one : connections_) {
      if (one.silent && (entry++)->revents != 0)
        one.name = take_(std::exchange(one.silent, nullptr)->Release(), one.listening);
    }
    for (; entry != watched.end(); ++entry)
      if (entry->revents != 0) Accept(entry->fd);
  }
}

void Listener::Accept(int listening) {
  Descriptor fresh(accept4(listening, nullptr, nullptr, SOCK_NONBLOCK | SOCK_CLOEXEC));
  if (fresh.get() < 0) {
    // The system lacks files or memory for now, and the connection waits in its backlog.
    if (errno != EAGAIN && errno != ECONNABORTED) std::this_thread::sleep_for(kClosingTime);
    return;
  }
  if (std::ssize(connections_) >= most_connections_ && !MakeRoom()) return;
  SetOption(fresh.get(), TCP_NODELAY, 1);
  SetOption(fresh.get(), TCP_USER_TIMEOUT, kUnacknowledgedMilliseconds);
  connections_.push_back({fresh.get(), InodeOf(fresh.get()), listening,
                          std::make_unique<Descriptor>(std::move(fresh))});
}

bool Listener::MakeRoom() {
  const auto closed = [](const Connection& one) { return InodeOf(one.number) != one.inode; };
  if (std::erase_if(connections_, closed) > 0) return true;
  auto idle = connections_.end();
  Clock::time_point earliest = kInUse;
  for (auto one = connections_.begin(); one != connections_.end(); ++one) {
    if (one->since >= earliest) continue;
    const auto used = std::max(one->since, one->silent ? kNeverUsed : last_use_(one->name));
    if (used >= earliest) continue;
    earliest = used;
    idle = one;
  }
  if (idle == connections_.end()) return false;
  idle->silent.reset();
  // Its owner may close it at any moment. A copy keeps hold of the socket that is then checked.
  if (const Descriptor copy(fcntl(idle->number, F_DUPFD_CLOEXEC, 0));
      InodeOf(copy.get()) == idle->inode)
    shutdown(copy.get(), SHUT_RDWR);
  const auto deadline = std::chrono::steady_clock::now() + kClosingTime;
  while (!closed(*idle) && std::chrono::steady_clock::now() < deadline)
    std::this_thread::sleep_for(std::chrono::microseconds(100));
  if (closed(*idle)) {
    connections_.erase(idle);
    return true;
  }
  // Next time, another one is tried.
  idle->since = Clock::now();
  return false;
}

}  // namespace pghi

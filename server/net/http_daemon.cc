#include "server/net/http_daemon.h"

#include <microhttpd.h>
#include <netinet/in.h>

#include <stdexcept>

namespace pghi {

void StopHttpDaemon::operator()(MHD_Daemon* daemon) const { MHD_stop_daemon(daemon); }

HttpDaemon OwnHttpDaemon(MHD_Daemon* started) {
  if (started == nullptr)
    throw std::runtime_error("cannot start HTTP; raise the limit on open files");
  return HttpDaemon(started);
}

void HandOver(const HttpDaemon& daemon, int socket) {
  const sockaddr_in nobody{};  // The library wants the peer's address, and nothing here asks it.
  MHD_add_connection(daemon.get(), socket, reinterpret_cast<const sockaddr*>(&nobody),
                     sizeof(nobody));
}

}  // namespace pghi

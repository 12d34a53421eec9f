// What both users of libmicrohttpd share. It gets its connections from a Listener.

#pragma once

#include <memory>

struct MHD_Daemon;

namespace pghi {

struct StopHttpDaemon {
  void operator()(MHD_Daemon* daemon) const;
};
using HttpDaemon = std::unique_ptr<MHD_Daemon, StopHttpDaemon>;

// Takes what MHD_start_daemon has returned, and throws if that is null.
HttpDaemon OwnHttpDaemon(MHD_Daemon* started);

// The daemon closes the socket, also if it cannot take it.
void HandOver(const HttpDaemon& daemon, int socket);

}  // namespace pghi

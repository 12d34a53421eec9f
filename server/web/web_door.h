// The HTTP door. libmicrohttpd moves the bytes, with a thread for each connection, and each request
// becomes a WebRequest.

#pragma once

#include <memory>
#include <string>

#include "server/calls/gate.h"
#include "server/security/tls.h"

namespace pghi {

class WebDoor {
 public:
  // Starts serving at the setting `web_listen`, or throws.
  WebDoor(Gate& gate, const TransportSecurity& security, int most_connections);
  // Cancels the calls that remain, and waits for them.
  ~WebDoor();

  // With the port that was taken.
  const std::string& address() const;

 private:
  class Daemon;
  std::unique_ptr<Daemon> daemon_;
};

}  // namespace pghi

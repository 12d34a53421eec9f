#include "server/web/web_door.h"

#include <absl/strings/ascii.h>
#include <microhttpd.h>
#include <poll.h>
#include <sys/socket.h>

#include <cmath>
#include <map>

#include "server/net/http_daemon.h"
#include "server/net/listener.h"
#include "server/web/web_request.h"
#include "server/web/web_tls.h"

namespace pghi {
namespace {

using Clock = std::chrono::steady_clock;

// Of each connection, for the head of a request and for reading its body.
constexpr size_t kConnectionBytes = 64 << 10;
constexpr size_t kReplyBlockBytes = 64 << 10;
// The same versions as gRPC offers.
constexpr const char* kTlsVersions = "NORMAL:-VERS-ALL:+VERS-TLS1.3:+VERS-TLS1.2";

NamedTexts ValuesOf(MHD_Connection* connection, MHD_ValueKind kind) {
  NamedTexts all;
  const auto add = [](void* list, MHD_ValueKind /*kind*/, const char* name, size_t name_size,
                      const char* value, size_t size) {
    if (name_size > 0) {
      static_cast<NamedTexts*>(list)->emplace_back(std::string_view(name, name_size),
                                                   std::string_view(value, size));
    }
    return MHD_YES;
  };
  MHD_get_connection_values_n(connection, kind, add, &all);
  for (auto& [name, value] : all) {
    if (kind == MHD_HEADER_KIND) absl::AsciiStrToLower(&name);
  }
  return all;
}

// Closing a socket that has unread bytes resets it, and then many callers never see the reply: they
// look for it only once they have sent everything. So those bytes are thrown away first.
void DiscardInput(int socket, Clock::time_point until, const std::atomic<bool>& stopping) {
  constexpr int kMillisecondsOfSilence = 2000;
  std::array<char, 128 << 10> block;  // Only a Unix socket writes to it. TCP drops the bytes.
  for (pollfd input = {socket, POLLIN, 0};
       !stopping && Clock::now() < until && poll(&input, 1, kMillisecondsOfSilence) > 0 &&
       recv(socket, block.data(), block.size(), MSG_TRUNC) > 0;) {
  }
}

}  // namespace

class WebDoor::Daemon {
 public:
  Daemon(Gate& gate, const TransportSecurity& security, int most_connections)
      : gate_(gate), settings_(gate.resources().settings), site_(settings_) {
    if (!settings_.tls_cert.empty()) tls_.emplace(security);
    ListeningSockets listening = Listen(settings_.web_listen, "--web-listen");
    address_ = listening.address;
    Start(most_connections);
    listener_.emplace(
        std::move(listening.sockets), most_connections,
        [this](int socket, int /*listening*/) {
          HandOver(daemon_, socket);
          return std::to_string(socket);
        },
        [this](const std::string& name) {
          const std::lock_guard lock(mutex_);
          const auto found = connections_.find(std::stoi(name));
          return found != connections_.end() ? found->second->last_use.load()
                                             : Listener::kNeverUsed;
        });
  }

  ~Daemon() { stopping_ = true; }

  const std::string& address() const { return address_; }

 private:
  struct Connection {
    int socket;
    WebTls::Credentials credentials;
    // A body or a reply that is under way counts from its start, so a slow one makes room first.
    std::atomic<Clock::time_point> last_use = Clock::now();
    std::optional<WebRequest> request = std::nullopt;
    std::string_view reply = {};
    bool body_unread = false;
  };

  void Start(int most_connections) {
    const auto option = [](MHD_OPTION name, auto value, void* state = nullptr) {
      return MHD_OptionItem{name, (intptr_t)value, state};  // NOLINT(google-readability-casting)
    };
    std::vector options = {
        option(MHD_OPTION_NOTIFY_CONNECTION, &OnConnection, this),
        option(MHD_OPTION_NOTIFY_COMPLETED, &OnEnd, this),
        // The listener keeps the bound. The library counts a connection for a moment longer.
        option(MHD_OPTION_CONNECTION_LIMIT, 2 * most_connections),
        option(MHD_OPTION_CONNECTION_MEMORY_LIMIT, kConnectionBytes),
        option(MHD_OPTION_CONNECTION_TIMEOUT, std::ceil(settings_.idle_seconds))};
    if (tls_) {
      // It wants a source of certificates, though WebTls gives each connection another.
      options.push_back(
          option(MHD_OPTION_HTTPS_CERT_CALLBACK, 0, reinterpret_cast<void*>(+[] { return -1; })));
      options.push_back(option(MHD_OPTION_HTTPS_PRIORITIES, 0, const_cast<char*>(kTlsVersions)));
    }
    options.push_back(option(MHD_OPTION_END, 0));
    daemon_ = OwnHttpDaemon(MHD_start_daemon(
        MHD_USE_POLL_INTERNAL_THREAD | MHD_USE_THREAD_PER_CONNECTION | MHD_USE_NO_LISTEN_SOCKET |
            MHD_USE_ITC | (tls_ ? MHD_USE_TLS : 0),
        0, nullptr, nullptr, OnRequest, this, MHD_OPTION_ARRAY, options.data(), MHD_OPTION_END));
  }

  static MHD_Result QueueReply(MHD_Connection* connection, Connection& own) {
    own.last_use = Listener::kInUse;
    const HttpReply& reply = own.request->Answer();
    own.reply = reply.bytes();
    own.last_use = Clock::now();
    const auto read = [](void* state, uint64_t offset, char* out, size_t most) -> ssize_t {
      const auto& from = *static_cast<Connection*>(state);
      if (offset > 0 && from.request->overdue()) return MHD_CONTENT_READER_END_WITH_ERROR;
      return static_cast<ssize_t>(from.reply.copy(out, most, offset));
    };
    const size_t size = own.reply.size();
    const std::unique_ptr<MHD_Response, decltype(&MHD_destroy_response)> response(
        MHD_create_response_from_callback(size, std::clamp<size_t>(size, 1, kReplyBlockBytes), read,
                                          &own, nullptr),
        MHD_destroy_response);
    if (!response) return MHD_NO;
    for (const auto& [name, value] : reply.headers)
      MHD_add_response_header(response.get(), name.c_str(), value.c_str());
    return MHD_queue_response(connection, reply.status, response.get());
  }

  // Null if the connection could not be set up.
  static Connection* StateOf(MHD_Connection* connection) {
    return static_cast<Connection*>(
        MHD_get_connection_info(connection, MHD_CONNECTION_INFO_SOCKET_CONTEXT)->socket_context);
  }

  // On the library's own thread, before a connection's thread starts and after it has ended.
  static void OnConnection(void* daemon, MHD_Connection* connection, void** state,
                           MHD_ConnectionNotificationCode event) try {
    auto& self = *static_cast<Daemon*>(daemon);
    const int socket =
        MHD_get_connection_info(connection, MHD_CONNECTION_INFO_CONNECTION_FD)->connect_fd;
    const std::lock_guard lock(self.mutex_);
    self.connections_.erase(socket);
    if (event != MHD_CONNECTION_NOTIFY_STARTED) return;
    Connection& own = *self.connections_.emplace(socket, new Connection{socket}).first->second;
    *state = &own;
    if (!self.tls_) return;
    own.credentials = self.tls_->Secure(static_cast<gnutls_session_int*>(
        MHD_get_connection_info(connection, MHD_CONNECTION_INFO_GNUTLS_SESSION)->tls_session));
  } catch (const std::bad_alloc&) {
    *state = nullptr;
  }

  // It is called with the head, with each piece of the body, and once more at the end of that.
  static MHD_Result OnRequest(void* daemon, MHD_Connection* connection, const char* path,
                              const char* method, const char* /*version*/, const char* piece,
                              size_t* size, void** /*state*/) try {
    auto& self = *static_cast<Daemon*>(daemon);
    Connection* const own = StateOf(connection);
    if (own == nullptr) return MHD_NO;
    if (!own->request) {
      own->last_use = Clock::now();
      own->request.emplace(own->socket,
                           HttpRequest{method, path, ValuesOf(connection, MHD_GET_ARGUMENT_KIND),
                                       ValuesOf(connection, MHD_HEADER_KIND)},
                           self.gate_, self.site_);
      own->body_unread = own->request->refuses_body();
      return own->body_unread ? QueueReply(connection, *own) : MHD_YES;
    }
    if (*size == 0) return QueueReply(connection, *own);
    return own->request->Take({piece, std::exchange(*size, 0)}) ? MHD_YES : MHD_NO;
  } catch (const std::exception& error) {
    Log(Level::kError, "http_failed", {{"error", error.what()}});
    return MHD_NO;
  }

  static void OnEnd(void* daemon, MHD_Connection* connection, void** /*state*/,
                    MHD_RequestTerminationCode how) {
    auto& self = *static_cast<Daemon*>(daemon);
    Connection* const own = StateOf(connection);
    if (own == nullptr || !own->request) return;
    const bool sent = how == MHD_REQUEST_TERMINATED_COMPLETED_OK;
    own->request->End(sent, how == MHD_REQUEST_TERMINATED_TIMEOUT_REACHED);
    own->request.reset();
    own->last_use = Clock::now();
    if (!sent || !own->body_unread) return;
    const auto patience = Exchange::Seconds(self.settings_.idle_seconds);
    DiscardInput(own->socket, Clock::now() + std::chrono::ceil<Clock::duration>(patience),
                 self.stopping_);
  }

  Gate& gate_;
  const Settings& settings_;
  Site site_;
  std::optional<WebTls> tls_;
  std::string address_;
  std::atomic<bool> stopping_ = false;
  std::mutex mutex_;
  std::map<int, std::unique_ptr<Connection>> connections_;  // By their sockets.
  HttpDaemon daemon_;
  std::optional<Listener> listener_;
};

WebDoor::WebDoor(Gate& gate, const TransportSecurity& security, int most_connections)
    : daemon_(std::make_unique<Daemon>(gate, security, most_connections)) {}

WebDoor::~WebDoor() = default;

const std::string& WebDoor::address() const { return daemon_->address(); }

}  // namespace pghi

// Calls a pghi server, with the same requests and results as the core's own functions.
//
//   pghi::Client client({.server = "localhost:50051"});
//   const pghi::Result result = client.Reconstruct(request);
//
// A client is thread-safe. It spreads calls over all addresses that its servers resolve to, waits
// for a busy server, and repeats a call whose server stops, breaks or freezes. It throws
// pghi::Error for input that is wrong or too large, and pghi::RpcError for everything else.

#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

#include "pghi/pghi.h"
#include "pghi/stream.h"

namespace pghi {

struct ClientOptions {
  std::string server = "localhost:50051";  // HOST:PORT, or several with commas between them.
  bool tls = false;                        // Implied by any of the next four.
  std::string ca_file;                     // PEM; default: the system's authorities.
  std::string cert_file;                   // PEM, for mutual TLS.
  std::string key_file;
  std::string tls_server_name;  // The name to expect in the certificate; default: the host.
  std::string token;            // Sent as a bearer token.
  std::string request_id;       // Shown in the server's log.
  double timeout_seconds = 0;   // For each call, with all its attempts; 0: none.
  int attempts = 8;  // A busy server uses up none of them, but with 1 nothing is ever repeated.
  bool may_stream = true;  // If false, a job that is too large for one call is refused.
  // How many parts of a batch are under way at once; 0: two for each of several servers, else one.
  int jobs = 0;
};

class RpcError : public std::runtime_error {
 public:
  RpcError(int status, const std::string& message) : std::runtime_error(message), status_(status) {}
  int status() const { return status_; }  // A grpc::StatusCode.

 private:
  int status_;
};

// As GetCapabilitiesResponse in service.proto.
struct Capabilities {
  std::string version;
  std::string simd_target;
  std::vector<Preset> presets;
  struct Limits {
    int64_t message_bytes = 0;
    int64_t coefficients = 0;
    int64_t samples = 0;
    int64_t fft_size = 0;
    int64_t channels = 0;
    int64_t iterations = 0;
    double work_seconds = 0;
    int64_t streams = 0;
    double idle_seconds = 0;
  } limits;
};

struct StreamIo {
  bool audio = false;  // Whether the chunks are audio or frames.
  // Returns the next chunk, which must hold until the next call, or nothing at the end.
  std::function<std::optional<ArrayView>()> next;
  // Gets each reply. The first and the last have a report.
  std::function<void(const Result&)> receive;
  // Optional, for input that can be read again. If the server is lost, it is called between two
  // attempts, and both `next` and `receive` must then start from the beginning.
  std::function<void()> restart;
  // Optional. It is called from another thread if the stream ends before its input, and should make
  // `next` return or throw instead of waiting. Without it, the error is thrown once `next` returns.
  std::function<void()> interrupt;
};

class Client {
 public:
  explicit Client(const ClientOptions& options = {});
  ~Client();
  Client(const Client&) = delete;
  Client& operator=(const Client&) = delete;

  // An input of more than 6 million values, or one that the server finds too large, goes as a
  // stream, item by item. The result is the same but for the joins of a long item's tiles.
  Result Reconstruct(const ReconstructRequest& request) const;
  Result Analyze(const AnalyzeRequest& request) const;
  Result Stretch(const StretchRequest& request) const;

  // Runs a whole stream and returns its final report. `next` is called from another thread.
  // Without `restart`, only the opening is ever repeated.
  Report Stream(const StreamConfig& config, const StreamIo& io) const;

  Capabilities GetCapabilities() const;

  // Asks the standard health service, once.
  bool Serving() const;

 private:
  class Connection;
  std::unique_ptr<Connection> connection_;
};

}  // namespace pghi

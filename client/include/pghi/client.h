// Calls a pghi server, with the same requests and results as the core's own functions.
//
// A call sends a whole request and gets a whole result, as pghi.h describes them. A stream sends
// and gets chunks, as in stream.h. Replicas are servers with the same settings, any of which may
// take a call.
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
  // HOST:PORT, or those of several replicas with commas between them.
  std::string server = "localhost:50051";
  bool tls = false;             // Any of the next four fields turns it on too.
  std::string ca_file;          // The authorities to trust, as PEM. Default: the system's.
  std::string cert_file;        // This client's certificate for mutual TLS, as PEM. Default: none.
  std::string key_file;         // The private key of that certificate, as PEM.
  std::string tls_server_name;  // The name to expect in the certificate. Default: the host.
  std::string token;            // It is sent as a bearer token. Default: none.
  std::string request_id;       // It is shown in the server's log. Default: one for each call.
  double timeout_seconds = 0;   // For each call, with all its attempts; 0 means no limit.
  // How often a call is tried. A busy server uses up no attempt, but with 1 nothing is repeated.
  int attempts = 8;
  bool may_stream = true;  // If false, a job that is too large for one call is refused.
  // How many parts of a batch are under way at once. 0 means two for each of several servers, and
  // one for a single server.
  int jobs = 0;
  // A file whose first token is sent, if `token` is empty. It is read again when that is refused.
  std::string token_file;
  // Optional. It gets the server's reason, once, from a call that has to wait for some seconds.
  std::function<void(const std::string&)> on_busy;
  // Optional. It returns the W3C traceparent to send, which the server logs, or an empty text. It
  // is called for each call on the caller's thread, but for the parts of a batch on their own.
  std::function<std::string()> traceparent;
};

// A failure that is not the fault of the input, such as a timeout or a server that is not there.
class RpcError : public std::runtime_error {
 public:
  RpcError(int status, const std::string& message) : std::runtime_error(message), status_(status) {}
  int status() const { return status_; }  // A grpc::StatusCode.

 private:
  int status_;
};

// What a server offers.
struct Capabilities {
  std::string version;      // Such as "1.1.0".
  std::string simd_target;  // The instruction set in use, such as "AVX2".
  std::vector<Preset> presets;
  // The most that it takes in one call, or in one chunk of a stream.
  struct Limits {
    int64_t message_bytes = 0;
    int64_t coefficients = 0;  // Channels times frames times bins.
    int64_t samples = 0;       // Channels times samples.
    int64_t fft_size = 0;
    int64_t channels = 0;
    int64_t iterations = 0;
    double work_seconds = 0;  // The estimated time on one core.
    int64_t streams = 0;      // Open at once.
    double idle_seconds = 0;  // How long a stream may wait for its caller.
  } limits;
};

// The two ends of a stream: where its chunks come from, and where its replies go.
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
  struct Impl;
  std::unique_ptr<Impl> impl_;
};

}  // namespace pghi

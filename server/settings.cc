#include "server/settings.h"

#include <CLI/CLI.hpp>

#include "core/base/machine.h"
#include "core/base/number_flag.h"

namespace pghi {
namespace {

constexpr int64_t kMebibyte = 1 << 20;

// Adds flags, each with the environment variable of its name.
class Flags {
 public:
  explicit Flags(CLI::App& app) : app_(app) {}

  void Group(std::string group) { group_ = std::move(group); }

  template <typename T>
  CLI::Option* Add(const std::string& name, T& value, const std::string& help) {
    std::string variable = "PGHI_" + name;
    for (char& c : variable) c = c == '-' ? '_' : static_cast<char>(std::toupper(c));
    CLI::Option* const option =
        app_.add_option("--" + name, value, help)->envname(variable)->group(group_);
    return value == T{} ? option : option->capture_default_str();
  }

  template <typename T>
  void Number(const std::string& name, T& value, double low, double high, const std::string& help) {
    Add(name, value, help)->check(Between(low, high));
  }

  void Bytes(const std::string& name, int64_t& value, const std::string& help) {
    Add(name, value, help)->transform(CLI::AsSizeValue(false).description(""))->type_name("SIZE");
  }

 private:
  CLI::App& app_;
  std::string group_;
};

std::string CheckAddress(const std::string& address) {
  const size_t colon = address.rfind(':');
  int port = -1;
  const bool valid =
      address.starts_with("unix:") ||
      (colon != std::string::npos && colon > 0 &&
       CLI::detail::lexical_cast(address.substr(colon + 1), port) && port >= 0 && port <= 65535);
  return valid ? "" : fmt::format("'{}' is not HOST:PORT, such as 127.0.0.1:50051", address);
}

// As a browser sends it: in lower case, and without the usual port or a slash at the end.
std::string AsOrigin(const std::string& given) {
  std::string origin = CLI::detail::to_lower(CLI::detail::trim_copy(given));
  if (origin == "*") return origin;
  if (origin.ends_with('/')) origin.pop_back();
  const size_t mark = origin.find("://");
  if (mark == std::string::npos || mark == 0 || mark + 3 == origin.size() ||
      origin.find_first_of("/?#@* ", mark + 3) != std::string::npos) {
    throw CLI::ValidationError(fmt::format(
        "'{}' is no origin; give a scheme and a host without a path, such as https://app.example",
        given));
  }
  const bool usual = (origin.starts_with("http:") && origin.ends_with(":80")) ||
                     (origin.starts_with("https:") && origin.ends_with(":443"));
  return usual ? origin.substr(0, origin.rfind(':')) : origin;
}

void AddFlags(CLI::App& app, Settings& s) {
  Flags flags(app);
  flags.Group("Addresses");
  flags.Add("listen", s.listen, "HOST:PORT for gRPC; port 0 takes a free one")->check(CheckAddress);
  flags
      .Add("http-listen", s.http_listen,
           "HOST:PORT for /metrics, /healthz and /readyz (default: off)")
      ->check(CheckAddress);
  flags
      .Add("web-listen", s.web_listen,
           "HOST:PORT for jobs over HTTP, and for a page to try them (default: off)")
      ->check(CheckAddress);
  flags.Group("Load");
  flags.Number("workers", s.workers, 1, 4096,
               "Calls that are worked on at once (default: the container's cores)");
  flags.Number("threads", s.threads, 1, 4096,
               "Most threads for one call (default: all idle workers)");
  flags.Bytes("memory", s.memory_bytes,
              "Memory budget, such as 2GiB (default: 80% of the container's)");
  flags.Number("max-queue", s.max_queue, 1, 1e4,
               "How many short calls may wait, and as many long ones (default: 8 for each worker)");
  flags.Group("Limits");
  flags.Bytes("max-message", s.limits.message_bytes,
              "Largest request or reply (default: a sixteenth of the budget, at most 256MiB)");
  const Limits most;
  const auto top = [](Index limit) { return static_cast<double>(limit); };
  flags.Number("max-coefficients", s.limits.coefficients, 1, top(most.coefficients),
               "Most channels x frames x bins in a call, or in a chunk of a stream");
  flags.Number("max-samples", s.limits.samples, 1, top(most.samples),
               "Most channels x samples in a call or chunk, once it is decoded");
  flags.Number("max-fft-size", s.limits.fft_size, 2, top(most.fft_size), "Largest FFT, in points");
  flags.Number("max-channels", s.limits.channels, 1, top(most.channels),
               "Most channels, or items of a batch, in a call or chunk");
  flags.Number("max-iterations", s.limits.iterations, 0, top(most.iterations),
               "Most iterations that a call may ask for");
  flags.Number("max-work-seconds", s.max_work_seconds, 0.001, 1e6,
               "Longest estimated time of a call or chunk on one core");
  flags.Number("max-streams", s.max_streams, 0, 1e4, "Most streams that are open at once");
  flags.Number(
      "max-connections", s.max_connections, 1, 1e6,
      "Most connections that are open at each door (default: 2 for each MiB of the budget, at "
      "most 4096, shared by the doors)");
  flags.Number("idle-seconds", s.idle_seconds, 0.01, 1e6,
               "How long a call may wait for its caller to send or read");
  flags.Group("Stopping");
  flags.Number("drain-seconds", s.drain_seconds, 0, 3600,
               "After SIGTERM, go on taking calls this long (default: 0)");
  flags.Number("grace-seconds", s.grace_seconds, 0, 86400,
               "After draining, wait this long for accepted calls to finish");
  flags.Group("Security");
  // Whoever reads these files says what is wrong with them. One may exist and be out of reach.
  flags.Add("tls-cert", s.tls_cert, "PEM certificate chain; turns TLS on")->type_name("TEXT:FILE");
  flags.Add("tls-key", s.tls_key, "PEM private key of that certificate")->type_name("TEXT:FILE");
  flags
      .Add("tls-client-ca", s.tls_client_ca,
           "PEM authorities; clients must show a certificate from one of them")
      ->type_name("TEXT:FILE");
  flags.Number("tls-reload-seconds", s.tls_reload_seconds, 1, 86400,
               "How often the three TLS files are read again");
  flags
      .Add("token-file", s.token_file,
           "File with a bearer token on each line; calls must bring one of them")
      ->type_name("TEXT:FILE");
  flags
      .Add("web-origin", s.web_origins,
           "Other sites whose pages may start jobs, such as https://app.example, with commas "
           "between them; or * for all (default: none)")
      ->delimiter(',')
      ->allow_extra_args(false)
      ->transform(AsOrigin);
  flags.Group("Log");
  flags.Add("log-format", s.log_format, "Whether the lines on standard error are text or json")
      ->check(CLI::IsMember({"text", "json"}));
  flags.Add("log-level", s.log_level, "Least severity to log: debug, info, warn, error or off")
      ->check(CLI::IsMember({"debug", "info", "warn", "error", "off"}));
}

void Complete(Settings& s, const CLI::App& app) {
  const Machine machine = InspectMachine();
  if (s.workers == 0) s.workers = machine.cores;
  if (s.threads == 0) s.threads = s.workers;
  if (s.max_queue == 0) s.max_queue = 8 * s.workers;
  if (app.count("--memory") == 0) s.memory_bytes = machine.memory_bytes / 10 * 8;
  if (app.count("--max-message") == 0)
    s.limits.message_bytes = std::min(256 * kMebibyte, s.memory_bytes / 16);
  // An open connection takes up to 160 kB at either door.
  if (s.max_connections == 0) {
    s.max_connections =
        static_cast<int>(std::min<int64_t>(4096, 2 * (s.memory_bytes / kMebibyte)) / s.doors());
  }
  if (s.memory_bytes < 96 * kMebibyte) {
    throw CLI::ValidationError("--memory",
                               "the server needs at least 96MiB; a size takes a unit, as in 2GiB");
  }
  if (s.limits.message_bytes < 1024 || s.limits.message_bytes > INT32_MAX ||
      s.call_bytes() < 8 * kMebibyte) {
    throw CLI::ValidationError(
        "--max-message", "use a size from 1KiB to under 2GiB, and well under half of --memory");
  }
  // A stream takes about 64 bytes for each cell that it solves at once, and 16 streams should fit.
  // Its reply must fit a message.
  s.limits.whole_cells =
      std::min({s.limits.whole_cells, s.call_bytes() / 64 / 16, s.limits.message_bytes / 16,
                s.limits.coefficients / 4, s.limits.samples / 4});
  // A port can be taken only once, but a new Unix socket would replace the earlier one.
  if (s.web_listen.starts_with("unix:") &&
      (s.web_listen == s.listen || s.web_listen == s.http_listen))
    throw CLI::ValidationError("--web-listen", "another flag has this address; choose another");
  if (s.tls_cert.empty() != s.tls_key.empty() || (s.tls_cert.empty() && !s.tls_client_ca.empty())) {
    throw CLI::ValidationError("--tls-cert", "TLS needs both --tls-cert and --tls-key");
  }
}

}  // namespace

std::optional<Settings> ParseSettings(int argc, char** argv, int& exit_status) {
  CLI::App app("Serves pghi.v1.PhaseReconstruction over gRPC and HTTP.", "pghi-server");
  app.set_version_flag("--version", PGHI_VERSION);
  app.footer(
      "Examples:\n"
      "  pghi-server\n"
      "  pghi-server --web-listen 127.0.0.1:8080\n"
      "  pghi-server --listen 0.0.0.0:50051 --http-listen 0.0.0.0:9090 --memory 2GiB\n"
      "  pghi-server --tls-cert server.pem --tls-key server.key --token-file tokens.txt");
  Settings settings;
  AddFlags(app, settings);
  try {
    app.parse(argc, argv);
    Complete(settings, app);
  } catch (const CLI::ParseError& error) {
    exit_status = app.exit(error) == 0 ? 0 : 2;
    if (!std::cout.flush()) {
      std::perror("pghi-server: cannot write standard output");
      exit_status = 1;
    }
    return std::nullopt;
  }
  return settings;
}

}  // namespace pghi

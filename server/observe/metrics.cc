#include "server/observe/metrics.h"

#include <grpcpp/grpcpp.h>
#include <prometheus/counter.h>
#include <prometheus/gauge.h>
#include <prometheus/histogram.h>
#include <prometheus/registry.h>
#include <prometheus/text_serializer.h>

#include <ctime>

#include "core/simd/targets.h"

namespace pghi {

struct Metrics::Families {
  using Counters = prometheus::Family<prometheus::Counter>;
  using Histograms = prometheus::Family<prometheus::Histogram>;

  // These two find a metric again if it is there already.
  Counters& Counter(const char* name, const char* help) {
    return prometheus::BuildCounter().Name(name).Help(help).Register(registry);
  }
  void Set(const char* name, const char* help, double value,
           const prometheus::Labels& labels = {}) {
    prometheus::BuildGauge().Name(name).Help(help).Register(registry).Add(labels).Set(value);
  }
  // For a count that is kept elsewhere.
  void RaiseTo(const char* name, const char* help, double value) {
    prometheus::Counter& counter = Counter(name, help).Add({});
    counter.Increment(value - counter.Value());
  }
  Histograms& Histogram(const char* name, const char* help) {
    return prometheus::BuildHistogram().Name(name).Help(help).Register(registry);
  }

  prometheus::Registry registry;
  Counters& calls = Counter("pghi_calls_total", "Finished calls");
  Counters& doors = Counter("pghi_door_calls_total", "Finished calls, by the door that they used");
  Counters& audio = Counter("pghi_audio_seconds_total", "Audio processed");
  Histograms& latency = Histogram("pghi_call_seconds", "Time of a call");
  Histograms& wait = Histogram("pghi_queue_seconds", "Wait for a worker");
  prometheus::Histogram::BucketBoundaries buckets = {0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1,
                                                     0.25,  0.5,    1,     2.5,  5,     15,   60};
};

Metrics::Metrics(const Resources& resources, const Labels& labels, Expiry expiry)
    : resources_(resources), expiry_(std::move(expiry)), families_(std::make_unique<Families>()) {
  Families& f = *families_;
  for (const std::string& door : labels.doors) f.doors.Add({{"door", door}});
  for (const std::string& method : labels.methods) {
    for (const std::string& code : labels.codes) f.calls.Add({{"method", method}, {"code", code}});
    f.audio.Add({{"method", method}});
    f.latency.Add({{"method", method}}, f.buckets);
    f.wait.Add({{"method", method}}, f.buckets);
  }
  const Settings& settings = resources.settings;
  f.Set("pghi_build_info", "Always 1; the labels say what is running", 1,
        {{"version", PGHI_VERSION}, {"grpc", grpc::Version()}, {"simd", SimdTarget()}});
  f.Set("pghi_workers", "Calls of each kind that may run at once", settings.workers);
  f.Set("pghi_budget_bytes", "Memory that calls may reserve", Real(settings.call_bytes()));
  f.Set("pghi_process_budget_bytes", "Memory that the whole process stays within",
        Real(settings.memory_bytes));
  f.Set("process_start_time_seconds", "Start of the process, in seconds since 1970",
        Real(std::time(nullptr)));
}

Metrics::~Metrics() = default;

void Metrics::Count(const CallRecord& call) {
  const std::string method(call.method);
  Families& f = *families_;
  f.doors.Add({{"door", std::string(call.door)}}).Increment();
  f.calls.Add({{"method", method}, {"code", std::string(call.code)}}).Increment();
  f.audio.Add({{"method", method}}).Increment(call.audio_seconds);
  f.latency.Add({{"method", method}}, f.buckets).Observe(call.seconds);
  f.wait.Add({{"method", method}}, f.buckets).Observe(call.queue_seconds);
}

std::string Metrics::Render() {
  Families& f = *families_;
  const Admission::Load load = resources_.admission.load();
  f.Set("pghi_running_calls", "Calls that have a worker", load.running);
  f.Set("pghi_queued_calls", "Calls that wait for a worker", load.queued);
  f.Set("pghi_receiving_calls", "Calls whose request is arriving", resources_.intake.waiting());
  f.Set("pghi_open_streams", "Open streams", load.streams);
  f.Set("pghi_budget_used_bytes", "Memory reserved by calls", Real(load.bytes));
  f.Set("process_resident_memory_bytes", "Memory that the process occupies", Real(ResidentBytes()));
  f.RaiseTo("process_cpu_seconds_total", "Processor time of all threads",
            Real(std::clock()) / CLOCKS_PER_SEC);
  f.RaiseTo("pghi_log_dropped_lines_total", "Lines of the log that its reader did not take in time",
            Real(DroppedLogLines()));
  if (const std::optional<int64_t> expiry = expiry_()) {
    f.Set("pghi_tls_expiry_timestamp_seconds",
          "When the certificate chain in use expires, in seconds since 1970", Real(*expiry));
  }
  return prometheus::TextSerializer().Serialize(f.registry.Collect());
}

}  // namespace pghi

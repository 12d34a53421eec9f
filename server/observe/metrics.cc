#include "server/observe/metrics.h"

#include <prometheus/counter.h>
#include <prometheus/gauge.h>
#include <prometheus/histogram.h>
#include <prometheus/registry.h>
#include <prometheus/text_serializer.h>

namespace pghi {

using prometheus::BuildCounter;
using prometheus::BuildHistogram;

struct Metrics::Families {
  prometheus::Gauge& Gauge(const char* name, const char* help) {
    return prometheus::BuildGauge().Name(name).Help(help).Register(registry).Add({});
  }

  prometheus::Registry registry;
  prometheus::Family<prometheus::Counter>& calls =
      BuildCounter().Name("pghi_calls_total").Help("Finished calls").Register(registry);
  prometheus::Family<prometheus::Counter>& audio =
      BuildCounter().Name("pghi_audio_seconds_total").Help("Audio processed").Register(registry);
  prometheus::Family<prometheus::Histogram>& latency =
      BuildHistogram().Name("pghi_call_seconds").Help("Time of a call").Register(registry);
  prometheus::Family<prometheus::Histogram>& wait =
      BuildHistogram().Name("pghi_queue_seconds").Help("Wait for a worker").Register(registry);
  prometheus::Counter& dropped = BuildCounter()
                                     .Name("pghi_log_dropped_lines_total")
                                     .Help("Lines of the log that its reader did not take in time")
                                     .Register(registry)
                                     .Add({});
  prometheus::Gauge& running = Gauge("pghi_running_calls", "Calls that have a worker");
  prometheus::Gauge& queued = Gauge("pghi_queued_calls", "Calls that wait for a worker");
  prometheus::Gauge& receiving = Gauge("pghi_receiving_calls", "Calls whose request is arriving");
  prometheus::Gauge& streams = Gauge("pghi_open_streams", "Open streams");
  prometheus::Gauge& reserved = Gauge("pghi_budget_used_bytes", "Memory reserved by calls");
  prometheus::Gauge& budget = Gauge("pghi_budget_bytes", "Memory that calls may reserve");
  prometheus::Histogram::BucketBoundaries buckets = {0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1,
                                                     0.25,  0.5,    1,     2.5,  5,     15,   60};
};

Metrics::Metrics(const Admission& admission, const Intake& intake, int64_t budget_bytes)
    : admission_(admission), intake_(intake), families_(std::make_unique<Families>()) {
  families_->budget.Set(static_cast<double>(budget_bytes));
}

Metrics::~Metrics() = default;

void Metrics::Count(const CallRecord& call) {
  const std::string method(call.method);
  Families& f = *families_;
  f.calls.Add({{"method", method}, {"code", std::string(call.code)}}).Increment();
  f.audio.Add({{"method", method}}).Increment(call.audio_seconds);
  f.latency.Add({{"method", method}}, f.buckets).Observe(call.seconds);
  f.wait.Add({{"method", method}}, f.buckets).Observe(call.queue_seconds);
}

std::string Metrics::Render() {
  const Admission::Load load = admission_.load();
  families_->running.Set(load.running);
  families_->queued.Set(load.queued);
  families_->receiving.Set(intake_.waiting());
  families_->streams.Set(load.streams);
  families_->reserved.Set(static_cast<double>(load.bytes));
  families_->dropped.Increment(static_cast<double>(DroppedLogLines()) - families_->dropped.Value());
  return prometheus::TextSerializer().Serialize(families_->registry.Collect());
}

}  // namespace pghi

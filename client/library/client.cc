#include "pghi/client.h"

#include "client/library/route.h"

namespace pghi {

struct Client::Impl {
  Result Run(Job job) const { return RunOnArray(*worker, std::move(job), ways); }

  std::unique_ptr<Worker> worker;
  Ways ways;
};

Client::Client(const ClientOptions& options)
    : impl_(new Impl{MakeRemoteWorker(options),
                     {.stream = options.may_stream, .jobs = JobsOf(options)}}) {}

Client::~Client() = default;

Result Client::Reconstruct(const ReconstructRequest& request) const {
  return impl_->Run(JobOf(request));
}
Result Client::Analyze(const AnalyzeRequest& request) const { return impl_->Run(JobOf(request)); }
Result Client::Stretch(const StretchRequest& request) const { return impl_->Run(JobOf(request)); }

Report Client::Stream(const StreamConfig& config, const StreamIo& io) const {
  return impl_->worker->Stream(config, io);
}

Capabilities Client::GetCapabilities() const { return impl_->worker->GetCapabilities(); }

bool Client::Serving() const { return impl_->worker->Serving(); }

}  // namespace pghi

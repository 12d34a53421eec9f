#pragma once

#include <memory>

#include "core/options/job.h"
#include "pghi/client.h"

namespace pghi {

// Where work is done: on servers, or by the core in this process. Call never streams, and the other
// methods are those of pghi::Client.
class Worker {
 public:
  virtual ~Worker() = default;

  virtual Result Call(const Job& job) = 0;
  virtual Report Stream(const StreamConfig& config, const StreamIo& io) = 0;
  virtual Capabilities GetCapabilities() = 0;
  virtual bool Serving() = 0;
};

std::unique_ptr<Worker> MakeRemoteWorker(const ClientOptions& options);

}  // namespace pghi

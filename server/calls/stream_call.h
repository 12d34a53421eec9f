#pragma once

#include <memory>

#include "core/stream/stream_job.h"
#include "pghi/v1/service.pb.h"

namespace pghi {

// A stream on its way through the core, apart from any transport. Constructing it only checks the
// first request.
class StreamCall {
 public:
  using Request = v1::ReconstructStreamRequest;
  using Response = v1::ReconstructStreamResponse;

  StreamCall(const Request& first, const Limits& limits);

  // What the stream needs while it takes this chunk; with null, while it starts or finishes.
  Cost cost(const Request* chunk) const;

  void Start(const Control& control, Response& response);
  // Returns whether anything has become final.
  bool Push(const Request& chunk, Response& response);
  void Finish(Response& response);

 private:
  StreamPlan plan_;
  std::unique_ptr<StreamJob> job_;
};

}  // namespace pghi

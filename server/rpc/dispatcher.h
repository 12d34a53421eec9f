#pragma once

#include <grpcpp/server_builder.h>

#include <shared_mutex>
#include <thread>
#include <vector>

#include "server/calls/gate.h"
#include "server/rpc/grpc_exchange.h"

namespace pghi {

// Registers pghi.v1.PhaseReconstruction, brings its calls to the gate, and runs the threads that
// move their bytes.
class Dispatcher {
 public:
  Dispatcher(grpc::ServerBuilder& builder, Gate& gate);
  ~Dispatcher() { Stop(); }

  // Once the server has been built.
  void Start(int threads);
  // After the server has shut down, and before it is destroyed: a call that arrived at the last
  // moment still refers to it. No exchange may be used again.
  void Stop();

 private:
  void AwaitCall(bool generic);
  // Has the gate refuse a new call, or starts it on a thread of its own.
  void Serve(const Method& method, const std::shared_ptr<GrpcExchange>& exchange);
  void Run();

  Gate& gate_;
  std::unique_ptr<grpc::Service> service_;
  grpc::AsyncGenericService generic_;
  std::unique_ptr<grpc::ServerCompletionQueue> queue_;
  std::shared_mutex mutex_;
  bool stopped_ = false;
  std::vector<std::jthread> threads_;
};

}  // namespace pghi

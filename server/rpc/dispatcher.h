#pragma once

#include <grpcpp/server_builder.h>

#include <shared_mutex>
#include <string_view>
#include <thread>
#include <vector>

#include "server/rpc/gate.h"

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
  void Run();

  Gate& gate_;
  std::unique_ptr<grpc::Service> service_;
  grpc::AsyncGenericService generic_;
  std::unique_ptr<grpc::ServerCompletionQueue> queue_;
  std::shared_mutex mutex_;
  bool stopped_ = false;
  std::vector<std::jthread> threads_;
};

inline constexpr std::string_view kStreamPath = "/pghi.v1.PhaseReconstruction/ReconstructStream";

// The handler of the method at this path, or null if the service has none.
const Gate::Method* FindMethod(std::string_view path);

}  // namespace pghi

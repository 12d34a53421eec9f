#pragma once

#include <functional>
#include <memory>
#include <string_view>

namespace grpc {
class ServerBuilder;
}

namespace pghi {

class Exchange;

// Registers pghi.v1.PhaseReconstruction, and runs the threads that move its calls' bytes.
class Dispatcher {
 public:
  // It gets the name of the method, on one of those threads, and so must not block.
  using Arrival = std::function<void(std::string_view, std::shared_ptr<Exchange>)>;

  Dispatcher(grpc::ServerBuilder& builder, Arrival arrival);
  ~Dispatcher();

  // Once the server has been built.
  void Start(int threads);
  // After the server has shut down, and before it is destroyed: a call that arrived at the last
  // moment still refers to it. No exchange may be used again.
  void Stop();

 private:
  class Service;
  std::unique_ptr<Service> service_;
};

}  // namespace pghi

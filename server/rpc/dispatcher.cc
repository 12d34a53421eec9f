#include "server/rpc/dispatcher.h"

#include <utility>

#include "pghi/v1/service.grpc.pb.h"

namespace pghi {
namespace {

using Contract = v1::PhaseReconstruction;

// gRPC reads the request of a unary method before it hands over the call, and so before the gate
// could refuse it. A generic call is a stream, whatever its method, and on the wire there is no
// difference. Reflection lists only a service that has a method of its own, so the stream is left.
using Service = Contract::WithGenericMethod_Reconstruct<
    Contract::WithGenericMethod_Analyze<Contract::WithGenericMethod_Stretch<
        Contract::WithGenericMethod_Plan<Contract::WithGenericMethod_GetCapabilities<
            Contract::WithRawMethod_ReconstructStream<Contract::Service>>>>>>;

}  // namespace

Dispatcher::Dispatcher(grpc::ServerBuilder& builder, Gate& gate)
    : gate_(gate), service_(new Service), queue_(builder.AddCompletionQueue()) {
  builder.RegisterService(service_.get()).RegisterAsyncGenericService(&generic_);
}

void Dispatcher::Start(int threads) {
  // Each kind can take a few calls between two passes of the loop.
  constexpr int kCallsAtOnce = 16;
  for (int call = 0; call < 2 * kCallsAtOnce * threads; ++call) AwaitCall(call % 2 == 0);
  while (std::ssize(threads_) < threads) threads_.emplace_back([this] { Run(); });
}

void Dispatcher::Stop() {
  std::unique_lock lock(mutex_);
  if (std::exchange(stopped_, true)) return;
  lock.unlock();
  queue_->Shutdown();
  Run();
  threads_.clear();
}

void Dispatcher::AwaitCall(bool generic) {
  const auto exchange = std::make_shared<Exchange>();
  Completion* const arrived = exchange->OnArrival([this, generic, exchange] {
    // gRPC aborts if an operation starts on a queue that has been shut down.
    const std::shared_lock lock(mutex_);
    if (stopped_) return;
    AwaitCall(generic);
    const Gate::Method* const method =
        FindMethod(generic ? exchange->context().method() : kStreamPath);
    if (method != nullptr) return gate_.Serve(*method, exchange);
    exchange->Finish({grpc::StatusCode::UNIMPLEMENTED, "this server has no such method"});
  });
  grpc::ServerCompletionQueue* const queue = queue_.get();
  generic ? generic_.RequestCall(&exchange->context(), &exchange->stream(), queue, queue, arrived)
          : static_cast<Service&>(*service_).RequestReconstructStream(
                &exchange->context(), &exchange->stream(), queue, queue, arrived);
}

void Dispatcher::Run() {
  void* tag = nullptr;
  for (bool ok = false; queue_->Next(&tag, &ok);)
    (*std::unique_ptr<Completion>(static_cast<Completion*>(tag)))(ok);
}

}  // namespace pghi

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
  const auto exchange = std::make_shared<GrpcExchange>();
  Completion* const arrived = exchange->OnArrival([this, generic, exchange] {
    // gRPC aborts if an operation starts on a queue that has been shut down.
    const std::shared_lock lock(mutex_);
    if (stopped_) return;
    AwaitCall(generic);
    const Method* const method =
        generic ? FindMethodAt(exchange->context().method()) : FindMethod("ReconstructStream");
    if (method != nullptr) return Serve(*method, exchange);
    exchange->Finish({StatusCode::kUnimplemented, "this server has no such method"});
  });
  grpc::ServerCompletionQueue* const queue = queue_.get();
  generic ? generic_.RequestCall(&exchange->context(), &exchange->stream(), queue, queue, arrived)
          : static_cast<Service&>(*service_).RequestReconstructStream(
                &exchange->context(), &exchange->stream(), queue, queue, arrived);
}

void Dispatcher::Serve(const Method& method, const std::shared_ptr<GrpcExchange>& exchange) {
  const std::shared_ptr<Call> call = gate_.Begin("grpc", method, exchange);
  exchange->context().AddTrailingMetadata("x-request-id", call->record.request_id);
  const auto start = [&] {
    try {
      std::thread([&gate = gate_, own = call, &method]() mutable {
        const Status status = StatusOf(*own, [&] { method.handle(*own); });
        gate.End(std::move(own), status);
      }).detach();
    } catch (const std::system_error&) {
      throw gate_.resources().admission.Busy("it can start no more threads");
    }
  };
  Status status = gate_.Admit(*call);
  if (status.ok()) status = StatusOf(*call, start);
  if (!status.ok()) gate_.End(call, status);
}

void Dispatcher::Run() {
  void* tag = nullptr;
  for (bool ok = false; queue_->Next(&tag, &ok);)
    (*std::unique_ptr<Completion>(static_cast<Completion*>(tag)))(ok);
}

}  // namespace pghi

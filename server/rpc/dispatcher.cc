#include "server/rpc/dispatcher.h"

#include <grpcpp/impl/rpc_service_method.h>
#include <grpcpp/impl/service_type.h>
#include <grpcpp/server_builder.h>

#include <list>
#include <shared_mutex>
#include <thread>
#include <utility>

#include "pghi/v1/service.pb.h"
#include "server/rpc/exchange.h"

namespace pghi {

// Every method is declared as a stream, so that gRPC reads no request until it is asked to. On the
// wire there is no difference.
class Dispatcher::Service final : public grpc::Service {
 public:
  Service(grpc::ServerBuilder& builder, Arrival arrival)
      : arrival_(std::move(arrival)), queue_(builder.AddCompletionQueue()) {
    for (int index = 0; index < contract_.method_count(); ++index) {
      paths_.push_back("/" + contract_.full_name() + "/" + contract_.method(index)->name());
      AddMethod(new grpc::internal::RpcServiceMethod(
          paths_.back().c_str(), grpc::internal::RpcMethod::BIDI_STREAMING, nullptr));
      MarkMethodRaw(index);
    }
    builder.RegisterService(this);
  }

  ~Service() override { Stop(); }

  void Stop() {
    std::unique_lock lock(mutex_);
    if (std::exchange(stopped_, true)) return;
    lock.unlock();
    queue_->Shutdown();
    Run();
    threads_.clear();
  }

  void Start(int threads) {
    // Each method can take a few calls between two passes of the loop.
    constexpr int kCallsAtOnce = 4;
    for (int call = 0; call < kCallsAtOnce * threads * contract_.method_count(); ++call)
      AwaitCall(call % contract_.method_count());
    while (std::ssize(threads_) < threads) threads_.emplace_back([this] { Run(); });
  }

 private:
  void AwaitCall(int index) {
    Exchange::Await(
        [&](grpc::ServerContext* context, Exchange::Stream* stream, void* tag) {
          RequestAsyncBidiStreaming(index, context, stream, queue_.get(), queue_.get(), tag);
        },
        [this, index](std::shared_ptr<Exchange> exchange) {
          // gRPC aborts if an operation starts on a queue that has been shut down.
          const std::shared_lock lock(mutex_);
          if (!exchange || stopped_) return;
          AwaitCall(index);
          arrival_(contract_.method(index)->name(), std::move(exchange));
        });
  }

  void Run() {
    void* tag = nullptr;
    for (bool ok = false; queue_->Next(&tag, &ok);)
      (*std::unique_ptr<Completion>(static_cast<Completion*>(tag)))(ok);
  }

  const google::protobuf::ServiceDescriptor& contract_ =
      *v1::ReconstructRequest::descriptor()->file()->service(0);
  std::list<std::string> paths_;
  Arrival arrival_;
  std::unique_ptr<grpc::ServerCompletionQueue> queue_;
  std::shared_mutex mutex_;
  bool stopped_ = false;
  std::vector<std::jthread> threads_;
};

Dispatcher::Dispatcher(grpc::ServerBuilder& builder, Arrival arrival)
    : service_(std::make_unique<Service>(builder, std::move(arrival))) {}

Dispatcher::~Dispatcher() = default;

void Dispatcher::Start(int threads) { service_->Start(threads); }

void Dispatcher::Stop() { service_->Stop(); }

}  // namespace pghi

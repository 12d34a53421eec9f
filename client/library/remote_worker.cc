// The worker that calls servers.

#include <google/protobuf/wrappers.pb.h>
#include <grpcpp/generic/generic_stub.h>

#include <atomic>
#include <thread>

#include "client/library/connection.h"
#include "client/library/older_servers.h"
#include "client/library/worker.h"
#include "core/base/limits.h"
#include "pghi/v1/service.grpc.pb.h"
#include "proto/convert.h"

namespace pghi {
namespace {

using Stub = v1::PhaseReconstruction::Stub;
using Channel = std::shared_ptr<grpc::Channel>;
using Duplex =
    grpc::ClientReaderWriter<v1::ReconstructStreamRequest, v1::ReconstructStreamResponse>;

// Every server has room to refuse a message of this size in words.
constexpr size_t kSmallMessage = 16 << 20;

// Returns whether the input has ended.
bool SendChunks(const StreamIo& io, Duplex& stream, const std::atomic<bool>& stopped) {
  v1::ReconstructStreamRequest request;
  while (!stopped) {
    const std::optional<ArrayView> chunk = io.next();
    if (!chunk) return true;
    PutArray(*chunk, io.audio ? request.mutable_audio() : request.mutable_frames());
    if (!stream.Write(request)) break;
  }
  return false;
}

// Sends and receives at once. An error on either side cancels the call, so that the server does not
// take a broken input for a complete one.
grpc::Status Exchange(const StreamIo& io, grpc::ClientContext& context, Duplex& stream,
                      v1::ReconstructStreamResponse& response, Report& report) {
  std::exception_ptr send_failure;
  std::exception_ptr receive_failure;
  std::atomic<bool> stopped = false;
  std::atomic<bool> input_ended = false;
  // Once the replies have stopped, what the input throws is only an effect of that.
  const auto guarded = [&](std::exception_ptr& failure, const auto& work) {
    try {
      work();
    } catch (...) {
      if (stopped) return;
      failure = std::current_exception();
      context.TryCancel();
    }
  };
  {
    const std::jthread sender([&] {
      guarded(send_failure, [&] {
        input_ended = SendChunks(io, stream, stopped);
        if (input_ended) stream.WritesDone();
      });
    });
    guarded(receive_failure, [&] {
      do {
        Result result = TakeResult(response);
        io.receive(result);
        report = std::move(result.report);
      } while (stream.Read(&response));
    });
    stopped = true;
    if (!input_ended && io.interrupt) io.interrupt();
  }
  while (stream.Read(&response)) {
  }
  grpc::Status status = stream.Finish();
  if (send_failure) std::rethrow_exception(send_failure);
  if (receive_failure) std::rethrow_exception(receive_failure);
  return status;
}

class RemoteWorker final : public Worker {
 public:
  explicit RemoteWorker(const ClientOptions& options) : connection_(options) {}

  Result Call(const Job& job) override {
    if (job.options.analyze) return Send(&Stub::Analyze, job);
    return job.options.stretch ? Send(&Stub::Stretch, job) : Send(&Stub::Reconstruct, job);
  }

  Report Stream(const StreamConfig& config, const StreamIo& io) override {
    v1::ReconstructStreamRequest first;
    ToProto(config, first.mutable_config());
    Report report;
    bool opened = false;
    const auto attempt = [&](const Channel& channel, grpc::ClientContext& context) {
      if (opened) io.restart();
      const auto stream = Stub(channel).ReconstructStream(&context);
      stream->Write(first);
      v1::ReconstructStreamResponse response;
      opened = stream->Read(&response);
      if (!opened) return stream->Finish();
      // If this throws, the end of the context cancels the call.
      CheckOpening(config, TakeResult(response).report);
      return Exchange(io, context, *stream, response, report);
    };
    io.restart ? connection_.Call(attempt) : connection_.CallLive(attempt, opened);
    return report;
  }

  Capabilities GetCapabilities() override {
    const auto in = Unary(&Stub::GetCapabilities, v1::GetCapabilitiesRequest());
    const v1::Limits& limits = in.limits();
    Capabilities result = {in.version(),
                           in.simd_target(),
                           {},
                           {limits.message_bytes(), limits.coefficients(), limits.samples(),
                            limits.fft_size(), limits.channels(), limits.iterations(),
                            limits.work_seconds(), limits.streams(), limits.idle_seconds()}};
    for (const int preset : in.presets()) result.presets.push_back(static_cast<Preset>(preset));
    return result;
  }

  // grpc.health.v1's request and response are one string and one enum, so on the wire they are
  // these well-known types. Code generated for them would clash with a caller's own.
  bool Serving() override {
    constexpr int kServing = 1;
    using google::protobuf::Int32Value;
    using google::protobuf::StringValue;
    Int32Value answer;
    connection_.CallOnce([&](const Channel& channel, grpc::ClientContext& context) {
      grpc::CompletionQueue queue;
      const auto call =
          grpc::TemplatedGenericStub<StringValue, Int32Value>(channel).PrepareUnaryCall(
              &context, "/grpc.health.v1.Health/Check", StringValue(), &queue);
      grpc::Status status;
      void* tag = nullptr;
      bool ok = false;
      call->StartCall();
      call->Finish(&answer, &status, &status);
      queue.Next(&tag, &ok);
      return status;
    });
    return answer.value() == kServing;
  }

 private:
  template <typename Request, typename Response>
  using Method = grpc::Status (Stub::*)(grpc::ClientContext*, const Request&, Response*);

  template <typename Request, typename Response>
  Response Unary(Method<Request, Response> method, const Request& request) {
    Response response;
    connection_.Call([&](const Channel& channel, grpc::ClientContext& context) {
      return (Stub(channel).*method)(&context, request, &response);
    });
    return response;
  }

  template <typename Request, typename Response>
  Result Send(Method<Request, Response> method, const Job& job) {
    Request request;
    PutJob(job, &request);
    if (const size_t bytes = request.ByteSizeLong(); bytes > kSmallMessage) {
      CheckLimit("request", "bytes", static_cast<double>(bytes),
                 GetCapabilities().limits.message_bytes,
                 "send it in pieces through ReconstructStream");
    }
    Result result = TakeResult(Unary(method, request));
    CheckUnderstood(job.options, result.report);
    return result;
  }

  Connection connection_;
};

}  // namespace

std::unique_ptr<Worker> MakeRemoteWorker(const ClientOptions& options) {
  return std::make_unique<RemoteWorker>(options);
}

}  // namespace pghi

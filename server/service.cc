#include "server/service.h"

#include "core/simd/targets.h"
#include "pghi/v1/service.grpc.pb.h"
#include "server/calls/stream_call.h"
#include "server/calls/unary_call.h"
#include "server/gate.h"

namespace pghi {
namespace {

using grpc::ServerContext;
using grpc::ServerUnaryStreamer;
using grpc::Status;

void Describe(const Settings& settings, v1::GetCapabilitiesResponse& response) {
  response.set_version(PGHI_VERSION);
  response.set_simd_target(SimdTarget());
  for (int preset = 1; preset <= v1::Preset_MAX; ++preset) {
    response.add_presets(static_cast<v1::Preset>(preset));
  }
  v1::Limits& limits = *response.mutable_limits();
  limits.set_message_bytes(settings.max_message_bytes);
  limits.set_coefficients(settings.limits.coefficients);
  limits.set_samples(settings.limits.samples);
  limits.set_fft_size(static_cast<int32_t>(settings.limits.fft_size));
  limits.set_channels(static_cast<int32_t>(settings.limits.channels));
  limits.set_iterations(static_cast<int32_t>(settings.limits.iterations));
  limits.set_work_seconds(settings.max_work_seconds);
  limits.set_streams(settings.max_streams);
  limits.set_idle_seconds(settings.idle_seconds);
}

template <typename Stream, typename Request>
void ReadFirst(Gate::Call& call, Stream& stream, Request& request) {
  if (!call.Transfer([&] { return stream.Read(&request); })) {
    Fail("request", "no message came, or it cannot be parsed; send one of pghi.v1");
  }
}

template <typename Stream, typename Response>
void Send(Gate::Call& call, Stream& stream, const Response& response) {
  if (!call.Transfer([&] { return stream.Write(response); })) {
    throw Error(ErrorCode::kCancelled, "the caller left before the reply");
  }
}

// For nearly every window this takes less time than waiting for a worker would.
void Prepare(Gate::Call& call, Plan& plan, size_t message_bytes) {
  constexpr double kSlightSeconds = 0.002;
  if (plan.preparation_cost().seconds() < kSlightSeconds) return plan.Prepare({});
  call.Work(plan.preparation_cost(), message_bytes,
            [&](const Control& control) { plan.Prepare(control); });
}

// Unary methods read their own request, so that the gate can refuse it unread.
class Service final : public v1::PhaseReconstruction::StreamedUnaryService {
 public:
  explicit Service(Gate& gate) : gate_(gate) {}

  Status StreamedReconstruct(
      ServerContext* context,
      ServerUnaryStreamer<v1::ReconstructRequest, v1::ReconstructResponse>* stream) override {
    return Unary("Reconstruct", *context, *stream);
  }

  Status StreamedAnalyze(
      ServerContext* context,
      ServerUnaryStreamer<v1::AnalyzeRequest, v1::AnalyzeResponse>* stream) override {
    return Unary("Analyze", *context, *stream);
  }

  Status StreamedStretch(
      ServerContext* context,
      ServerUnaryStreamer<v1::StretchRequest, v1::StretchResponse>* stream) override {
    return Unary("Stretch", *context, *stream);
  }

  Status StreamedGetCapabilities(
      ServerContext* context,
      ServerUnaryStreamer<v1::GetCapabilitiesRequest, v1::GetCapabilitiesResponse>* stream)
      override {
    return gate_.Serve("GetCapabilities", Gate::Kind::kFree, *context, [&](Gate::Call& call) {
      v1::GetCapabilitiesRequest request;
      ReadFirst(call, *stream, request);
      v1::GetCapabilitiesResponse response;
      Describe(gate_.settings(), response);
      Send(call, *stream, response);
    });
  }

  // One chunk at a time is read, worked on and answered, so a slow reader slows the sender.
  Status ReconstructStream(
      ServerContext* context,
      grpc::ServerReaderWriter<StreamCall::Response, StreamCall::Request>* stream) override {
    return gate_.Serve("ReconstructStream", Gate::Kind::kStream, *context, [&](Gate::Call& call) {
      StreamCall::Request request;
      StreamCall::Response response;
      ReadFirst(call, *stream, request);
      StreamCall job(request, gate_.settings().limits);
      Prepare(call, job.plan(), request.ByteSizeLong());
      call.Work(job.opening_cost(), request.ByteSizeLong(),
                [&](const Control& control) { job.Start(control, response); });
      Send(call, *stream, response);
      while (call.Transfer([&] { return stream->Read(&request); })) {
        response.Clear();
        bool ready = false;
        call.Work(job.Open(request), request.ByteSizeLong(),
                  [&](const Control& /*control*/) { ready = job.Push(response); });
        if (ready) Send(call, *stream, response);
      }
      response.Clear();
      call.Work(job.closing_cost(), 0, [&](const Control& /*control*/) { job.Finish(response); });
      call.CountAudio(response.report().samples(), response.report().transform().sample_rate());
      Send(call, *stream, response);
    });
  }

 private:
  template <typename Request, typename Response>
  Status Unary(std::string_view method, ServerContext& context,
               ServerUnaryStreamer<Request, Response>& stream) {
    return gate_.Serve(method, Gate::Kind::kUnary, context, [&](Gate::Call& call) {
      Response response;
      {
        Request request;
        ReadFirst(call, stream, request);
        UnaryCall job(request, gate_.settings().limits);
        Prepare(call, job.plan(), request.ByteSizeLong());
        const Cost cost = job.Price(gate_.settings().threads);
        CheckLimit("outputs", "bytes of reply", cost.result_bytes,
                   gate_.settings().max_message_bytes,
                   "send it in smaller pieces through ReconstructStream");
        call.Work(cost, request.ByteSizeLong(),
                  [&](const Control& control) { job.Run(control, response); });
      }
      call.CountAudio(response.report().samples(), response.report().transform().sample_rate());
      Send(call, stream, response);
    });
  }

  Gate& gate_;
};

}  // namespace

std::unique_ptr<grpc::Service> MakeService(Gate& gate) { return std::make_unique<Service>(gate); }

}  // namespace pghi

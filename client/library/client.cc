#include "pghi/client.h"

#include <google/protobuf/wrappers.pb.h>
#include <grpcpp/impl/codegen/client_unary_call.h>

#include <atomic>
#include <thread>

#include "client/library/connection.h"
#include "client/library/routed_call.h"
#include "core/base/limits.h"
#include "core/options/later_options.h"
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

template <typename Request, typename Response>
auto Unary(const Client& client,
           grpc::Status (Stub::*method)(grpc::ClientContext*, const Request&, Response*),
           const Request& request, Response& response) {
  if (const size_t bytes = request.ByteSizeLong(); bytes > kSmallMessage) {
    CheckLimit("request", "bytes", static_cast<double>(bytes),
               client.GetCapabilities().limits.message_bytes,
               "send it in pieces through ReconstructStream");
  }
  return [method, &request, &response](const Channel& channel, grpc::ClientContext& context) {
    return (Stub(channel).*method)(&context, request, &response);
  };
}

constexpr const char* kTooOld =
    "server: it is too old for some of these options, and would pass over them; upgrade "
    "pghi-server";

// A server that knows the later options always reports the bins, and repeats a stated energy.
bool Understood(const auto& request, const v1::Report& report) {
  if (request.values.energy == true && !report.values().has_energy()) return false;
  return report.transform().bins() != v1::BINS_UNSPECIFIED ||
         !UsesLaterOptions(request.transform, request.values);
}

Result ToResult(const v1::ReconstructStreamResponse& response) {
  return {TakeArray(response.audio()), TakeArray(response.phase()),
          TakeArray(response.coefficients()), TakeArray(response.spectrogram()),
          FromProto<Report>(response.report())};
}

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
        Result result = ToResult(response);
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

}  // namespace

Client::Client(const ClientOptions& options) : connection_(std::make_unique<Connection>(options)) {}

Client::~Client() = default;

Result Client::Reconstruct(const ReconstructRequest& request) const {
  if (request.spectrogram.has_value() == request.audio.has_value())
    Fail("spectrogram", "give either a spectrogram or audio");
  const auto call = [&](const ArrayView& input) -> Result {
    v1::ReconstructRequest out;
    if (request.spectrogram) PutArray(input, out.mutable_spectrogram());
    if (request.audio) PutArray(input, out.mutable_audio()->mutable_samples());
    if (request.known_phase) PutArray(*request.known_phase, out.mutable_known_phase());
    if (request.known_mask) PutArray(*request.known_mask, out.mutable_known_mask());
    if (request.initial_phase) PutArray(*request.initial_phase, out.mutable_initial_phase());
    ToProto(request.transform, out.mutable_transform());
    ToProto(request.values, out.mutable_values());
    ToProto(request.method, out.mutable_method());
    ToProto(request.outputs, out.mutable_outputs());
    out.set_sample_bits(request.sample_bits);
    v1::ReconstructResponse in;
    connection_->Call(Unary(*this, &Stub::Reconstruct, out, in));
    if (!Understood(request, in.report())) throw Error(ErrorCode::kInvalidArgument, kTooOld);
    return {TakeArray(in.audio().samples()),
            TakeArray(in.phase()),
            TakeArray(in.coefficients()),
            {},
            FromProto<Report>(in.report())};
  };
  const bool gives_phase = request.known_phase || request.known_mask || request.initial_phase ||
                           request.method.use_input_phase;
  return CallOrStream(
      *this,
      {request.transform, request.values, request.method, request.outputs, request.sample_bits},
      request.audio ? *request.audio : *request.spectrogram, request.audio.has_value(),
      gives_phase ? Ways() : WaysOf(connection_->options()), call);
}

Result Client::Analyze(const AnalyzeRequest& request) const {
  const auto call = [&](const ArrayView& input) -> Result {
    v1::AnalyzeRequest out;
    PutArray(input, out.mutable_audio()->mutable_samples());
    ToProto(request.transform, out.mutable_transform());
    ToProto(request.values, out.mutable_values());
    ToProto(request.outputs, out.mutable_outputs());
    v1::AnalyzeResponse in;
    connection_->Call(Unary(*this, &Stub::Analyze, out, in));
    if (!Understood(request, in.report())) throw Error(ErrorCode::kInvalidArgument, kTooOld);
    return {{},
            TakeArray(in.phase()),
            TakeArray(in.coefficients()),
            TakeArray(in.spectrogram()),
            FromProto<Report>(in.report())};
  };
  return CallOrStream(*this,
                      {.transform = request.transform,
                       .values = request.values,
                       .outputs = request.outputs,
                       .analyze = true},
                      request.audio, true, WaysOf(connection_->options()), call);
}

Result Client::Stretch(const StretchRequest& request) const {
  const auto call = [&](const ArrayView& input) -> Result {
    v1::StretchRequest out;
    PutArray(input, out.mutable_audio()->mutable_samples());
    ToProto(request.stretch, out.mutable_stretch());
    ToProto(request.transform, out.mutable_transform());
    ToProto(request.method, out.mutable_method());
    out.set_sample_bits(request.sample_bits);
    v1::StretchResponse in;
    connection_->Call(Unary(*this, &Stub::Stretch, out, in));
    return {.audio = TakeArray(in.audio().samples()), .report = FromProto<Report>(in.report())};
  };
  return CallOrStream(*this,
                      {.transform = request.transform,
                       .method = request.method,
                       .sample_bits = request.sample_bits,
                       .stretch = request.stretch},
                      request.audio, true, WaysOf(connection_->options()), call);
}

Report Client::Stream(const StreamConfig& config, const StreamIo& io) const {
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
    const auto refuse = [&](grpc::StatusCode code, const char* message) {
      context.TryCancel();
      stream->Finish();
      return grpc::Status(code, message);
    };
    if (!Understood(config, response.report()))
      return refuse(grpc::StatusCode::INVALID_ARGUMENT, kTooOld);
    // Release 7447326 does not know `items`, and would join them end to end.
    if (config.items > 1 && response.report().channels() == config.channels.value_or(1)) {
      return refuse(grpc::StatusCode::OUT_OF_RANGE,
                    "items: this server cannot take a batch item by item; upgrade pghi-server, "
                    "or send fewer items at once");
    }
    return Exchange(io, context, *stream, response, report);
  };
  io.restart ? connection_->Call(attempt) : connection_->CallLive(attempt, opened);
  return report;
}

Capabilities Client::GetCapabilities() const {
  v1::GetCapabilitiesResponse in;
  connection_->Call(Unary(*this, &Stub::GetCapabilities, v1::GetCapabilitiesRequest(), in));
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

bool Client::Serving() const {
  // grpc.health.v1's request and response are one string and one enum, so on the wire they are
  // these well-known types. Debian ships no generated code for them.
  constexpr int kServing = 1;
  const google::protobuf::StringValue whole_server;
  google::protobuf::Int32Value status;
  connection_->CallOnce([&](const Channel& channel, grpc::ClientContext& context) {
    return grpc::internal::BlockingUnaryCall(
        channel.get(), {"/grpc.health.v1.Health/Check", grpc::internal::RpcMethod::NORMAL_RPC},
        &context, whole_server, &status);
  });
  return status.value() == kServing;
}

}  // namespace pghi

#include "server/calls/service.h"

#include <array>

#include "core/plan/preview.h"
#include "core/simd/targets.h"
#include "server/calls/stream_call.h"
#include "server/calls/unary_call.h"

namespace pghi {
namespace {

void Describe(const Settings& settings, v1::GetCapabilitiesResponse& response) {
  response.set_version(PGHI_VERSION);
  response.set_simd_target(SimdTarget());
  for (int preset = 1; preset <= v1::Preset_MAX; ++preset) {
    response.add_presets(static_cast<v1::Preset>(preset));
  }
  v1::Limits& limits = *response.mutable_limits();
  limits.set_message_bytes(settings.limits.message_bytes);
  limits.set_coefficients(settings.limits.coefficients);
  limits.set_samples(settings.limits.samples);
  limits.set_fft_size(static_cast<int32_t>(settings.limits.fft_size));
  limits.set_channels(static_cast<int32_t>(settings.limits.channels));
  limits.set_iterations(static_cast<int32_t>(settings.limits.iterations));
  limits.set_work_seconds(settings.max_work_seconds);
  limits.set_streams(settings.max_streams);
  limits.set_idle_seconds(settings.idle_seconds);
}

// For nearly every window this takes less time than waiting for a worker would.
void Prepare(Reservation& reservation, Plan& plan) {
  constexpr double kSlightSeconds = 0.002;
  if (plan.preparation_cost().seconds() < kSlightSeconds) return plan.Prepare({});
  reservation.Work(plan.preparation_cost(), [&](const Control& control) { plan.Prepare(control); });
}

void CountAudio(Call& call, const v1::Report& report) {
  if (const int32_t rate = report.transform().sample_rate(); rate > 0)
    call.record.audio_seconds = Real(report.samples()) / rate;
}

void ServeCapabilities(Call& call) {
  v1::GetCapabilitiesRequest request;
  call.OpenFree(request);
  v1::GetCapabilitiesResponse response;
  Describe(call.reservation().settings(), response);
  call.Reply(response);
}

void ServePlan(Call& call) {
  v1::PlanRequest request;
  v1::PlanResponse response;
  call.Open(request, [&] {
    Job job = {FromProto<StreamConfig>(request.options()),
               {{request.shape().begin(), request.shape().end()}},
               request.audio()};
    ApplyModelConfig(request.options().config(), job);
    ToProto(AnswerPlan(job, request.live(), request.jobs(), call.reservation().settings().limits),
            &response);
    return Cost{};
  });
  call.Reply(response);
}

template <typename Request, typename Response>
void ServeUnary(Call& call) {
  const Settings& settings = call.reservation().settings();
  Response response;
  {
    Request request;
    std::optional<UnaryCall> job;
    call.Open(request,
              [&] { return job.emplace(request, settings.limits).plan().preparation_cost(); });
    Prepare(call.reservation(), job->plan());
    const Cost cost = job->Price(settings.threads);
    CheckLimit("outputs", "bytes of reply", cost.result_bytes, settings.limits.message_bytes,
               "send it in smaller pieces through ReconstructStream");
    call.reservation().Work(cost, [&](const Control& control) { job->Run(control, response); });
  }
  CountAudio(call, response.report());
  call.Reply(response);
}

void OpenStream(Call& call, std::optional<StreamCall>& job) {
  StreamCall::Request first;
  call.Open(first, [&] {
    return job.emplace(first, call.reservation().settings().limits).plan().preparation_cost();
  });
  Prepare(call.reservation(), job->plan());
  call.reservation().Accept(job->opening_cost(), job->PriceStanding(), job->live());
  StreamCall::Response response;
  call.reservation().Work(job->opening_cost(),
                          [&](const Control& control) { job->Start(control, response); });
  call.Send(response);
}

// Returns false at the end of the input.
bool ServeChunk(Call& call, StreamCall& job) {
  StreamCall::Request chunk;
  if (!call.Receive(chunk)) return false;
  const auto push = [&](const Cost& cost) {
    StreamCall::Response response;
    bool ready = false;
    call.reservation().Work(cost, [&](const Control& /*control*/) { ready = job.Push(response); });
    if (ready) call.Send(response);
  };
  if (const Cost whole = job.Open(chunk); call.reservation().TryWhole(whole)) {
    push(whole);
  } else {
    while (const std::optional<Cost> piece = job.OpenPiece()) push(*piece);
  }
  return true;
}

// One chunk at a time is read, worked on and answered, so a slow reader slows the sender.
void ServeStream(Call& call) {
  std::optional<StreamCall> job;
  OpenStream(call, job);
  while (ServeChunk(call, *job)) {
  }
  StreamCall::Response response;
  call.reservation().Work(job->closing_cost(),
                          [&](const Control& /*control*/) { job->Finish(response); });
  CountAudio(call, response.report());
  call.Send(response);
}

constexpr auto kMethods = std::to_array<Method>({
    {"Reconstruct", Reservation::Kind::kUnary,
     ServeUnary<v1::ReconstructRequest, v1::ReconstructResponse>},
    {"Analyze", Reservation::Kind::kUnary, ServeUnary<v1::AnalyzeRequest, v1::AnalyzeResponse>},
    {"Stretch", Reservation::Kind::kUnary, ServeUnary<v1::StretchRequest, v1::StretchResponse>},
    {"ReconstructStream", Reservation::Kind::kStream, ServeStream},
    {"Plan", Reservation::Kind::kUnary, ServePlan},
    {"GetCapabilities", Reservation::Kind::kFree, ServeCapabilities},
});

}  // namespace

std::span<const Method> AllMethods() { return kMethods; }

const Method* FindMethod(std::string_view name) {
  const auto* const found = std::ranges::find(kMethods, name, &Method::name);
  return found != kMethods.end() ? found : nullptr;
}

const Method* FindMethodAt(std::string_view path) {
  return path.starts_with(kServicePath) ? FindMethod(path.substr(kServicePath.size())) : nullptr;
}

}  // namespace pghi

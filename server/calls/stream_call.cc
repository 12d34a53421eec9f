#include "server/calls/stream_call.h"

#include "formats/models/model_config.h"
#include "proto/convert.h"

namespace pghi {
namespace {

constexpr Index kCellsPerPiece = 1 << 14;

StreamConfig ConfigOf(const StreamCall::Request& first, Warnings& warnings) {
  if (!first.has_config()) Fail("config", "a stream's first message must be it; send it first");
  auto config = FromProto<StreamConfig>(first.config());
  warnings = ApplyModelConfig(first.config().config(), config);
  return config;
}

}  // namespace

StreamCall::StreamCall(const Request& first, const Limits& limits)
    : plan_(ConfigOf(first, config_warnings_), limits) {}

Cost StreamCall::opening_cost() const {
  const Index steps = plan_.StepsOf(plan_.solver.schedule.lookahead + 1);
  const Step step = {0, std::min(steps, plan_.config.input_length.value_or(steps)), false};
  return {Pipeline::Price(plan_, step, plan_.channels, 1).bytes};
}

Index StreamCall::PieceFrames() const {
  return RoundUp(std::max<Index>(1, kCellsPerPiece / plan_.channels / plan_.framing().stride()),
                 plan_.setup.values.stack());
}

Cost StreamCall::PriceStanding() const {
  // A piece is copied out of its chunk, as values of up to 16 bytes or samples of up to 8.
  const double frame = std::max(16 * Real(plan_.setup.values.rows()), 8 * plan_.input_hop());
  return Pipeline::PriceAnyStep(plan_, PieceFrames()) +
         Cost{frame * Real(PieceFrames() * plan_.channels)};
}

void StreamCall::Start(const Control& control, Response& response) {
  // A stream keeps one thread: it outlives the moment at which others were idle.
  pipeline_.emplace(plan_, Control{1, control.cancelled});
  ToProto(ForCaller(pipeline_->report(), config_warnings_), response.mutable_report());
}

Cost StreamCall::Open(const Request& chunk) {
  if (!chunk.has_frames() && !chunk.has_audio())
    Fail("frames", "after the configuration, every message must hold frames or audio");
  chunk_ = chunk.has_frames() ? ViewOf(chunk.frames(), "frames") : ViewOf(chunk.audio(), "audio");
  opened_.emplace(pipeline_->Open(chunk_, chunk.has_audio()));
  const Index stack = opened_->stack();
  pieces_ = {{.channels = plan_.channels, .steps = opened_->steps() / stack},
             opened_->channels(),
             pipeline_->plan().StepsOf(PieceFrames()) / stack};
  return pipeline_->Price(&*opened_);
}

std::optional<Cost> StreamCall::OpenPiece() {
  const std::optional<Part> part = pieces_.Next();
  if (!part) return std::nullopt;
  const InnerAxes inner = InnerAxes::Of(opened_->audio(), plan_.framing().options().layout);
  piece_ = CutPart(chunk_, inner, *part, piece_bytes_);
  return pipeline_->Price(&opened_.emplace(pipeline_->Open(piece_, opened_->audio())));
}

bool StreamCall::Push(Response& response) {
  return PutArrays(pipeline_->Push(*opened_), &response);
}

void StreamCall::Finish(Response& response) {
  PutArrays(pipeline_->Finish(), &response);
  ToProto(ForCaller(pipeline_->report(), config_warnings_), response.mutable_report());
}

}  // namespace pghi

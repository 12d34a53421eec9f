#pragma once

#include <optional>

#include "core/pipeline/pipeline.h"
#include "core/values/array_parts.h"
#include "pghi/v1/service.pb.h"

namespace pghi {

// A stream on its way through the core, apart from any transport. Constructing it only checks the
// first request.
//
// A chunk is pushed whole if there is memory for that, and else in small pieces, with the same
// result. So the memory that the stream cannot do without is known when it opens.
class StreamCall {
 public:
  using Request = v1::ReconstructStreamRequest;
  using Response = v1::ReconstructStreamResponse;

  StreamCall(const Request& first, const Limits& limits);

  // It must be prepared before anything else is called.
  Plan& plan() { return plan_; }
  // Whether someone may be waiting for each reply.
  bool live() const { return plan_.config.lookahead || !plan_.config.input_length; }

  // The memory of its look-ahead, which shows at once whether the stream can ever fit.
  Cost opening_cost() const;
  // The most memory that a piece or the end takes.
  Cost PriceStanding() const;
  void Start(const Control& control, Response& response);

  // Checks the next chunk, which must hold until it is pushed, and returns the cost of that.
  Cost Open(const Request& chunk);
  // Instead of that, opens the chunk's next piece and returns its cost; nothing after the last.
  std::optional<Cost> OpenPiece();
  // Pushes what was opened last. Returns whether anything has become final.
  bool Push(Response& response);

  Cost closing_cost() const { return pipeline_->Price(nullptr); }
  void Finish(Response& response);

 private:
  Index PieceFrames() const;

  Warnings config_warnings_;
  Plan plan_;
  std::optional<Pipeline> pipeline_;
  ArrayView chunk_;
  Parts pieces_;
  Buffer<std::byte> piece_bytes_;
  ArrayView piece_;
  std::optional<ArrayReader> opened_;
};

}  // namespace pghi

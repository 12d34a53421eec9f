#include "server/call.h"

#include <google/protobuf/io/coded_stream.h>
#include <grpcpp/impl/codegen/proto_utils.h>

#include <array>

#include "server/calls/survey.h"
#include "server/net/socket.h"

namespace pghi {
namespace {

using grpc::StatusCode;
using Outcome = Exchange::Outcome;
using Codec = grpc::SerializationTraits<google::protobuf::Message>;

// A thread's stack, the headers, and gRPC's and our own objects.
constexpr double kBytesOfCall = 64 << 10;
// Every stream holds room for a chunk of this size.
constexpr double kSmallChunkBytes = 256 << 10;

[[noreturn]] void ThrowCancelled(const char* message) {
  throw Error(ErrorCode::kCancelled, message);
}

double SurveyOf(grpc::ByteBuffer& bytes, const google::protobuf::Descriptor& type) {
  grpc::ProtoBufferReader reader(&bytes);
  return Survey(reader, type);
}

// It frees the bytes.
void Parse(grpc::ByteBuffer& bytes, google::protobuf::Message& message) {
  if (!Codec::Deserialize(&bytes, &message).ok()) RefuseAsUnparsable();
}

// gRPC hands over a compressed message as it came, since a small one could unpack to any size. No
// request starts as gzip or zlib data do.
void RefuseIfCompressed(grpc::ByteBuffer& bytes) {
  grpc::ProtoBufferReader reader(&bytes);
  google::protobuf::io::CodedInputStream start(&reader);
  std::array<uint8_t, 2> mark{};
  if (!start.ReadRaw(mark.data(), mark.size())) return;
  const int both = mark[0] << 8 | mark[1];
  if (both == 0x1F8B || (mark[0] == 0x78 && both % 31 == 0)) {
    throw StatusError(StatusCode::UNIMPLEMENTED,
                      "the message is compressed, which this server does not take; turn "
                      "compression off in the client");
  }
}

}  // namespace

Call::Call(Resources& resources, Kind kind, std::shared_ptr<Exchange> exchange, CallRecord record,
           std::string caller)
    : record(std::move(record)),
      resources_(resources),
      kind_(kind),
      exchange_(std::move(exchange)),
      cancelled_([&exchange = *exchange_] { return exchange.cancelled(); }),
      caller_(std::move(caller)) {}

void Call::Arrive() {
  if (kind_ != Kind::kFree) {
    since_ = resources_.waiting_list.Arrive(caller_);
    resources_.admission.CheckRoom(kind_ == Kind::kStream, since_);
  }
  visit_.emplace(resources_.intake, [this] { exchange_->Dismiss(); });
}

void Call::KeepTurn() {
  if (kind_ != Kind::kFree) resources_.waiting_list.NoteRefusal(caller_, since_);
}

void Call::Leave() {
  visit_.reset();
  ticket_.reset();
  if (busy_peer_) resources_.busy_peers.Remove(*busy_peer_);
  record.seconds = watch_.Lap();
}

bool Call::CallerHasLeft() {
  return input_ended_ && exchange_->AwaitCancellation(std::chrono::milliseconds(20));
}

void Call::CheckIdle(Outcome outcome) const {
  if (outcome != Outcome::kLate) return;
  throw StatusError(StatusCode::DEADLINE_EXCEEDED,
                    fmt::format("the call was idle for {:g} s; keep sending and reading, or raise "
                                "the server's --idle-seconds",
                                settings().idle_seconds));
}

void Call::RefuseAsDismissed() const {
  throw resources_.admission.Busy(
      fmt::format("too many requests are arriving, or this one passes the limit of {} bytes",
                  settings().limits.message_bytes));
}

bool Call::Read(grpc::ByteBuffer& bytes) {
  const bool may_read = !visit_ || visit_->AwaitSlot(cancelled_);
  const Outcome outcome = may_read
                              ? exchange_->Read(bytes, Exchange::Seconds(settings().idle_seconds))
                              : Outcome::kDismissed;
  if (exchange_->cancelled())
    ThrowCancelled("the call was cancelled, or a message passed the size limit");
  CheckIdle(outcome);
  if (outcome == Outcome::kDismissed) RefuseAsDismissed();
  if (visit_) visit_->Received();
  input_ended_ = outcome == Outcome::kEnded;
  message_bytes_ = static_cast<double>(bytes.Length());
  if (!input_ended_) RefuseIfCompressed(bytes);
  return !input_ended_;
}

void Call::Write(const grpc::ByteBuffer& bytes) {
  const Outcome outcome = exchange_->Write(bytes, Exchange::Seconds(settings().idle_seconds));
  CheckIdle(outcome);
  if (outcome == Outcome::kEnded) ThrowCancelled("the caller left before the reply");
  if (outcome == Outcome::kDismissed) {
    throw StatusError(StatusCode::UNAVAILABLE,
                      "the reply was not read while others lacked memory; call again, and read it "
                      "at once");
  }
}

grpc::ByteBuffer Call::Serialize(const Message& message) {
  grpc::ByteBuffer bytes;
  bool own = false;
  if (!Codec::Serialize(message, &bytes, &own).ok())
    throw std::runtime_error("the reply cannot be encoded");
  return bytes;
}

void Call::SkipRequest(const google::protobuf::Descriptor& type) {
  grpc::ByteBuffer bytes;
  if (!Read(bytes)) RefuseAsUnparsable();
  SurveyOf(bytes, type);
}

void Call::Open(Message& request, FunctionRef<Cost()> plan) {
  grpc::ByteBuffer bytes;
  if (!Read(bytes)) RefuseAsUnparsable();
  ticket_.emplace(resources_.admission, kind_ == Kind::kStream, since_);
  ticket_->Hold(kBytesOfCall + message_bytes_ + SurveyOf(bytes, *request.GetDescriptor()),
                cancelled_);
  visit_.reset();
  // That may have happened just as the message came, and would end any later wait.
  if (exchange_->dismissed()) RefuseAsDismissed();
  resources_.busy_peers.Add(busy_peer_.emplace(ConnectionName(record.peer)));
  const std::lock_guard planning(resources_.planners);
  if (exchange_->cancelled()) ThrowCancelled("the call was cancelled while it waited");
  Parse(bytes, request);
  ticket_->Hold(BytesOf(plan()));  // Waiting here would keep other calls from being planned.
}

// The reply exists as a result, as a message and as bytes on the wire. A call has freed its working
// memory by the time of those copies, and a stream has not.
double Call::BytesOf(const Cost& cost) const {
  const Cost copies = {2 * cost.result_bytes};
  return (kind_ == Kind::kStream ? cost + copies : Then(cost, copies)).bytes + cost.result_bytes +
         kBytesOfCall + (accepted_ ? room_for_message_ : message_bytes_);
}

void Call::Work(const Cost& cost, FunctionRef<void(const Control&)> work) {
  Control control = {.cancelled = cancelled_};
  Stopwatch watch;
  control.threads = std::min(settings().threads,
                             ticket_->Begin(BytesOf(cost), cost.seconds(), control.cancelled));
  record.queue_seconds += watch.Lap();
  work(control);
  ticket_->End();
}

void Call::SendOnlyReply(const grpc::ByteBuffer& bytes) {
  if (ticket_) {
    ticket_->HoldReply(kBytesOfCall + static_cast<double>(bytes.Length()),
                       [this] { exchange_->Dismiss(); });
  }
  Write(bytes);
}

void Call::Accept(const Cost& least, const Cost& standing, bool live) {
  accepted_ = true;
  room_for_message_ = kSmallChunkBytes;
  ticket_->CheckLimits(BytesOf(least), 0);
  ticket_->Accept(BytesOf(standing), live, cancelled_);
}

bool Call::Receive(Message& chunk) {
  visit_.reset();
  if (!next_is_small_) visit_.emplace(resources_.intake, nullptr);
  grpc::ByteBuffer bytes;
  if (!Read(bytes)) {
    visit_.reset();
    return false;
  }
  if (message_bytes_ <= room_for_message_) {
    visit_.reset();
  } else {
    if (!visit_) visit_.emplace(resources_.intake, nullptr).Received();
    // The alternative is that the system kills the server, with all of its streams.
    if (visit_->BreaksTheBudget()) {
      throw resources_.admission.Busy(
          "too many streams sent a huge chunk at once; keep chunks to a megabyte or so");
    }
  }
  std::unique_lock planning(resources_.planners, std::defer_lock);
  const double parsed_bytes = SurveyOf(bytes, *chunk.GetDescriptor());
  ticket_->CheckLimits(parsed_bytes, 0);
  if (parsed_bytes > room_for_message_) planning.lock();
  Parse(bytes, chunk);
  return true;
}

bool Call::TryWhole(const Cost& cost) {
  ticket_->CheckLimits(0, cost.seconds());
  const double more = std::max(0.0, message_bytes_ - room_for_message_);
  const bool fits = ticket_->TryHold(BytesOf(cost) + more);
  if (fits) room_for_message_ += more;
  next_is_small_ = message_bytes_ <= room_for_message_;
  if (next_is_small_) visit_.reset();
  return fits;
}

void Call::CountAudio(int64_t samples, int64_t sample_rate) {
  if (sample_rate > 0) record.audio_seconds += Real(samples) / Real(sample_rate);
}

}  // namespace pghi

#include "server/load/reservation.h"

namespace pghi {
namespace {

// A thread's stack, the headers, and the transport's and our own objects.
constexpr double kBytesOfCall = 64 << 10;
// Every stream holds room for a chunk of this size.
constexpr double kSmallChunkBytes = 256 << 10;

}  // namespace

Reservation::~Reservation() {
  if (connection_) resources_.busy_peers.Remove(*connection_);
}

void Reservation::Arrive() {
  if (kind_ != Kind::kFree) {
    since_ = resources_.waiting_list.Arrive(caller_.name);
    resources_.admission.CheckRoom(kind_ == Kind::kStream, since_);
  }
  read_.emplace(resources_.intake, [this] {
    dismissed_ = true;
    caller_.dismiss();
  });
}

void Reservation::KeepTurn() {
  if (kind_ != Kind::kFree) resources_.waiting_list.NoteRefusal(caller_.name, since_);
}

void Reservation::AwaitRoom() {
  if (accepted_) read_.reset();
  if (accepted_ && !next_is_small_) read_.emplace(resources_.intake, nullptr);
  if (!read_ || read_->AwaitSlot(caller_.cancelled)) return;
  if (caller_.cancelled()) ThrowCancelled();
  RefuseAsDismissed();
}

void Reservation::Received(double bytes) {
  message_bytes_ = bytes;
  if (accepted_ && bytes <= room_for_message_) return read_.reset();
  if (!read_) read_.emplace(resources_.intake, nullptr);
  read_->Received();
  // The alternative is that the system kills the server, with all of its streams.
  if (accepted_ && read_->BreaksTheBudget()) {
    throw resources_.admission.Busy(
        "too many streams sent a huge chunk at once; keep chunks to a megabyte or so");
  }
}

void Reservation::RefuseAsDismissed() const {
  throw resources_.admission.Busy(
      fmt::format("too many requests are arriving, or this one passes the limit of {} bytes",
                  settings().limits.message_bytes));
}

void Reservation::ReserveForParsing(double bytes) {
  if (!ticket_) ticket_.emplace(resources_.admission, kind_ == Kind::kStream, since_);
  parsing_bytes_ += bytes;
  ticket_->Hold(kBytesOfCall + message_bytes_ + parsing_bytes_, caller_.cancelled);
  read_.reset();
  // That may have happened just as the message came, and would end any later wait.
  if (dismissed_) RefuseAsDismissed();
}

void Reservation::Plan(double unpacked_bytes, const std::string& connection,
                       FunctionRef<Cost()> plan) {
  message_bytes_ = std::max(message_bytes_, unpacked_bytes);
  resources_.busy_peers.Add(connection_.emplace(connection));
  const std::lock_guard planning(resources_.planners);
  if (caller_.cancelled()) ThrowCancelled();
  ticket_->Hold(BytesOf(plan()));  // Waiting here would keep other calls from being planned.
}

// The reply exists as a result, as a message and as bytes on the wire. A call has freed its working
// memory by the time of those copies, and a stream has not.
double Reservation::BytesOf(const Cost& cost) const {
  const Cost copies = {2 * cost.result_bytes};
  return (kind_ == Kind::kStream ? cost + copies : Then(cost, copies)).bytes + cost.result_bytes +
         kBytesOfCall + (accepted_ ? room_for_message_ : message_bytes_);
}

void Reservation::Work(const Cost& cost, FunctionRef<void(const Control&)> work) {
  Stopwatch watch;
  const int workers = ticket_->Begin(BytesOf(cost), cost.seconds(), caller_.cancelled);
  queue_seconds += watch.Lap();
  work({std::min(settings().threads, workers), caller_.cancelled});
  ticket_->End();
}

void Reservation::HoldReply(double bytes) {
  if (ticket_) ticket_->HoldReply(kBytesOfCall + bytes, caller_.dismiss);
}

void Reservation::Accept(const Cost& least, const Cost& standing, bool live) {
  accepted_ = true;
  room_for_message_ = kSmallChunkBytes;
  ticket_->CheckLimits(BytesOf(least), 0);
  ticket_->Accept(BytesOf(standing), live, caller_.cancelled);
}

std::unique_lock<Semaphore> Reservation::AwaitTurnToParse(double parsed_bytes) {
  ticket_->CheckLimits(parsed_bytes, 0);
  if (parsed_bytes <= room_for_message_) return {};
  return std::unique_lock(resources_.planners);
}

bool Reservation::TryWhole(const Cost& cost) {
  ticket_->CheckLimits(0, cost.seconds());
  const double more = std::max(0.0, message_bytes_ - room_for_message_);
  const bool fits = ticket_->TryHold(BytesOf(cost) + more);
  if (fits) room_for_message_ += more;
  next_is_small_ = message_bytes_ <= room_for_message_;
  if (next_is_small_) read_.reset();
  return fits;
}

}  // namespace pghi

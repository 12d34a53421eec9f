#include "server/load/admission.h"

#include <algorithm>
#include <utility>

#include "core/base/limits.h"

namespace pghi {
namespace {

constexpr double kShortSeconds = 0.25;
// A stream's step of less than this would spend its time in the queue.
constexpr double kSlightSeconds = 0.001;
constexpr auto kCancelPoll = std::chrono::milliseconds(100);
constexpr auto kTimeToReadReply = std::chrono::seconds(1);

// Parts of the budget. Together they leave room for short calls.
constexpr double kShareOfStreams = 5.0 / 8;
constexpr double kShareOfReplies = 1.0 / 4;

}  // namespace

Admission::Load Admission::load() const {
  const std::lock_guard lock(mutex_);
  int queued = 0;
  for (const Lane& lane : lanes_) queued += static_cast<int>(lane.waiting.size());
  return {running(), queued, streams_, held()};
}

void Admission::CheckRoom(bool stream) const {
  const std::lock_guard lock(mutex_);
  if (stream) CheckStreams();
  CheckQueue(lanes_[kShortLane]);
}

Overloaded Admission::Busy(std::string_view reason) const {
  const std::lock_guard lock(mutex_);
  return Refusal(reason, slowest_lane());
}

void Admission::CheckStreams() const {
  if (capacity_.streams == 0)
    throw Error(ErrorCode::kTooLarge, "server: it takes no streams; raise its --max-streams");
  if (streams_ >= capacity_.streams) throw Refusal("too many open streams", lanes_[kLongLane]);
}

void Admission::CheckQueue(const Lane& lane) const {
  if (lane.queued_calls >= capacity_.queue) throw Refusal("the queue is full", lane);
}

Overloaded Admission::Refusal(std::string_view reason, const Lane& lane) const {
  // About when half of what is waiting will be done.
  const double seconds = std::clamp(lane.seconds / capacity_.workers / 2, 0.05, 5.0);
  return {fmt::format("the server is busy ({}); try again shortly", reason),
          std::chrono::milliseconds(static_cast<int64_t>(1000 * seconds))};
}

void Admission::WakeNext(Lane& lane) const {
  if (!lane.waiting.empty() && lane.running < capacity_.workers) lane.waiting.front()->notify_one();
}

void Admission::DismissUnreadReplies() {
  int64_t kept = 0;
  for (const Ticket* ticket : replies_) kept += ticket->bytes_;
  const auto overdue = std::chrono::steady_clock::now() - kTimeToReadReply;
  while (Real(kept) > kShareOfReplies * Real(capacity_.bytes) &&
         replies_.front()->replied_ < overdue) {
    kept -= replies_.front()->bytes_;
    replies_.front()->dismiss_();
    replies_.pop_front();
  }
}

Admission::Ticket::Ticket(Admission& admission, bool stream)
    : admission_(admission), stream_(stream) {
  const std::lock_guard lock(admission_.mutex_);
  if (stream) admission_.CheckStreams();
  admission_.streams_ += stream ? 1 : 0;
  ++admission_.planning_;
}

Admission::Ticket::~Ticket() {
  End();
  const std::lock_guard lock(admission_.mutex_);
  StopPlanning();
  if (use_ == Use::kReply) admission_.replies_.remove(this);
  Set(0, use_);
  admission_.streams_ -= stream_ ? 1 : 0;
}

void Admission::Ticket::StopPlanning() {
  admission_.planning_ -= std::exchange(planning_, false) ? 1 : 0;
}

void Admission::Ticket::CheckLimits(double bytes, double seconds) const {
  const std::string_view fix =
      stream_ ? "send smaller chunks or fewer channels, or ask for less"
              : "send it in smaller pieces through ReconstructStream, or ask for less";
  CheckLimit("request", "bytes of working memory", bytes, admission_.long_limit(), fix);
  CheckLimit("request", "milliseconds of estimated work", 1000 * seconds,
             static_cast<int64_t>(1000 * admission_.capacity_.work_seconds), fix);
}

bool Admission::Ticket::Fits(int64_t bytes, Use use) const {
  const Admission& a = admission_;
  const auto others = [&](Use which) { return a.held(which) - (use_ == which ? bytes_ : 0); };
  if (bytes > bytes_ && a.held() - bytes_ + bytes > a.capacity_.bytes) return false;
  if (use == Use::kShort) return true;
  if (others(Use::kLong) + others(Use::kStream) + bytes > a.long_limit()) return false;
  // A lone stream may have as much as a long call.
  return use == Use::kLong || others(Use::kStream) == 0 ||
         Real(others(Use::kStream) + bytes) <= kShareOfStreams * Real(a.capacity_.bytes);
}

void Admission::Ticket::Set(int64_t bytes, Use use) {
  admission_.held_[static_cast<size_t>(std::exchange(use_, use))] -= std::exchange(bytes_, bytes);
  admission_.held_[static_cast<size_t>(use)] += bytes;
}

void Admission::Ticket::Reserve(int64_t bytes, Use use) {
  if (Fits(bytes, use)) return Set(bytes, use);
  admission_.DismissUnreadReplies();
  throw admission_.Refusal("its memory budget is in use", admission_.slowest_lane());
}

void Admission::Ticket::Hold(double bytes) {
  CheckLimits(bytes, 0);
  const std::lock_guard lock(admission_.mutex_);
  Reserve(static_cast<int64_t>(bytes), Use::kShort);
}

void Admission::Ticket::Accept(double bytes, bool live) {
  const std::lock_guard lock(admission_.mutex_);
  StopPlanning();
  Reserve(static_cast<int64_t>(std::min(bytes, Real(admission_.long_limit()))), Use::kStream);
  live_ = live;
}

bool Admission::Ticket::TryHold(double bytes) {
  if (bytes <= Real(bytes_)) return true;
  const std::lock_guard lock(admission_.mutex_);
  if (bytes > Real(admission_.long_limit()) || !Fits(static_cast<int64_t>(bytes), Use::kStream))
    return false;
  Set(static_cast<int64_t>(bytes), Use::kStream);
  return true;
}

int Admission::Ticket::Begin(double bytes, double seconds, const std::function<bool()>& cancelled) {
  Admission& a = admission_;
  CheckLimits(bytes, seconds);
  const bool accepted = use_ == Use::kStream;
  const int index = seconds > kShortSeconds                           ? kLongLane
                    : live_ || (accepted && seconds < kSlightSeconds) ? kLiveLane
                                                                      : kShortLane;
  Lane& lane = a.lanes_[index];
  std::unique_lock lock(a.mutex_);
  StopPlanning();
  if (accepted) {
    Set(std::max(bytes_, static_cast<int64_t>(bytes)), Use::kStream);
  } else {
    a.CheckQueue(lane);
    Reserve(static_cast<int64_t>(bytes), index == kLongLane ? Use::kLong : Use::kShort);
  }

  std::condition_variable wakeup;
  const auto place = lane.waiting.insert(lane.waiting.end(), &wakeup);
  lane.seconds += seconds;
  lane.queued_calls += accepted ? 0 : 1;
  const auto may_run = [&] {
    return lane.waiting.front() == &wakeup && lane.running < a.capacity_.workers;
  };
  bool gave_up = false;
  while (!gave_up && !wakeup.wait_for(lock, kCancelPoll, may_run)) gave_up = cancelled();
  lane.waiting.erase(place);
  lane.queued_calls -= accepted ? 0 : 1;
  lane.running += gave_up ? 0 : 1;
  a.WakeNext(lane);
  if (gave_up) {
    lane.seconds -= seconds;
    throw Error(ErrorCode::kCancelled, "the call was cancelled while it waited");
  }
  lane_ = index;
  seconds_ = seconds;
  return std::max(1, a.capacity_.workers - (a.running() - 1) - a.planning_);
}

void Admission::Ticket::End() {
  if (lane_ < 0) return;
  const std::lock_guard lock(admission_.mutex_);
  Lane& lane = admission_.lanes_[std::exchange(lane_, -1)];
  --lane.running;
  lane.seconds = lane.running == 0 && lane.waiting.empty() ? 0 : lane.seconds - seconds_;
  admission_.WakeNext(lane);
}

void Admission::Ticket::HoldReply(double bytes, std::function<void()> dismiss) {
  const std::lock_guard lock(admission_.mutex_);
  Set(static_cast<int64_t>(bytes), Use::kReply);
  dismiss_ = std::move(dismiss);
  replied_ = std::chrono::steady_clock::now();
  admission_.replies_.push_back(this);
}

}  // namespace pghi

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
// Only a caller who has been trying for this long takes another's place, or has room kept for it
// between its attempts. Most refused callers are served elsewhere, or at their next attempt.
constexpr auto kOverdue = std::chrono::milliseconds(500);
// Our clients pause for up to 1.5 s when they are asked to come back at once.
constexpr auto kTimeToReturn = std::chrono::seconds(2);
constexpr auto kTimeToSendRequest = std::chrono::seconds(10);

// Parts of the budget. Together they leave room for short calls.
constexpr double kShareOfStreams = 5.0 / 8;
constexpr double kShareOfReplies = 1.0 / 4;

}  // namespace

void ThrowCancelled() {
  throw Error(ErrorCode::kCancelled, "the call was cancelled while it waited");
}

Admission::Load Admission::load() const {
  const std::lock_guard lock(mutex_);
  int queued = 0;
  for (const Lane& lane : lanes_) queued += static_cast<int>(lane.waiting.size());
  return {running(), queued, streams_, held_.total()};
}

void Admission::CheckRoom(bool stream, Clock::time_point since) {
  const std::lock_guard lock(mutex_);
  if (stream) CheckStreams(since);
  CheckQueue(lanes_[kShortLane], since);
  if (memory_claim_.since == since) memory_claim_.lapses = Clock::now() + kTimeToSendRequest;
}

Overloaded Admission::Busy(std::string_view reason) const {
  const std::lock_guard lock(mutex_);
  return Refusal(reason, slowest_lane().seconds);
}

void Admission::CheckStreams(Clock::time_point since) {
  if (capacity_.streams == 0)
    throw Error(ErrorCode::kTooLarge, "server: it takes no streams; raise its --max-streams");
  const bool claimed = stream_claim_.Precedes(since);
  if (streams_ + (claimed ? 1 : 0) < capacity_.streams) return;
  const bool claims = !claimed && Clock::now() - since > kOverdue;
  if (claims) stream_claim_ = {since, Clock::now() + kTimeToReturn};
  throw Refusal("too many open streams", claims ? 0 : lanes_[kLongLane].seconds);
}

Admission::Ticket* Admission::CheckQueue(const Lane& lane, Clock::time_point since) const {
  if (lane.queued_calls < capacity_.queue) return nullptr;
  const auto last = std::find_if(lane.waiting.rbegin(), lane.waiting.rend(),
                                 [](const Ticket* one) { return one->use_ != Use::kStream; });
  if ((*last)->since_ - since > kOverdue) return *last;
  throw Refusal("the queue is full", lane.seconds);
}

Overloaded Admission::Refusal(std::string_view reason, double seconds_of_work) const {
  // About when half of what is waiting will be done.
  const double seconds = std::clamp(seconds_of_work / capacity_.workers / 2, 0.05, 5.0);
  return {fmt::format("the server is busy ({}); try again shortly", reason),
          std::chrono::milliseconds(static_cast<int64_t>(1000 * seconds))};
}

void Admission::WakeNext(Lane& lane) const {
  if (!lane.waiting.empty() && lane.running < capacity_.workers)
    lane.waiting.front()->wakeup_.notify_one();
}

template <typename Chosen>
Admission::Holdings Admission::HeldBy(const Chosen& chosen) const {
  Holdings held;
  for (const Ticket* ticket : tickets_) held[ticket->use_] += chosen(*ticket) ? ticket->bytes_ : 0;
  return held;
}

bool Admission::HasRoom(Holdings others, int64_t bytes, Use use) const {
  if (others.total() + bytes > capacity_.bytes) return false;
  if (use == Use::kShort) return true;
  if (others[Use::kLong] + others[Use::kStream] + bytes > long_limit()) return false;
  // A lone stream may have as much as a long call.
  return use == Use::kLong || others[Use::kStream] == 0 ||
         Real(others[Use::kStream] + bytes) <= kShareOfStreams * Real(capacity_.bytes);
}

void Admission::DismissUnreadReplies() {
  int64_t kept = 0;
  for (const Ticket* ticket : replies_) kept += ticket->bytes_;
  const auto overdue = Clock::now() - kTimeToReadReply;
  while (Real(kept) > kShareOfReplies * Real(capacity_.bytes) &&
         replies_.front()->replied_ < overdue) {
    kept -= replies_.front()->bytes_;
    replies_.front()->dismiss_();
    replies_.pop_front();
  }
}

Admission::Ticket::Ticket(Admission& admission, bool stream, Clock::time_point since)
    : admission_(admission), stream_(stream), since_(since) {
  const std::lock_guard lock(admission_.mutex_);
  if (stream) admission_.CheckStreams(since);
  if (admission_.stream_claim_.since == since) admission_.stream_claim_ = {};
  admission_.streams_ += stream ? 1 : 0;
  ++admission_.planning_;
  place_ = admission_.tickets_.insert(admission_.tickets_.end(), this);
}

Admission::Ticket::~Ticket() {
  End();
  const std::lock_guard lock(admission_.mutex_);
  StopPlanning();
  if (use_ == Use::kReply) admission_.replies_.remove(this);
  if (has_claim() && !keeps_claim_) admission_.memory_claim_ = {};
  Set(0, use_);
  admission_.streams_ -= stream_ ? 1 : 0;
  admission_.tickets_.erase(place_);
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

bool Admission::Ticket::has_claim() const { return admission_.memory_claim_.since == since_; }

bool Admission::Ticket::lasts() const {
  return use_ == Use::kStream && Clock::now() - opened_ >= admission_.capacity_.lasting;
}

bool Admission::Ticket::Fits(int64_t bytes, Use use) const {
  const Admission& a = admission_;
  if (use == Use::kShort && bytes <= bytes_) return true;
  Holdings others = a.held_;
  others[use_] -= bytes_;
  if (!a.HasRoom(others, bytes, use)) return false;
  const Claim& claim = a.memory_claim_;
  if (!claim.Precedes(since_)) return true;
  // The claim must fit once the calls before it have ended. Long work that got in before it was
  // made ends too, and need not keep short calls out until then.
  Holdings later = a.HeldBy([&](const Ticket& other) {
    const bool brief = other.use_ == Use::kShort || other.use_ == Use::kReply;
    return &other != this &&
           (other.lasts() || (other.since_ > claim.since && (brief || use != Use::kShort)));
  });
  later[use] += bytes;
  return a.HasRoom(later, claim.bytes, claim.use);
}

void Admission::Ticket::Set(int64_t bytes, Use use) {
  admission_.held_[std::exchange(use_, use)] -= std::exchange(bytes_, bytes);
  admission_.held_[use] += bytes;
  if (Ticket* const waiter = admission_.memory_claim_.waiter) waiter->wakeup_.notify_one();
}

bool Admission::Ticket::TryClaim(int64_t bytes, Use use) {
  Claim& claim = admission_.memory_claim_;
  const Holdings lasting = admission_.HeldBy([](const Ticket& other) { return other.lasts(); });
  if (claim.Precedes(since_) || !admission_.HasRoom(lasting, bytes, use)) return false;
  if (claim.waiter != nullptr) claim.waiter->wakeup_.notify_one();
  claim = {since_, Clock::time_point::max(), bytes, use, this};
  return true;
}

// Only the call with the claim waits, and it holds no more than its request meanwhile. So no two
// can wait for each other.
void Admission::Ticket::Reserve(int64_t bytes, Use use, Lock& lock, const Cancelled& cancelled) {
  Admission& a = admission_;
  Claim& claim = a.memory_claim_;
  if (!Fits(bytes, use)) {
    a.DismissUnreadReplies();
    if (!TryClaim(bytes, use))
      throw a.Refusal("its memory budget is in use", a.slowest_lane().seconds);
    // Streams end when their callers like, so it is no use to wait for them here.
    const Holdings streams = a.HeldBy([](const Ticket& one) { return one.use_ == Use::kStream; });
    const bool waits = cancelled && a.HasRoom(streams, bytes, use);
    const auto until = Clock::now() + (waits ? a.capacity_.patience : Clock::duration());
    while (has_claim() && !Fits(bytes, use) && Clock::now() < until && !cancelled()) {
      wakeup_.wait_for(lock, kCancelPoll);
      a.DismissUnreadReplies();
    }
    if (has_claim()) claim = {since_, Clock::now() + kTimeToReturn, bytes, use};
    if (waits && cancelled()) ThrowCancelled();
    if (!Fits(bytes, use)) {
      keeps_claim_ = has_claim() && Clock::now() - since_ > kOverdue;
      throw a.Refusal("its memory budget is in use", keeps_claim_ ? 0 : a.slowest_lane().seconds);
    }
  }
  if (has_claim() && bytes >= claim.bytes) claim = {};
  Set(bytes, use);
}

void Admission::Ticket::Hold(double bytes, const Cancelled& cancelled) {
  CheckLimits(bytes, 0);
  Lock lock(admission_.mutex_);
  Reserve(static_cast<int64_t>(bytes), Use::kShort, lock, cancelled);
}

void Admission::Ticket::Accept(double bytes, bool live, const Cancelled& cancelled) {
  Lock lock(admission_.mutex_);
  StopPlanning();
  Reserve(static_cast<int64_t>(std::min(bytes, Real(admission_.long_limit()))), Use::kStream, lock,
          cancelled);
  live_ = live;
}

bool Admission::Ticket::TryHold(double bytes) {
  if (bytes <= Real(bytes_)) return true;
  const std::lock_guard lock(admission_.mutex_);
  if (bytes > Real(admission_.long_limit()) || admission_.memory_claim_.Precedes(Clock::now()) ||
      !Fits(static_cast<int64_t>(bytes), Use::kStream))
    return false;
  Set(static_cast<int64_t>(bytes), Use::kStream);
  return true;
}

int Admission::Ticket::Begin(double bytes, double seconds, const Cancelled& cancelled) {
  Admission& a = admission_;
  CheckLimits(bytes, seconds);
  const bool accepted = use_ == Use::kStream;
  const int index = seconds > kShortSeconds                           ? kLongLane
                    : live_ || (accepted && seconds < kSlightSeconds) ? kLiveLane
                                                                      : kShortLane;
  Lane& lane = a.lanes_[index];
  Lock lock(a.mutex_);
  StopPlanning();
  turn_ = accepted ? Clock::now() : since_;
  if (accepted) {
    Set(std::max(bytes_, static_cast<int64_t>(bytes)), Use::kStream);
  } else {
    a.CheckQueue(lane, since_);
    Reserve(static_cast<int64_t>(bytes), index == kLongLane ? Use::kLong : Use::kShort, lock,
            cancelled);
    // The queue may have filled while the call waited for memory.
    if (Ticket* const last = a.CheckQueue(lane, since_)) {
      last->LeaveQueue(lane);
      last->displaced_ = true;
      last->wakeup_.notify_one();
    }
  }
  AwaitWorker(lane, seconds, lock, cancelled);
  lane_ = index;
  return std::max(1, a.capacity_.workers - (a.running() - 1) - a.planning_);
}

void Admission::Ticket::AwaitWorker(Lane& lane, double seconds, Lock& lock,
                                    const Cancelled& cancelled) {
  Admission& a = admission_;
  const auto later = [&](const Ticket* other) { return other->turn_ > turn_; };
  lane.waiting.insert(std::ranges::find_if(lane.waiting, later), this);
  lane.seconds += seconds_ = seconds;
  lane.queued_calls += use_ == Use::kStream ? 0 : 1;
  const auto decided = [&] {
    return displaced_ || (lane.waiting.front() == this && lane.running < a.capacity_.workers);
  };
  bool gave_up = false;
  while (!gave_up && !wakeup_.wait_for(lock, kCancelPoll, decided)) gave_up = cancelled();
  if (gave_up || displaced_) lane.seconds = std::max(0.0, lane.seconds - seconds);
  if (displaced_) throw a.Refusal("the queue is full", lane.seconds);
  LeaveQueue(lane);
  lane.running += gave_up ? 0 : 1;
  a.WakeNext(lane);
  if (gave_up) ThrowCancelled();
}

void Admission::Ticket::LeaveQueue(Lane& lane) {
  lane.waiting.remove(this);
  lane.queued_calls -= use_ == Use::kStream ? 0 : 1;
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
  replied_ = Clock::now();
  admission_.replies_.push_back(this);
}

}  // namespace pghi

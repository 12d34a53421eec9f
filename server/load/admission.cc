#include "server/load/admission.h"

#include <algorithm>
#include <utility>

#include "core/base/limits.h"

namespace pghi {
namespace {

constexpr double kShortSeconds = 0.25;
constexpr auto kCancelPoll = std::chrono::milliseconds(20);
constexpr int kReadersPerPlace = 8;

}  // namespace

Admission::Load Admission::load() const {
  const std::lock_guard lock(mutex_);
  return {lanes_[0].running + lanes_[1].running,
          static_cast<int>(lanes_[0].waiting.size() + lanes_[1].waiting.size()), streams_, bytes_};
}

void Admission::Refuse(const char* reason, const Lane& lane) const {
  // About when half of what is waiting will be done.
  const double seconds = std::clamp(lane.seconds / capacity_.workers / 2, 0.05, 5.0);
  throw Overloaded(fmt::format("the server is busy ({}); try again shortly", reason),
                   std::chrono::milliseconds(static_cast<int64_t>(1000 * seconds)));
}

void Admission::WakeNext(Lane& lane) const {
  if (!lane.waiting.empty() && lane.running < capacity_.workers) lane.waiting.front()->notify_one();
}

Admission::Ticket::Ticket(Admission& admission, bool stream)
    : admission_(admission), stream_(stream), reading_(!stream) {
  Admission& a = admission_;
  const std::lock_guard lock(a.mutex_);
  if (stream && a.streams_ >= a.capacity_.streams) a.Refuse("too many open streams", a.lanes_[1]);
  // Turning a call away before its bytes are parsed is what keeps overload cheap.
  if (a.QueueFull(a.lanes_[0]) ||
      a.reading_ >= kReadersPerPlace * (a.capacity_.queue + a.capacity_.workers)) {
    a.Refuse("the queue is full", a.lanes_[0]);
  }
  ++(stream ? a.streams_ : a.reading_);
}

Admission::Ticket::~Ticket() {
  End();
  const std::lock_guard lock(admission_.mutex_);
  admission_.bytes_ -= bytes_;
  admission_.long_bytes_ -= holds_long_ ? bytes_ : 0;
  admission_.reading_ -= reading_ ? 1 : 0;
  admission_.streams_ -= stream_ ? 1 : 0;
}

void Admission::Ticket::Reserve(int64_t bytes, bool is_long) {
  Admission& a = admission_;
  const int64_t more = std::max<int64_t>(0, bytes - bytes_);
  if (a.bytes_ + more > a.capacity_.bytes || (is_long && a.long_bytes_ + more > a.long_limit())) {
    a.Refuse("its memory budget is in use", a.lanes_[a.lanes_[1].seconds > 0 ? 1 : 0]);
  }
  holds_long_ = is_long;
  bytes_ += more;
  a.bytes_ += more;
  a.long_bytes_ += is_long ? more : 0;
}

int Admission::Ticket::Begin(double bytes, double seconds, const std::function<bool()>& cancelled) {
  Admission& a = admission_;
  const std::string_view fix =
      stream_ ? "send smaller chunks or fewer channels, or ask for less"
              : "send it in smaller pieces through ReconstructStream, or ask for less";
  CheckLimit("request", "bytes of working memory", bytes, a.long_limit(), fix);
  CheckLimit("request", "milliseconds of estimated work", 1000 * seconds,
             static_cast<int64_t>(1000 * a.capacity_.work_seconds), fix);
  const int index = seconds > kShortSeconds ? 1 : 0;
  Lane& lane = a.lanes_[index];
  std::unique_lock lock(a.mutex_);
  a.reading_ -= std::exchange(reading_, false) ? 1 : 0;
  if (a.QueueFull(lane) && !(stream_ && bytes_ > 0)) a.Refuse("the queue is full", lane);
  Reserve(static_cast<int64_t>(bytes), stream_ || index == 1);

  std::condition_variable wakeup;
  const auto place = lane.waiting.insert(lane.waiting.end(), &wakeup);
  lane.seconds += seconds;
  const auto may_run = [&] {
    return lane.waiting.front() == &wakeup && lane.running < a.capacity_.workers;
  };
  bool gave_up = false;
  while (!gave_up && !wakeup.wait_for(lock, kCancelPoll, may_run)) {
    lock.unlock();
    gave_up = cancelled();
    lock.lock();
  }
  lane.waiting.erase(place);
  lane.running += gave_up ? 0 : 1;
  a.WakeNext(lane);
  if (gave_up) {
    lane.seconds -= seconds;
    throw Error(ErrorCode::kCancelled, "the call was cancelled while it waited");
  }
  lane_ = index;
  seconds_ = seconds;
  const int others = a.lanes_[0].running + a.lanes_[1].running - 1 + a.reading_;
  return std::max(1, a.capacity_.workers - others);
}

void Admission::Ticket::End() {
  if (lane_ < 0) return;
  const std::lock_guard lock(admission_.mutex_);
  Lane& lane = admission_.lanes_[std::exchange(lane_, -1)];
  --lane.running;
  lane.seconds = lane.running == 0 && lane.waiting.empty() ? 0 : lane.seconds - seconds_;
  admission_.WakeNext(lane);
}

}  // namespace pghi

#include "server/load/intake.h"

#include <algorithm>
#include <vector>

namespace pghi {
namespace {

using std::chrono::milliseconds;

// On loopback, about 4 MB arrive in this time.
constexpr auto kTick = milliseconds(4);
// Releasing memory costs page faults later, so it is done rarely until the budget is at stake.
constexpr auto kBetweenReleases = milliseconds(100);
// Watching goes on this long after the last read, so that steady calls need not wake the watcher.
constexpr auto kLinger = milliseconds(500);
// A stream cannot be dismissed when its message comes after all, so its slot lasts longer.
constexpr auto kSlotOfCall = milliseconds(20);
constexpr auto kSlotOfStream = milliseconds(250);
constexpr auto kLongestWait = milliseconds(2000);
constexpr auto kSlotPoll = milliseconds(50);

}  // namespace

Intake::Read::Read(Intake& intake, std::function<void()> dismiss)
    : intake_(intake), dismiss_(std::move(dismiss)) {
  const std::lock_guard lock(intake_.mutex_);
  std::list<Read*>& reads = intake_.reads_;
  place_ = reads.insert(reads.end(), this);
  intake_.last_read_ = since_;
  if (intake_.asleep_) intake_.alarm_.notify_one();
  const auto may_go = [](Read* read) {
    return !read->stream() && read->state_ != State::kDismissed;
  };
  if (std::ranges::count_if(reads, may_go) > intake_.capacity_.calls)
    (*std::ranges::find_if(reads, may_go))->Become(State::kDismissed);
  intake_.GiveSlots();
}

Intake::Read::~Read() {
  const std::lock_guard lock(intake_.mutex_);
  intake_.reads_.erase(place_);
  intake_.GiveSlots();
}

bool Intake::Read::AwaitSlot(const std::function<bool()>& cancelled) {
  std::unique_lock lock(intake_.mutex_);
  while (!wakeup_.wait_for(lock, kSlotPoll, [&] { return state_ != State::kWaiting; })) {
    if (cancelled()) return false;
    if (!stream() && Clock::now() - since_ > kLongestWait) Become(State::kDismissed);
  }
  return state_ == State::kReading;
}

void Intake::Read::Received() {
  const std::lock_guard lock(intake_.mutex_);
  if (state_ != State::kDismissed) Become(State::kReceived);
}

bool Intake::Read::BreaksTheBudget() {
  const auto over = [&] {
    return intake_.gauge_.resident_bytes() > intake_.capacity_.budget_bytes;
  };
  if (!over()) return false;
  intake_.gauge_.release_free_memory();
  const std::lock_guard lock(intake_.mutex_);
  return over() && std::ranges::any_of(intake_.reads_, [&](Read* other) {
           return other != this && other->stream() && other->state_ == State::kReceived;
         });
}

bool Intake::Read::HasSlot(Clock::time_point now) const {
  return state_ == State::kReading && now - since_ < (stream() ? kSlotOfStream : kSlotOfCall);
}

void Intake::Read::Become(State state) {
  state_ = state;
  since_ = Clock::now();
  wakeup_.notify_one();
  if (state == State::kDismissed) dismiss_();
}

Intake::Intake(const Capacity& capacity, Gauge gauge)
    : capacity_(capacity),
      gauge_(std::move(gauge)),
      watcher_([this](const std::stop_token& stop) { Watch(stop); }) {}

int Intake::waiting() const {
  const std::lock_guard lock(mutex_);
  return static_cast<int>(std::ranges::count_if(
      reads_, [](Read* read) { return read->state_ <= Read::State::kReading; }));
}

void Intake::GiveSlots() {
  const auto waits = [](Read* read) { return read->state_ == Read::State::kWaiting; };
  if (std::ranges::none_of(reads_, waits)) return;
  const auto now = Clock::now();
  const int64_t room = Room();
  int64_t slots = std::ranges::count_if(reads_, [&](Read* one) { return one->HasSlot(now); });
  const auto fit = [&](int64_t more) { return (slots + more) * capacity_.message_bytes <= room; };
  const auto give = [&](Read* read) {
    read->Become(Read::State::kReading);
    ++slots;
  };
  // One stream may always go on. Its message is in memory twice while it is parsed.
  bool stream_served = std::ranges::any_of(reads_, [&](Read* read) {
    return read->stream() && (read->HasSlot(now) || read->state_ == Read::State::kReceived);
  });
  for (Read* read : reads_) {
    if (!read->stream() || !waits(read)) continue;
    if (stream_served && !fit(2)) return;
    give(read);
    stream_served = true;
  }
  // The newest call goes first, so that it does not wait for a crowd of silent ones.
  for (auto read = reads_.rbegin(); read != reads_.rend() && fit(slots > 0 ? 1 : 0); ++read) {
    if (!(*read)->stream() && waits(*read)) give(*read);
  }
}

// Which of them holds the memory is not known. The oldest stays if it is not alone, so that some
// call gets through.
void Intake::DismissReaders() {
  std::vector<Read*> readers;
  std::ranges::copy_if(reads_, std::back_inserter(readers), [](Read* read) {
    return !read->stream() && read->state_ == Read::State::kReading;
  });
  for (size_t index = readers.size() > 1 ? 1 : 0; index < readers.size(); ++index)
    readers[index]->Become(Read::State::kDismissed);
}

// The last eighth of the budget is for what arrives between two looks.
int64_t Intake::Room() const { return capacity_.budget_bytes / 8 * 7 - gauge_.resident_bytes(); }

void Intake::Watch(const std::stop_token& stop) {
  Clock::time_point released;
  std::unique_lock lock(mutex_);
  while (!stop.stop_requested()) {
    asleep_ = reads_.empty() && Clock::now() - last_read_ > kLinger;
    if (asleep_) alarm_.wait(lock, stop, [&] { return !reads_.empty(); });
    asleep_ = false;
    const int64_t wanted =
        Clock::now() - released > kBetweenReleases ? 2 * capacity_.message_bytes : 0;
    if (!reads_.empty() && Room() < wanted) {
      lock.unlock();
      gauge_.release_free_memory();
      released = Clock::now();
      lock.lock();
      if (Room() < 0) DismissReaders();
    }
    GiveSlots();
    alarm_.wait_for(lock, stop, reads_.empty() ? kSlotOfCall : kTick, [] { return false; });
  }
}

}  // namespace pghi

#include "server/load/intake.h"

#include <atomic>

#include "tests/support/expect.h"

namespace pghi::test {
namespace {

bool Never() { return false; }
bool AtOnce() { return true; }

// A process with a budget of 120 bytes, in which memory is short above 105. Messages have 10.
class IntakeTest : public testing::Test {
 protected:
  struct Caller {
    explicit Caller(Intake& intake) : read(intake, [this] { dismissed = true; }) {}
    std::atomic<bool> dismissed = false;
    Intake::Read read;
  };

  std::atomic<int64_t> used_ = 0;
  std::atomic<int64_t> kept_by_malloc_ = 0;
  Intake intake_{{120, 10, 30},
                 {[this] { return used_ + kept_by_malloc_; }, [this] { kept_by_malloc_ = 0; }}};
};

TEST_F(IntakeTest, SilentCallersLoseTheirSlotsAndTheOldestTheirPlaces) {
  std::list<Caller> callers;
  while (callers.size() < 32) EXPECT_TRUE(callers.emplace_back(intake_).read.AwaitSlot(Never));
  int index = 0;
  for (const Caller& caller : callers) EXPECT_EQ(caller.dismissed, index++ < 2);
}

TEST_F(IntakeTest, NoCallIsReadWhileMemoryIsShort) {
  used_ = 106;
  Caller caller(intake_);
  EXPECT_FALSE(caller.read.AwaitSlot(AtOnce));
  used_ = 105;
  EXPECT_TRUE(caller.read.AwaitSlot(Never));
}

TEST_F(IntakeTest, FreeMemoryIsReleasedBeforeAnyoneIsDismissed) {
  Caller caller(intake_);
  ASSERT_TRUE(caller.read.AwaitSlot(Never));
  kept_by_malloc_ = 500;
  EXPECT_TRUE(Caller(intake_).read.AwaitSlot(Never));
  EXPECT_FALSE(caller.dismissed);
}

TEST_F(IntakeTest, ShortMemoryDismissesReadersButNoRequestThatHasCome) {
  Caller reading(intake_);
  Caller received(intake_);
  ASSERT_TRUE(reading.read.AwaitSlot(Never) && received.read.AwaitSlot(Never));
  received.read.Received();
  used_ = 106;
  while (!reading.dismissed) std::this_thread::yield();
  EXPECT_FALSE(received.dismissed);
}

TEST_F(IntakeTest, StreamsGoOnOneAtATimeWhileMemoryIsShort) {
  used_ = 106;
  std::optional<Intake::Read> first(std::in_place, intake_, nullptr);
  ASSERT_TRUE(first->AwaitSlot(Never));
  first->Received();
  Intake::Read second(intake_, nullptr);
  EXPECT_FALSE(second.AwaitSlot(AtOnce));
  first.reset();
  EXPECT_TRUE(second.AwaitSlot(Never));
}

TEST_F(IntakeTest, OnlyChunksOfSeveralStreamsBeyondTheWholeBudgetBreakIt) {
  Intake::Read first(intake_, nullptr);
  first.Received();
  used_ = 121;
  EXPECT_FALSE(first.BreaksTheBudget());
  Intake::Read second(intake_, nullptr);
  second.Received();
  EXPECT_TRUE(second.BreaksTheBudget());
  used_ = 120;
  kept_by_malloc_ = 50;
  EXPECT_FALSE(second.BreaksTheBudget());
}

}  // namespace
}  // namespace pghi::test

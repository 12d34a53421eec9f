#include <atomic>
#include <filesystem>
#include <fstream>
#include <future>
#include <thread>

#include "core/base/machine.h"
#include "server/load/admission.h"
#include "server/load/waiting_list.h"
#include "tests/support/expect.h"

namespace pghi::test {
namespace {

using Ticket = Admission::Ticket;

using Clock = Admission::Clock;
using namespace std::chrono_literals;

constexpr Admission::Capacity kCapacity = {
    .workers = 1, .queue = 1, .streams = 1, .bytes = 800, .work_seconds = 10, .patience = 0s};
constexpr double kShort = 0.01;
constexpr double kLong = 5;

bool Never() { return false; }

void AwaitQueued(const Admission& admission, int count) {
  while (admission.load().queued != count) std::this_thread::yield();
}

TEST(Admission, WhatCanNeverFitIsFinal) {
  Admission admission(kCapacity);
  EXPECT_TRUE(Mentions(
      Refusal([&] { Ticket(admission, false).Begin(801, kShort, Never); }, ErrorCode::kTooLarge),
      "ReconstructStream"));
  EXPECT_TRUE(
      Mentions(Refusal([&] { Ticket(admission, false).Begin(1, 11, Never); }, ErrorCode::kTooLarge),
               "estimated work"));
}

TEST(Admission, ALongCallLeavesAWorkerAndMemoryForShortOnes) {
  Admission admission(kCapacity);
  Ticket long_call(admission, false);
  long_call.Begin(700, kLong, Never);
  EXPECT_THROW(Ticket(admission, false).Begin(50, kLong, Never), Overloaded);
  EXPECT_THROW(Ticket(admission, false).Begin(101, kShort, Never), Overloaded);
  Ticket short_call(admission, false);
  short_call.Begin(100, kShort, Never);
  EXPECT_EQ(admission.load().running, 2);
  EXPECT_EQ(admission.load().bytes, 800);
}

TEST(Admission, TheQueueIsBoundedAndMovesOn) {
  Admission admission(kCapacity);
  Ticket running(admission, false);
  running.Begin(1, kShort, Never);
  auto waiting = std::async([&] { return Ticket(admission, false).Begin(1, kShort, Never); });
  AwaitQueued(admission, 1);
  EXPECT_THROW(admission.CheckRoom(false), Overloaded);
  EXPECT_THROW(Ticket(admission, false).Begin(1, kShort, Never), Overloaded);
  running.End();
  EXPECT_EQ(waiting.get(), 1);
  EXPECT_EQ(admission.load().bytes, 1);
}

TEST(Admission, ACancelledWaiterLeavesNothingBehind) {
  Admission admission(kCapacity);
  {
    Ticket running(admission, false);
    running.Begin(1, kLong, Never);
    EXPECT_NE(Refusal([&] { Ticket(admission, false).Begin(9, kLong, [] { return true; }); },
                      ErrorCode::kCancelled),
              "");
  }
  const Admission::Load load = admission.load();
  EXPECT_EQ(load.running + load.queued + load.bytes, 0);
}

TEST(Admission, StreamsAreCounted) {
  Admission admission(kCapacity);
  {
    const Ticket stream(admission, true);
    EXPECT_THROW(Ticket(admission, true), Overloaded);
  }
  EXPECT_EQ(admission.load().streams, 0);
}

TEST(Admission, AnAcceptedStreamIsNeverRefused) {
  Admission admission(kCapacity);
  Ticket stream(admission, true);
  stream.Accept(300, /*live=*/false);
  Ticket running(admission, false);
  running.Begin(499, kShort, Never);
  auto waiting = std::async([&] { return Ticket(admission, false).Begin(1, kShort, Never); });
  AwaitQueued(admission, 1);
  EXPECT_FALSE(stream.TryHold(301));
  auto step = std::async([&] {
    stream.Begin(300, kShort, Never);
    stream.End();
  });
  AwaitQueued(admission, 2);
  running.End();
  waiting.get();
  step.get();
  EXPECT_EQ(admission.load().bytes, 799);
}

TEST(Admission, ALiveStreamWaitsForNoCall) {
  Admission admission(kCapacity);
  Ticket stream(admission, true);
  stream.Accept(1, /*live=*/true);
  Ticket running(admission, false);
  running.Begin(1, kShort, Never);
  EXPECT_NO_THROW(stream.Begin(1, kShort, [] { return true; }));
}

TEST(Admission, StreamsLeaveMemoryForCalls) {
  Admission admission({.workers = 1, .queue = 1, .streams = 9, .bytes = 800, .work_seconds = 10});
  Ticket first(admission, true);
  first.Accept(400, false);
  EXPECT_THROW(Ticket(admission, true).Accept(101, false), Overloaded);
  Ticket(admission, true).Accept(100, false);
  EXPECT_TRUE(first.TryHold(700));
  EXPECT_FALSE(first.TryHold(701));
}

TEST(Admission, LaterCallsGetOnlyWhatARefusedOneWillNotNeed) {
  Admission admission(kCapacity);
  const auto first_attempt = Clock::now() - 1s;
  {
    Ticket medium(admission, false);
    medium.Begin(300, kLong, Never);
    EXPECT_THROW(Ticket(admission, false, first_attempt).Begin(700, kLong, Never), Overloaded);
    EXPECT_THROW(Ticket(admission, true).Accept(50, false), Overloaded);
    EXPECT_THROW(Ticket(admission, false).Begin(101, kShort, Never), Overloaded);
    Ticket(admission, false).Begin(100, kShort, Never);
  }
  EXPECT_THROW(Ticket(admission, false).Begin(300, kLong, Never), Overloaded);
  Ticket(admission, false, first_attempt - 1s).Begin(300, kLong, Never);
  Ticket(admission, false, first_attempt).Begin(700, kLong, Never);
  Ticket(admission, false).Begin(300, kLong, Never);
}

TEST(Admission, ACallWaitsForMemoryUntilAnEarlierOneWantsIt) {
  Admission::Capacity capacity = kCapacity;
  capacity.patience = 1h;
  Admission admission(capacity);
  std::optional<Ticket> running(std::in_place, admission, false);
  running->Begin(300, kLong, Never);
  std::atomic<bool> waits = false;
  const auto begin = [&](Clock::duration ago) {
    Ticket(admission, false, Clock::now() - ago).Begin(700, kLong, [&] { return !(waits = true); });
  };
  auto later = std::async(begin, 0s);
  while (!waits) std::this_thread::yield();
  auto earlier = std::async(begin, 9s);
  EXPECT_THROW(later.get(), Overloaded);
  running.reset();
  earlier.get();
  EXPECT_EQ(admission.load().bytes, 0);
}

TEST(Admission, AStreamThatMayNeverEndIsNotWaitedFor) {
  Admission::Capacity capacity = kCapacity;
  capacity.streams = 9;
  for (const bool lasts : {false, true}) {
    capacity.lasting = lasts ? 0h : 1h;
    Admission admission(capacity);
    Ticket open(admission, true);
    open.Accept(100, true);
    EXPECT_THROW(Ticket(admission, false, Clock::now() - 1s).Begin(700, kLong, Never), Overloaded);
    const auto open_another = [&] { Ticket(admission, true).Accept(100, true); };
    if (lasts) {
      EXPECT_NO_THROW(open_another());
    } else {
      EXPECT_THROW(open_another(), Overloaded);
    }
  }
}

TEST(Admission, TheLastPlaceForAStreamIsKeptForTheEarliest) {
  Admission admission(kCapacity);
  const auto first_attempt = Clock::now() - 1s;
  {
    const Ticket open(admission, true);
    EXPECT_THROW(admission.CheckRoom(true, first_attempt), Overloaded);
  }
  EXPECT_THROW(admission.CheckRoom(true), Overloaded);
  EXPECT_NO_THROW(Ticket(admission, true, first_attempt));
  EXPECT_NO_THROW(Ticket(admission, true));
}

TEST(WaitingList, ARefusedCallerKeepsItsTurnForOneCall) {
  WaitingList list;
  const auto first_attempt = Clock::now() - 1s;
  list.NoteRefusal("one", first_attempt);
  list.NoteRefusal("one", first_attempt + 1ms);
  EXPECT_GT(list.Arrive("other"), first_attempt + 1ms);
  EXPECT_EQ(list.Arrive("one"), first_attempt);
  EXPECT_GT(list.Arrive("one"), first_attempt + 1ms);
}

TEST(Admission, OnlyRepliesBeyondTheirShareAreDismissed) {
  Admission admission(kCapacity);
  std::list<Ticket> unread;
  std::vector<int> dismissed;
  for (int index = 0; index < 4; ++index)
    unread.emplace_back(admission, false).HoldReply(100, [&, index] {
      dismissed.push_back(index);
    });
  while (dismissed.size() < 2) {
    EXPECT_THROW(Ticket(admission, false).Hold(401), Overloaded);
    std::this_thread::sleep_for(std::chrono::milliseconds(10));
  }
  EXPECT_THROW(Ticket(admission, false).Hold(401), Overloaded);
  EXPECT_EQ(dismissed, (std::vector{0, 1}));
}

TEST(Admission, ManyThreadsNeverPassTheWorkers) {
  Admission admission({.workers = 2, .queue = 8, .streams = 0, .bytes = 1000, .work_seconds = 1});
  std::atomic<int> inside = 0;
  std::vector<std::jthread> threads;
  while (threads.size() < 6) {
    threads.emplace_back([&] {
      for (int call = 0; call < 300; ++call) {
        Ticket ticket(admission, false);
        ticket.Begin(10, kShort, Never);
        EXPECT_LE(++inside, 2);
        std::this_thread::yield();
        --inside;
      }
    });
  }
}

TEST(Machine, TakesTheTightestLimitOfEitherCgroupVersion) {
  const std::filesystem::path root =
      std::filesystem::path(testing::TempDir()) / ("cgroup-" + std::to_string(getpid()));
  const auto write = [&](const char* name, const char* text) {
    std::filesystem::create_directories((root / name).parent_path());
    std::ofstream(root / name) << text;
  };
  write("two", "0::/pod/app\n");
  write("pod/cpu.max", "250000 100000\n");
  write("pod/memory.max", "max\n");
  write("pod/app/cpu.max", "max 100000\n");
  write("pod/app/memory.max", "5000\n");
  write("one", "4:memory:/elsewhere\n3:cpu,cpuacct:/\n");
  write("memory/memory.limit_in_bytes", "7000\n");
  write("cpu,cpuacct/cpu.cfs_quota_us", "50000\n");
  write("cpu,cpuacct/cpu.cfs_period_us", "100000\n");
  for (const auto& [file, cores, bytes] :
       {std::tuple{"two", 3, 5000}, {"one", 1, 7000}, {"none", 8, 9000}}) {
    const Machine machine = ApplyCgroupLimits({8, 9000}, root, root / file);
    EXPECT_EQ(machine.cores, cores);
    EXPECT_EQ(machine.memory_bytes, bytes);
  }
  std::filesystem::remove_all(root);
}

}  // namespace
}  // namespace pghi::test

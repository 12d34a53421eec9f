// The core as a guest in another program's process.

#include "core/base/process.h"

#include <fftw3.h>
#include <gtest/gtest.h>
#include <pthread.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <fstream>
#include <future>
#include <iterator>
#include <latch>
#include <thread>

#include "core/base/context.h"
#include "core/base/helpers.h"
#include "core/base/machine.h"
#include "core/gabor/complex_fft.h"
#include "tests/support/signals.h"

namespace pghi::test {
namespace {

TEST(HelperThreads, AllComeIfTheWorkWaitsForThem) {
  std::latch together(4);
  std::array<std::thread::id, 4> threads;
  const auto work = [&](int worker) {
    threads.at(worker) = std::this_thread::get_id();
    together.arrive_and_wait();
  };
  RunWithHelpers(3, work, [] {});
  EXPECT_EQ(threads[0], std::this_thread::get_id());
  std::ranges::sort(threads);
  EXPECT_EQ(std::ranges::adjacent_find(threads), threads.end());
}

TEST(HelperThreads, PassOnTheirException) {
  std::latch together(2);
  const auto work = [&](int worker) {
    together.arrive_and_wait();
    if (worker == 1) throw std::out_of_range("from the helper");
  };
  EXPECT_THROW(RunWithHelpers(1, work, [] {}), std::out_of_range);
}

TEST(HelperThreads, AreCancelledThroughACallerThatOnlyWaits) {
  if (UsableCores() < 2) GTEST_SKIP() << "A context has no more workers than there are cores.";
  const std::thread::id caller = std::this_thread::get_id();
  bool waiting = false;
  const auto cancelled = [&] {
    EXPECT_EQ(std::this_thread::get_id(), caller);
    return waiting;
  };
  Context context({2, cancelled});
  std::latch together(2);
  const auto task = [&](Index /*index*/, int worker) {
    together.arrive_and_wait();
    if (worker == 1)
      for (;;) context.Poll();  // Until it throws.
    waiting = true;
  };
  EXPECT_THROW(context.ParallelFor(2, task), Error);
}

class Fork : public testing::Test {
 protected:
  void SetUp() override {
#if defined(PGHI_SANITIZE) || defined(PGHI_EMULATED)
    GTEST_SKIP() << "Sanitizers and qemu have locks of their own, which a fork may leave held.";
#endif
  }

  static void MeetAHelper() {
    std::latch together(2);
    RunWithHelpers(
        1, [&](int /*worker*/) { together.arrive_and_wait(); }, [] {});
  }

  // The wait status of a child that meets a helper, and succeeds if `check` then holds.
  static int StatusOfChild(FunctionRef<bool()> check) {
    const pid_t child = fork();
    if (child == 0) {
      alarm(60);
      MeetAHelper();
      _exit(check() ? 0 : 1);
    }
    int status = -1;
    waitpid(child, &status, 0);
    return status;
  }
};

// ctest gives each test a process of its own, in which this is the first use of a helper.
TEST_F(Fork, AChildHasHelpersIfTheFirstStartedWhileTheForkWaited) {
  static std::atomic<bool> forking = false;
  pthread_atfork([] { forking = true; }, nullptr, nullptr);
  std::future<int> status;
  {
    const ForkGuard guard;
    status = std::async(std::launch::async, [] { return StatusOfChild([] { return true; }); });
    while (!forking) std::this_thread::yield();
    MeetAHelper();
  }
  EXPECT_EQ(status.get(), 0);
}

// The other thread plans one size after another, and so nearly always holds the planner's lock.
TEST_F(Fork, AChildWorksWhateverTheOtherThreadsWereDoing) {
  const Array noise = Noise(20000, 1);
  const ReconstructRequest request = {.audio = noise.view(), .method = {.iterations = 2}};
  const Result expected = Reconstruct(request);
  const std::jthread planner([](const std::stop_token& stop) {
    for (Index size = 0; !stop.stop_requested(); ++size) ComplexFft::Get(1000 + size % 500);
  });
  for (int round = 0; round < 20; ++round) {
    MeetAHelper();
    const int status =
        StatusOfChild([&] { return Reconstruct(request).audio.values == expected.audio.values; });
    ASSERT_EQ(status, 0) << "in round " << round;
  }
}

TEST(Guest, KeepsTheWisdomOfItsHost) {
  constexpr Index kSize = 96;
  Buffer<float> in(2 * kSize);
  Buffer<float> out(2 * kSize);
  const auto can_plan = [&](unsigned flags) {
    fftwf_plan plan =
        fftwf_plan_dft_1d(kSize, reinterpret_cast<fftwf_complex*>(in.data()),
                          reinterpret_cast<fftwf_complex*>(out.data()), FFTW_FORWARD, flags);
    fftwf_destroy_plan(plan);
    return plan != nullptr;
  };
  ASSERT_TRUE(can_plan(FFTW_MEASURE));
  for (int count = 0; count < 1100; ++count) MakeFftwFft(8);
  EXPECT_TRUE(can_plan(FFTW_MEASURE | FFTW_WISDOM_ONLY));
  fftwf_forget_wisdom();  // The other tests must not get plans that were chosen by timing.
}

TEST(Guest, LeavesNoAdviceOnTheHeapOfItsHost) {
  const Array noise = Noise(200000, 1);
  Reconstruct({.audio = noise.view(), .method = {.quality = Quality::kFast}});
  std::ifstream file("/proc/self/smaps");
  const std::string mappings(std::istreambuf_iterator<char>(file), {});
  ASSERT_NE(mappings.find("VmFlags"), std::string::npos);
#ifndef PGHI_EMULATED  // The mappings are then those of qemu, which gives that advice itself.
  EXPECT_EQ(mappings.find(" hg"), std::string::npos);
#endif
}

TEST(Guest, FlushesDenormalsOnlyWhileItWorks) {
  const auto halved = [] {
    const volatile float smallest = std::numeric_limits<float>::min();
    const volatile float half = smallest / 2;
    return float{half};
  };
  {
    const FlushDenormals flush;
    EXPECT_EQ(std::bit_cast<uint32_t>(halved()), 0);
  }
  EXPECT_GT(halved(), 0);
}

}  // namespace
}  // namespace pghi::test

// Estimated memory against all that malloc hands out. Time is for `./dev bench costs`.

#include "core/gabor/complex_fft.h"
#include "core/pipeline/planned_job.h"
#include "tests/support/expect.h"
#include "tests/support/heap.h"
#include "tests/support/priced_jobs.h"
#include "tests/support/signals.h"

namespace pghi::test {
namespace {

class Memory : public testing::Test {
 protected:
  void SetUp() override {
    if (!kCountsHeap) GTEST_SKIP() << "the sanitizer has its own allocator";
  }
};

TEST_F(Memory, TheWatchSeesMallocAndNew) {
  const HeapWatch heap;
  const Buffer<float> buffer(250'000);
  const Array noise = Noise(250'000);
  EXPECT_GE(heap.allocations(), 2);
  EXPECT_NEAR(static_cast<double>(heap.peak_bytes()), 2e6, 1e4);
}

TEST_F(Memory, AnOrdinaryJobUsesBetweenHalfAndAllOfItsEstimate) {
  for (const PricedJob& job : OrdinaryJobs()) {
    const Bill bill = RunPriced(job);
    EXPECT_LE(bill.bytes, bill.estimated_bytes) << job.name;
    EXPECT_LE(bill.estimated_bytes, 2 * bill.bytes) << job.name;
  }
}

TEST_F(Memory, AnAwkwardJobStaysWithinItsEstimate) {
  for (const PricedJob& job : AwkwardJobs()) {
    const Bill bill = RunPriced(job);
    EXPECT_LE(bill.bytes, bill.estimated_bytes) << job.name;
  }
}

TEST_F(Memory, ARandomJobStaysWithinItsEstimate) {
  constexpr uint32_t kJobs = 400;
  uint32_t refused = 0;
  for (uint32_t seed = 0; seed < kJobs; ++seed) {
    Bill bill;
    refused += Refusal([&] { bill = RunPriced(RandomJob(seed)); }).empty() ? 0 : 1;
    EXPECT_LE(bill.bytes, bill.estimated_bytes) << seed;
  }
  EXPECT_LT(refused, kJobs / 20);
}

TEST_F(Memory, NoStepOfAStreamNeedsMoreThanWasSaidAtItsOpening) {
  std::vector<PricedJob> jobs = {
      {.config = {.transform = {.convention = Convention::kLtfat, .fft_size = 512, .hop = 105},
                  .analyze = true},
       .samples = 400,
       .chunk = 100}};
  for (uint32_t seed = 0; jobs.size() < 150; ++seed) {
    if (const PricedJob job = RandomJob(seed); job.chunk > 0) jobs.push_back(job);
  }
  size_t refused = 0;
  for (PricedJob& job : jobs) {
    job.threads = 1;
    Bill bill;
    refused += Refusal([&] { bill = RunPriced(job); }).empty() ? 0 : 1;
    EXPECT_LE(bill.estimated_bytes, bill.promised_bytes) << &job - jobs.data();
  }
  EXPECT_LT(refused, jobs.size() / 20);
}

TEST_F(Memory, AConstantQJobStaysWithinItsEstimateAndItsPromise) {
  for (uint32_t seed = 0; seed < 120; ++seed) {
    const PricedJob job = RandomConstantQJob(seed);
    const Bill bill = RunPriced(job);
    EXPECT_LE(bill.bytes, bill.estimated_bytes) << seed;
    if (job.chunk == 0 || job.threads > 1) continue;
    EXPECT_LE(bill.estimated_bytes, bill.promised_bytes) << seed;
  }
}

TEST_F(Memory, ABatchTakesThatOfOneItemForEachThread) {
  for (const int threads : {1, 2}) {
    const auto working_bytes = [&](int64_t items) {
      constexpr int64_t kSamples = 25600;
      const Bill bill =
          RunPriced({.config = {.transform = {.fft_size = 1024, .hop = 256}, .channels = items},
                     .samples = kSamples,
                     .threads = threads});
      return bill.bytes - static_cast<double>(4 * items * kSamples);
    };
    EXPECT_LT(working_bytes(64), 1.1 * threads * working_bytes(1));
  }
}

double Seconds(const TransformOptions& transform, const MethodOptions& method) {
  const Array audio = Noise(1 << 20);
  const ReconstructRequest request = {
      .audio = audio.view(), .transform = transform, .method = method};
  const Job job = JobOf(request);
  PlannedJob planned(job, {});
  planned.plan().Prepare({});
  return planned.Price(1).seconds();
}

TEST(Time, FollowsFromTheFactorsOfTheFftSize) {
  const auto per_point = [](Index size) { return ComplexFft::Nanoseconds(size) / Real(size); };
  EXPECT_GT(per_point(Index{23} * 23), 4 * per_point(512));
  EXPECT_GT(per_point(1103), 4 * per_point(1024));
  const MethodOptions mostly_ffts = {.init = Init::kPghi, .iterations = 8};
  const double usual = Seconds({.fft_size = 1024, .hop = 256}, mostly_ffts);
  EXPECT_GT(Seconds({.fft_size = 1103, .hop = 275}, mostly_ffts), 4 * usual);
  EXPECT_GT(Seconds({.fft_size = 65521, .hop = 16380}, mostly_ffts), 12 * usual);
}

TEST(Time, OfFleglaGrowsWithItsKernel) {
  const MethodOptions flegla = {.refine = Refine::kFlegla};
  // There are eight times the coefficients, and each takes five times as long.
  EXPECT_GT(Seconds({.fft_size = 1024, .hop = 32}, flegla),
            40 * Seconds({.fft_size = 1024, .hop = 256}, flegla));
}

TEST(Time, OfAStreamsEndCountsTheFramesThatItStillRefines) {
  Plan plan({.transform = {.fft_size = 1024, .hop = 256},
             .method = {.refine = Refine::kRtisiLa},
             .rows = 513,
             .lookahead = 1000},
            {});
  plan.Prepare({});
  const Cost one_frame = Pipeline::Price(plan, {2000, 2001, false}, 1, 1);
  EXPECT_GT(Pipeline::Price(plan, {2000, 2000, true}, 1, 1).seconds(), 100 * one_frame.seconds());
}

}  // namespace
}  // namespace pghi::test

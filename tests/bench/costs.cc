// Each job's estimated memory and time beside what it takes. It fails if a job or one step of a
// stream takes more than twice its estimated time, or more than its estimated memory.
//
//   pghi-bench-costs [RANDOM_JOBS]

#include <fmt/format.h>

#include <cstdlib>

#include "core/base/process.h"
#include "tests/support/priced_jobs.h"

namespace pghi::test {
namespace {

// The best of three, since any run may be interrupted.
Bill Best(const PricedJob& job) {
  Bill best = RunPriced(job);
  for (int again = 0; again < 2; ++again) {
    const Bill bill = RunPriced(job);
    best.seconds = std::min(best.seconds, bill.seconds);
    best.worst_step = std::min(best.worst_step, bill.worst_step);
  }
  return best;
}

double Overrun(const Bill& bill) {
  return std::max(bill.seconds / bill.estimated_seconds, bill.worst_step);
}

bool Holds(const Bill& bill) { return bill.bytes <= bill.estimated_bytes && Overrun(bill) <= 2; }

void Print(const PricedJob& job, const Bill& bill) {
  fmt::print("{:22} {:8.1f} {:8.1f} {:5.2f} {:9.1f} {:9.1f} {:5.2f} {:5.2f}{}\n", job.name,
             bill.bytes / 1e6, bill.estimated_bytes / 1e6, bill.bytes / bill.estimated_bytes,
             1e3 * bill.seconds, 1e3 * bill.estimated_seconds,
             bill.seconds / bill.estimated_seconds, bill.worst_step, Holds(bill) ? "" : "  OVER");
}

bool Run(int random_jobs) {
  bool held = true;
  fmt::print("{:22} {:>8} {:>8} {:>5} {:>9} {:>9} {:>5} {:>5}\n", "", "MB", "estimate", "ratio",
             "ms", "estimate", "ratio", "step");
  for (const std::vector<PricedJob>& jobs : {OrdinaryJobs(), AwkwardJobs()}) {
    for (const PricedJob& job : jobs) {
      const Bill bill = Best(job);
      Print(job, bill);
      held &= Holds(bill);
    }
  }
  double bytes = 0;
  double time = 0;
  int refused = 0;
  for (int seed = 0; seed < random_jobs; ++seed) try {
      const PricedJob job = seed % 7 == 0 ? RandomConstantQJob(seed) : RandomJob(seed);
      const Bill bill = Best(job);
      if (!Holds(bill)) Print(job, bill);
      held &= Holds(bill);
      bytes = std::max(bytes, bill.bytes / bill.estimated_bytes);
      time = std::max(time, Overrun(bill));
    } catch (const Error&) {
      ++refused;
    }
  fmt::print(
      "{} random jobs, {} refused: at most {:.2f} of the memory and {:.2f} of the time estimated\n",
      random_jobs, refused, bytes, time);
  return held;
}

}  // namespace
}  // namespace pghi::test

int main(int argc, char** argv) try {
  pghi::ClaimProcess();
  return pghi::test::Run(argc > 1 ? std::atoi(argv[1]) : 1000) ? 0 : 1;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}

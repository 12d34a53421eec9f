// How the time of a call changes off the easiest path, as ratios beside their targets. The two
// sides of a ratio take turns, and the median turn counts, so that a drifting machine moves it
// little.
//
//   pghi-bench-ratios [PART_OF_A_NAME]...

#include <fmt/format.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cmath>
#include <cstdlib>
#include <functional>

#include "core/base/context.h"
#include "core/base/process.h"
#include "core/gabor/complex_fft.h"
#include "core/simd/targets.h"
#include "tests/support/signals.h"

namespace pghi::test {
namespace {

// Does some work, and returns its nanoseconds for each coefficient.
using Timer = std::function<double()>;

struct Sound {
  const char* name;
  Array (*make)(int64_t length);
  int64_t rate;
  int64_t fft_size;

  TransformOptions Transform(int64_t size) const {
    return {.fft_size = size, .hop = size / 4, .sample_rate = rate};
  }
};
constexpr Sound kSpeech = {"speech", Speech, 16000, 1024};
constexpr Sound kMusic = {"music", Music, 44100, 2048};

struct Work {
  Sound sound;
  int64_t seconds = 10;  // Of all clips together.
  int64_t clips = 1;
  int64_t fft_size = sound.fft_size;
  ValueOptions values;
  MethodOptions method;
  int threads = 1;
};

// With iterations that are asked for by name, it times one of those. Else it times the whole call.
Timer Call(const Work& work) {
  const TransformOptions transform = work.sound.Transform(work.fft_size);
  Array audio = work.sound.make(work.seconds * work.sound.rate);
  if (work.clips > 1) audio.shape = {work.clips, audio.shape[0] / work.clips};
  return [=, input = Magnitudes(audio, transform, work.values)] {
    Stopwatch watch;
    const Report report =
        Reconstruct({input.view(), {}, transform, work.values, work.method}, {work.threads}).report;
    const double seconds = work.method.refine == Refine::kUnspecified
                               ? watch.Lap()
                               : report.seconds.refine / Real(report.iterations);
    return 1e9 * seconds / Real(work.clips * report.frames * (work.fft_size / 2 + 1));
  };
}

Timer Iteration(const Sound& sound, Refine refine) {
  return Call(
      {.sound = sound, .method = {.init = Init::kPghi, .refine = refine, .iterations = 32}});
}

// FFTW alone, forward and backward at half the size, on one frame that stays in the cache.
Timer Floor(const Sound& sound) {
  return [half = sound.fft_size / 2] {
    constexpr int kFrames = 10'000;
    const auto fft = ComplexFft::Get(half);
    Buffer<float> time(fft->buffer_size());
    Buffer<float> frequency(fft->buffer_size());
    Stopwatch watch;
    for (int frame = 0; frame < kFrames; ++frame) {
      fft->Forward(time.data(), frequency.data());
      fft->Backward(frequency.data(), time.data());
    }
    return 1e9 * watch.Lap() / Real(kFrames * (half + 1));
  };
}

// The first call of a process that has done nothing else, which is this program again. Its input
// comes through a pipe, since analysing it there would warm the process up.
constexpr const char* kChildVariable = "PGHI_BENCH_FIRST_CALL";
constexpr std::array<int64_t, 2> kChildShape = {513, 626};

void RunAsChild() {
  Array input = {{kChildShape[0], kChildShape[1]}};
  input.values.resize(kChildShape[0] * kChildShape[1]);
  if (std::fread(input.values.data(), sizeof(float), input.values.size(), stdin) == 0) return;
  Stopwatch watch;
  Reconstruct({input.view(), {}, kSpeech.Transform(kSpeech.fft_size)}, {.threads = 1});
  const double nanoseconds = 1e9 * watch.Lap() / Real(std::ssize(input.values));
  std::fwrite(&nanoseconds, sizeof(nanoseconds), 1, stdout);
}

Timer FirstCall() {
  return [input = Magnitudes(Speech(10 * kSpeech.rate), kSpeech.Transform(kSpeech.fft_size))] {
    std::array<int, 2> down{};
    std::array<int, 2> up{};
    if (pipe(down.data()) != 0 || pipe(up.data()) != 0) throw std::runtime_error("no pipe");
    const pid_t child = fork();
    if (child == 0) {
      dup2(down[0], STDIN_FILENO);
      dup2(up[1], STDOUT_FILENO);
      setenv(kChildVariable, "1", 1);
      execl("/proc/self/exe", "pghi-bench-ratios", nullptr);
      _exit(1);
    }
    close(down[0]);
    close(up[1]);
    double nanoseconds = 0;
    const bool answered = write(down[1], input.values.data(), 4 * input.values.size()) > 0 &&
                          read(up[0], &nanoseconds, sizeof(nanoseconds)) > 0;
    close(down[1]);
    close(up[0]);
    waitpid(child, nullptr, 0);
    if (!answered) throw std::runtime_error("the fresh process gave no time");
    return nanoseconds;
  };
}

struct Ratio {
  std::string name;
  double target;  // The most, or if it is negative, minus the least.
  std::function<std::array<Timer, 2>()> sides;
};

std::vector<Ratio> Ratios() {
  std::vector<Ratio> ratios;
  const auto add = [&](const std::string& name, double target, const Work& a, const Work& b) {
    ratios.push_back({name, target, [=] { return std::array{Call(a), Call(b)}; }});
  };
  for (const Sound& sound : {kSpeech, kMusic}) {
    add(fmt::format("80 mel bands / formula + 8, {}", sound.name), 2.5,
        {.sound = sound, .values = {.mel_bands = 80}},
        {.sound = sound, .method = {.init = Init::kPghi, .iterations = 8}});
    ratios.push_back({fmt::format("fgla / FFTW's floor, {}", sound.name), 1.5, [=] {
                        return std::array{Iteration(sound, Refine::kFgla), Floor(sound)};
                      }});
    for (const Refine refine : {Refine::kFlegla, Refine::kLbfgs}) {
      const bool flegla = refine == Refine::kFlegla;
      ratios.push_back(
          {fmt::format("{} / fgla, {}", flegla ? "flegla" : "lbfgs", sound.name), flegla ? 5. : 4.,
           [=] {
             return std::array{Iteration(sound, refine), Iteration(sound, Refine::kFgla)};
           }});
    }
  }
  for (const int64_t size : {1103, 2205, 4410, 17640}) {
    add(fmt::format("FFT size {} / 1024", size), size == 1103 ? 3 : 1.5,
        {.sound = kMusic, .fft_size = size}, {.sound = kMusic, .fft_size = 1024});
  }
  for (const int64_t seconds : {100, 1000})
    add(fmt::format("{} s / 10 s", seconds), 1.15, {kMusic, seconds}, {kMusic});
  add("batch of 256 x 1 s / 256 s", 1.2, {kSpeech, 256, 256}, {kSpeech, 256});
  add("one thread / two, 60 s", -1.8, {kMusic, 60}, {.sound = kMusic, .seconds = 60, .threads = 2});
  ratios.push_back({"first call / warm", 1.5, [] {
                      return std::array{FirstCall(), Call({kSpeech})};
                    }});
  return ratios;
}

double Median(std::vector<double> values) {
  std::ranges::sort(values);
  return values[values.size() / 2];
}

void Measure(const Ratio& ratio) {
  constexpr double kLeastSeconds = 5;
  constexpr size_t kLeastTurns = 3;
  const std::array<Timer, 2> sides = ratio.sides();
  std::array<std::vector<double>, 2> times;
  std::vector<double> ratios;
  Stopwatch watch;
  for (double seconds = 0; ratios.size() < kLeastTurns || seconds < kLeastSeconds;) {
    // The second of two runs finds the memory as its own side leaves it.
    for (const int side : {0, 1}) times[side].push_back(std::min(sides[side](), sides[side]()));
    ratios.push_back(times[0].back() / times[1].back());
    seconds += watch.Lap();
  }
  const double value = Median(ratios);
  const bool holds = ratio.target > 0 ? value <= ratio.target : value >= -ratio.target;
  fmt::print("{:38}{:9.2f}{:9.2f}{:7.2f}{:7.2f}{}\n", ratio.name, Median(times[0]),
             Median(times[1]), value, std::abs(ratio.target), holds ? "" : "  MISSED");
  std::fflush(stdout);
}

// The longest that a caller could wait for L-BFGS to stop: between two polls of a whole call, or
// from a cancellation with the history full until the memory is free.
void MeasureCancelling(int64_t seconds) {
  const TransformOptions transform = kMusic.Transform(kMusic.fft_size);
  const Array input = Magnitudes(Music(seconds * kMusic.rate), transform);
  double longest = 0;
  for (const double cancel_at : {2.0, 0.8}) {
    double progress = 0;
    Stopwatch watch;
    const auto cancelled = [&] {
      longest = std::max(longest, watch.Lap());
      return progress > cancel_at;
    };
    try {
      Reconstruct({input.view(), {}, transform, {}, {.refine = Refine::kLbfgs, .iterations = 6}},
                  {1, cancelled, [&](double fraction) { progress = fraction; }});
    } catch (const Error& error) {
      if (error.code() != ErrorCode::kCancelled) throw;
      longest = std::max(longest, watch.Lap());
    }
  }
  fmt::print("cancelling lbfgs on {} s takes at most {:.0f} ms{}\n", seconds, 1e3 * longest,
             longest <= 0.1 ? "" : "  MISSED");
}

void Run(std::span<char*> wanted) {
  fmt::print("{:38}{:>18}{:>7}{:>7}\n", SimdTarget(), "ns / coefficient", "ratio", "target");
  const auto is_wanted = [&](const std::string& name) {
    const auto names = [&](const char* part) { return name.find(part) != std::string::npos; };
    return wanted.empty() || std::ranges::any_of(wanted, names);
  };
  for (const Ratio& ratio : Ratios()) {
    if (is_wanted(ratio.name)) Measure(ratio);
  }
  for (const int64_t seconds : {60, 1000}) {
    if (is_wanted("cancelling")) MeasureCancelling(seconds);
  }
}

}  // namespace
}  // namespace pghi::test

int main(int argc, char** argv) try {
  pghi::ClaimProcess();
  if (const char* target = std::getenv("PGHI_SIMD")) pghi::UseSimdTarget(target);
  if (std::getenv(pghi::test::kChildVariable) != nullptr) {
    pghi::test::RunAsChild();
  } else {
    pghi::test::Run({argv + 1, argv + argc});
  }
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}

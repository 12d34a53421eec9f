#include "tests/support/priced_jobs.h"

#include <fmt/format.h>

#include <random>

#include "core/options/fields.h"
#include "core/pipeline/planned_job.h"
#include "tests/support/heap.h"
#include "tests/support/signals.h"

namespace pghi::test {
namespace {

bool TakesAudio(const PricedJob& job) {
  return job.from_audio || job.config.analyze || job.config.stretch;
}

void Paint(Signal signal, Array& frames) {
  std::minstd_rand random(1);
  const int64_t rows = frames.shape[1];
  for (int64_t i = 0; i < std::ssize(frames.values); ++i) {
    const bool black = (i / rows + i % rows) % 2 == 0;
    float& value = frames.values[i];
    if (signal == Signal::kCheckerboard) value = black ? 0.5F + static_cast<float>(i % 7) / 100 : 1;
    if (signal == Signal::kIslands) value = black && i / rows % 64 > 8 ? 0 : value;
    if (signal == Signal::kFlat) value = 1;
    if (signal == Signal::kRandom) value = static_cast<float>(random() % 1000 + 1);
  }
}

// Time is the last axis of a column-major array, so that a chunk is a run of its bytes.
Array MakeInput(const PricedJob& job) {
  Array mono = job.signal == Signal::kMusic ? Music(job.samples) : Noise(job.samples);
  if (!TakesAudio(job)) {
    TransformOptions transform = job.config.transform;
    transform.layout = Layout::kFramesBins;
    mono = Magnitudes(mono, transform, job.config.values);
    Paint(job.signal, mono);
  }
  Array input = {{job.config.channels.value_or(1)}};
  input.shape.insert(input.shape.end(), mono.shape.rbegin(), mono.shape.rend());
  for (const float value : mono.values)
    input.values.insert(input.values.end(), input.shape[0], value);
  return input;
}

ArrayView Steps(const Array& input, int64_t first, int64_t count) {
  ArrayView view = input.view();
  const size_t step = view.bytes.size() / view.shape.back();
  view.shape.back() = count;
  return {view.shape, view.bytes.subspan(first * step, count * step), view.dtype, true};
}

class Accountant {
 public:
  template <typename Work>
  void Pay(const Cost& cost, const Work& work) {
    bill.estimated_bytes = std::max(bill.estimated_bytes, cost.bytes + cost.result_bytes);
    bill.estimated_seconds += cost.seconds();
    Stopwatch watch;
    work();
    const double seconds = watch.Lap();
    bill.seconds += seconds;
    if (seconds > 0.005) bill.worst_step = std::max(bill.worst_step, seconds / cost.seconds());
    bill.bytes = static_cast<double>(heap_.peak_bytes());
  }

  Bill bill;

 private:
  HeapWatch heap_;
};

Bill RunCall(const Job& job, int threads) {
  Accountant accountant;
  PlannedJob planned(job, {});
  accountant.Pay(planned.plan().preparation_cost(), [&] { planned.plan().Prepare({}); });
  accountant.Pay(planned.Price(threads), [&] { planned.Run({.threads = threads}); });
  return accountant.bill;
}

Bill RunStream(const PricedJob& job, const Array& input) {
  StreamConfig config = job.config;
  const int64_t length = input.shape.back();
  if (!TakesAudio(job)) config.rows = input.shape[1];
  if (job.length_known) config.input_length = length;
  Accountant accountant;
  Plan plan(config, {});
  accountant.Pay(plan.preparation_cost(), [&] { plan.Prepare({}); });
  const Cost any_step = Pipeline::PriceAnyStep(
      plan, TakesAudio(job) ? std::llround(std::ceil(Real(job.chunk) / plan.input_hop()))
                            : job.chunk * plan.setup.values.stack());
  accountant.bill.promised_bytes = any_step.bytes + any_step.result_bytes;
  Pipeline pipeline(plan, {.threads = job.threads});
  for (int64_t first = 0; first < length; first += job.chunk) {
    const ArrayView view = Steps(input, first, std::min(job.chunk, length - first));
    const ArrayReader chunk = pipeline.Open(view, TakesAudio(job));
    accountant.Pay(pipeline.Price(&chunk), [&] { pipeline.Push(chunk); });
  }
  accountant.Pay(pipeline.Price(nullptr), [&] { pipeline.Finish(); });
  return accountant.bill;
}

TransformOptions Sizes(int64_t fft_size, int64_t hop) {
  return {.fft_size = fft_size, .hop = hop, .sample_rate = 44100};
}

TransformOptions Filters(int64_t hop, int64_t bins_per_octave = 12) {
  return {.hop = hop,
          .sample_rate = 44100,
          .cqt = true,
          .bins_per_octave = bins_per_octave,
          .cqt_bins = 7 * bins_per_octave};
}

}  // namespace

Bill RunPriced(const PricedJob& job) {
  const Array input = MakeInput(job);
  if (job.chunk > 0) return RunStream(job, input);
  Job call = {job.config, Steps(input, 0, input.shape.back()), TakesAudio(job)};
  if (job.known_phase) call.known_phase = call.known_mask = call.initial_phase = call.input;
  return RunCall(call, job.threads);
}

std::vector<PricedJob> OrdinaryJobs() {
  constexpr int64_t kTenSeconds = 441'000;
  const TransformOptions usual = Sizes(1024, 256);
  const ValueOptions mel = {.scale = Scale::kLog, .mel_bands = 80};
  return {
      {"default", {usual}, kTenSeconds},
      {"default, two threads",
       {.transform = usual},
       kTenSeconds,
       Signal::kMusic,
       false,
       false,
       0,
       false,
       2},
      {"fast", {usual, {}, {Quality::kFast}}, kTenSeconds},
      {"best", {usual, {}, {Quality::kBest}}, kTenSeconds / 2},
      {"noise", {Sizes(2048, 512)}, kTenSeconds, Signal::kNoise},
      {"phase", {usual, {}, {}, {.phase = true}}, kTenSeconds},
      {"mel", {usual, mel}, kTenSeconds},
      {"stereo", {.transform = usual, .channels = 2}, kTenSeconds, Signal::kMusic, true},
      {"batch", {.transform = usual, .channels = 32}, kTenSeconds / 10},
      {"analysis", {.transform = usual, .analyze = true}, kTenSeconds},
      {"mel analysis", {.transform = usual, .values = mel, .analyze = true}, kTenSeconds},
      {"stretch", {.channels = 2, .stretch = StretchOptions{0.5}}, kTenSeconds / 2},
      {"tiles", {usual}, kTenSeconds, Signal::kMusic, false, false, 256},
      {"tiles, known length", {usual}, 3 * kTenSeconds, Signal::kMusic, false, false, 1000, true},
      {"constant-Q", {Filters(512)}, kTenSeconds / 2},
      {"constant-Q, fine", {Filters(256, 36)}, 6 * kTenSeconds},
      {"constant-Q, stereo",
       {.transform = Filters(512), .channels = 2},
       3 * kTenSeconds,
       Signal::kMusic,
       true},
      {"constant-Q analysis", {.transform = Filters(512), .analyze = true}, 3 * kTenSeconds},
      {"constant-Q tiles", {Filters(512)}, 6 * kTenSeconds, Signal::kMusic, false, false, 256},
  };
}

std::vector<PricedJob> AwkwardJobs() {
  constexpr int64_t kSecond = 44100;
  const TransformOptions usual = Sizes(1024, 256);
  TransformOptions circular = Sizes(8192, 2205);
  circular.convention = Convention::kLtfat;
  TransformOptions gauss = usual;
  gauss.window = Window::kGauss;
  std::vector<PricedJob> jobs = {
      {"circular tail",
       {.transform = circular, .outputs = {.coefficients = true}, .analyze = true},
       4000,
       Signal::kMusic,
       true,
       false,
       4000},
      {"FFT size 65521", {Sizes(65521, 16380)}, 4 * kSecond},
      {"FFT size 1103", {Sizes(1103, 275)}, 4 * kSecond},
      {"FFT size 2205", {Sizes(2205, 551)}, 4 * kSecond},
      {"FFT size 17640", {Sizes(17640, 4410)}, 4 * kSecond},
      {"FFT size 16", {Sizes(16, 4)}, 2 * kSecond},
      {"flegla at hop 32",
       {Sizes(1024, 32), {}, {.refine = Refine::kFlegla, .iterations = 1}},
       kSecond / 2},
      {"long look-ahead",
       {.transform = Sizes(256, 64),
        .method = {.refine = Refine::kRtisiLa, .iterations = 1},
        .lookahead = 1000},
       2 * kSecond,
       Signal::kMusic,
       false,
       false,
       100},
      {"live", {.transform = usual, .lookahead = 2}, 4 * kSecond, Signal::kMusic, false, false, 1},
      {"checkerboard", {usual}, 10 * kSecond, Signal::kCheckerboard},
      {"islands", {usual}, 10 * kSecond, Signal::kIslands},
      {"learned checkerboard", {usual, {}, {.iterations = 17}}, 4 * kSecond, Signal::kCheckerboard},
      {"live mel",
       {.transform = usual, .values = {.mel_bands = 512}, .lookahead = 1},
       kSecond,
       Signal::kMusic,
       false,
       false,
       1},
      {"Gaussian", {gauss}, 4 * kSecond},
      {"known phase", {usual}, 4 * kSecond, Signal::kMusic, false, true},
      {"pitch shift", {.stretch = StretchOptions{0.25, 24}}, kSecond / 4},
      {"Riffusion", {{.preset = Preset::kRiffusion}, {}, {.iterations = 2}}, kSecond},
      {"Kaldi's MFCC",
       {{.preset = Preset::kKaldi, .layout = Layout::kBinsFrames}, {.mfcc = 13}, {.iterations = 2}},
       4 * kSecond},
      {"256 cepstral terms",
       {usual, {.mel_bands = 512, .mfcc = 256}, {Quality::kFast}},
       2 * kSecond},
      {"AST analysis", {.transform = {.preset = Preset::kAst}, .analyze = true}, 10 * kSecond},
      {"cropped and stacked",
       {{.fft_size = 4096, .hop = 1024, .bins = Bins::kCropped, .bin_count = 9}, {.stack = 16}},
       4 * kSecond},
      {"constant-Q at hop 1103", {Filters(1103)}, 16 * kSecond},
      {"constant-Q at hop 16", {Filters(16), {}, {.iterations = 1}}, kSecond},
      {"two-sided",
       {{.convention = Convention::kMatlabStft}, {.mean = {0}}, {}, {.coefficients = true}},
       4 * kSecond},
  };
  for (const Init init :
       {Init::kPghiPaper, Init::kRtpghi, Init::kSpsi, Init::kOnsets, Init::kRandom})
    jobs.push_back({std::string(NameOf(init)), {usual, {}, {.init = init}}, 4 * kSecond});
  for (const Refine refine : {Refine::kFlegla, Refine::kLbfgs, Refine::kRtisiLa})
    jobs.push_back({std::string(NameOf(refine)),
                    {usual, {}, {.refine = refine, .iterations = 4}},
                    4 * kSecond});
  return jobs;
}

PricedJob RandomJob(uint32_t seed) {
  std::mt19937 random(seed);
  const auto draw = [&](int64_t count) { return static_cast<int64_t>(random() % count); };
  const auto pick = [&](std::initializer_list<int64_t> values) {
    return values.begin()[draw(std::ssize(values))];
  };
  const int64_t size = pick({6, 64, 255, 400, 512, 1024, 1103, 4410});
  const int64_t hop = std::max<int64_t>(1, size / pick({2, 3, 4, 4, 8, 16}));
  PricedJob job = {fmt::format("seed {}", seed),
                   {Sizes(size, hop)},
                   1 + draw(hop * pick({3, 100, 300'000 / (size + 32)}))};
  StreamConfig& c = job.config;
  c.transform.convention = static_cast<Convention>(1 + draw(13));
  c.transform.bins = static_cast<Bins>(draw(6));
  c.transform.preemphasis = draw(4) == 0 ? 0.97 : 0;
  c.transform.layout = Layout::kBinsFrames;
  // A circle is as long as the least common multiple of the hop and the FFT size.
  if (NameOf(c.transform.convention).starts_with("ltfat"))
    c.transform.fft_size = std::max<int64_t>(2, size / hop) * hop;
  if (draw(5) == 0) c.transform.window = Window::kGauss;
  c.channels = pick({1, 1, 2, 5});
  job.signal = static_cast<Signal>(draw(6));
  job.threads = static_cast<int>(1 + draw(2));
  const int64_t task = draw(8);
  c.analyze = task == 0;
  if (task == 1)
    c.stretch = {0.25 * static_cast<double>(1 + draw(16)),
                 static_cast<double>(pick({0, 0, -24, 7}))};
  if (task == 1) job.samples = job.samples / 4 + 1;
  job.from_audio = task == 2 || task == 3;
  if (task != 1 && draw(4) == 0) c.values.mel_bands = pick({2, 80, 700});
  if (task != 1)
    c.outputs = {
        .audio = task > 1 && draw(2) == 0, .phase = draw(3) == 0, .coefficients = draw(3) == 0};
  if (draw(2) == 0) job.chunk = (1 + draw(pick({3, 50, 1000}))) * (task < 4 ? hop : 1);
  job.length_known = draw(2) == 0;
  if (task != 1 && seed % 5 == 0) {
    c.transform.frame_offset = seed % 2 == 0 ? -2 * *c.transform.fft_size : hop / 3;
    c.values.smoothing = 0.5;
    c.values.stack = std::min<int64_t>(seed % 16, job.samples / (size + hop)) + 1;
    if (NameOf(c.transform.convention).starts_with("ltfat")) c.transform.frame_offset.reset();
  }
  if (c.analyze) return job;
  job.known_phase = task > 3 && job.chunk == 0 && !c.values.mel_bands && draw(4) == 0;
  c.method = {.init = job.known_phase ? Init{} : static_cast<Init>(draw(8)),
              .refine = static_cast<Refine>(2 + draw(6)),
              .iterations = draw(3),
              .channels = static_cast<Channels>(draw(3))};
  if (seed % 2 == 0) c.method.gradient = Gradient::kLearned;
  if (job.chunk > 0 && draw(2) == 0) c.lookahead = pick({0, 1, 5, 17, 100});
  if (c.lookahead.value_or(INT32_MAX) <= 16 || (c.lookahead && c.method.refine == Refine::kRtisiLa))
    c.method = {.iterations = c.method.iterations, .channels = c.method.channels};
  return job;
}

PricedJob RandomConstantQJob(uint32_t seed) {
  PricedJob job = RandomJob(seed);
  std::mt19937 random(seed);
  const auto pick = [&](std::initializer_list<double> values) {
    return values.begin()[random() % values.size()];
  };
  StreamConfig& c = job.config;
  const auto octave = static_cast<int64_t>(pick({2, 12, 24}));
  c.transform = Filters(*c.transform.hop, octave);
  c.transform.cqt_min_hz = pick({300, 1300});
  c.transform.cqt_bins = static_cast<int64_t>(pick({0, 1, 4}) * Real(octave)) + 1;
  c.transform.filter_scale = pick({0.5, 1, 2});
  c.transform.padding = static_cast<Padding>(pick({1, 2}));
  c.transform.window = static_cast<Window>(pick({1, 1, 3}));
  c.values = {};
  if (!c.analyze) c.method = {.iterations = c.method.iterations, .channels = c.method.channels};
  job.from_audio |= c.stretch.has_value();
  c.stretch.reset();
  c.lookahead.reset();
  job.known_phase = false;
  // A quarter of them have several tiles.
  if (seed % 4 == 0) job.samples = std::min<int64_t>(600'000, *c.transform.hop * 20'000);
  return job;
}

}  // namespace pghi::test

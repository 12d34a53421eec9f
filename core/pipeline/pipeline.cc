#include "core/pipeline/pipeline.h"

#include <array>
#include <atomic>
#include <utility>

namespace pghi {
namespace {

constexpr double kCellsPerThread = 1 << 14;  // Less work does not pay for waking one.
// Threads share an item of more cells well. Smaller items each get a thread of their own.
constexpr double kLargestSmallItem = 1 << 19;
// The report, and what FFTW's planner and the helper threads take when they are first used.
constexpr Cost kOverhead = {5e5, 5e4};

const TaskEntry& EntryOf(const Plan& plan) {
  if (plan.setup.filters) return plan.task == Task::kAnalyze ? kBankAnalysis : kBankRebuilding;
  return *std::array{&kRebuilding, &kAnalysis, &kStretching}[static_cast<int>(plan.task)];
}

// Of one channel, as far as it is worked on at once.
double CellsAtOnce(const Plan& plan) {
  const Index frames =
      plan.task == Task::kAnalyze && plan.config.input_length
          ? plan.WholeColumns(plan.framing().Frames(*plan.config.input_length), true)
          : plan.solver.schedule.lookahead + 1;
  return Real(frames) * Real(plan.framing().stride());
}

int MostThreads(const Plan& plan) {
  if (plan.task == Task::kAnalyze && !plan.config.input_length) return INT32_MAX;
  return static_cast<int>(
      std::min(1 + Real(plan.items * plan.channels) * CellsAtOnce(plan) / kCellsPerThread, 1e4));
}

bool SmallItems(const Plan& plan) {
  return CellsAtOnce(plan) * Real(plan.solver.channels) <= kLargestSmallItem;
}

}  // namespace

Pipeline::Pipeline(const Plan& plan, const Control& control)
    : plan_(&plan),
      task_(EntryOf(plan)),
      context_(control, MostThreads(plan)),
      judge_(plan.setup.values, plan.framing(), plan.config) {
  result_.report = plan.MakeReport();
  if (!plan.call) result_.report.delay_samples = task_.delay(plan);
}

Cost Pipeline::Price(const Plan& plan, const Step& step, Index channels, int threads) {
  const double items = Real(channels / plan.solver.channels);
  const double most = std::min(threads, MostThreads(plan));
  const auto item = [&](double own) { return EntryOf(plan).price(plan, own, step); };
  Cost cost = Repeat(item(most), items, step.once() ? 1 : items);
  if (step.once() && SmallItems(plan))
    cost.bytes = std::max(cost.bytes, std::min(most, items) * item(1).bytes);
  // The first touch of fresh memory is no cheaper than the arithmetic in it.
  constexpr double kNanosecondsPerByte = 0.5;
  cost.nanoseconds +=
      kNanosecondsPerByte * (cost.result_bytes + (step.before == 0 ? cost.bytes : 0));
  const Cost prepared = {plan.preparation_cost().bytes + sizeof(Tally) * items};
  const Cost judging = plan.audio == true ? Cost{}
                                          : ValueSummary::Price(plan.setup.values.rows(), channels,
                                                                step.after - step.before);
  return cost + prepared + judging + kOverhead;
}

Cost Pipeline::Price(const ArrayReader* chunk) const {
  return Price(*plan_, StepOf(chunk), chunk != nullptr ? chunk->channels() : plan_->channels,
               context_.workers());
}

Cost Pipeline::PriceAnyStep(const Plan& plan, Index frames) {
  if (!plan.audio)
    return Either(PriceAnyStep(plan.For(true), frames), PriceAnyStep(plan.For(false), frames));
  const auto ending_at = [&](Index length) {
    const Step step = {std::max<Index>(0, length - plan.StepsOf(frames)), length, true};
    return Either(Price(plan, step, plan.channels, 1),
                  Price(plan, {step.before, length, false}, plan.channels, 1));
  };
  if (plan.config.input_length) return ending_at(*plan.config.input_length);
  // Every buffer has its full size long before this. A circular convention adds the most padding to
  // audio that is one sample longer than a length that needs none.
  constexpr Index kEndless = Index{1} << 36;
  const Index just_over = plan.framing().Frames(kEndless) * plan.framing().hop() + 1;
  return Either(ending_at(kEndless), ending_at(just_over));
}

Step Pipeline::StepOf(const ArrayReader* chunk) const {
  if (chunk == nullptr) return {steps_, steps_, steps_ > 0};
  return {steps_, steps_ + chunk->steps(), steps_ + chunk->steps() == plan_->config.input_length};
}

ArrayReader Pipeline::Open(const ArrayView& chunk, bool audio) try {
  const std::string_view field = audio                        ? "audio"
                                 : plan_->config.input_length ? "spectrogram"
                                                              : "frames";
  ArrayReader reader = audio
                           ? ArrayReader::Audio(chunk, field)
                           : ArrayReader::Spectral(chunk, field, plan_->framing().options().layout,
                                                   plan_->config.values.stack);
  reader.origin = {channels_done_, steps_};
  if (!plan_->audio) plan_ = &derived_.emplace(plan_->For(audio));
  if (audio != plan_->audio)
    Fail(field, "this stream takes {}, and only that; send it instead", audio ? "frames" : "audio");
  const Step step = StepOf(&reader);
  const Index left = plan_->items * plan_->channels - channels_done_;
  if (step.after > plan_->config.input_length.value_or(INT64_MAX) || left == 0)
    Fail(
        field,
        "the chunk runs past the end of an item or of the input; check `input_length` and `items`");
  const Index count = reader.channels();
  if (count != plan_->channels &&
      (!step.once() || count == 0 || count % plan_->channels != 0 || count > left)) {
    Fail(field, "the chunk has {} channel(s), but the stream {}; check the shape and `channels`",
         count, plan_->channels);
  }
  const double hop = audio ? 1 : Real(plan_->framing().hop());
  const double samples = Real(reader.steps()) * hop;
  plan_->CheckSize(
      field, count,
      {.frames = std::llround(samples / plan_->input_hop()), .length = std::llround(samples)});
  if (audio) return reader;
  CheckSpectrogram(plan_->setup, reader);
  const std::optional<Index> length = plan_->framing().options().length;
  if (length && std::min(step.after, plan_->MostFrames()) >
                    plan_->framing().Frames(*length) + plan_->overlap() + reader.stack()) {
    Fail("transform.length", "{} samples at hop {} make {} frames, but {} have come; check both",
         *length, plan_->framing().hop(), plan_->framing().Frames(*length), step.after);
  }
  return reader;
} catch (const Error& error) {
  if (audio) throw;
  throw Error(error.code(), fmt::format("{} (in the chunk from frame {})", error.what(), steps_));
}

Result& Pipeline::Push(const ArrayReader& chunk, const std::function<void()>& on_read) {
  if (plan_->task == Task::kRebuild) {
    const Step step = StepOf(&chunk);
    judge_.See(chunk,
               step.last && channels_done_ + chunk.channels() == plan_->items * plan_->channels,
               context_);
    if (step.once() && channels_done_ == 0) FollowValues();
  }
  Run(&chunk, on_read);
  return result_;
}

void Pipeline::FollowValues() {
  if (judge_.TakeEnergy()) {
    Adopt(plan_->WithEnergy());
  } else if (std::optional<Statistics> typical = judge_.TakeStatistics()) {
    Adopt(plan_->WithStatistics(std::move(*typical)));
  }
}

void Pipeline::Adopt(Plan plan) {
  plan_ = &derived_.emplace(std::move(plan));
  result_.report.values = plan_->setup.values.options();
}

Result& Pipeline::Finish() {
  if (steps_ + channels_done_ == 0) Fail("frames", "the stream ended empty; send frames or audio");
  if (plan_->config.input_length && channels_done_ < plan_->items * plan_->channels)
    Fail("input_length",
         "the stream ended after {} of an item's {}, with {} of {} items done; send all of them",
         steps_, *plan_->config.input_length, channels_done_ / plan_->channels, plan_->items);
  Report& report = result_.report;
  report.warnings = plan_->setup.warnings;
  const Extent extent =
      plan_->ExtentOf(plan_->config.input_length.value_or(steps_), report.warnings);
  judge_.RefuseIfImpossible();
  // A call's only push has left its arrays here.
  if (!plan_->call) Run(nullptr, nullptr);
  report.samples = extent.length;
  tally_.convergence += {tally_.asymmetry, tally_.asymmetry};
  const ValueJudge::Findings found = {tally_.peak, tally_.convergence.reference, tally_.asymmetry};
  judge_.RefuseIfFaint(found);
  judge_.Warn(found, report.warnings);
  FinishReport();
  return result_;
}

void Pipeline::Run(const ArrayReader* chunk, const std::function<void()>& on_read) {
  const FlushDenormals flush;
  Stopwatch watch;
  const Step step = StepOf(chunk);
  const Index channels = chunk != nullptr ? chunk->channels() : plan_->channels;
  std::optional<Extent> end;
  if (Warnings unused; step.last) end = plan_->ExtentOf(step.after, unused);
  // A circular convention pads audio, perhaps to many times its length.
  if (end && plan_->solver.grid.padding == Padding::kCircular && *plan_->audio)
    plan_->CheckSize("transform.hop", channels,
                     {.frames = end->frames - step.after / plan_->framing().hop()});
  Outlet outlet(*plan_, channels, context_, result_);
  if (step.once()) {
    RunWholeItems(*chunk, *end, outlet, on_read);
  } else {
    while (step.after > 0 && std::ssize(items_) < channels / plan_->solver.channels)
      items_.push_back(task_.make(*plan_, context_));
    for (Index index = 0; index < std::ssize(items_); ++index) {
      if (chunk != nullptr) items_[index]->Read(*chunk, index * plan_->solver.channels);
      items_[index]->Work(end, outlet);
      if (end) tally_ += std::exchange(items_[index], nullptr)->tally;
    }
    if (end) items_.clear();
  }
  outlet.Shape(0, 0);
  steps_ = end ? 0 : step.after;
  channels_done_ += end ? channels : 0;
  CheckFinite(result_.spectrogram.values, "audio");
  if (!result_.spectrogram.values.empty()) {
    too_loud_ += plan_->setup.values.FinishEncoding(result_.spectrogram.values,
                                                    outlet.RowStep(result_.spectrogram),
                                                    result_.report.values.reference);
    if (!plan_->setup.values.storage().plain())
      CheckFinite(result_.spectrogram.values, "values.std");
  }
  result_.report.seconds.total += watch.Lap();
}

void Pipeline::RunWholeItems(const ArrayReader& chunk, const Extent& extent, Outlet& outlet,
                             const std::function<void()>& on_read) {
  const Index count = chunk.channels() / plan_->solver.channels;
  std::vector<Tally> tallies(count);
  const auto run = [&](Index index, Context& context) {
    const std::unique_ptr<Item> item = task_.make(*plan_, context);
    item->Read(chunk, index * plan_->solver.channels);
    if (on_read && count == 1 && !chunk.audio()) on_read();
    item->Work(extent, outlet);
    tallies[index] = item->tally;
  };
  if (count > 1 && context_.workers() > 1 && 2 * count >= context_.workers() &&
      SmallItems(*plan_)) {
    std::atomic<Index> done = 0;
    context_.ParallelFor(count, [&](Index index, int /*worker*/) {
      // The shared context throws when the call is cancelled.
      const auto cancelled = [&] {
        context_.Poll();
        return false;
      };
      Context own({1, cancelled});
      run(index, own);
      context_.Progress(Real(++done) / Real(count));
      // The report's seconds are those that the caller waited.
      Seconds& seconds = tallies[index].seconds;
      for (double* part : {&seconds.init, &seconds.refine, &seconds.synthesis})
        *part /= Real(std::min<Index>(count, context_.workers()));
    });
  } else {
    for (Index index = 0; index < count; ++index)
      context_.InPart(index, count, [&] { run(index, context_); });
  }
  for (const Tally& tally : tallies) tally_ += tally;
}

void Pipeline::FinishReport() {
  Report& report = result_.report;
  report.method = plan_->solver.method;
  report.frames = tally_.frames;
  report.iterations = tally_.iterations;
  tally_.seconds.total = report.seconds.total;
  report.seconds = tally_.seconds;
  if (plan_->task != Task::kStretch) report.transform.length = report.samples;
  WarnOfAudio(*plan_, tally_, report);
  if (too_loud_ > 0) {
    report.warnings.push_back(
        fmt::format("values.value_range: {} values were louder than its end, and were clipped; "
                    "turn the audio down to keep them",
                    too_loud_));
  }
  if (plan_->task != Task::kRebuild) return;
  report.spectral_convergence_db = Decibels(tally_.convergence);
  report.inconsistency_db = Decibels(tally_.inconsistency);
  report.energies = {tally_.convergence.reference, tally_.inconsistency.reference,
                     tally_.relative_error.reference};
  if (*plan_->audio) report.relative_error_db = Decibels(tally_.relative_error);
  WarnOfPoorFit(*plan_, tally_, report);
}

}  // namespace pghi

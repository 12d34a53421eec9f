// What each rule of core/solve/tuning.h earns: a job that it is there for, with it and without it.
// The error is measured in the linear bins, and a high crest factor of noise is heard as a buzz.

#include <cmath>

#include "core/base/process.h"
#include "core/pipeline/planned_job.h"
#include "tests/support/signals.h"

namespace pghi::test {
namespace {

constexpr int64_t kLength = 160000;
constexpr int kRounds = 7;

struct Rule {
  const char* name;
  void (*turn_off)(Tuning&);
  Array audio;
  MethodOptions method;
  int64_t bands = 0;
  int64_t hop = 256;
};

struct Outcome {
  double error_db;
  double crest_db;
  double seconds = INFINITY;
};

Array WithOffset(Array audio) {
  for (float& sample : audio.values) sample += 0.2F;
  return audio;
}

Array Clicks() {
  Array audio = Mono(std::vector<float>(kLength));
  for (int64_t t = 3001; t < kLength; t += 7919) audio.values[t] = 0.5F;
  return audio;
}

// The same music on both sides, and faint speech on one.
Array Stereo() {
  Array audio = Music(kLength);
  const Array speech = Speech(kLength);
  for (int64_t t = 0; t < kLength; ++t)
    audio.values.push_back(audio.values[t] + 0.3F * speech.values[t]);
  audio.shape = {2, kLength};
  return audio;
}

std::vector<Rule> Rules() {
  const Array speech = Speech(kLength);
  const Array music = Music(kLength);
  const MethodOptions fast = {.quality = Quality::kFast};
  const auto everywhere = [](Tuning& t) { t.loud_only = false; };
  return {
      {"loud_only", everywhere, music},
      {"loud_only, bands", everywhere, music, {}, 80},
      {"most_loud", [](Tuning& t) { t.most_loud = 1; }, Noise(kLength)},
      {"time_doubt", [](Tuning& t) { t.time_doubt = 0; }, music, fast, 0, 64},
      {"offset_trust", [](Tuning& t) { t.offset_trust = 0; }, WithOffset(speech), fast},
      {"trial_iterations", [](Tuning& t) { t.trial_iterations.reset(); }, Clicks(), fast},
      {"offset_is_plain", [](Tuning& t) { t.offset_is_plain = false; }, WithOffset(speech), {}, 80},
      {"most_own_gain",
       [](Tuning& t) { t.most_own_gain = 0; },
       speech,
       {.refine = Refine::kRtisiLa}},
      {"refines_mix", [](Tuning& t) { t.refines_mix = false; }, Stereo(), {}, 80},
      {"wide_lobes", [](Tuning& t) { t.wide_lobes = INFINITY; }, music, fast, 40},
      {"guess_spread", [](Tuning& t) { t.guess_spread = 0; }, Noise(kLength), fast, 40},
      {"first_pull", [](Tuning& t) { t.first_pull = 0; }, speech, {}, 128},
      {"momentum_fade", [](Tuning& t) { t.momentum_fade = 0; }, speech, {}, 128},
  };
}

void Measure(const Rule& rule, bool with_it, Outcome& outcome) {
  const TransformOptions transform = {.fft_size = 1024, .hop = rule.hop, .sample_rate = 16000};
  const Job job = {{transform, {.mel_bands = rule.bands}, rule.method}, rule.audio.view(), true};
  PlannedJob planned(job, {});
  if (!with_it) rule.turn_off(planned.plan().solver.tuning);
  const Result result = planned.Run({.threads = 1});
  const std::vector<float>& samples = result.audio.values;
  outcome = {
      ErrorDb(Magnitudes(rule.audio, transform).values, Magnitudes(result.audio, transform).values),
      20 * std::log10(Peak(samples)) - RmsDb(samples),
      std::min(outcome.seconds, result.report.seconds.total)};
}

void PrintTable() {
  fmt::print("{:20}{:>18}{:>18}{:>18}\n", "With and without", "error, dB", "crest, dB", "ms");
  for (const Rule& rule : Rules()) {
    Outcome with = {};
    Outcome without = {};
    for (int round = 0; round < kRounds; ++round) {
      Measure(rule, true, with);
      Measure(rule, false, without);
    }
    fmt::print("{:20}{:11.2f}{:7.2f}{:11.1f}{:7.1f}{:11.1f}{:7.1f}\n", rule.name, with.error_db,
               without.error_db, with.crest_db, without.crest_db, 1000 * with.seconds,
               1000 * without.seconds);
  }
}

}  // namespace
}  // namespace pghi::test

int main() try {
  pghi::ClaimProcess();
  pghi::test::PrintTable();
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}

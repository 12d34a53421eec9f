// What each rule of core/solve/tuning.h earns: jobs that it is there for, with it and without it.
// The figures are means over a few clips. The error is measured in the given rows and in the true
// linear bins, and a high crest factor of noise is heard as a buzz.

#include <cmath>

#include "core/base/process.h"
#include "core/pipeline/planned_job.h"
#include "tests/support/signals.h"

namespace pghi::test {
namespace {

using Clips = std::vector<Array>;

constexpr int64_t kLength = 64000;
constexpr int kRounds = 5;

struct Rule {
  const char* name;
  void (*turn_off)(Tuning&);
  Clips clips;
  MethodOptions method;
  int64_t bands = 0;
  int64_t hop = 256;
  int64_t fft_size = 1024;
  int64_t rate = 16000;
};

struct Outcome {
  double rows_db = 0;
  double bins_db = 0;
  double crest_db = 0;
  double seconds = 0;
};

Clips Recordings(const std::string& pattern, std::initializer_list<const char*> names) {
  Clips clips;
  for (const char* name : names)
    clips.push_back(Recording(fmt::format(fmt::runtime(pattern), name), kLength));
  return clips;
}

Clips WithOffset(Clips clips, float offset) {
  for (Array& audio : clips)
    for (float& sample : audio.values) sample += offset;
  return clips;
}

Array Clicks() {
  Array audio = Mono(std::vector<float>(kLength));
  for (const int64_t t : {3000, 9001, 15360, 22222}) audio.values[t] = 0.5F;
  return audio;
}

// Each clip on both sides, and the next one faintly on the right.
Clips Stereo(const Clips& mono) {
  Clips clips = mono;
  for (size_t index = 0; index < clips.size(); ++index) {
    const Array& other = mono[(index + 1) % mono.size()];
    for (int64_t t = 0; t < kLength; ++t)
      clips[index].values.push_back(mono[index].values[t] + 0.3F * other.values[t]);
    clips[index].shape = {2, kLength};
  }
  return clips;
}

std::vector<Rule> Rules() {
  const Clips speech = Recordings(
      "/usr/share/pocketsphinx/test/data/librivox/sense_and_sensibility_01_austen_64kb-{}.wav",
      {"0870", "0880", "0890", "0920"});
  const Clips music = Recordings("/usr/share/sonic-pi/samples/{}.flac",
                                 {"ambi_choir", "guit_em9", "loop_amen_full", "loop_tabla"});
  const Clips noise = {Noise(kLength, 1), Noise(kLength, 2), Noise(kLength, 3)};
  const MethodOptions fast = {.quality = Quality::kFast};
  const MethodOptions by_frame = {.init = Init::kRtpghi, .gradient = Gradient::kLearned};
  const MethodOptions rtisi = {.refine = Refine::kRtisiLa};
  const Clips drums = Recordings("/usr/share/sonic-pi/samples/{}.flac",
                                 {"loop_garzul", "loop_mika", "loop_compus", "loop_breakbeat"});
  const auto any_pitch = [](Tuning& t) {
    t.voice_likeness = t.voice_fit = {-2, -1};
    t.other_peaks = {98, 99};
  };
  const auto unrotated = [](Tuning& t) { t.rotates_frames = false; };
  const auto everywhere = [](Tuning& t) { t.loud_only = false; };
  const auto no_doubt = [](Tuning& t) { t.time_doubt = 0; };
  const auto no_trial = [](Tuning& t) { t.trial_iterations.reset(); };
  const auto no_offset = [](Tuning& t) { t.offset_is_plain = false; };
  return {
      {"loud_only", everywhere, music},
      {"loud_only, bands", everywhere, music, {}, 128, 512, 2048},
      {"most_loud", [](Tuning& t) { t.most_loud = 1; }, noise},
      {"time_doubt", no_doubt, speech, fast, 0, 64},
      {"time_doubt, by frame", no_doubt, music, by_frame, 0, 64},
      {"offset_trust", [](Tuning& t) { t.offset_trust = 0; }, WithOffset(speech, 0.003F), by_frame},
      {"trial_iterations", no_trial, {Clicks(), Tone(kLength, 0.0625)}, {}, 0, 64},
      {"offset_is_plain", no_offset, WithOffset(speech, 0.3F), fast, 40, 160, 400},
      {"rotates_frames", unrotated, drums},
      {"rotates_frames, fast", unrotated, speech, fast},
      {"low_iterations", [](Tuning& t) { t.low_iterations = 0; }, speech},
      {"least_low_error", [](Tuning& t) { t.least_low_error = 0; }, {Tone(kLength, 0.2)}},
      {"most_own_gain", [](Tuning& t) { t.most_own_gain = 0; }, speech, rtisi},
      {"refines_mix", [](Tuning& t) { t.refines_mix = false; }, Stereo(music), {}, 80},
      {"wide_lobes", [](Tuning& t) { t.wide_lobes.fill(INFINITY); }, speech, {}, 80},
      {"guess_doubt", [](Tuning& t) { t.guess_doubt = 0; }, speech, {.iterations = 32}, 40},
      {"guess_spread", [](Tuning& t) { t.guess_spread = 0; }, noise, fast, 40},
      {"first_pull", [](Tuning& t) { t.first_pull = 0; }, speech, {}, 40},
      {"momentum_fade", [](Tuning& t) { t.momentum_fade = 0; }, speech, {Quality::kBest}, 80},
      {"the bounds of a voice", any_pitch, music, {}, 128, 512, 2048, 44100},
  };
}

// Adds this clip's share to the outcome.
void Measure(const Rule& rule, const Array& audio, bool with_it, Outcome& outcome) {
  const TransformOptions transform = {
      .fft_size = rule.fft_size, .hop = rule.hop, .sample_rate = rule.rate};
  const Job job = {{transform, {.mel_bands = rule.bands}, rule.method}, audio.view(), true};
  Result result;
  double seconds = INFINITY;
  for (int round = 0; round < kRounds; ++round) {
    PlannedJob planned(job, {});
    if (!with_it) rule.turn_off(planned.plan().solver.tuning);
    result = planned.Run({.threads = 1});
    seconds = std::min(seconds, result.report.seconds.total);
  }
  const double share = 1 / Real(rule.clips.size());
  const std::vector<float>& samples = result.audio.values;
  outcome.rows_db += share * *result.report.spectral_convergence_db;
  outcome.bins_db += share * ErrorDb(Magnitudes(audio, transform).values,
                                     Magnitudes(result.audio, transform).values);
  outcome.crest_db += share * (20 * std::log10(Peak(samples)) - RmsDb(samples));
  outcome.seconds += share * seconds;
}

void PrintTable() {
  fmt::print("{:24}{:>16}{:>16}{:>16}{:>16}\n", "With and without", "rows, dB", "bins, dB",
             "crest, dB", "ms");
  for (const Rule& rule : Rules()) {
    Outcome with;
    Outcome without;
    for (const Array& audio : rule.clips) {
      Measure(rule, audio, true, with);
      Measure(rule, audio, false, without);
    }
    fmt::print("{:24}{:9.1f}{:7.1f}{:9.1f}{:7.1f}{:9.1f}{:7.1f}{:9.1f}{:7.1f}\n", rule.name,
               with.rows_db, without.rows_db, with.bins_db, without.bins_db, with.crest_db,
               without.crest_db, 1000 * with.seconds, 1000 * without.seconds);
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

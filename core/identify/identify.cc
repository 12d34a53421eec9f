#include "core/identify/identify.h"

#include "core/identify/features.h"
#include "core/identify/losses.h"
#include "core/options/fields.h"
#include "core/options/presets.h"
#include "core/plan/resolve_setup.h"

namespace pghi::identify {
namespace {

constexpr Index kMostSecondsUsed = 20;
// An error of the recipe below the first adds less than 1 dB to that of any usual inversion. One
// above the second can be heard.
constexpr double kSureDecibels = -50;
constexpr double kRefusedDecibels = -22;
// The fitted part is mostly noise, on which small differences in the lowest rows count far more.
constexpr double kLeewayOfFitted = 15;
// Chance gives the best of all hops and offsets a score near 12.
constexpr double kLeastScore = 16;
constexpr double kLeastCorrelation = 0.6;

constexpr std::string_view kNoSpectrogram =
    "samples, chroma, spectral contrast, deltas, PCEN and a network's output are no spectrogram, "
    "so give the one from before such a step; if they are constant-Q bins, set transform.cqt to "
    "invert them";

struct Candidate {
  double error_db() const { return std::max(proof.held_out_db, proof.fitted_db - kLeewayOfFitted); }

  Explanation found;
  Recipe recipe;
  Proof proof;
  bool level_explained = true;
};

Candidate Named(const Evidence& evidence, const Explanation& found, const InputShape& shape,
                Padding padding, bool may_add_power = true) {
  constexpr double kHarmlessDecibels = -65;
  Candidate named = {found, {NameFrames(evidence, found.model, shape, padding, may_add_power)}};
  named.level_explained = NameValues(evidence, found, named.recipe);
  named.proof = Prove(evidence, named.recipe);
  if (FindConvention(named.recipe.transform.convention).added_power == 0 ||
      named.error_db() < kHarmlessDecibels)
    return named;
  Candidate plain = Named(evidence, found, shape, padding, false);
  return std::move(plain.error_db() < named.error_db() - 1 ? plain : named);
}

// Only the first frames show the padding.
Candidate WithBestPadding(const Evidence& evidence, const Explanation& found,
                          const InputShape& shape) {
  if (found.model.stft.start >= 0) return Named(evidence, found, shape, Padding::kUnspecified);
  Candidate zeros = Named(evidence, found, shape, Padding::kZeros);
  Candidate reflected = Named(evidence, found, shape, Padding::kReflect);
  return std::move(reflected.proof.first_frames_db < zeros.proof.first_frames_db ? reflected
                                                                                 : zeros);
}

// Replaces the options by a preset, if one does as well on every frame.
void PreferPreset(const Evidence& evidence, const InputShape& shape, Candidate& best) {
  const TransformOptions& own = best.recipe.transform;
  const Setup wanted = ResolveSetup(own, best.recipe.values, std::nullopt, {});
  const auto as_good = [](double theirs, double ours) {
    return theirs < std::max(ours + 3, -70.0);
  };
  for (const PresetEntry& entry : kPresets) {
    const ValueOptions& values = best.recipe.values;
    Recipe other = {
        {.preset = entry.preset,
         .layout = own.layout,
         .sample_rate = own.sample_rate,
         .full_scale = own.full_scale == 32768 ? own.full_scale : std::nullopt},
        {.mel_bands = values.mel_bands.value_or(0), .mfcc = values.mfcc, .stack = values.stack},
        best.recipe.planes_axis,
        best.recipe.loss};
    try {
      const Setup setup =
          ResolveSetup(other.transform, other.values,
                       SpectrogramShape{evidence.rows() * evidence.reading().stack, 0}, {});
      const Framing& framing = setup.framing;
      const bool same_count = own.padded == true ||
                              framing.Frames(shape.samples) == wanted.framing.Frames(shape.samples);
      if (framing.fft_size() != own.fft_size || framing.hop() != own.hop ||
          framing.start() != wanted.framing.start() || !same_count ||
          setup.warnings.size() > wanted.warnings.size() || setup.values.options().energy == true ||
          (entry.sample_rate != 0 && entry.sample_rate != own.sample_rate) ||
          setup.values.level_unknown() != (other.loss == Loss::kLevel))
        continue;
      if (own.padded == true && !framing.padded()) other.transform.padded = true;
      Proof proof = Prove(evidence, other);
      if (!as_good(proof.held_out_db, best.proof.held_out_db) ||
          !as_good(proof.fitted_db, best.proof.fitted_db) ||
          !as_good(proof.first_frames_db, best.proof.first_frames_db))
        continue;
      if (setup.values.level_unknown()) other.values.reference = proof.reference;
      best = {best.found, other, std::move(proof)};
      return;
    } catch (const Error& error) {
      if (error.code() == ErrorCode::kCancelled) throw;
    }
  }
}

std::string DescribeFrames(const Evidence& evidence, const Model& model, Layout layout) {
  const Stft& stft = model.stft;
  const std::string rows = model.has_bins() ? "bins"
                           : model.has_mel()
                               ? fmt::format("{} mel bands from {:.0f} to {:.0f} Hz",
                                             model.cepstral ? "cepstral terms of" : "rows of",
                                             *model.mel.mel_min_hz, *model.mel.mel_max_hz)
                               : "measured bands";
  return fmt::format(
      "the layout {}, a hop of {}, a window of {} samples, an FFT size of {} and {} {}",
      NameOf(layout), stft.hop, stft.length, stft.fft_size, evidence.rows(), rows);
}

class Identifier {
 public:
  Identifier(const IdentifyRequest& request, Context& context)
      : request_(request), tables_(FeatureTables(request.features)) {
    const auto reader = ArrayReader::Audio(request.audio, "audio");
    CheckRange("transform.sample_rate", request.sample_rate, kLowestProbeRate, kHighestProbeRate);
    if (reader.channels() == 0 || reader.steps() < request.sample_rate)
      Fail("audio", "it has {} samples; give at least a second, with time as the last axis",
           reader.steps());
    audio_ = MonoAudio(reader, tables_.back().channels);
    mono_ = reader.channels() == 1;
    const std::span start = std::span(audio_).first(
        std::min<size_t>(audio_.size(), kMostSecondsUsed * request.sample_rate));
    recording_.emplace(Recording{start, request.sample_rate, context});
    is_probe_ = IsProbe(start, request.sample_rate);
  }

  Finding Run() {
    const Envelope envelope(recording_->audio, request_.sample_rate, recording_->context);
    const Timing timing = ChooseTable(envelope);
    RefuseOverlap(table_->values);
    std::optional<Evidence> best_evidence;
    std::optional<Candidate> best;
    for (const Lead& lead : FindLeads(*recording_, table_->values, envelope, timing)) {
      const Evidence evidence(*recording_, table_->values, lead.reading, lead.stft);
      std::optional<Candidate> candidate = Follow(evidence, lead);
      if (!candidate || (best && candidate->error_db() >= best->error_db())) continue;
      best = std::move(candidate);
      best_evidence.emplace(evidence);
      if (best->error_db() < kRefusedDecibels - 10) break;
    }
    if (!best) Fail("features", "{}", obstacle_);
    if (best->error_db() > kRefusedDecibels) RefuseMisfit(*best_evidence, *best);
    return Finish(*best_evidence, *best);
  }

 private:
  InputShape shape() const { return {table_->layout, table_->columns, std::ssize(audio_)}; }
  std::string_view HintOfProbe() const {
    return is_probe_ ? "" : "; a recording works only where named options fit, so try the probe";
  }

  Timing ChooseTable(const Envelope& envelope) {
    Timing best;
    for (const FeatureTable& table : tables_) {
      const Timing timing = envelope.Match(table.values);
      if (timing.score <= best.score) continue;
      best = timing;
      table_ = &table;
    }
    if (best.score < kLeastScore || std::abs(best.correlation) < kLeastCorrelation) {
      Fail("features",
           "they follow the audio's level at no hop, in either layout (the best correlation is "
           "{:.2f}); give those of exactly this audio at {} Hz, with nothing trimmed; {}{}",
           std::abs(best.correlation), request_.sample_rate, kNoSpectrogram, HintOfProbe());
    }
    return best;
  }

  // Nothing if the options cannot express what was found.
  std::optional<Candidate> Follow(const Evidence& evidence, const Lead& lead) {
    const Explanation found = Explain(evidence, lead, is_probe_);
    try {
      Candidate candidate = WithBestPadding(evidence, found, shape());
      return candidate;
    } catch (const Error& error) {
      if (error.code() == ErrorCode::kCancelled) throw;
      constexpr double kLikelyError = 1e-3;
      if (!obstacle_.empty() && found.fit.error > kLikelyError) return std::nullopt;
      const std::string frames = DescribeFrames(evidence, found.model, table_->layout);
      obstacle_ =
          found.fit.error < kLikelyError
              ? fmt::format("they have {}, but cannot be inverted: {}", frames, error.what())
              : fmt::format(
                    "no recipe fits; the nearest has {}, and leaves {:.1f}% of their variance; "
                    "{}{}",
                    frames, 100 * found.fit.error, kNoSpectrogram, HintOfProbe());
      return std::nullopt;
    }
  }

  [[noreturn]] void RefuseMisfit(const Evidence& evidence, const Candidate& best) const {
    Fail("features",
         "no recipe fits; the nearest has {}, but misses them by {:.1f} dB, and most in row {}; if "
         "the code resamples, give audio at the rate that it resamples to; {}{}",
         DescribeFrames(evidence, best.found.model, table_->layout), best.error_db(),
         best.proof.worst_row, kNoSpectrogram, HintOfProbe());
  }

  Finding Finish(const Evidence& evidence, Candidate& best) const {
    best.recipe.planes_axis = table_->planes_axis;
    FindLoss(evidence, best.found, best.proof, shape(), request_.ignores_level, best.recipe);
    if (best.recipe.loss <= Loss::kLevel) PreferPreset(evidence, shape(), best);
    best.recipe.error_db = std::round(10 * best.proof.held_out_db) / 10;
    Warnings warnings;
    if (best.error_db() > kSureDecibels) {
      warnings.push_back(fmt::format(
          "the recipe explains the features only to {:.1f} dB, and least in row {}, which limits "
          "every result; rounding, dither and steps that no option has do this{}",
          best.error_db(), best.proof.worst_row, HintOfProbe()));
    }
    if (best.recipe.loss != Loss::kNothing) {
      warnings.push_back(DescribeLoss(best.recipe.loss));
    } else if (!best.level_explained && !request_.ignores_level.has_value()) {
      warnings.emplace_back(
          "the features have a gain that no usual option explains; if their code scales each "
          "recording by its own peak or loudness, every result will have the level of this audio");
    }
    if (table_->channels_differ && mono_) {
      warnings.push_back(
          fmt::format("the recipe is that of the first of {} channels, and the others differ from "
                      "it; invert only that one",
                      table_->channels));
    }
    return {std::move(best.recipe), std::move(warnings)};
  }

  const IdentifyRequest& request_;
  std::vector<FeatureTable> tables_;
  const FeatureTable* table_ = nullptr;
  std::vector<float> audio_;
  std::optional<Recording> recording_;
  bool mono_ = true;
  bool is_probe_ = false;
  std::string obstacle_;  // Why a model that was found has no recipe.
};

}  // namespace
}  // namespace pghi::identify

namespace pghi {

Finding Identify(const IdentifyRequest& request, const Control& control) {
  Context context(control, 1);
  const FlushDenormals flush;
  return identify::Identifier(request, context).Run();
}

}  // namespace pghi

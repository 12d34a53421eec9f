// What a call or a stream is going to do, checked and with every default filled in.
//
// A call is described as a stream is, by a StreamConfig whose input has a known length. Making a
// plan touches no array and takes next to no time, so that a server can weigh it before it runs.
// Once it is prepared it never changes. What only the input can show makes another plan.

#pragma once

#include <cmath>
#include <memory>
#include <optional>

#include "core/filterbank/bank_gradient.h"
#include "core/plan/resolve_setup.h"
#include "core/solve/frame_solver.h"
#include "core/values/array_reader.h"
#include "pghi/stream.h"

namespace pghi {

enum class Task { kRebuild, kAnalyze, kStretch };

// What only a single call can bring. Without known_phase, a mask picks from the input's own phase.
struct GivenPhases {
  bool any() const { return known_phase || known_mask || initial_phase; }

  std::optional<ArrayReader> known_phase;
  std::optional<ArrayReader> known_mask;
  std::optional<ArrayReader> initial_phase;
};

struct Plan {
  // With `call`, even an empty one, all of the input comes in one push.
  Plan(const StreamConfig& config, const Limits& limits,
       std::optional<GivenPhases> call = std::nullopt);

  // Finds the dual window, which can take long for a window that is longer than the FFT, and makes
  // the network. It comes before anything is priced or run.
  void Prepare(const Control& control);
  Cost preparation_cost() const;

  // A stream that states neither `rows` nor `input_length` learns only from its first chunk whether
  // frames or audio come. This is its plan from then on.
  Plan For(bool takes_audio) const;
  // The plan for cepstral coefficients whose first one has turned out to be the frame's energy.
  Plan WithEnergy() const;
  // The plan for values that have turned out to be standardised.
  Plan WithStatistics(Statistics statistics) const;

  // The frames and the output of an input of this many frames or samples.
  Extent ExtentOf(Index steps, Warnings& warnings) const;
  // Of this many frames, those that an analysis returns. At the `last` they fill at least a column.
  Index WholeColumns(Index frames, bool last) const;
  // How many frames of a spectrogram are used. Those past the length are a model's padding.
  Index MostFrames() const;
  // Refuses too many frames or samples for one push.
  void CheckSize(std::string_view field, Index count, const Extent& extent) const;
  Report MakeReport() const;

  const Framing& framing() const { return setup.framing; }
  bool whole() const { return solver.schedule.kind == Schedule::kWhole; }
  // The frames that lie over any one sample, once the plan is prepared.
  Index overlap() const {
    return CeilDiv(system ? system->span : framing().window_length(), framing().hop());
  }
  // Whether the known phase leaves nothing to find. Between bands, the magnitudes are still open.
  bool all_known() const {
    return call && call->known_phase && !call->known_mask && solver.target->fixes_magnitudes();
  }
  // The hop between the frames that are taken from the input.
  double input_hop() const { return Real(framing().hop()) / solver.stretch; }
  // The frames or samples of input that make this many frames.
  Index StepsOf(Index frames) const {
    return audio == true ? std::max<Index>(1, std::llround(Real(frames) * input_hop())) : frames;
  }

  StreamConfig config;  // As it was given, but input_length counts stacked frames one by one.
  Limits limits;
  std::optional<GivenPhases> call;
  Task task;
  double rate;
  double pitch_factor;
  Setup setup;
  Outputs outputs;
  Index channels;             // That come side by side. solver.channels of them make one item.
  Index items;                // How many such sets come one after another.
  std::optional<bool> audio;  // Whether that is what comes.
  SolverPlan solver;
  // An STFT has the first of these, and the inversion of a constant-Q spectrogram the second.
  std::shared_ptr<const GaborSystem> system;
  std::shared_ptr<const BankGradient> gradient;
  std::vector<double> conditions;  // What the network is told, if the gradient is learned.
  std::shared_ptr<const GradientNetwork> network;

 private:
  void Settle(bool takes_audio);
};

// Refuses audio of very many channels with hardly any samples, as soundfile's arrays look to us.
void CheckTimeIsLast(Index channels, Index samples);

// How many channels of an array make one item: those of the axis next to its frames or samples if
// they are linked, else one.
Index LinkedChannels(Channels wanted, bool audio, Index axis_size);

}  // namespace pghi

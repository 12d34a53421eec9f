// The whole search, from a rough timing to the model that fits best.

#pragma once

#include <optional>

#include "core/identify/model.h"
#include "core/identify/timing.h"

namespace pghi::identify {

// One way to read the features, with the frames that suit it roughly.
struct Lead {
  Reading reading;
  Stft stft;
  bool cepstral = false;
  double error = 1;
};

// The likeliest comes first.
std::vector<Lead> FindLeads(const Recording& recording, const Plane& features,
                            const Envelope& envelope, const Timing& timing);

// Of a first fit of the frames. It tells the kinds of scale apart better than a lead's own error.
double RoughError(const Evidence& evidence, const Lead& lead);

struct Explanation {
  Model model;
  Fit fit;
};

// Only if it `may_measure` can the window or the bank be one that has no name.
Explanation Explain(const Evidence& evidence, const Lead& lead, bool may_measure);

}  // namespace pghi::identify

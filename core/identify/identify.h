// Finds how features were made, from audio and the features of that audio.
//
//   const std::vector<float> probe = MakeProbe(16000);
//   const Finding found = Identify({.audio = ViewOf(probe), .features = TheirCode(probe),
//                                   .sample_rate = 16000});
//
// It goes from what is rough and sure to what is exact:
//
//   timing.h   The layout and the hop are those at which the features follow the audio's level.
//   locate.h   Each row's frequency is that which it follows best. That also shows the stacking,
//              the kind of scale and the window's rough length.
//   search.h   The frames are fitted on a few narrow rows, whose filters are left free. Then come
//              the banks that have names, and only if none fits, a measured one.
//   naming.h   The numbers become options.
//   proof.h    Those are tried on a part of the audio that no fit has seen.

#pragma once

#include <optional>

#include "core/base/fail.h"
#include "core/identify/probe.h"
#include "core/options/recipe.h"
#include "pghi/pghi.h"

namespace pghi {

struct IdentifyRequest {
  ArrayView audio;  // The probe, or an ordinary recording. Only its start is used.
  ArrayView features;
  Index sample_rate = 0;
  // Whether the same audio at another level gives the same features, if that was tried.
  std::optional<bool> ignores_level;
};

struct Finding {
  Recipe recipe;
  Warnings warnings;
};

// Refuses features that it cannot explain, and says what it has found. It works on one thread.
Finding Identify(const IdentifyRequest& request, const Control& control = {});

}  // namespace pghi

// A line about each method on the page, in the order in which the page lists them.

#pragma once

#include <array>
#include <string_view>

#include "client/report/clip.h"

namespace pghi {

struct MethodNote {
  std::string_view method;
  std::string_view text;  // HTML.
};

inline constexpr std::array kQualityNotes = {
    MethodNote{kGriffinLim, "Our own, with librosa's settings: 32 iterations from random phase."},
    MethodNote{"fast", "PGHI alone, with a small network that corrects its steps."},
    MethodNote{"balanced", "The same, and then a few iterations. This is the default."},
    MethodNote{"best", "The same, and then many iterations."},
};

inline constexpr std::array kStartNotes = {
    MethodNote{"spsi", "It takes all sound for steady tones, and advances each at its frequency."},
    MethodNote{"onsets", "As spsi, but it takes each onset that it detects for a click."},
    MethodNote{"pghi-paper",
               "PGHI as published: it sums phase steps in two passes, loud cells first."},
    MethodNote{"pghi", "PGHI in one pass, here with the paper's formula and without the network."},
    MethodNote{"rtpghi", "PGHI frame by frame, looking one frame ahead. It is for live audio."},
};

inline constexpr std::array kRefinementNotes = {
    MethodNote{"gla", "Griffin-Lim: it makes audio, analyses that, and puts the magnitudes back."},
    MethodNote{"fgla", "Griffin-Lim with momentum."},
    MethodNote{"flegla", "It updates one cell at a time from its neighbours, with momentum."},
    MethodNote{"lbfgs", "A general optimiser that works on the samples of the audio."},
    MethodNote{"rtisi-la",
               "Griffin-Lim frame by frame, from a start of its own. It is for live audio."},
};

}  // namespace pghi

// Which methods `pghi compare` tries, and in which transforms.

#pragma once

#include <vector>

#include "client/report/clip.h"
#include "pghi/options.h"

namespace pghi {

struct Trial {
  Condition condition;
  TransformOptions transform;
  MethodOptions method;
  bool exhibited = true;
  ValueOptions values;
};

// Chooses a clip's sizes and window from its sample rate and the user's `given` options.
void ChooseSizes(const TransformOptions& given, Clip& clip);

// The paper's own circular transform, with the window of the refinements and the exhibits.
TransformOptions PaperTransform(const TransformOptions& given, const Clip& clip);

// The paper's experiments: each start under each window, and each refinement from a cold and a warm
// start, with up to `most` iterations.
std::vector<Trial> PaperTrials(const TransformOptions& given, const Clip& clip, int64_t most);

// Griffin-Lim as librosa runs it and the three qualities, from linear bins and then from mel bands.
// They use librosa's transform, since that is the kind that users have.
std::vector<Trial> QualityTrials(const TransformOptions& given, const Clip& clip);

}  // namespace pghi

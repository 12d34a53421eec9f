// How a model makes its features, as core/identify has measured it.

#pragma once

#include <string>

#include "pghi/options.h"

namespace pghi {

// What a model takes from each recording itself, and then throws away.
enum class Loss {
  kNothing,
  kLevel,       // Its peak, its loudness or its range.
  kMeans,       // The mean of each row.
  kStatistics,  // The deviation of each row too.
};

struct Recipe {
  TransformOptions transform;
  ValueOptions values;
  // The axis, -3 or -1, that holds real and imaginary parts; or 0. The options describe the complex
  // array that is left when those are joined.
  int planes_axis = 0;
  Loss loss = Loss::kNothing;
  double error_db = 0;  // On the part of the audio that was held out.
};

// A warning that says what is lost, and what stands in for it.
std::string DescribeLoss(Loss loss);

}  // namespace pghi

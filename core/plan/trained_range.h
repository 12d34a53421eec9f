#pragma once

#include <string>
#include <vector>

#include "core/values/setup.h"

namespace pghi {

// How a window, a hop and a bank stand to those that the networks were trained for.
struct TrainedRange {
  std::string beyond;              // What lies outside the training, if anything does.
  std::vector<double> conditions;  // Else what the network is told, as in train/lattices.py.
};

TrainedRange PlaceInTraining(const Setup& setup);

}  // namespace pghi

#pragma once

#include <string>
#include <vector>

#include "client/compare/experiment.h"

namespace pghi {

enum class Against { kIterations, kTime };

// Error of the iterative methods as inline SVG, with the others of the same window for reference.
std::string DrawChart(const std::vector<Measurement>& summary, Against against);

}  // namespace pghi

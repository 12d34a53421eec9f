#pragma once

#include <string>
#include <vector>

#include "client/report/clip.h"

namespace pghi {

enum class Against { kIterations, kTime };

// Error of the iterative methods as inline SVG, with the starts for reference, under one window.
std::string DrawChart(const std::vector<Measurement>& summary, const std::string& window,
                      Against against);

}  // namespace pghi

#pragma once

#include <string>
#include <vector>

#include "client/report/clip.h"

namespace pghi {

// Which quality to use, and what the others would change, as HTML paragraphs. `qualities` is the
// summary of Clip::qualities.
std::string Verdict(const std::vector<Measurement>& qualities);

}  // namespace pghi

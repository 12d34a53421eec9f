#pragma once

#include <string>
#include <vector>

#include "client/report/clip.h"

namespace pghi {

// One HTML page that needs no other file and runs no script. `skipped` says why files are missing.
std::string RenderPage(const std::vector<Clip>& clips, const std::vector<std::string>& skipped);

}  // namespace pghi

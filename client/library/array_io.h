#pragma once

#include "client/library/route.h"

namespace pghi {

// Routes a job whose input is in memory. The result has the same form whichever way it went.
Result RunOnArray(Worker& worker, Job job, const Ways& ways);

}  // namespace pghi

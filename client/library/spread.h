// Spreads the items of one batch over replicas.
//
// The batch is cut into parts of whole items, and each part is a job of its own. So a part that
// loses its replica is all that is done again.

#pragma once

#include "client/library/route.h"

namespace pghi {

// Has `jobs` parts of `items` items under way at once, and returns the report of all.
//
// If a part is refused as invalid, it returns nothing. Values are judged against the peak of the
// whole batch, and errors name their place in it, so the job must then be done whole.
std::optional<Report> Spread(Worker& worker, const Job& job, Index items, int jobs, JobIo& io);

}  // namespace pghi

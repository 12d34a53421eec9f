// Between the JSON of interface.h and the core's types. The package has checked the JSON's types,
// and the core checks its values.

#pragma once

#include "core/options/job.h"
#include "formats/json.h"

namespace pghi {

// These borrow the arrays that the request points to.
Job ReadJob(const Json& request);
ArrayView ReadArray(const Json& array);
// What a model's configuration warns of is left in `notes`.
StreamConfig ReadStreamConfig(const Json& request, Warnings& notes);

// The answer to the request of the Plan RPC.
Json DescribePlan(const Json& request);

// The text of the recipe that is found, and the warnings.
Json DescribeRecipe(const Json& request, const Control& control);

// The reply points to the result's arrays.
Json DescribeArrays(const Result& result);

}  // namespace pghi

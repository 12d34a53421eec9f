// Between the JSON of interface.h and the core's types. The package has checked the JSON's types,
// and the core checks its values.

#pragma once

#include "formats/json.h"
#include "pghi/stream.h"

namespace pghi {

// These borrow the arrays that the request points to. What a model's configuration warns of is
// added to `warnings`.
ReconstructRequest ReadReconstruct(const Json& request, Warnings& warnings);
AnalyzeRequest ReadAnalyze(const Json& request, Warnings& warnings);
StretchRequest ReadStretch(const Json& request);
StreamConfig ReadStreamConfig(const Json& request, Warnings& warnings);
ArrayView ReadArray(const Json& array);

// The reply points to the result's arrays.
Json DescribeArrays(const Result& result);

// As a server sends it: with `warnings` first, and without the window's samples and the filters.
Json DescribeReport(Report report, const Warnings& warnings);

}  // namespace pghi

// From a caller's .npy or .npz file to the arrays and options of a request.

#pragma once

#include "core/base/limits.h"
#include "formats/numpy/npy.h"
#include "pghi/v1/service.pb.h"

namespace pghi {

// `name` starts its errors, and `key` picks one of an archive's arrays.
NumpyContent ReadNumpyFile(std::string_view bytes, const std::string& name, const std::string& key,
                           const Limits& limits, Reserve reserve);

void MoveArray(NumpyContent content, v1::Array& array);

// Makes it the request's spectrogram, as the command would read it: with the parameters that the
// file stores, or with the real and imaginary parts that a recipe names. The request has its
// options already.
void MoveSpectrogram(NumpyContent content, v1::ReconstructRequest& request, const Limits& limits,
                     Reserve reserve, Warnings& notes);

}  // namespace pghi

#pragma once

#include <string>
#include <string_view>

#include "core/base/fail.h"
#include "formats/stored_array.h"

namespace pghi {

// Finds the matrix of numbers in CSV or TSV text. Titles, header rows, an index column and empty
// rows are passed over, and `notes` says so. What is ambiguous or broken is refused with its line.
StoredArray ParseTable(std::string_view bytes, const std::string& name, Warnings& notes);

}  // namespace pghi

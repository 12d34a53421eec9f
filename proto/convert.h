// Between the core's types and the protocol's messages. Options convert field by field under the
// same names, and enums have the same numbers on both sides.

#pragma once

#include "pghi/stream.h"
#include "pghi/v1/service.pb.h"

namespace pghi {

// For any struct of core/options/fields.h and the message of its name.
template <typename Struct>
Struct FromProto(const google::protobuf::Message& message);
template <typename Struct>
void ToProto(const Struct& fields, google::protobuf::Message* message);

// The view borrows from the message. `field` names it in errors.
ArrayView ViewOf(const v1::Array& array, const char* field);
void PutArray(const ArrayView& array, v1::Array* message);

// Copies a reply's array; one that is absent gives an array without axes.
Array TakeArray(const v1::Array& array);

// Leaves out the window's samples and the filters, which the caller has already.
void PutReport(Report report, v1::Report* message);

}  // namespace pghi

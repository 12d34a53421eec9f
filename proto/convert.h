// Between the core's types and the protocol's messages. Options convert field by field under the
// same names, and enums have the same numbers on both sides.

#pragma once

#include "core/options/job.h"
#include "pghi/v1/service.pb.h"

namespace pghi {

// For any struct of core/options/fields.h. Fields that the message lacks are left alone.
template <typename Struct>
Struct FromProto(const google::protobuf::Message& message);
template <typename Struct>
void ToProto(const Struct& fields, google::protobuf::Message* message);

// The view borrows from the message. `field` names it in errors.
ArrayView ViewOf(const v1::Array& array, const char* field);
void PutArray(const ArrayView& array, v1::Array* message);

// The data of an Array, or the file of an Audio that has one. Null for any other message.
std::string* MutableBytes(google::protobuf::Message& message);

// For the request of Reconstruct, Analyze or Stretch. The job borrows from the message. Encoded
// audio, a model's configuration and the encoding of the reply are left to the caller.
Job JobOf(const google::protobuf::Message& request);
void PutJob(const Job& job, google::protobuf::Message* request);

// For any response that has arrays. An array that is absent has no axes. PutArrays returns whether
// any of them has values.
Result TakeResult(const google::protobuf::Message& response);
bool PutArrays(const Result& result, google::protobuf::Message* response);

}  // namespace pghi

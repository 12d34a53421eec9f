#pragma once

#include <google/protobuf/descriptor.h>
#include <google/protobuf/io/zero_copy_stream.h>

namespace pghi {

// A window or a filter bank is also copied into the options, the plan and its matrices.
inline constexpr double kCopiesOfOptions = 18;

// Walks over the bytes of a message of this type, and keeps none of them. Returns the most memory
// that parsing it and planning with its windows and filters take. It refuses a message that would
// only be refused after it had grown to many times its size, as a shape of a million axes does.
double Prescan(google::protobuf::io::ZeroCopyInputStream& bytes,
               const google::protobuf::Descriptor& type);

[[noreturn]] void RefuseAsUnparsable();
[[noreturn]] void RefuseAsCompressed();

}  // namespace pghi

// The options of a request under the names of Python's keywords, for a query or a form. They come
// from the protocol's descriptors, so a new field is a new keyword.

#pragma once

#include <google/protobuf/message.h>

#include <string>
#include <string_view>
#include <vector>

#include "core/base/cost.h"
#include "core/base/limits.h"

namespace pghi {

struct Keyword {
  // As errors name it, such as "transform.hop".
  std::string path() const;

  const google::protobuf::FieldDescriptor* group;  // Null for a field of the request itself.
  const google::protobuf::FieldDescriptor* field;
};

std::vector<Keyword> KeywordsOf(const google::protobuf::Descriptor& request);

// An enum's values from 1 on, as Python and the command spell them: "sqrt-hann".
std::vector<std::string> ChoicesOf(const google::protobuf::EnumDescriptor& type);
// Returns the index of `value` among them, or refuses it.
size_t Choose(std::string_view name, std::string_view value,
              const std::vector<std::string>& choices);

// Sets an option from its text, or from the bytes of a NumPy file. The name may also be a path. As
// in Python, only names and types are checked here, and values by the core.
void SetKeyword(std::string_view name, std::string_view value, google::protobuf::Message& request,
                const Limits& limits, Reserve reserve);

}  // namespace pghi

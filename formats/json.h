// Options and reports as JSON, under the protocol's field names and the command's value names.

#pragma once

#include <nlohmann/json.hpp>
#include <string>

#include "core/options/fields.h"

namespace pghi {

using Json = nlohmann::ordered_json;

// For any struct of core/options/fields.h. Fields that are not set are left out.
template <typename Struct>
Json ToJson(const Struct& fields) {
  Json json = Json::object();
  ForEachField(fields, [&]<typename T>(const char* name, const T& value) {
    if constexpr (kIsOptional<T>) {
      if (value) json[name] = *value;
    } else if constexpr (std::is_enum_v<T>) {
      if (value != T{}) json[name] = NameOf(value);
    } else if constexpr (std::is_same_v<T, std::vector<float>>) {
      if (!value.empty()) json[name] = value;
    } else if constexpr (std::is_aggregate_v<T>) {
      json[name] = ToJson(value);
    } else {
      json[name] = value;
    }
  });
  return json;
}

// Bytes that are not UTF-8, as file names may have, are replaced.
inline std::string Dump(const Json& json, int indent = -1) {
  return json.dump(indent, ' ', true, Json::error_handler_t::replace);
}

}  // namespace pghi

#pragma once

#include <string>
#include <string_view>

namespace pghi {

// The OpenAPI 3.1 description of the routes, as JSON. `protocol` is a FileDescriptorSet of the
// proto files with their comments.
std::string DescribeApi(std::string_view protocol, bool needs_token);

}  // namespace pghi

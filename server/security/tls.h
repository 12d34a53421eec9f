#pragma once

#include <memory>

#include "server/settings.h"

namespace grpc {
class ServerCredentials;
}

namespace pghi {

// Plaintext, or TLS from files that are read again as they change. Throws if they are unusable now.
std::shared_ptr<grpc::ServerCredentials> MakeCredentials(const Settings& settings);

}  // namespace pghi

#pragma once

#include <memory>

namespace grpc {
class Service;
}

namespace pghi {

class Gate;

std::unique_ptr<grpc::Service> MakeService(Gate& gate);

}  // namespace pghi

#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "server/load/resources.h"
#include "server/observe/log.h"

namespace pghi {

class Metrics {
 public:
  // All that a call's record may hold. Each counter is there from the start, since Prometheus sees
  // no increase in one that first appears with the value 1.
  struct Labels {
    std::vector<std::string> doors;
    std::vector<std::string> methods;
    std::vector<std::string> codes;
  };
  // When the certificate in use expires, in seconds since 1970. Without TLS it is nothing.
  using Expiry = std::function<std::optional<int64_t>()>;

  Metrics(const Resources& resources, const Labels& labels, Expiry expiry);
  ~Metrics();

  void Count(const CallRecord& call);

  // In Prometheus's text format. One thread may call it at a time.
  std::string Render();

 private:
  struct Families;
  const Resources& resources_;
  Expiry expiry_;
  std::unique_ptr<Families> families_;
};

}  // namespace pghi

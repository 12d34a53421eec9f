#pragma once

#include <memory>
#include <string>

#include "server/load/admission.h"
#include "server/load/intake.h"
#include "server/observe/log.h"

namespace pghi {

class Metrics {
 public:
  Metrics(const Admission& admission, const Intake& intake, int64_t budget_bytes);
  ~Metrics();

  void Count(const CallRecord& call);

  // In Prometheus's text format. One thread may call it at a time.
  std::string Render();

 private:
  struct Families;
  const Admission& admission_;
  const Intake& intake_;
  std::unique_ptr<Families> families_;
};

}  // namespace pghi

#pragma once

#include <functional>
#include <memory>

#include "client/command/arguments.h"
#include "client/command/console.h"
#include "pghi/client.h"

namespace pghi {

// Where the work is done: on a server, or by the same core in this process. The methods are those
// of pghi::Client.
class Backend {
 public:
  // `progress` hears of unary calls in this process.
  static std::unique_ptr<Backend> Make(const Arguments& arguments, Console& console,
                                       std::function<void(double)> progress);
  virtual ~Backend() = default;

  virtual Result Reconstruct(const ReconstructRequest& request) = 0;
  virtual Result Analyze(const AnalyzeRequest& request) = 0;
  virtual Result Stretch(const StretchRequest& request) = 0;
  virtual Report Stream(const StreamConfig& config, const StreamIo& io) = 0;
  virtual Capabilities GetCapabilities() = 0;  // A limit of zero means none.
  virtual bool Serving() = 0;

  // The same place, for arrays in memory: it streams one that is too large for a call.
  virtual Backend& ForArrays() { return *this; }
};

}  // namespace pghi

#include "client/python/native/interface.h"

#include <cfenv>
#include <chrono>
#include <new>

#include "client/python/native/messages.h"
#include "core/base/buffer.h"
#include "core/identify/probe.h"
#include "core/simd/targets.h"

namespace pghi {
namespace {

// Taking the GIL from a busy Python thread costs 5 ms, so it is not done much more often than a
// person would notice.
constexpr auto kSignalInterval = std::chrono::milliseconds(50);

// The thread that called, for as long as it has let go of the GIL.
class Caller {
 public:
  void Leave(const PghiInterpreter& interpreter) {
    interpreter_ = interpreter;
    std::fegetenv(&environment_);
    next_check_ = std::chrono::steady_clock::now() + kSignalInterval;
    interrupted_ = false;
    thread_ = interpreter_.save_thread();
  }

  // At exit Python ends a daemon thread in here by unwinding it, so this is no destructor.
  void Return() const { interpreter_.restore_thread(thread_); }

  // Lets Python's signal handlers run, and returns whether one has raised.
  bool Interrupted() {
    if (interrupted_ || interpreter_.check_signals == nullptr ||
        std::chrono::steady_clock::now() < next_check_) {
      return interrupted_;
    }
    // A handler must not find denormals flushed, or pass that on to a thread that it starts.
    std::fenv_t working;
    std::fegetenv(&working);
    std::fesetenv(&environment_);
    Return();
    const bool raised = interpreter_.check_signals() != 0;
    Leave(interpreter_);
    std::fesetenv(&working);
    return interrupted_ = raised;
  }

 private:
  PghiInterpreter interpreter_ = {};
  void* thread_ = nullptr;
  std::fenv_t environment_ = {};
  std::chrono::steady_clock::time_point next_check_;
  bool interrupted_ = false;
};

// As the library is loaded.
[[maybe_unused]] const bool kKeepsBlocks = (KeepFreedBlocks(), true);

class Calls {
 public:
  // Errors are replies too, under the status that a server would give them.
  std::string Answer(const char* request, Caller& caller) try {
    return Dump(Run(Json::parse(request), caller));
  } catch (const Error& error) {
    const bool too_large = error.code() == ErrorCode::kTooLarge;
    return Failure(error.what(), too_large ? "OUT_OF_RANGE" : "INVALID_ARGUMENT");
  } catch (const std::bad_alloc&) {
    throw;
  } catch (const std::exception& error) {
    return Failure(error.what(), "INTERNAL");
  }

 private:
  static std::string Failure(const char* message, const char* code) {
    return Dump({{"error", message}, {"code", code}});
  }

  Json Run(const Json& request, Caller& caller) {
    const auto& call = request.at("call").get_ref<const std::string&>();
    const Control control = {request.value("threads", 0),
                             [&caller] { return caller.Interrupted(); }};
    if (call == "Start") {
      UseSimdTarget(request.at("simd").get<std::string>());
      return Json::object();
    }
    if (call == "Plan") return DescribePlan(request);
    if (call == "Probe") {
      result_.audio.values = MakeProbe(request.at("sample_rate").get<Index>());
      result_.audio.shape = {std::ssize(result_.audio.values)};
      return DescribeArrays(result_);
    }
    if (call == "Identify") return DescribeRecipe(request, control);
    if (call == "Open") {
      stream_.emplace(ReadStreamConfig(request, warnings_), control);
      return Reported({.report = stream_->report()});
    }
    if (call == "Push" && request.contains("audio"))
      return DescribeArrays(stream_.value().PushAudio(ReadArray(request.at("audio"))));
    if (call == "Push")
      return DescribeArrays(stream_.value().PushFrames(ReadArray(request.at("frames"))));
    if (call == "Finish") return Reported(stream_.value().Finish());
    result_ = pghi::Run(ReadJob(request), control);
    return Reported(result_);
  }

  Json Reported(const Result& result) const {
    Json reply = DescribeArrays(result);
    reply["report"] = ToJson(ForCaller(result.report, warnings_));
    return reply;
  }

  Warnings warnings_;  // Of a stream's model configuration.
  Result result_;
  std::optional<Stream> stream_;
};

}  // namespace
}  // namespace pghi

struct PghiWork {
  pghi::Caller caller;
  pghi::Calls calls;
  std::string reply;
};

PghiWork* PghiCreate() { return new (std::nothrow) PghiWork; }

void PghiDestroy(PghiWork* work) { delete work; }

const char* PghiRun(PghiWork* work, const char* request, const PghiInterpreter* interpreter) {
  work->caller.Leave(*interpreter);
  try {
    work->reply = work->calls.Answer(request, work->caller);
  } catch (const std::bad_alloc&) {
    work->reply.clear();
  }
  work->caller.Return();
  return work->reply.empty() ? nullptr : work->reply.c_str();
}

// The commands that turn files into files. One bad file does not stop the others.

#include <filesystem>
#include <utility>

#include "client/command/commands.h"
#include "client/command/file_guard.h"
#include "client/command/source.h"
#include "client/library/in_order.h"
#include "client/library/route.h"
#include "formats/json.h"

namespace pghi {
namespace {

namespace fs = std::filesystem;

Json ReportJson(const Report& report, const std::string& input, const std::string& output) {
  Json json = {{"input", input}, {"output", output}, {"spectral_convergence_db", nullptr}};
  json.update(ToJson(ForCaller(report, {})));
  return json;
}

// An output appears whole or not at all, and none is empty.
bool IsDone(const std::string& output) {
  std::error_code error;
  return output != "-" && fs::is_regular_file(output, error) && !fs::is_empty(output, error);
}

void MakeFolder(const std::string& path) {
  if (std::error_code error; !fs::create_directories(path, error) && error)
    Fail(path, "cannot make the folder: {}; choose another", error.message());
}

// One input, and what has come of it.
struct Task {
  bool to_do() const { return !skipped && !failure; }

  void Try(FunctionRef<void()> step) try { step(); } catch (const std::exception& error) {
    failure = Explain(error, paths.input == "-" ? "standard input" : paths.input);
  }

  JobPaths paths;
  bool skipped = false;
  std::optional<Failure> failure;
  Report report;
};

class Batch {
 public:
  Batch(const Arguments& arguments, Worker& worker, Console& console)
      : arguments_(arguments),
        worker_(worker),
        console_(console),
        inputs_(ExpandFolders(arguments.inputs, console)),
        guard_(arguments, inputs_) {
    const std::string& output = arguments.output;
    std::error_code error;
    to_folder_ = inputs_ != arguments.inputs || inputs_.size() > 1 || output.ends_with('/') ||
                 fs::is_directory(output, error);
    if (output.empty()) Fail("--output", "it is empty; name a file or a folder");
    if (output == "-" && arguments.json)
      Fail("--json", "standard output is taken by -o -; write to a file");
    PreparePlots();
    if (!to_folder_) return;
    if (output == "-" || (fs::path(output).has_extension() && !fs::is_directory(output, error))) {
      Fail("--output", "several inputs need a folder, and '{}' looks like a file; end it with /",
           output);
    }
    MakeFolder(output);
  }

  int Run() {
    // Of two inputs with the same output, the first gets it, however the work is ordered.
    std::vector<Task> tasks;
    for (const std::string& input : inputs_) tasks.push_back(Claim(input));
    const int jobs = JobsOf(arguments_.client);
    const auto to_do = std::ranges::count_if(tasks, &Task::to_do);
    const int jobs_for_each = std::max(1, jobs / static_cast<int>(std::max<int64_t>(1, to_do)));
    const bool alone = jobs == 1 || to_do <= 1;
    console_.BeginItem(0, tasks.size(), alone);
    InOrder(
        tasks.size(), jobs, tasks.size(), [&](size_t index) { Work(tasks[index], jobs_for_each); },
        [&](size_t index) {
          Tell(std::exchange(tasks[index], {}));
          if (index + 1 < tasks.size()) console_.BeginItem(index + 1, tasks.size(), alone);
        });
    if (inputs_.size() > 1) {
      console_.Info(fmt::format("{} of {} files done{}", inputs_.size() - failed_ - skipped_,
                                inputs_.size(),
                                skipped_ > 0 ? fmt::format(", {} skipped", skipped_) : ""));
    }
    if (arguments_.json) {
      Json all = {{"files", files_}, {"failed", failed_}};
      if (arguments_.skip_existing) all["skipped"] = skipped_;
      console_.Output(Dump(to_folder_ ? all : files_[0]) + "\n");
    }
    return status_;
  }

 private:
  void PreparePlots() {
    const std::string& plot = arguments_.plot;
    std::error_code error;
    plots_to_folder_ = plot.ends_with('/') || fs::is_directory(plot, error);
    if (plot.empty() ||
        (!plots_to_folder_ && inputs_.size() == 1 && OutputFormat({}, plot) == "png"))
      return;
    if (!plots_to_folder_)
      Fail("--plot", "'{}' must be a .png file, or for several inputs a folder that ends with /",
           plot);
    MakeFolder(plot);
  }

  std::string OutputFor(const std::string& input) const {
    if (!to_folder_) return arguments_.output;
    return fs::path(arguments_.output) /
           (fs::path(input).stem().string() + "." + OutputFormat(arguments_, ""));
  }

  Task Claim(const std::string& input) {
    Task task = {{input, OutputFor(input),
                  plots_to_folder_ ? (arguments_.plot / fs::path(input).stem()).string() + ".png"
                                   : arguments_.plot}};
    const JobPaths& paths = task.paths;
    task.Try([&] {
      guard_.Claim("--output", paths.output);
      if (!paths.plot.empty()) guard_.Claim("--plot", paths.plot);
      task.skipped = arguments_.skip_existing && IsDone(paths.output) &&
                     (paths.plot.empty() || IsDone(paths.plot));
    });
    return task;
  }

  void Work(Task& task, int jobs) const {
    if (!task.to_do()) return;
    task.Try([&] { task.report = RunFileJob(arguments_, task.paths, jobs, worker_, console_); });
  }

  void Tell(Task task) {
    const auto& [input, output, plot] = task.paths;
    if (task.failure) {
      console_.Alert("error", task.failure->message);
      files_.push_back({{"input", input}, {"error", task.failure->message}});
      status_ = status_ == 1 ? 1 : task.failure->status;
      ++failed_;
      return;
    }
    if (task.skipped) {
      if (inputs_.size() == 1) console_.Info(output + ": it is there already, and was skipped");
      files_.push_back({{"input", input}, {"output", output}, {"skipped", true}});
      ++skipped_;
      return;
    }
    Report& report = task.report;
    const std::string parameters = DescribeParameters(report);
    if (parameters != std::exchange(last_parameters_, parameters))
      console_.Info(input + ": " + parameters);
    for (std::string& warning : report.warnings) {
      warning = InCommandTerms(warning, "");
      console_.Alert("warning", to_folder_ ? fmt::format("{}: {}", input, warning) : warning);
    }
    console_.Info(output + ": " + DescribeOutcome(report));
    files_.push_back(ReportJson(report, input, output));
  }

  const Arguments& arguments_;
  Worker& worker_;
  Console& console_;
  std::vector<std::string> inputs_;
  FileGuard guard_;
  bool to_folder_ = false;
  bool plots_to_folder_ = false;
  Json files_ = Json::array();
  int status_ = 0;
  size_t failed_ = 0;
  size_t skipped_ = 0;
  std::string last_parameters_;
};

}  // namespace

int RunFiles(Arguments arguments, Worker& worker, Console& console) {
  LoadSharedFiles(arguments);
  return Batch(arguments, worker, console).Run();
}

}  // namespace pghi

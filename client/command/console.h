#pragma once

#include <mutex>
#include <set>
#include <string>
#include <string_view>

#include "pghi/pghi.h"

namespace pghi {

// Results on standard output; messages on standard error, and a progress bar if that is a terminal.
// Thread-safe.
class Console {
 public:
  explicit Console(bool quiet);
  ~Console();

  // Control characters, as file names may have, are shown as '?'.
  void Info(std::string_view line);
  void Alert(std::string_view kind, std::string_view line);
  // For what many jobs may have to say alike.
  void AlertOnce(std::string_view kind, const std::string& line);

  // Writes all of the text to standard output, or throws. After a failure it writes nothing more.
  void Output(std::string_view text);

  // The bar covers `count` items, of which `index` are done. Unless the next one runs `alone`, the
  // progress within items is not shown.
  void BeginItem(size_t index, size_t count, bool alone = true);
  void Progress(double fraction_of_item);

 private:
  void Print(std::string line);
  void DrawBar(double fraction_of_item);
  void EraseBar();

  bool quiet_;
  bool terminal_;
  bool output_failed_ = false;
  std::mutex mutex_;
  std::set<std::string> alerts_;
  size_t index_ = 0;
  size_t count_ = 1;
  bool alone_ = true;
  int shown_percent_ = -1;
};

// Rewrites the request's field names in a message as the command's flags, and the input's field as
// its file name.
std::string InCommandTerms(std::string message, const std::string& input);

// The status that the program ends with after this error, and the error in the command's terms.
struct Failure {
  int status;
  std::string message;
};
Failure Explain(const std::exception& error, const std::string& input);

// What was assumed, and what came of it.
std::string DescribeParameters(const Report& report);
std::string DescribeOutcome(const Report& report);

// The flags that state these resolved options of a preset, a configuration or a recipe.
std::string FlagsFor(TransformOptions transform, ValueOptions values);

}  // namespace pghi

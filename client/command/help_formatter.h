#pragma once

#include <sys/ioctl.h>
#include <unistd.h>

#include <CLI/CLI.hpp>
#include <string>

namespace pghi {

// Wraps each flag's description to the width of a terminal. Anywhere else a description stays on
// one line, for grep and for the scripts that make the manual pages.
class HelpFormatter final : public CLI::Formatter {
 public:
  HelpFormatter() {
    column_width(kFlagColumns);
    winsize size = {};
    if (ioctl(STDOUT_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > kFlagColumns + kLeastRoom)
      room_ = size.ws_col - kFlagColumns;
  }

  std::string make_option_desc(const CLI::Option* option) const override {
    std::string text = option->get_description();
    for (size_t line = 0; text.size() - line > room_;) {
      const size_t blank = text.rfind(' ', line + room_);
      if (blank == std::string::npos || blank <= line) break;
      text[blank] = '\n';
      line = blank + 1;
    }
    return text;
  }

 private:
  static constexpr size_t kFlagColumns = 32;
  static constexpr size_t kLeastRoom = 30;

  size_t room_ = std::string::npos;
};

}  // namespace pghi

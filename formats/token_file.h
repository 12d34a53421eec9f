#pragma once

#include <algorithm>
#include <fstream>
#include <string>
#include <vector>

#include "core/base/fail.h"

namespace pghi {

// The token file that server and client share: one token a line, with blank lines and lines that
// start with # left out. Returns at least one token, and quotes none in its errors.
inline std::vector<std::string> ReadTokenFile(const std::string& path) {
  std::ifstream file(path);
  if (!file) Fail(path, "the token file cannot be read; check its path and permissions");
  std::vector<std::string> tokens;
  int number = 0;
  for (std::string line; std::getline(file, line);) {
    if (++number == 1 && line.starts_with("\xEF\xBB\xBF")) line.erase(0, 3);
    line.erase(0, line.find_first_not_of(" \t\r"));
    line.erase(line.find_last_not_of(" \t\r") + 1);
    if (line.empty() || line[0] == '#') continue;
    if (!std::ranges::all_of(line, [](char c) { return c > ' ' && c <= '~'; })) {
      Fail(path, "line {} is no token; use ASCII without spaces, saved as UTF-8", number);
    }
    tokens.push_back(line);
  }
  if (tokens.empty()) Fail(path, "it holds no token; make one with `openssl rand -hex 32`");
  return tokens;
}

}  // namespace pghi

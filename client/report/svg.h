#pragma once

#include <fmt/format.h>

#include <string>

namespace pghi {

// `anchor` is start, middle or end. The text is not escaped, so it must be our own.
inline std::string SvgText(double x, double y, const char* anchor, const std::string& text) {
  return fmt::format(R"(<text x="{:.1f}" y="{:.1f}" text-anchor="{}">{}</text>)", x, y, anchor,
                     text);
}

}  // namespace pghi

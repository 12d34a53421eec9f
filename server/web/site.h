// All that is answered without work, and so without a token: the page and the description.

#pragma once

#include <map>
#include <string>

#include "server/settings.h"
#include "server/web/http.h"

namespace pghi {

class Site {
 public:
  explicit Site(const Settings& settings);

  // For any request but a POST to a route. `routed` says whether its path is that of a route.
  HttpReply Answer(const HttpRequest& request, bool routed) const;

 private:
  const Settings& settings_;
  std::string description_;
  std::map<std::string, std::string_view> files_;  // By their paths.
};

}  // namespace pghi

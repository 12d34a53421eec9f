#include "server/web/route.h"

#include <algorithm>

namespace pghi {

std::unique_ptr<Route> FindRoute(const HttpRequest& request, const Limits& limits) {
  const auto* const entry = std::ranges::find(kFileRoutes, request.path, &FileRouteEntry::path);
  if (entry != kFileRoutes.end()) return MakeFileRoute(*entry, request, limits);
  const Method* const method = FindMethodAt(request.path);
  return method != nullptr ? MakeConnectRoute(*method, request) : nullptr;
}

std::vector<std::string> FileRouteEntry::Inputs() const {
  if (method == "Reconstruct") return {"spectrogram", "audio"};
  return {"audio"};
}

std::vector<std::string> FileRouteEntry::Outputs() const {
  return {outputs.begin(), std::ranges::find(outputs, "")};
}

std::vector<std::string> FileRouteEntry::Formats() const {
  if (outputs[0] == "audio") return {"wav", "flac", "npy"};
  return {"npy"};
}

std::string MediaTypeOfFormat(const std::string& format) {
  return format == "npy" ? "application/octet-stream" : "audio/" + format;
}

}  // namespace pghi

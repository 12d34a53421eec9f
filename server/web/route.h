// The routes that do work. Each is one method of the service, with its own way to write messages:
//
//   POST /v1/invert and its like                    Files, with options in the query.
//   POST /pghi.v1.PhaseReconstruction/METHOD        The Connect protocol's unary calls.

#pragma once

#include <array>
#include <memory>

#include "server/calls/service.h"
#include "server/web/http.h"

namespace pghi {

// A refusal for which HTTP has a status of its own.
struct HttpError : StatusError {
  HttpError(int http_status, StatusCode code, const std::string& message)
      : StatusError(code, message), http_status(http_status) {}
  int http_status;
};

// It serves one request, which must outlive it.
class Route {
 public:
  using Message = google::protobuf::Message;

  explicit Route(const Method& method) : method_(method) {}
  virtual ~Route() = default;

  const Method& method() const { return method_; }

  // Refuses what the head alone shows to be wrong, before the body is read.
  virtual void CheckHead() = 0;
  virtual void Parse(std::string_view body, Message& request, Reserve reserve) = 0;
  // It may empty the response.
  virtual HttpReply Encode(Message& response) = 0;
  // Connect's own table has 400 for a job that is too large.
  virtual int StatusOfTooLarge() const = 0;

 private:
  const Method& method_;
};

// Returns null if the path is no such route.
std::unique_ptr<Route> FindRoute(const HttpRequest& request, const Limits& limits);

struct FileRouteEntry {
  // What the parameters `input`, `output` and `format` may say. The first of each is its default.
  std::vector<std::string> Inputs() const;
  std::vector<std::string> Outputs() const;
  std::vector<std::string> Formats() const;

  std::string_view path;
  std::string_view method;
  std::array<std::string_view, 3> outputs;
};

inline constexpr auto kFileRoutes = std::to_array<FileRouteEntry>({
    {"/v1/invert", "Reconstruct", {"audio"}},
    {"/v1/phase", "Reconstruct", {"phase", "coefficients"}},
    {"/v1/analyze", "Analyze", {"spectrogram", "phase", "coefficients"}},
    {"/v1/stretch", "Stretch", {"audio"}},
});

std::unique_ptr<Route> MakeFileRoute(const FileRouteEntry& entry, const HttpRequest& request,
                                     const Limits& limits);
std::unique_ptr<Route> MakeConnectRoute(const Method& method, const HttpRequest& request);

std::string MediaTypeOfFormat(const std::string& format);

}  // namespace pghi

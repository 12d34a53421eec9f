// The bytes of one call over HTTP.
//
// libmicrohttpd hands over a body before the handler runs, and takes the reply after it. So Read
// and Write never wait here, and WebRequest tells the call how the sending went.

#pragma once

#include <atomic>
#include <mutex>

#include "server/web/route.h"

namespace pghi {

class WebExchange final : public Exchange {
 public:
  using Clock = std::chrono::steady_clock;

  // The socket and the request must outlive the call.
  WebExchange(int socket, const HttpRequest& request, std::unique_ptr<Route> route,
              const Settings& settings);

  // Refuses what the head shows to be wrong, such as a body over the limit.
  void CheckHead();
  // Takes a piece of the body. Returns false if the call must end, and Read then says why.
  bool Append(std::string_view piece);
  // Whether the body or the reply has been under way for longer than the server allows.
  bool overdue() const;
  // Why the body or the reply did not get through. `timed_out` is the library's word.
  Outcome Failure(bool timed_out) const;

  // It is there after Write, or after Finish with an error.
  HttpReply& reply() { return reply_; }

  std::string_view Header(const char* name) const override { return request_.Header(name); }
  std::string peer() const override;
  std::string caller() const override;
  std::string connection() const override { return "http"; }
  bool cancelled() const override;
  bool late() const override { return Clock::now() >= deadline_; }
  void Dismiss() override;
  Outcome Read(Seconds patience, double& size) override;
  void Parse(Message& message, Reserve reserve) override;
  double Encode(Message& reply) override;
  Outcome Write(Seconds patience) override;
  void Finish(const Status& status) override;

 private:
  enum class Stage { kReceiving, kWorking, kReplying };

  void CheckSize(double bytes);
  void ReadDeadline();

  int socket_;
  const HttpRequest& request_;
  std::unique_ptr<Route> route_;
  const Settings& settings_;
  Clock::time_point deadline_ = Clock::time_point::max();
  Clock::time_point stage_began_ = Clock::now();
  std::optional<int> http_status_;  // Of a refusal that has one of its own.
  double received_ = 0;
  HttpReply reply_;

  std::mutex mutex_;  // Another thread may dismiss the call, which frees a body that is arriving.
  Stage stage_ = Stage::kReceiving;
  std::string body_;
  std::atomic<bool> dismissed_ = false;
};

}  // namespace pghi

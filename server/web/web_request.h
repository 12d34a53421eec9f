// One HTTP request, from its head to the last byte of its reply. Everything runs on the thread of
// its connection, and may wait.

#pragma once

#include "server/calls/gate.h"
#include "server/web/site.h"
#include "server/web/web_exchange.h"

namespace pghi {

class WebRequest {
 public:
  // Brings a job to the gate, and waits until there is room for its body.
  WebRequest(int socket, HttpRequest head, Gate& gate, const Site& site);
  ~WebRequest();
  WebRequest(const WebRequest&) = delete;
  WebRequest& operator=(const WebRequest&) = delete;

  // Whether to reply at once, without the body that is still to come.
  bool refuses_body() const;
  // Takes a piece of the body. Returns false if the connection is to be closed without a reply.
  bool Take(std::string_view piece);
  // Does the job, if there is one. The reply holds until End.
  const HttpReply& Answer();
  // Whether the body or the reply has been under way for too long.
  bool overdue() const { return exchange_ && exchange_->overdue(); }
  // `sent` says whether all of the reply has gone out, and `timed_out` whether the caller stalled.
  void End(bool sent, bool timed_out);

 private:
  void Run(FunctionRef<void()> step);

  HttpRequest head_;
  Gate& gate_;
  HttpReply reply_;                        // If the request is no job.
  std::shared_ptr<WebExchange> exchange_;  // If it is one.
  std::shared_ptr<Call> call_;             // Until the job has ended.
  const Method* method_ = nullptr;
  std::string request_id_;
  bool answered_ = false;
};

}  // namespace pghi

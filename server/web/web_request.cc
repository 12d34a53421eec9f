#include "server/web/web_request.h"

#include "server/web/browsers.h"
#include "server/web/errors.h"

namespace pghi {

WebRequest::WebRequest(int socket, HttpRequest head, Gate& gate, const Site& site)
    : head_(std::move(head)), gate_(gate) {
  const Settings& settings = gate.resources().settings;
  std::unique_ptr<Route> route = FindRoute(head_, settings.limits);
  if (!route || head_.method != "POST") {
    reply_ = site.Answer(head_, route != nullptr);
    return;
  }
  method_ = &route->method();
  exchange_ = std::make_shared<WebExchange>(socket, head_, std::move(route), settings);
  request_id_.reserve(kLongestRequestId);  // Nothing may throw once the call has begun.
  call_ = gate.Begin("http", *method_, exchange_);
  request_id_ = call_->record.request_id;
  const Status status = gate.Admit(*call_, [&] { exchange_->CheckHead(); });
  if (!status.ok()) gate.End(std::move(call_), status);
  Run([&] { call_->reservation().AwaitRoom(); });
}

WebRequest::~WebRequest() { End(false, false); }

void WebRequest::Run(FunctionRef<void()> step) {
  if (!call_) return;
  if (const Status status = StatusOf(*call_, step); !status.ok())
    gate_.End(std::move(call_), status);
}

// An early reply ends the connection. A caller who is told to come back had better keep it, unless
// its body is large or has not been sent yet.
bool WebRequest::refuses_body() const {
  constexpr uint64_t kSmallBody = 1 << 20;
  if (call_) return false;
  if (!head_.Header("transfer-encoding").empty()) return true;
  const bool comes_back =
      exchange_ && exchange_->reply().status == HttpStatusOf(StatusCode::kResourceExhausted) &&
      head_.Header("expect").empty();
  return head_.StatedLength() > (comes_back ? kSmallBody : 0);
}

// The library cannot reply in the middle of a body, so after a refusal the rest is passed over.
bool WebRequest::Take(std::string_view piece) {
  // If the piece is refused, the handler fails at its first read, as it would at the other door.
  Run([&] {
    if (!exchange_->Append(piece)) method_->handle(*call_);
  });
  return !overdue();
}

const HttpReply& WebRequest::Answer() {
  Run([&] { method_->handle(*call_); });
  answered_ = true;
  HttpReply& reply = exchange_ ? exchange_->reply() : reply_;
  if (exchange_) reply.headers.emplace_back("X-Request-Id", request_id_);
  AddBrowserHeaders(head_, gate_.resources().settings, reply);
  return reply;
}

void WebRequest::End(bool sent, bool timed_out) {
  sent &= answered_;  // The library itself answers a body whose chunks are broken.
  Run([&] {
    call_->CheckWritten(sent ? Exchange::Outcome::kDone : exchange_->Failure(timed_out));
  });
  if (call_) gate_.End(std::move(call_), {});
}

}  // namespace pghi

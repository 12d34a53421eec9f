#include "server/web/web_exchange.h"

#include <absl/strings/numbers.h>
#include <poll.h>
#include <sys/socket.h>

#include "server/calls/prescan.h"
#include "server/net/socket.h"
#include "server/web/browsers.h"
#include "server/web/errors.h"

namespace pghi {

WebExchange::WebExchange(int socket, const HttpRequest& request, std::unique_ptr<Route> route,
                         const Settings& settings)
    : socket_(socket), request_(request), route_(std::move(route)), settings_(settings) {}

void WebExchange::CheckHead() try {
  CheckOrigin(request_, settings_);
  if (const std::string_view coding = Header("content-encoding");
      !coding.empty() && coding != "identity")
    RefuseAsCompressed();
  route_->CheckHead();
  ReadDeadline();
  CheckSize(static_cast<double>(request_.StatedLength()));
} catch (const HttpError& error) {
  http_status_ = error.http_status;
  throw;
}

void WebExchange::ReadDeadline() {
  constexpr uint64_t kLongest = 9'999'999'999;  // Connect allows ten digits.
  const std::string header(Header("connect-timeout-ms"));
  if (header.empty()) return;
  uint64_t milliseconds = 0;
  if (!absl::SimpleAtoi(header, &milliseconds) || milliseconds > kLongest)
    Fail("connect-timeout-ms", "'{}' will not do; give up to ten digits", Excerpt(header));
  deadline_ = stage_began_ + std::chrono::milliseconds(milliseconds);
}

void WebExchange::CheckSize(double bytes) {
  if (bytes <= Real(settings_.limits.message_bytes)) return;
  http_status_ = 413;
  throw StatusError(StatusCode::kOutOfRange,
                    fmt::format("request: the body is larger than the limit of {} bytes; send a "
                                "shorter piece, or use the command or Python, which stream it",
                                settings_.limits.message_bytes));
}

bool WebExchange::Append(std::string_view piece) {
  const std::lock_guard lock(mutex_);
  received_ += Real(std::ssize(piece));
  if (dismissed_ || overdue() || late() || received_ > Real(settings_.limits.message_bytes))
    return false;
  // Pages that are not written to yet take no memory.
  if (body_.empty()) body_.reserve(request_.StatedLength());
  body_ += piece;
  return true;
}

bool WebExchange::overdue() const {
  return Clock::now() - stage_began_ > Seconds(settings_.idle_seconds);
}

Exchange::Outcome WebExchange::Failure(bool timed_out) const {
  if (dismissed_) return Outcome::kDismissed;
  return timed_out || overdue() ? Outcome::kLate : Outcome::kEnded;
}

std::string WebExchange::peer() const { return PeerName(socket_); }

// A refusal may end the connection, so the next attempt comes from another port.
std::string WebExchange::caller() const {
  const std::string name = peer();
  return name.substr(0, name.rfind(':'));
}

bool WebExchange::cancelled() const {
  pollfd watched = {socket_, POLLRDHUP, 0};
  return late() || poll(&watched, 1, 0) > 0;
}

void WebExchange::Dismiss() {
  const std::lock_guard lock(mutex_);
  dismissed_ = true;
  if (stage_ == Stage::kReceiving) std::string().swap(body_);
  if (stage_ == Stage::kReplying) shutdown(socket_, SHUT_RDWR);
}

Exchange::Outcome WebExchange::Read(Seconds /*patience*/, double& size) {
  const std::lock_guard lock(mutex_);
  stage_ = Stage::kWorking;
  CheckSize(size = received_);
  return dismissed_ || overdue() ? Failure(false) : Outcome::kDone;
}

void WebExchange::Parse(Message& message, Reserve reserve) {
  reserve(0);  // From here on the budget counts the body.
  route_->Parse(std::exchange(body_, {}), message, reserve);
}

double WebExchange::Encode(Message& reply) {
  reply_ = route_->Encode(reply);
  const std::lock_guard lock(mutex_);
  stage_ = Stage::kReplying;
  stage_began_ = Clock::now();
  return static_cast<double>(reply_.body.capacity());
}

Exchange::Outcome WebExchange::Write(Seconds /*patience*/) { return Outcome::kDone; }

void WebExchange::Finish(const Status& status) {
  std::string().swap(body_);
  if (status.ok()) return;
  const int usual = status.code == StatusCode::kOutOfRange ? route_->StatusOfTooLarge()
                                                           : HttpStatusOf(status.code);
  // Assigning a short text would keep the memory of a long one.
  std::string().swap(reply_.body);
  reply_ = ErrorReply(http_status_.value_or(usual), status);
}

}  // namespace pghi

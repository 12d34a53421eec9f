#pragma once

#include "server/calls/exchange.h"
#include "server/web/http.h"

namespace pghi {

// The status that the Connect protocol has for a code.
int HttpStatusOf(StatusCode code);

// An error of the Connect protocol, which has `code` and `message`. Where the message has them, its
// `field` and its `fix` are also given by themselves.
HttpReply ErrorReply(int http_status, const Status& status);

}  // namespace pghi

// What a browser may do here: which pages may start a job, and what ours may load.
//
// A browser names the page's origin in every POST, and sends a plain one to any server without
// asking. So it is the server that must refuse it. Callers that are no browsers name no origin.

#pragma once

#include "server/settings.h"
#include "server/web/http.h"

namespace pghi {

// Throws unless the request comes from our own page, from a --web-origin, or from no page.
void CheckOrigin(const HttpRequest& request, const Settings& settings);

// Adds the security policy, and for a page of a --web-origin the headers of CORS.
void AddBrowserHeaders(const HttpRequest& request, const Settings& settings, HttpReply& reply);

}  // namespace pghi

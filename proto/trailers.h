// The trailers of a gRPC call, for the client and the server.

#pragma once

namespace pghi {

// A busy server sends it, with the time after which to come back.
inline constexpr const char* kPushbackTrailer = "grpc-retry-pushback-ms";

// A failure's code, as a number, and its message are sent a second time in these. Some proxies,
// such as HAProxy before 3.2, reset a call that is answered while its request is still being sent.
// gRPC then reports CANCELLED in place of the status, but keeps the other trailers.
inline constexpr const char* kStatusTrailer = "pghi-status";
inline constexpr const char* kMessageTrailer = "pghi-message-bin";

}  // namespace pghi

// What libFuzzer drives. Each may refuse its input with pghi::Error, but must not crash, hang,
// throw anything else or return a value that is not finite. The tests replay tests/fuzz/inputs.

#pragma once

#include <string_view>

namespace pghi::test {

void FuzzFiles(std::string_view bytes);
void FuzzRequests(std::string_view bytes);
// Its input is a path with its query, a line with the Content-Type, a line that stands for several
// other headers, and then the body.
void FuzzHttp(std::string_view bytes);

// What FuzzRequests does. Returns the kind of request that was served to its end, or "refused".
std::string_view ServeRequest(std::string_view bytes);

// Each transform refuses most options of the other, so a request's last byte chooses those of one.
inline bool AsksForConstantQ(std::string_view bytes) {
  return !bytes.empty() && (bytes.back() & 0xC0) == 0;
}
// What FuzzHttp does. Returns the status of the reply.
int ServeHttp(std::string_view bytes);

}  // namespace pghi::test

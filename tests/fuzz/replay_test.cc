#include <gtest/gtest.h>

#include <filesystem>
#include <map>
#include <random>

#include "formats/input_file.h"
#include "tests/fuzz/targets.h"

namespace pghi::test {
namespace {

int Replay(const char* folder, void (*target)(std::string_view)) {
  int count = 0;
  for (const auto& entry :
       std::filesystem::directory_iterator(std::filesystem::path(PGHI_FUZZ_INPUTS) / folder)) {
    EXPECT_NO_THROW(target(InputFile(entry.path()).ReadAll())) << entry.path();
    ++count;
  }
  return count;
}

TEST(Fuzz, KeptFilesDoNoHarm) { EXPECT_GT(Replay("files", FuzzFiles), 0); }

TEST(Fuzz, KeptRequestsDoNoHarm) { EXPECT_GT(Replay("requests", FuzzRequests), 0); }

TEST(Fuzz, KeptHttpRequestsDoNoHarm) { EXPECT_GT(Replay("http", FuzzHttp), 0); }

TEST(Fuzz, ChangedHttpRequestsDoNoHarm) {
  std::mt19937 random(1);
  for (const char* name :
       {"npy", "npz", "stored", "wav", "flac", "form", "recipe", "bank", "binary", "json"}) {
    const std::string whole =
        InputFile(std::filesystem::path(PGHI_FUZZ_INPUTS) / "http" / name).ReadAll();
    EXPECT_EQ(ServeHttp(whole), 200) << name;
    for (int run = 0; run < 300; ++run) {
      std::string changed = whole;
      changed[random() % whole.size()] = whole[random() % whole.size()];
      EXPECT_NO_THROW(ServeHttp(changed)) << name << " " << run;
    }
  }
}

// A refusal does no harm either, so each kind of request must also get through many times.
TEST(Fuzz, RandomRequestsDoNoHarm) {
  std::mt19937 random(1);
  std::string bytes(200, '\0');
  std::map<std::string_view, int> outcomes;
  for (int run = 0; run < 6000; ++run) {
    for (char& byte : bytes) byte = static_cast<char>(random() % (random() % 3 == 0 ? 256 : 190));
    std::string_view outcome;
    EXPECT_NO_THROW(outcome = ServeRequest(bytes)) << run;
    ++outcomes[outcome];
    if (outcome != "refused" && AsksForConstantQ(bytes)) ++outcomes["constant-Q"];
  }
  for (const char* const kind :
       {"invert", "roundtrip", "analyze", "stretch", "stream", "constant-Q", "refused"})
    EXPECT_GE(outcomes[kind], 30) << kind;
}

}  // namespace
}  // namespace pghi::test

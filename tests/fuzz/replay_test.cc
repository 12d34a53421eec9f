#include <gtest/gtest.h>

#include <filesystem>
#include <random>

#include "client/formats/input_file.h"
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

TEST(Fuzz, RandomRequestsDoNoHarm) {
  std::mt19937 random(1);
  std::string bytes(200, '\0');
  for (int run = 0; run < 3000; ++run) {
    for (char& byte : bytes) byte = static_cast<char>(random() % (random() % 3 == 0 ? 256 : 190));
    EXPECT_NO_THROW(FuzzRequests(bytes)) << run;
  }
}

}  // namespace
}  // namespace pghi::test

#include "core/values/band_matrix.h"

#include <random>

#include "tests/support/expect.h"

namespace pghi::test {
namespace {

PGHI_ON_EVERY_TARGET(BandMatrixTest);

// Filters of every place and width, in no order, and empty ones too.
TEST_P(BandMatrixTest, IsTheDenseMatrix) {
  std::mt19937 random(1);
  std::uniform_real_distribution<float> uniform(0.1F, 1);
  for (const auto& [bins, bands] : {std::pair<Index, Index>{2, 1}, {47, 16}, {129, 300}}) {
    const Index stride = StrideFor(bins);
    std::vector<std::vector<float>> dense(bands, std::vector<float>(bins));
    std::vector<Filter> filters;
    for (std::vector<float>& filter : dense) {
      const auto first = static_cast<Index>(random() % bins);
      const auto count = static_cast<Index>(random() % (bins - first + 1));
      std::generate_n(filter.begin() + first, count, [&] { return uniform(random); });
      filters.emplace_back(0, filter);
    }
    const BandMatrix matrix(filters, bins);
    std::vector<float> input(stride);
    std::vector<float> wanted(StrideFor(bands));
    std::generate_n(input.begin(), bins, [&] { return uniform(random); });
    std::generate_n(wanted.begin(), bands, [&] { return uniform(random); });
    for (const bool squared : {false, true}) {
      std::vector<float> sums(StrideFor(bands), 7);
      std::vector<float> gain(stride, 7);
      matrix.Apply(input.data(), sums.data());
      matrix.Correct(wanted.data(), squared, input.data(), gain.data());
      std::vector<double> true_gain(stride);
      for (Index band = 0; band < bands; ++band) {
        double sum = 0;
        for (Index k = 0; k < bins; ++k) sum += dense[band][k] * input[k];
        EXPECT_NEAR(sums[band], sum, 1e-5 * sum);
        for (Index k = 0; k < bins && sum > 0; ++k)
          true_gain[k] += dense[band][k] * std::pow(wanted[band], squared ? 2 : 1) / sum;
      }
      EXPECT_EQ(sums.back(), 0);
      for (Index k = 0; k < stride; ++k) EXPECT_NEAR(gain[k], true_gain[k], 1e-5 * true_gain[k]);
    }
  }
}

}  // namespace
}  // namespace pghi::test

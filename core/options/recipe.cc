#include "core/options/recipe.h"

#include <fmt/format.h>

namespace pghi {

std::string DescribeLoss(Loss loss) {
  if (loss == Loss::kLevel) {
    return "each recording was scaled by its own peak, loudness or range, so its level is lost, "
           "and a usual one stands in for it";
  }
  const bool deviations = loss == Loss::kStatistics;
  return fmt::format(
      "each row {} over the utterance, so the recording's level and the balance of its frequencies "
      "are lost, and those of typical speech stand in for them; if you kept the utterance's own, "
      "give values.mean{}",
      deviations ? "was standardised" : "had its mean taken off",
      deviations ? " and values.std" : "");
}

}  // namespace pghi

#include "core/values/cepstrum.h"

#include <cmath>
#include <numbers>

#include "core/base/fail.h"

namespace pghi {

using std::numbers::pi;

double LifterWeight(double lifter, Index index) {
  return lifter > 0 ? 1 + lifter / 2 * std::sin(pi * Real(index) / lifter) : 1;
}

Cepstrum::Cepstrum(Index terms, Index bands, double lifter, Index first_index) : bands_(bands) {
  for (Index i = 0; i < 4 * bands; ++i)
    cosines_.push_back(std::cos(pi * Real(i) / Real(2 * bands)));
  for (Index k = 0; k < terms; ++k) {
    const double weight = LifterWeight(lifter, k + first_index);
    if (!(std::abs(weight) > 1e-4))
      Fail("values.lifter", "{} erases coefficient {}; use another lifter or fewer coefficients",
           lifter, k);
    const double norm = std::sqrt((k > 0 ? 2 : 1) / Real(bands));
    forward_.push_back(norm * weight);
    backward_.push_back(norm / weight);
  }
}

template <typename Value>
float Cepstrum::Sum(Index count, Index first, Index step, const Value& value) const {
  double sum = 0;
  for (Index i = 0, at = first; i < count; ++i) {
    sum += value(i) * cosines_[at];
    at += at + step < 4 * bands_ ? step : step - 4 * bands_;
  }
  return static_cast<float>(sum);
}

void Cepstrum::ToTerms(const float* bands, float* terms) const {
  for (Index k = 0; k < this->terms(); ++k)
    terms[k] = Sum(bands_, k, 2 * k, [&](Index n) { return forward_[k] * bands[n]; });
}

void Cepstrum::ToBands(const float* terms, float* bands) const {
  for (Index n = 0; n < bands_; ++n)
    bands[n] = Sum(this->terms(), 0, 2 * n + 1, [&](Index k) { return backward_[k] * terms[k]; });
}

}  // namespace pghi

#include "core/filterbank/known_samples.h"

#include "core/gabor/edges.h"

namespace pghi {

Cost KnownSamples::Price(const ConstantQ& filters, Index block, double times) {
  const Index size = block * filters.low_hop();
  return ComplexFft::Price(RealFft::ComplexSize(size)) +
         Cost{(filters.padding() == Padding::kReflect ? 10 : 6) * Real(size),
              20 * Real(size) + (2 * times + 1) * BlockBank::TransformNanoseconds(size)};
}

void KnownSamples::Set(const Places& places, const Coefficients* past) {
  const ConstantQ& filters = bank_.filters();
  places_ = places;
  if (const Index size = bank_.block() * filters.low_hop(); size != size_)
    fft_.emplace(size_ = size);
  if (past == nullptr) return;
  fft_->Backward(1, (*past)[0]);
  past_.Resize(places.fade_end / filters.hop() * filters.low_hop());
  std::copy_n(fft_->samples(), past_.size(), past_.data());
}

template <typename Visit>
void KnownSamples::ForEachReflection(const Visit& visit) const {
  const ConstantQ& filters = bank_.filters();
  if (filters.padding() != Padding::kReflect) return;
  const Index begin = places_.begin;
  const Index end = places_.end.value_or(size_);
  const Index reach = std::min(size_, end + (filters.margin() + 1) * filters.hop());
  for (const auto& [from, to] : {std::pair(Index{0}, begin), {end, reach}}) {
    for (Index place = from; place < to; ++place) {
      const Index source = begin + PaddedSource(place - begin, end - begin, Padding::kReflect, 0);
      if (source >= 0) visit(place, source);
    }
  }
}

void KnownSamples::Impose(Coefficients& series, Mirror mirror) {
  fft_->Backward(1, series[0]);
  if (mirror == Mirror::kMean && bank_.filters().padding() == Padding::kReflect) {
    float* const samples = fft_->samples();
    copies_.Resize(size_);
    ForEachReflection([&](Index /*place*/, Index source) { copies_[source] = 1; });
    ForEachReflection([&](Index place, Index source) {
      samples[source] += (samples[place] - samples[source]) / ++copies_[source];
    });
  }
  Impose({fft_->samples(), static_cast<size_t>(size_)}, bank_.filters().low_hop(), past_.data());
  fft_->Forward(1, series[0]);
  const auto scale = static_cast<float>(1 / Real(size_));
  for (float& part : series.floats()) part *= scale;
}

void KnownSamples::Impose(std::span<float> samples, Index hop, const float* past) const {
  const ConstantQ& filters = bank_.filters();
  const auto at = [&](Index place) { return CeilDiv(place * hop, filters.hop()); };
  const Index fade_begin = at(places_.fade_begin);
  const Index fade = at(places_.fade_end) - fade_begin;
  std::copy_n(past, fade_begin, samples.data());
  for (Index i = fade_begin; i < fade_begin + fade; ++i) {
    const float x = static_cast<float>(i - fade_begin) / static_cast<float>(fade);
    samples[i] = past[i] + x * x * (3 - 2 * x) * (samples[i] - past[i]);
  }
  std::fill_n(samples.data(), at(places_.begin), 0.0F);
  if (places_.end) std::ranges::fill(samples.subspan(at(*places_.end)), 0.0F);
  ForEachReflection([&](Index place, Index source) { samples[place] = samples[source]; });
}

}  // namespace pghi

#include "tests/support/signals.h"

#include <algorithm>
#include <cmath>
#include <fstream>
#include <iterator>
#include <numbers>
#include <random>

#include "formats/audio/sound_reader.h"

namespace pghi::test {
namespace {

constexpr double kTurn = 2 * std::numbers::pi;

}  // namespace

Array Recording(const std::string& path, int64_t length) {
  std::ifstream file(path, std::ios::binary);
  if (!file) throw std::runtime_error(path + " is missing; run ./dev install test");
  const std::string bytes(std::istreambuf_iterator<char>(file), {});
  MemorySource source(bytes);
  const auto reader = SoundReader::Open(source, path);
  std::vector<float> interleaved(*reader->length() * reader->channels());
  reader->Read(interleaved);
  std::vector<float> samples(length);
  for (int64_t t = 0; t < length; ++t)
    samples[t] = interleaved[t % *reader->length() * reader->channels()];
  return Mono(std::move(samples));
}

Array Mono(std::vector<float> samples) { return {{std::ssize(samples)}, std::move(samples)}; }

Array Noise(int64_t length, uint32_t seed) {
  std::mt19937 random(seed);
  std::normal_distribution<float> normal(0, 0.1F);
  std::vector<float> samples(length);
  for (float& sample : samples) sample = normal(random);
  return Mono(std::move(samples));
}

Array Tone(int64_t length, double cycles_per_sample, float amplitude) {
  std::vector<float> samples(length);
  for (int64_t t = 0; t < length; ++t) {
    samples[t] = amplitude *
                 static_cast<float>(std::sin(kTurn * cycles_per_sample * static_cast<double>(t)));
  }
  return Mono(std::move(samples));
}

Array Speech(int64_t length) {
  return Recording("/usr/share/pocketsphinx/test/data/cards/005.wav", length);
}

Array Music(int64_t length) {
  return Recording("/usr/share/sonic-pi/samples/loop_garzul.flac", length);
}

Array Magnitudes(const Array& audio, const TransformOptions& transform,
                 const ValueOptions& values) {
  return Analyze({audio.view(), transform, values}).spectrogram;
}

Result Invert(const Array& spectrogram, const TransformOptions& transform,
              const MethodOptions& method, const ValueOptions& values) {
  return Reconstruct({.spectrogram = spectrogram.view(),
                      .transform = transform,
                      .values = values,
                      .method = method,
                      .outputs = {.audio = true, .phase = true}});
}

Array Synthesize(const Array& coefficients, const TransformOptions& transform) {
  return Reconstruct({.spectrogram = coefficients.view(),
                      .transform = transform,
                      .method = {.init = Init::kZero},
                      .known_phase = coefficients.view()})
      .audio;
}

double ErrorDb(std::span<const float> reference, std::span<const float> other) {
  if (reference.size() != other.size()) return INFINITY;
  std::vector<float> difference(reference.size());
  std::ranges::transform(reference, other, difference.begin(), std::minus());
  return RmsDb(difference) - RmsDb(reference);
}

double RmsDb(std::span<const float> samples) {
  double energy = 1e-200;
  for (const double sample : samples) energy += sample * sample;
  return 10 * std::log10(energy / static_cast<double>(samples.size()));
}

float Peak(std::span<const float> samples) {
  const auto [low, high] = std::ranges::minmax(samples);
  return std::max(-low, high);
}

double Amplitude(std::span<const float> samples, double cycles_per_sample) {
  const auto length = static_cast<double>(samples.size());
  std::complex<double> sum;
  double t = 0;
  for (const float sample : samples) {
    sum += sample * (1 - std::cos(kTurn * t / length)) *
           std::polar(1.0, -kTurn * cycles_per_sample * t);
    ++t;
  }
  return 2 * std::abs(sum) / length;
}

double Frequency(std::span<const float> samples, double guess) {
  double step = 0.5 / static_cast<double>(samples.size());
  auto reach = static_cast<int>(0.05 * guess / step) + 1;
  for (int round = 0; round < 4; ++round, step /= 4, reach = 4) {
    const double center = guess;
    double best = 0;
    for (int i = -reach; i <= reach; ++i) {
      const double amplitude = Amplitude(samples, center + i * step);
      if (amplitude > best) guess = center + i * step;
      best = std::max(best, amplitude);
    }
  }
  return guess;
}

double PhaseDistance(std::span<const float> a, std::span<const float> b) {
  if (a.size() != b.size()) return INFINITY;
  double distance = 0;
  for (size_t i = 0; i < a.size(); ++i)
    distance = std::max(distance, std::abs(std::remainder(a[i] - b[i], kTurn)));
  return distance;
}

}  // namespace pghi::test

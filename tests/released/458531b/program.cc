// A program written against this release's installed headers, which uses every name that it added
// to them: program HOST:PORT. It must go on compiling and passing as it is.

#include <pghi/client.h>
#include <pghi/pghi.h>
#include <pghi/stream.h>

#include <cmath>
#include <iostream>
#include <utility>

namespace pghi {
namespace {

template <typename... Enum>
constexpr bool CountFrom(int number, Enum... values) {
  return ((static_cast<int>(values) == number++) && ...);
}

static_assert(CountFrom(10, Convention::kScipySpectrogram, Convention::kMatlabSpectrogram,
                        Convention::kMatlabStft, Convention::kKaldi));
static_assert(CountFrom(6, Preset::kCoqui, Preset::kTacotron, Preset::kParallelWavegan,
                        Preset::kSpeecht5, Preset::kVocos, Preset::kBigvgan, Preset::kNemo,
                        Preset::kKaldi, Preset::kAst, Preset::kAudioDiffusion));
static_assert(CountFrom(10, Window::kPovey, Window::kTukey));
static_assert(CountFrom(5, Normalization::kDensity));
static_assert(CountFrom(3, Layout::kBinsFramesChannels, Layout::kFramesBinsChannels));
static_assert(CountFrom(0, Bins::kUnspecified, Bins::kOneSided, Bins::kNoNyquist, Bins::kNoDc,
                        Bins::kTwoSided, Bins::kCentered));
static_assert(CountFrom(8, Init::kOnsets));
static_assert(CountFrom(0, Channels::kUnspecified, Channels::kLinked, Channels::kIndependent));
static_assert(CountFrom(0, Gradient::kUnspecified, Gradient::kLearned, Gradient::kFormula));

void Expect(bool holds, int line = __builtin_LINE()) {
  if (!holds) throw std::logic_error("line " + std::to_string(line) + " no longer holds");
}

// Whether each field comes right after the one before it, as callers who initialise a struct by
// position need. The first one named is the last of the release before.
template <typename Struct, typename First, typename... Field>
bool Adjacent(First Struct::*first, Field Struct::*... fields) {
  const Struct instance{};
  auto end = reinterpret_cast<uintptr_t>(&(instance.*first) + 1);
  const auto next = [&]<typename T>(const T& field) {
    const auto gap = reinterpret_cast<uintptr_t>(&field) -
                     std::exchange(end, reinterpret_cast<uintptr_t>(&field + 1));
    return gap < alignof(T);
  };
  return (next(instance.*fields) && ...);
}

void CheckFields() {
  using T = TransformOptions;
  Expect(Adjacent(&T::length, &T::preemphasis, &T::bins, &T::full_scale));
  using V = ValueOptions;
  Expect(Adjacent(&V::mel_filters, &V::stored_range, &V::value_range, &V::mean, &V::std, &V::mfcc,
                  &V::lifter, &V::floor));
  using M = MethodOptions;
  Expect(Adjacent(&M::use_input_phase, &M::channels, &M::gradient));
  using C = StreamConfig;
  Expect(Adjacent(&C::analyze, &C::input_length, &C::input_peak, &C::items));
  Expect(Adjacent(&Report::delay_samples, &Report::energies));
  Expect(Adjacent(&Energies::target, &Energies::coefficients, &Energies::audio));
  Expect(Adjacent(&ClientOptions::attempts, &ClientOptions::may_stream, &ClientOptions::jobs));
  Expect(Adjacent(&StreamIo::receive, &StreamIo::restart, &StreamIo::interrupt));
}

constexpr int64_t kSamples = 4096;
const TransformOptions kTransform = {
    .fft_size = 256, .hop = 64, .sample_rate = 8000, .preemphasis = 0.5, .bins = Bins::kNoNyquist};
const ValueOptions kValues = {.scale = Scale::kDb, .mean = {-20}, .std = {10}};

void Use(const Array& stereo, const std::string& address) {
  const Array values = Analyze({stereo.view(), kTransform, kValues}).spectrogram;
  Expect(values.shape == std::vector<int64_t>{2, 128, 65});
  const ReconstructRequest request = {
      .spectrogram = values.view(),
      .transform = kTransform,
      .values = kValues,
      .method = {.channels = Channels::kLinked, .gradient = Gradient::kLearned}};
  const Client client({.server = address, .timeout_seconds = 60, .may_stream = false, .jobs = 2});
  for (const Result& result : {Reconstruct(request), client.Reconstruct(request)}) {
    Expect(result.audio.shape == stereo.shape && result.report.energies.target > 0);
    Expect(result.report.spectral_convergence_db < -20.0);
  }

  std::optional<ArrayView> chunk = values.view();
  size_t samples = 0;
  const Report report = client.Stream(
      {.transform = kTransform, .values = kValues, .rows = 128, .input_length = 65, .items = 2},
      {.next = [&] { return std::exchange(chunk, std::nullopt); },
       .receive = [&](const Result& part) { samples += part.audio.values.size(); },
       .restart = [&] { chunk = values.view(), samples = 0; },
       .interrupt = [] {}});
  Expect(samples == 2 * kSamples && report.channels == 2);
}

}  // namespace
}  // namespace pghi

int main(int argc, char** argv) try {
  pghi::Array stereo = {{2, pghi::kSamples}};
  for (const double gain : {0.5, 0.25}) {
    for (int t = 0; t < pghi::kSamples; ++t)
      stereo.values.push_back(static_cast<float>(gain * std::sin(1e-4 * t * t)));
  }
  pghi::CheckFields();
  pghi::Use(stereo, argc > 1 ? argv[1] : "localhost:50051");
  std::cout << "done\n";
} catch (const std::exception& error) {
  std::cerr << error.what() << "\n";
  return 1;
}

// A program written against this release's installed headers, which uses every name in them:
// program HOST:PORT. It must go on compiling and passing as it is.

#include <pghi/array.h>
#include <pghi/client.h>
#include <pghi/error.h>
#include <pghi/options.h>
#include <pghi/pghi.h>
#include <pghi/stream.h>

#include <cmath>
#include <iostream>
#include <utility>

namespace pghi {
namespace {

// Whether the values have consecutive numbers, from `first`.
template <typename... Enum>
constexpr bool Numbered(int first, Enum... values) {
  return ((static_cast<int>(values) == first++) && ...);
}

static_assert(Numbered(1, DType::kFloat32, DType::kFloat64, DType::kFloat16, DType::kComplex64,
                       DType::kComplex128, DType::kInt8, DType::kInt16, DType::kInt32,
                       DType::kInt64, DType::kUint8, DType::kUint16, DType::kUint32, DType::kUint64,
                       DType::kBool));
static_assert(Numbered(1, ErrorCode::kInvalidArgument, ErrorCode::kTooLarge,
                       ErrorCode::kCancelled));
static_assert(Numbered(0, Convention::kUnspecified, Convention::kLibrosa, Convention::kTorch,
                       Convention::kScipy, Convention::kScipyLegacy, Convention::kTensorflow,
                       Convention::kLtfat, Convention::kLtfatFreqinv, Convention::kHifigan,
                       Convention::kWhisper));
static_assert(Numbered(0, Preset::kUnspecified, Preset::kTorchaudio, Preset::kTacotron2,
                       Preset::kHifigan, Preset::kWhisper, Preset::kRiffusion));
static_assert(Numbered(0, Window::kUnspecified, Window::kHann, Window::kGauss, Window::kHamming,
                       Window::kBlackman, Window::kBlackmanHarris, Window::kNuttall,
                       Window::kBartlett, Window::kSqrtHann, Window::kRectangular));
static_assert(Numbered(0, Padding::kUnspecified, Padding::kZeros, Padding::kReflect,
                       Padding::kCircular));
static_assert(Numbered(0, Normalization::kUnspecified, Normalization::kNone,
                       Normalization::kWindowSum, Normalization::kWindowEnergy,
                       Normalization::kFftSize));
static_assert(Numbered(0, Layout::kUnspecified, Layout::kBinsFrames, Layout::kFramesBins));
static_assert(Numbered(0, Scale::kUnspecified, Scale::kMagnitude, Scale::kPower, Scale::kDb,
                       Scale::kLog, Scale::kLog10, Scale::kLog1p, Scale::kWhisper,
                       Scale::kRiffusion));
static_assert(Numbered(0, MelScale::kUnspecified, MelScale::kSlaney, MelScale::kHtk,
                       MelScale::kTensorflow));
static_assert(Numbered(0, MelNorm::kUnspecified, MelNorm::kSlaney, MelNorm::kNone));
static_assert(Numbered(0, Quality::kUnspecified, Quality::kFast, Quality::kBalanced,
                       Quality::kBest));
static_assert(Numbered(0, Init::kUnspecified, Init::kPghi, Init::kPghiPaper, Init::kRtpghi,
                       Init::kRtpghiCausal, Init::kSpsi, Init::kZero, Init::kRandom));
static_assert(Numbered(0, Refine::kUnspecified, Refine::kNone, Refine::kGla, Refine::kFgla,
                       Refine::kFlegla, Refine::kLbfgs, Refine::kRtisiLa, Refine::kAdmm));

// Whether the fields exist, and are the first of their struct in this order. Callers who
// initialise a struct by position depend on that, so a new field must come last.
template <typename Struct, typename... Field>
bool Leading(Field Struct::*... fields) {
  const Struct instance{};
  const auto* const start = reinterpret_cast<const char*>(&instance);
  size_t end = 0;
  const auto follows = [&]<typename T>(const T& field) {
    const size_t expected = (end + alignof(T) - 1) / alignof(T) * alignof(T);
    end = expected + sizeof(T);
    return reinterpret_cast<const char*>(&field) == start + expected;
  };
  return (follows(instance.*fields) && ...);
}

void Require(bool holds, int line = __builtin_LINE()) {
  if (!holds) throw std::logic_error("line " + std::to_string(line) + " no longer holds");
}

void CheckOptionFields() {
  using T = TransformOptions;
  Require(Leading(&T::convention, &T::preset, &T::fft_size, &T::hop, &T::window, &T::window_samples,
                  &T::window_length, &T::symmetric_window, &T::gamma, &T::center, &T::padding,
                  &T::pad_end, &T::normalization, &T::layout, &T::sample_rate, &T::length));
  using V = ValueOptions;
  Require(Leading(&V::scale, &V::power, &V::reference, &V::mel_bands, &V::mel_scale, &V::mel_norm,
                  &V::mel_min_hz, &V::mel_max_hz, &V::mel_filters));
  using M = MethodOptions;
  Require(Leading(&M::quality, &M::init, &M::refine, &M::iterations, &M::momentum, &M::tolerance,
                  &M::first_pass_tolerance, &M::seed, &M::use_input_phase));
  Require(Leading(&StretchOptions::rate, &StretchOptions::semitones));
  Require(Leading(&Outputs::audio, &Outputs::phase, &Outputs::coefficients, &Outputs::spectrogram));
  Require(Leading(&Control::threads, &Control::cancelled, &Control::progress));
}

void CheckCallFields() {
  Require(
      Leading(&ArrayView::shape, &ArrayView::bytes, &ArrayView::dtype, &ArrayView::column_major));
  Require(Leading(&Array::shape, &Array::values, &Array::complex));
  using R = ReconstructRequest;
  Require(Leading(&R::spectrogram, &R::audio, &R::transform, &R::values, &R::method,
                  &R::known_phase, &R::known_mask, &R::initial_phase, &R::outputs,
                  &R::sample_bits));
  using A = AnalyzeRequest;
  Require(Leading(&A::audio, &A::transform, &A::values, &A::outputs));
  using S = StretchRequest;
  Require(Leading(&S::audio, &S::stretch, &S::transform, &S::method, &S::sample_bits));
  using C = StreamConfig;
  Require(Leading(&C::transform, &C::values, &C::method, &C::outputs, &C::sample_bits, &C::channels,
                  &C::rows, &C::lookahead, &C::stretch, &C::analyze));
  Require(Leading(&Seconds::init, &Seconds::refine, &Seconds::synthesis, &Seconds::total));
  Require(Leading(&Report::transform, &Report::values, &Report::method, &Report::channels,
                  &Report::frames, &Report::samples, &Report::iterations,
                  &Report::spectral_convergence_db, &Report::inconsistency_db,
                  &Report::relative_error_db, &Report::seconds, &Report::warnings,
                  &Report::delay_samples));
  Require(Leading(&Result::audio, &Result::phase, &Result::coefficients, &Result::spectrogram,
                  &Result::report));
}

void CheckClientFields() {
  using O = ClientOptions;
  Require(Leading(&O::server, &O::tls, &O::ca_file, &O::cert_file, &O::key_file,
                  &O::tls_server_name, &O::token, &O::request_id, &O::timeout_seconds,
                  &O::attempts));
  Require(Leading(&Capabilities::version, &Capabilities::simd_target, &Capabilities::presets,
                  &Capabilities::limits));
  using L = Capabilities::Limits;
  Require(Leading(&L::message_bytes, &L::coefficients, &L::samples, &L::fft_size, &L::channels,
                  &L::iterations, &L::work_seconds, &L::streams, &L::idle_seconds));
  Require(Leading(&StreamIo::audio, &StreamIo::next, &StreamIo::receive));
  Require(RpcError(14, "unavailable").status() == 14);
}

constexpr int64_t kLength = 4096;
const TransformOptions kSizes = {.fft_size = 256, .hop = 64, .sample_rate = 8000};

void RequireRebuilt(const Report& report, size_t samples) {
  Require(samples == kLength && report.samples == kLength && report.frames == 65);
  Require(report.spectral_convergence_db < -25.0 && report.warnings.empty());
}

void CallInProcess(const Array& chirp) {
  const Array magnitudes = Analyze({chirp.view(), kSizes}).spectrogram;
  double progress = 0;
  const Result result = Reconstruct({.spectrogram = magnitudes.view(), .transform = kSizes},
                                    {1, [] { return false; }, [&](double now) { progress = now; }});
  RequireRebuilt(result.report, result.audio.values.size());
  Require(progress == 1);
  Require(Stretch({chirp.view(), {2.0, 1}, {.sample_rate = 8000}}).audio.shape[0] == kLength / 2);

  Stream by_frames({.transform = kSizes});
  size_t samples = by_frames.PushFrames(magnitudes.view()).audio.values.size();
  samples += by_frames.Finish().audio.values.size();
  RequireRebuilt(by_frames.report(), samples);
  Stream live({.transform = kSizes, .lookahead = 1}, {});
  Require(live.delay() == 319 && !live.PushAudio(chirp.view()).audio.values.empty());

  try {
    Reconstruct({.spectrogram = magnitudes.view(), .transform = {.hop = 0}});
    Require(false);
  } catch (const Error& error) {
    Require(error.code() == ErrorCode::kInvalidArgument);
  }
}

void CallServer(const Array& chirp, const std::string& address) {
  const Client client({.server = address, .timeout_seconds = 60});
  Require(client.Serving() && client.GetCapabilities().presets.at(0) == Preset::kTorchaudio);
  const Array magnitudes = client.Analyze({chirp.view(), kSizes}).spectrogram;
  const Result result = client.Reconstruct({.spectrogram = magnitudes.view(), .transform = kSizes});
  RequireRebuilt(result.report, result.audio.values.size());
  Require(client.Stretch({chirp.view(), {2.0}}).audio.shape[0] == kLength / 2);

  std::optional<ArrayView> chunk = chirp.view();
  size_t samples = 0;
  const Report report = client.Stream(
      {.transform = kSizes}, {true, [&] { return std::exchange(chunk, std::nullopt); },
                              [&](const Result& part) { samples += part.audio.values.size(); }});
  RequireRebuilt(report, samples);
}

}  // namespace
}  // namespace pghi

int main(int argc, char** argv) try {
  pghi::Array chirp = {{pghi::kLength}};
  for (int t = 0; t < pghi::kLength; ++t)
    chirp.values.push_back(static_cast<float>(0.5 * std::sin(1e-4 * t * t)));
  pghi::CheckOptionFields();
  pghi::CheckCallFields();
  pghi::CheckClientFields();
  pghi::CallInProcess(chirp);
  pghi::CallServer(chirp, argc > 1 ? argv[1] : "localhost:50051");
  std::cout << "done\n";
} catch (const std::exception& error) {
  std::cerr << error.what() << "\n";
  return 1;
}

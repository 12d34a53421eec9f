// The names of the options' fields and values, as the protocol and JSON spell them. Conversions
// are written once against these lists.

#pragma once

#include <array>
#include <concepts>
#include <optional>
#include <string_view>
#include <type_traits>

#include "core/base/fail.h"
#include "pghi/stream.h"

namespace pghi {

// Indexed by value; kUnspecified has the empty name.
template <typename Enum>
inline constexpr std::array<std::string_view, 0> kNames{};

template <typename... Names>
constexpr std::array<std::string_view, sizeof...(Names) + 1> NameList(Names... names) {
  return {"", names...};
}

template <>
inline constexpr auto kNames<Convention> = NameList("librosa", "torch", "scipy", "scipy-legacy",
                                                    "tensorflow", "ltfat", "ltfat-freqinv",
                                                    "hifigan", "whisper");
template <>
inline constexpr auto kNames<Preset> = NameList("torchaudio", "tacotron2", "hifigan", "whisper",
                                                "riffusion");
template <>
inline constexpr auto kNames<Window> = NameList("hann", "gauss", "hamming", "blackman",
                                                "blackman-harris", "nuttall", "bartlett",
                                                "sqrt-hann", "rectangular");
template <>
inline constexpr auto kNames<Padding> = NameList("zeros", "reflect", "circular");
template <>
inline constexpr auto kNames<Normalization> = NameList("none", "window-sum", "window-energy",
                                                       "fft-size");
template <>
inline constexpr auto kNames<Layout> = NameList("bins-frames", "frames-bins");
template <>
inline constexpr auto kNames<Scale> = NameList("magnitude", "power", "db", "log", "log10", "log1p",
                                               "whisper", "riffusion");
template <>
inline constexpr auto kNames<MelScale> = NameList("slaney", "htk", "tensorflow");
template <>
inline constexpr auto kNames<MelNorm> = NameList("slaney", "none");
template <>
inline constexpr auto kNames<Quality> = NameList("fast", "balanced", "best");
template <>
inline constexpr auto kNames<Init> = NameList("pghi", "pghi-paper", "rtpghi", "rtpghi-causal",
                                              "spsi", "zero", "random");
template <>
inline constexpr auto kNames<Refine> = NameList("none", "gla", "fgla", "flegla", "lbfgs",
                                                "rtisi-la", "admm");

template <typename Enum>
std::string_view NameOf(Enum value) {
  const auto index = static_cast<size_t>(value);
  return index < kNames<Enum>.size() ? kNames<Enum>[index] : "unknown";
}

template <typename Enum>
std::optional<Enum> FromName(std::string_view name) {
  for (size_t index = 1; index < kNames<Enum>.size(); ++index) {
    if (kNames<Enum>[index] == name) return static_cast<Enum>(index);
  }
  return std::nullopt;
}

// Refuses a value that has no name.
template <typename Enum>
void CheckEnum(std::string_view field, Enum value) {
  CheckEnum(field, value, static_cast<Enum>(kNames<Enum>.size() - 1));
}

template <typename T>
inline constexpr bool kIsOptional = false;
template <typename T>
inline constexpr bool kIsOptional<std::optional<T>> = true;

template <typename T, typename Struct>
concept Is = std::same_as<std::remove_const_t<T>, Struct>;

// Each ForEachField calls visit(name, field) for the fields of a struct, const or not.
#define PGHI_FIELD(name) visit(#name, s.name)

void ForEachField(Is<TransformOptions> auto& s, auto&& visit) {
  PGHI_FIELD(convention);
  PGHI_FIELD(preset);
  PGHI_FIELD(fft_size);
  PGHI_FIELD(hop);
  PGHI_FIELD(window);
  PGHI_FIELD(window_samples);
  PGHI_FIELD(window_length);
  PGHI_FIELD(symmetric_window);
  PGHI_FIELD(gamma);
  PGHI_FIELD(center);
  PGHI_FIELD(padding);
  PGHI_FIELD(pad_end);
  PGHI_FIELD(normalization);
  PGHI_FIELD(layout);
  PGHI_FIELD(sample_rate);
  PGHI_FIELD(length);
}

void ForEachField(Is<ValueOptions> auto& s, auto&& visit) {
  PGHI_FIELD(scale);
  PGHI_FIELD(power);
  PGHI_FIELD(reference);
  PGHI_FIELD(mel_bands);
  PGHI_FIELD(mel_scale);
  PGHI_FIELD(mel_norm);
  PGHI_FIELD(mel_min_hz);
  PGHI_FIELD(mel_max_hz);
  PGHI_FIELD(mel_filters);
}

void ForEachField(Is<MethodOptions> auto& s, auto&& visit) {
  PGHI_FIELD(quality);
  PGHI_FIELD(init);
  PGHI_FIELD(refine);
  PGHI_FIELD(iterations);
  PGHI_FIELD(momentum);
  PGHI_FIELD(tolerance);
  PGHI_FIELD(first_pass_tolerance);
  PGHI_FIELD(seed);
  PGHI_FIELD(use_input_phase);
}

void ForEachField(Is<StretchOptions> auto& s, auto&& visit) {
  PGHI_FIELD(rate);
  PGHI_FIELD(semitones);
}

void ForEachField(Is<Outputs> auto& s, auto&& visit) {
  PGHI_FIELD(audio);
  PGHI_FIELD(phase);
  PGHI_FIELD(coefficients);
  PGHI_FIELD(spectrogram);
}

void ForEachField(Is<Seconds> auto& s, auto&& visit) {
  PGHI_FIELD(init);
  PGHI_FIELD(refine);
  PGHI_FIELD(synthesis);
  PGHI_FIELD(total);
}

void ForEachField(Is<Report> auto& s, auto&& visit) {
  PGHI_FIELD(transform);
  PGHI_FIELD(values);
  PGHI_FIELD(method);
  PGHI_FIELD(channels);
  PGHI_FIELD(frames);
  PGHI_FIELD(samples);
  PGHI_FIELD(iterations);
  PGHI_FIELD(spectral_convergence_db);
  PGHI_FIELD(inconsistency_db);
  PGHI_FIELD(relative_error_db);
  PGHI_FIELD(seconds);
  PGHI_FIELD(warnings);
  PGHI_FIELD(delay_samples);
}

void ForEachField(Is<StreamConfig> auto& s, auto&& visit) {
  PGHI_FIELD(transform);
  PGHI_FIELD(values);
  PGHI_FIELD(method);
  PGHI_FIELD(outputs);
  PGHI_FIELD(sample_bits);
  PGHI_FIELD(channels);
  PGHI_FIELD(rows);
  PGHI_FIELD(lookahead);
  PGHI_FIELD(stretch);
  PGHI_FIELD(analyze);
}

#undef PGHI_FIELD

}  // namespace pghi

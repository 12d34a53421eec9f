// Generated from proto/pghi/v1 by `./dev generate`. Do not edit it; include fields.h to use it.
// clang-format off

#pragma once

#include <array>
#include <concepts>
#include <string_view>
#include <type_traits>

#include "core/options/job.h"

namespace pghi {

template <typename Enum>
inline constexpr std::array<std::string_view, 0> kNames{};

template <typename T, typename Struct>
concept Is = std::same_as<std::remove_const_t<T>, Struct>;

template <>
inline constexpr auto kNames<Convention> = std::to_array<std::string_view>({
    "", "librosa", "torch", "scipy", "scipy-legacy", "tensorflow", "ltfat", "ltfat-freqinv",
    "hifigan", "whisper", "scipy-spectrogram", "matlab-spectrogram", "matlab-stft", "kaldi"});
template <>
inline constexpr auto kNames<Preset> = std::to_array<std::string_view>({
    "", "torchaudio", "tacotron2", "hifigan", "whisper", "riffusion", "coqui", "tacotron",
    "parallel-wavegan", "speecht5", "vocos", "bigvgan", "nemo", "kaldi", "ast", "audio-diffusion"});
template <>
inline constexpr auto kNames<Window> = std::to_array<std::string_view>({
    "", "hann", "gauss", "hamming", "blackman", "blackman-harris", "nuttall", "bartlett",
    "sqrt-hann", "rectangular", "povey", "tukey"});
template <>
inline constexpr auto kNames<Padding> = std::to_array<std::string_view>({
    "", "zeros", "reflect", "circular"});
template <>
inline constexpr auto kNames<Normalization> = std::to_array<std::string_view>({
    "", "none", "window-sum", "window-energy", "fft-size", "density"});
template <>
inline constexpr auto kNames<Layout> = std::to_array<std::string_view>({
    "", "bins-frames", "frames-bins", "bins-frames-channels", "frames-bins-channels"});
template <>
inline constexpr auto kNames<Bins> = std::to_array<std::string_view>({
    "", "one-sided", "no-nyquist", "no-dc", "two-sided", "centered", "cropped"});
template <>
inline constexpr auto kNames<Scale> = std::to_array<std::string_view>({
    "", "magnitude", "power", "db", "log", "log10", "log1p", "whisper", "riffusion"});
template <>
inline constexpr auto kNames<MelScale> = std::to_array<std::string_view>({
    "", "slaney", "htk", "tensorflow"});
template <>
inline constexpr auto kNames<MelNorm> = std::to_array<std::string_view>({
    "", "slaney", "none"});
template <>
inline constexpr auto kNames<Quality> = std::to_array<std::string_view>({
    "", "fast", "balanced", "best"});
template <>
inline constexpr auto kNames<Init> = std::to_array<std::string_view>({
    "", "pghi", "pghi-paper", "rtpghi", "rtpghi-causal", "spsi", "zero", "random", "onsets"});
template <>
inline constexpr auto kNames<Refine> = std::to_array<std::string_view>({
    "", "none", "gla", "fgla", "flegla", "lbfgs", "rtisi-la", "admm"});
template <>
inline constexpr auto kNames<Channels> = std::to_array<std::string_view>({
    "", "linked", "independent"});
template <>
inline constexpr auto kNames<Gradient> = std::to_array<std::string_view>({
    "", "learned", "formula"});

void ForEachField(Is<TransformOptions> auto& s, auto&& visit) {
  visit("convention", s.convention);
  visit("preset", s.preset);
  visit("fft_size", s.fft_size);
  visit("hop", s.hop);
  visit("window", s.window);
  visit("window_samples", s.window_samples);
  visit("window_length", s.window_length);
  visit("symmetric_window", s.symmetric_window);
  visit("gamma", s.gamma);
  visit("center", s.center);
  visit("padding", s.padding);
  visit("pad_end", s.pad_end);
  visit("normalization", s.normalization);
  visit("layout", s.layout);
  visit("sample_rate", s.sample_rate);
  visit("length", s.length);
  visit("preemphasis", s.preemphasis);
  visit("bins", s.bins);
  visit("full_scale", s.full_scale);
  visit("frame_offset", s.frame_offset);
  visit("bin_count", s.bin_count);
  visit("padded", s.padded);
  visit("cqt", s.cqt);
  visit("bins_per_octave", s.bins_per_octave);
  visit("cqt_min_hz", s.cqt_min_hz);
  visit("cqt_bins", s.cqt_bins);
  visit("filter_scale", s.filter_scale);
  visit("cqt_gamma", s.cqt_gamma);
}

void ForEachField(Is<ValueOptions> auto& s, auto&& visit) {
  visit("scale", s.scale);
  visit("power", s.power);
  visit("reference", s.reference);
  visit("mel_bands", s.mel_bands);
  visit("mel_scale", s.mel_scale);
  visit("mel_norm", s.mel_norm);
  visit("mel_min_hz", s.mel_min_hz);
  visit("mel_max_hz", s.mel_max_hz);
  visit("mel_filters", s.mel_filters);
  visit("stored_range", s.stored_range);
  visit("value_range", s.value_range);
  visit("mean", s.mean);
  visit("std", s.std);
  visit("mfcc", s.mfcc);
  visit("lifter", s.lifter);
  visit("floor", s.floor);
  visit("energy", s.energy);
  visit("exponent", s.exponent);
  visit("stack", s.stack);
  visit("smoothing", s.smoothing);
  visit("log_offset", s.log_offset);
}

void ForEachField(Is<MethodOptions> auto& s, auto&& visit) {
  visit("quality", s.quality);
  visit("init", s.init);
  visit("refine", s.refine);
  visit("iterations", s.iterations);
  visit("momentum", s.momentum);
  visit("tolerance", s.tolerance);
  visit("first_pass_tolerance", s.first_pass_tolerance);
  visit("seed", s.seed);
  visit("use_input_phase", s.use_input_phase);
  visit("channels", s.channels);
  visit("gradient", s.gradient);
  visit("pulses", s.pulses);
}

void ForEachField(Is<StretchOptions> auto& s, auto&& visit) {
  visit("rate", s.rate);
  visit("semitones", s.semitones);
}

void ForEachField(Is<Outputs> auto& s, auto&& visit) {
  visit("audio", s.audio);
  visit("phase", s.phase);
  visit("coefficients", s.coefficients);
  visit("spectrogram", s.spectrogram);
}

void ForEachField(Is<Seconds> auto& s, auto&& visit) {
  visit("init", s.init);
  visit("refine", s.refine);
  visit("synthesis", s.synthesis);
  visit("total", s.total);
}

void ForEachField(Is<Energies> auto& s, auto&& visit) {
  visit("target", s.target);
  visit("coefficients", s.coefficients);
  visit("audio", s.audio);
}

void ForEachField(Is<Report> auto& s, auto&& visit) {
  visit("transform", s.transform);
  visit("values", s.values);
  visit("method", s.method);
  visit("channels", s.channels);
  visit("frames", s.frames);
  visit("samples", s.samples);
  visit("iterations", s.iterations);
  visit("spectral_convergence_db", s.spectral_convergence_db);
  visit("inconsistency_db", s.inconsistency_db);
  visit("relative_error_db", s.relative_error_db);
  visit("seconds", s.seconds);
  visit("warnings", s.warnings);
  visit("delay_samples", s.delay_samples);
  visit("energies", s.energies);
}

void ForEachField(Is<StreamConfig> auto& s, auto&& visit) {
  visit("transform", s.transform);
  visit("values", s.values);
  visit("method", s.method);
  visit("outputs", s.outputs);
  visit("sample_bits", s.sample_bits);
  visit("channels", s.channels);
  visit("rows", s.rows);
  visit("lookahead", s.lookahead);
  visit("stretch", s.stretch);
  visit("analyze", s.analyze);
  visit("input_length", s.input_length);
  visit("input_peak", s.input_peak);
  visit("items", s.items);
}

void ForEachField(Is<PlanResponse> auto& s, auto&& visit) {
  visit("report", s.report);
  visit("layout", s.layout);
  visit("channels", s.channels);
  visit("rows", s.rows);
  visit("input_length", s.input_length);
  visit("items", s.items);
  visit("stream", s.stream);
  visit("chunk_length", s.chunk_length);
  visit("chunk_items", s.chunk_items);
  visit("part_items", s.part_items);
}

}  // namespace pghi

"""Generated from proto/pghi/v1 by `./dev generate`. Do not edit it.

A field's kind is the name of its type, or for an enum those of its values from 1 on.
"""
from typing import Any

DTYPES = {
    "float32": 1,
    "float64": 2,
    "float16": 3,
    "complex64": 4,
    "complex128": 5,
    "int8": 6,
    "int16": 7,
    "int32": 8,
    "int64": 9,
    "uint8": 10,
    "uint16": 11,
    "uint32": 12,
    "uint64": 13,
    "bool": 14,
}

GROUPS: dict[str, dict[str, Any]] = {
    "transform": {
        "convention": (
            "librosa", "torch", "scipy", "scipy-legacy", "tensorflow", "ltfat", "ltfat-freqinv",
            "hifigan", "whisper", "scipy-spectrogram", "matlab-spectrogram", "matlab-stft",
            "kaldi"),
        "preset": (
            "torchaudio", "tacotron2", "hifigan", "whisper", "riffusion", "coqui", "tacotron",
            "parallel-wavegan", "speecht5", "vocos", "bigvgan", "nemo", "kaldi", "ast",
            "audio-diffusion"),
        "fft_size": "int32",
        "hop": "int32",
        "window": (
            "hann", "gauss", "hamming", "blackman", "blackman-harris", "nuttall", "bartlett",
            "sqrt-hann", "rectangular", "povey", "tukey"),
        "window_samples": "floats",
        "window_length": "int32",
        "symmetric_window": "bool",
        "gamma": "double",
        "center": "bool",
        "padding": (
            "zeros", "reflect", "circular"),
        "pad_end": "bool",
        "normalization": (
            "none", "window-sum", "window-energy", "fft-size", "density"),
        "layout": (
            "bins-frames", "frames-bins", "bins-frames-channels", "frames-bins-channels"),
        "sample_rate": "int32",
        "length": "int64",
        "preemphasis": "double",
        "bins": (
            "one-sided", "no-nyquist", "no-dc", "two-sided", "centered", "cropped"),
        "full_scale": "double",
        "frame_offset": "int32",
        "bin_count": "int32",
        "padded": "bool",
        "cqt": "bool",
        "bins_per_octave": "int32",
        "cqt_min_hz": "double",
        "cqt_bins": "int32",
        "filter_scale": "double",
        "cqt_gamma": "double",
    },
    "values": {
        "scale": (
            "magnitude", "power", "db", "log", "log10", "log1p", "whisper", "riffusion"),
        "power": "int32",
        "reference": "double",
        "mel_bands": "int32",
        "mel_scale": (
            "slaney", "htk", "tensorflow"),
        "mel_norm": (
            "slaney", "none"),
        "mel_min_hz": "double",
        "mel_max_hz": "double",
        "mel_filters": "floats",
        "stored_range": "floats",
        "value_range": "floats",
        "mean": "floats",
        "std": "floats",
        "mfcc": "int32",
        "lifter": "double",
        "floor": "double",
        "energy": "bool",
        "exponent": "double",
        "stack": "int32",
        "smoothing": "double",
        "log_offset": "double",
    },
    "method": {
        "quality": (
            "fast", "balanced", "best"),
        "init": (
            "pghi", "pghi-paper", "rtpghi", "rtpghi-causal", "spsi", "zero", "random", "onsets"),
        "refine": (
            "none", "gla", "fgla", "flegla", "lbfgs", "rtisi-la", "admm"),
        "iterations": "int32",
        "momentum": "double",
        "tolerance": "double",
        "first_pass_tolerance": "double",
        "seed": "uint64",
        "use_input_phase": "bool",
        "channels": (
            "linked", "independent"),
        "gradient": (
            "learned", "formula"),
        "pulses": "bool",
    },
    "stretch": {
        "rate": "double",
        "semitones": "double",
    },
}

REQUESTS: dict[str, dict[str, Any]] = {
    "Reconstruct": {
        "transform": "group",
        "values": "group",
        "method": "group",
        "known_phase": "array",
        "known_mask": "array",
        "initial_phase": "array",
        "sample_bits": "int32",
        "config": "string",
    },
    "Analyze": {
        "transform": "group",
        "values": "group",
        "config": "string",
    },
    "Stretch": {
        "stretch": "group",
        "transform": "group",
        "method": "group",
        "sample_bits": "int32",
    },
    "Stream": {
        "transform": "group",
        "values": "group",
        "method": "group",
        "sample_bits": "int32",
        "lookahead": "int32",
        "config": "string",
    },
}

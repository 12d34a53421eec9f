"""Stand-ins for librosa.griffinlim, and for two functions of librosa.feature.inverse."""
from __future__ import annotations

import numbers
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from . import _lenient
from ._errors import InvalidArgumentError, warn
from ._librosa_arguments import as_dtype, choose, each, padding_of, seed_of, spectral, window_of
from ._mel_bank import mel_bank
from ._requests import scalar
from ._wording import Vocabulary

_MOST_TERMS = 256  # Of a cepstrum that the core undoes itself.

# The functions' keywords for the fields that messages name.
_FRAMING = {"fft_size": "n_fft", "hop": "hop_length", "window_length": "win_length",
            "window": "window", "window_samples": "window", "center": "center", "length": "length",
            "padding": "pad_mode", "iterations": "n_iter", "channels": "channels"}
_OF_BINS = {**_FRAMING, "spectrogram": "S", "momentum": "momentum", "init": "init", "seed": "rng"}
_OF_BANDS = {**_FRAMING, "spectrogram": "M", "sample_rate": "sr", "power": "power",
             "mel_min_hz": "fmin", "mel_max_hz": "fmax"}
_OF_TERMS = {**_OF_BANDS, "spectrogram": "mfcc", "mel_bands": "n_mels", "lifter": "lifter",
             "reference": "ref"}


def _transform(n_fft: int, hop_length: int | None, win_length: int | None, window: Any,
               center: bool, pad_mode: str, length: int | None) -> dict[str, Any]:
    n_fft = scalar("n_fft", n_fft, "int32")
    win_length = n_fft if win_length is None else scalar("win_length", win_length, "int32")
    return {"fft_size": n_fft, "window_length": win_length, "window": window_of(window, win_length),
            "hop": win_length // 4 if hop_length is None else hop_length, "length": length,
            "center": center, "padding": padding_of(pad_mode, center)}


def griffinlim(S: ArrayLike, *, n_iter: int = 32, hop_length: int | None = None,
               win_length: int | None = None, n_fft: int | None = None, window: Any = "hann",
               center: bool = True, dtype: DTypeLike = None, length: int | None = None,
               pad_mode: str = "constant", momentum: float = 0.99, init: str | None = "pghi",
               rng: Any = None, random_state: Any = None, channels: str | None = None,
               threads: int | None = None) -> NDArray[Any]:
    """As librosa's, but it starts from PGHI unless `init` is "random" or None."""
    magnitudes, bins = spectral("S", "bins", S, length)
    start = choose("init", init, {"pghi": "pghi", "random": "random", None: None})
    seed = seed_of(rng, random_state)
    n_fft = 2 * (bins - 1) if n_fft is None else n_fft
    zeros = None if start else each(lambda item: np.zeros(item.shape, np.int8), magnitudes)
    # PGHI is the default start. Naming it would ask for the paper's formula.
    audio = _lenient.invert(
        magnitudes, _OF_BINS, threads, init=None if start == "pghi" else start, iterations=n_iter,
        momentum=momentum, seed=seed if start else None, initial_phase=zeros, channels=channels,
        **_transform(n_fft, hop_length, win_length, window, center, pad_mode, length))
    return as_dtype(audio, dtype, S)


def _filters(sr: float, n_fft: int, count: int, fmin: float, fmax: float | None, htk: bool,
             norm: str | float | None) -> NDArray[Any]:
    top = sr / 2 if fmax is None else fmax
    if not (sr > 0 and 0 <= fmin < top):
        raise InvalidArgumentError(f"fmin: {fmin} Hz is out of range; use 0 to under {top}")
    return mel_bank(np.fft.rfftfreq(n_fft, 1 / sr), count, fmin, top, htk, norm)


def _bank(sr: float, n_fft: int, count: int, fmin: float, fmax: float | None, htk: bool,
          norm: str | float | None) -> dict[str, Any]:
    """Named options where the protocol has them, and else the filters themselves."""
    named = not (isinstance(norm, numbers.Real) and (norm >= 0 or norm == -np.inf))
    kind = named and choose("norm", norm, {"slaney": "slaney", None: "none"},
                            ", or the order of a norm")
    if named and float(sr).is_integer() and (fmax or 0) <= sr:
        return {"sample_rate": sr, "mel_bands": count, "mel_min_hz": fmin, "mel_max_hz": fmax,
                "mel_scale": "htk" if htk else "slaney", "mel_norm": kind}
    filters = _filters(sr, n_fft, count, fmin, fmax, htk, norm)
    return {"mel_bands": count, "mel_filters": filters.ravel()}


def _at_power(bands: NDArray[Any], given: float, wanted: int, filters: NDArray[Any]) -> Any:
    """The bands of another power, if the bins within each band were equal."""
    sums = np.maximum(filters.sum(1, keepdims=True), np.finfo(float).tiny)
    return sums * (np.where(filters.any(1, keepdims=True), bands, 0) / sums) ** (wanted / given)


def _from_bands(values: Any, count: int, reading: dict[str, Any], vocabulary: Vocabulary, *,
                sr: float, n_fft: int, power: float, n_iter: int, fmin: float, fmax: float | None,
                htk: bool, norm: str | float | None, channels: str | None, threads: int | None,
                **framing: Any) -> Any:
    """`reading` says what the values are, if they are not the bands themselves."""
    transform = _transform(n_fft, **framing)
    bank = (scalar("sr", sr, "double"), transform["fft_size"], count, fmin, fmax, htk, norm)
    options = _bank(*bank)
    if not scalar("power", power, "double") > 0:
        raise InvalidArgumentError(f"power: {power} is out of range; use 1 or 2")
    nearest = 2 if power > 1.5 else 1
    if power != nearest:
        warn(f"power: bands of a power of {power} are only approximated; 1 and 2 are exact")
        filters = _filters(*bank)
        values = each(lambda item: _at_power(_lenient.without_negatives(item, "M"), power, nearest,
                                             filters), values)
    return _lenient.invert(values, vocabulary, threads, iterations=n_iter, power=nearest,
                           **{"scale": "power" if nearest == 2 else "magnitude", **reading},
                           channels=channels, **options, **transform)


def mel_to_audio(M: ArrayLike, *, sr: float = 22050, n_fft: int = 2048,
                 hop_length: int | None = None, win_length: int | None = None,
                 window: Any = "hann", center: bool = True, pad_mode: str = "constant",
                 power: float = 2.0, n_iter: int = 32, length: int | None = None,
                 dtype: DTypeLike = np.float32, fmin: float = 0.0, fmax: float | None = None,
                 htk: bool = False, norm: str | float | None = "slaney",
                 channels: str | None = None, threads: int | None = None) -> NDArray[Any]:
    """As librosa's, but it refines against the bands themselves."""
    bands, count = spectral("M", "bands", M, length)
    audio = _from_bands(bands, count, {}, _OF_BANDS, sr=sr, n_fft=n_fft, hop_length=hop_length,
                        win_length=win_length, window=window, center=center, pad_mode=pad_mode,
                        power=power, n_iter=n_iter, length=length, fmin=fmin, fmax=fmax, htk=htk,
                        norm=norm, channels=channels, threads=threads)
    return as_dtype(audio, dtype, M)


def _other_cepstrum(terms: NDArray[Any], bands: int, dct_type: int, norm: str | None,
                    lifter: float) -> Any:
    """Decibels, from any transform but the orthonormal DCT-II that the core undoes itself."""
    try:
        import scipy.fft
    except ImportError:
        raise InvalidArgumentError('dct_type: only 2 with norm="ortho" is built in; install SciPy '
                                   "for the others") from None
    if not lifter >= 0:
        raise InvalidArgumentError(f"lifter: {lifter} is out of range; use 0 or more")
    if lifter:
        weights = 1 + lifter / 2 * np.sin(np.pi / lifter * np.arange(1, terms.shape[-2] + 1))
        terms = terms / weights[:, None].astype(np.float32)
    try:
        return scipy.fft.idct(terms, dct_type, bands, -2, norm)
    except ValueError as error:
        raise InvalidArgumentError(f"dct_type: SciPy refuses {dct_type!r} with norm={norm!r}: "
                                   f"{error}") from None


def mfcc_to_audio(mfcc: ArrayLike, *, n_mels: int = 128, dct_type: int = 2,
                  norm: str | None = "ortho", ref: float = 1.0, lifter: float = 0,
                  **kwargs: Any) -> NDArray[Any]:
    """As librosa's. The other keywords are those of `mel_to_audio`."""
    options = {**mel_to_audio.__kwdefaults__, **kwargs}
    if unknown := kwargs.keys() - mel_to_audio.__kwdefaults__.keys():
        raise TypeError(f"mfcc_to_audio() got an unexpected keyword argument {min(unknown)!r}")
    values, terms = spectral("mfcc", "coefficients", mfcc, options["length"])
    n_mels = scalar("n_mels", n_mels, "int32")
    if terms > n_mels > 0:
        warn(f"n_mels: {terms} coefficients cannot come from {n_mels} bands, so the last ones were "
             "left out; give the number of bands that they were made from")
        values = each(lambda item: item[..., :n_mels, :], values)
    # librosa takes ten logarithms of the bands even if they are magnitudes, where we take twenty.
    reading = {"scale": "db", "reference": ref, "std": 2 if options["power"] == 1 else None}
    exact = options["power"] in (1, 2)
    if (dct_type, norm) == (2, "ortho") and exact and min(terms, n_mels) <= _MOST_TERMS:
        reading.update(mfcc=True, lifter=lifter)
    else:
        values = each(lambda item: _other_cepstrum(item, n_mels, dct_type, norm, lifter), values)
    if not exact:
        values, reading = each(lambda item: ref * 10 ** (item.astype(float) / 10), values), {}
    dtype = options.pop("dtype")
    return as_dtype(_from_bands(values, n_mels, reading, _OF_TERMS, **options), dtype, mfcc)

"""The options that torchaudio's transform objects stand for. It does not import torchaudio."""
from __future__ import annotations

from typing import Any, Iterator, NoReturn

import numpy as np

from ._arrays import as_array
from ._errors import InvalidArgumentError
from ._mel_bank import mel_bank

_NORMALIZATIONS = {False: "none", True: "window-energy", "window": "window-energy",
                   "frame_length": "fft-size"}
_PADDINGS = {"reflect": "reflect", "constant": "zeros"}
_TRY_IDENTIFY = "or give it to pghi.identify, which measures its recipe"


def _refuse(transform: Any, setting: str, fix: str) -> NoReturn:
    raise InvalidArgumentError(f"config: {type(transform).__name__}'s {setting}="
                               f"{getattr(transform, setting)!r} cannot be honoured; {fix}; "
                               + _TRY_IDENTIFY)


def _spectrogram(transform: Any, options: dict[str, Any]) -> None:
    if transform.pad:
        _refuse(transform, "pad", "use 0, and cut that many samples off each end of the audio")
    if transform.center and transform.pad_mode not in _PADDINGS:
        _refuse(transform, "pad_mode", "use reflect or constant")
    if transform.power not in (None, 1, 2):
        _refuse(transform, "power", "take that root of the values, and use 1")
    power = 2 if transform.power == 2 else 1
    options.update(
        convention="torch", fft_size=transform.n_fft, hop=transform.hop_length,
        window=transform.window, center=bool(transform.center),
        padding=_PADDINGS.get(transform.pad_mode),
        normalization=_NORMALIZATIONS[transform.normalized],
        bins="one-sided" if transform.onesided else "two-sided",
        scale="power" if power == 2 else "magnitude", power=power)


def _same(buffer: Any, stated: Any) -> bool:
    """Whether a transform's matrix is the one that its settings state, but for rounding."""
    return bool(buffer.shape == stated.shape
                and abs(buffer - stated).max() <= 1e-3 * abs(stated).max())


def _mel_scale(transform: Any, options: dict[str, Any]) -> None:
    bank = as_array(transform.fb).T
    options.update(preset="torchaudio", sample_rate=transform.sample_rate, mel_bands=len(bank))
    stated = mel_bank(np.linspace(0, transform.sample_rate // 2, bank.shape[1]), transform.n_mels,
                      transform.f_min, transform.f_max, transform.mel_scale == "htk",
                      transform.norm)
    if _same(bank, stated):
        options.update(mel_min_hz=transform.f_min, mel_max_hz=transform.f_max,
                       mel_scale=transform.mel_scale, mel_norm=transform.norm or "none")
    else:  # Models often put librosa's bank, or a trained one, in its place.
        options["mel_filters"] = bank.ravel()


def _decibels(transform: Any, options: dict[str, Any]) -> None:
    if options["scale"] not in ("magnitude", "power"):
        _refuse(transform, "multiplier", "the values are logarithms already")
    options.update(scale="db", floor=transform.amin)
    if transform.db_multiplier:
        options["reference"] = 10 ** transform.db_multiplier
    # Ten logarithms of a magnitude are half its decibels, and twenty of a power are twice.
    if transform.multiplier * options["power"] != 20:
        options["std"] = 20 / (transform.multiplier * options["power"])


def _mfcc(transform: Any, options: dict[str, Any]) -> None:
    if transform.norm != "ortho":
        _refuse(transform, "norm", "use 'ortho'")
    _add(transform.MelSpectrogram, options)
    bands = options["mel_bands"]
    cosines = np.cos(np.pi / bands * np.outer(np.arange(bands) + 0.5, np.arange(transform.n_mfcc)))
    if not _same(as_array(transform.dct_mat), cosines / np.linalg.norm(cosines, axis=0)):
        raise InvalidArgumentError("config: the MFCC's dct_mat is not the orthonormal DCT-II; undo "
                                   "it yourself, and give the bands")
    if transform.log_mels:
        options.update(scale="log", floor=1e-6)
    else:
        _decibels(transform.amplitude_to_DB, options)
    options["mfcc"] = transform.n_mfcc


def _steps(transform: Any) -> Iterator[Any]:
    kind = type(transform).__name__
    if kind == "Sequential":
        for step in transform:
            yield from _steps(step)
    elif kind == "MelSpectrogram":
        yield from (transform.spectrogram, transform.mel_scale)
    else:
        yield transform


_READERS = {"Spectrogram": _spectrogram, "MFCC": _mfcc, "MelScale": _mel_scale,
            "AmplitudeToDB": _decibels}


def _add(transform: Any, options: dict[str, Any]) -> None:
    for step in _steps(transform):
        kind = type(step).__name__
        # The first two start from audio, and a bank takes plain bins.
        in_place = (bool(options) != (kind in ("Spectrogram", "MFCC"))
                    and not (kind == "MelScale" and ("floor" in options or "preset" in options)))
        if kind not in _READERS or not in_place:
            raise InvalidArgumentError(
                f"config: a {kind} cannot be honoured here; give a path, a dict, or torchaudio's "
                "Spectrogram, MelSpectrogram or MFCC, which MelScale and AmplitudeToDB may follow; "
                + _TRY_IDENTIFY)
        _READERS[kind](step, options)


def options_of(transform: Any) -> dict[str, Any]:
    options: dict[str, Any] = {}
    _add(transform, options)
    if not options:
        raise InvalidArgumentError("config: the Sequential is empty; give the model's transforms")
    return options

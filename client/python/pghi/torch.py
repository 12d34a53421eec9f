"""Modules that stand in for torchaudio's inverse transforms.

    audio = pghi.torch.GriffinLim(n_fft=1024, hop_length=256)(spectrogram)

They take tensors on any device, and return audio of the same device and precision. The work is done
on the CPU, with as many threads as torch has, or on the server in PGHI_SERVER. A list of tensors is
a batch, and gives a list. They need no torchaudio.
"""
from __future__ import annotations

from typing import Any, Callable, Sequence, overload

import torch

from ._arrays import as_array
from ._errors import InvalidArgumentError
from ._functions import calls_in
from ._lenient import slightly_negative, without_negatives

__all__ = ["GriffinLim", "InverseMelSpectrogram"]

_is_compiling = getattr(getattr(torch, "compiler", None), "is_compiling", lambda: False)

_USUAL_MOMENTUM = 0.99
# The modules' keywords for the fields that messages name.
_OF_BINS = {"spectrogram": "specgram", "fft_size": "n_fft", "hop": "hop_length",
            "window_length": "win_length", "window": "window_fn", "window_samples": "window_fn",
            "iterations": "n_iter", **{name: name for name in ("power", "momentum", "length",
                                                               "channels")}}
_OF_BANDS = {**_OF_BINS, "sample_rate": "sample_rate", "mel_bands": "n_mels", "mel_min_hz": "f_min",
             "mel_max_hz": "f_max", "mel_scale": "mel_scale", "mel_norm": "norm"}


class _Inversion(torch.autograd.Function):  # type: ignore[misc]
    """Refuses to pass a gradient back. A detached result would let training ignore its loss."""

    @staticmethod
    def forward(context: Any, values: torch.Tensor, options: dict[str, Any]) -> torch.Tensor:
        array = as_array(values)
        # Values that are far below zero are logarithms, which the core refuses as such.
        if array.size and array.dtype.kind == "f" and slightly_negative(array):
            array = without_negatives(array, "specgram")
        vocabulary = _OF_BANDS if "mel_bands" in options else _OF_BINS
        with calls_in(vocabulary, torch.get_num_threads()) as calls:
            audio = torch.from_numpy(calls.invert(array, **options))
        return audio.to(values.device, values.dtype if values.is_floating_point() else None)

    @staticmethod
    def backward(context: Any, *gradients: torch.Tensor) -> None:
        raise RuntimeError("pghi.torch has no gradient; detach its input, or use torchaudio's "
                           "GriffinLim inside a loss")


class GriffinLim(torch.nn.Module):  # type: ignore[misc]
    """As torchaudio's, from (..., bins, frames) to (..., samples).

    It always starts from PGHI, so `rand_init` has no effect and the result is repeatable. With
    `channels="linked"`, the axis before the bins holds the channels of one recording.
    """

    window: torch.Tensor
    channels: str | None = None  # Also for a module that was saved without it.

    def __init__(self, n_fft: int = 400, n_iter: int = 32, win_length: int | None = None,
                 hop_length: int | None = None,
                 window_fn: Callable[..., torch.Tensor] = torch.hann_window, power: float = 2.0,
                 wkwargs: dict[str, Any] | None = None, momentum: float = 0.99,
                 length: int | None = None, rand_init: bool = True, *,
                 channels: str | None = None) -> None:
        super().__init__()
        if not power > 0:
            raise InvalidArgumentError(f"power: {power} is out of range; use 1 for magnitudes or 2 "
                                       "for their squares")
        self.n_fft, self.n_iter, self.power, self.momentum = n_fft, n_iter, power, momentum
        self.win_length = n_fft if win_length is None else win_length
        self.hop_length = self.win_length // 2 if hop_length is None else hop_length
        self.length, self.rand_init, self.channels = length, rand_init, channels
        self.register_buffer("window", window_fn(self.win_length, **(wkwargs or {})))

    @overload
    def forward(self, specgram: torch.Tensor) -> torch.Tensor:
        ...

    @overload
    def forward(self, specgram: Sequence[torch.Tensor]) -> list[torch.Tensor]:  # type: ignore[misc]
        ...

    def forward(self, specgram: Any) -> Any:
        if isinstance(specgram, (list, tuple)):
            return [self.forward(item) for item in specgram]
        if not isinstance(specgram, torch.Tensor):
            raise TypeError(f"a {type(specgram).__name__} is no tensor; pghi.invert takes arrays")
        if self.power not in (1, 2):
            specgram = specgram.abs() ** (1 / self.power) * specgram.sgn()
        run = _Inversion.apply
        if _is_compiling():  # The compiler must not follow the call, which passes raw addresses.
            run = torch.compiler.disable(run)
        return run(specgram, self._options())

    def _options(self) -> dict[str, Any]:
        # On bands the core has a lower momentum of its own, and warns if it is given a higher one.
        stated = self.n_iter and self.momentum != _USUAL_MOMENTUM
        return {"convention": "torch", "fft_size": self.n_fft, "hop": self.hop_length,
                "window": self.window, "length": self.length, "power": 2 if self.power == 2 else 1,
                "iterations": self.n_iter, "momentum": self.momentum if stated else None,
                "channels": self.channels}


class InverseMelSpectrogram(GriffinLim):
    """torchaudio's InverseMelScale and GriffinLim in one, from (..., bands, frames).

    It takes the keywords of both, and refines against the bands themselves. Those that steer
    InverseMelScale's own solver have no meaning here. Either of `n_stft` and `n_fft` implies the
    other.
    """

    def __init__(self, *, n_stft: int | None = None, n_mels: int = 128, sample_rate: int = 16000,
                 f_min: float = 0.0, f_max: float | None = None, norm: str | None = None,
                 mel_scale: str = "htk", n_fft: int | None = None, n_iter: int = 32,
                 win_length: int | None = None, hop_length: int | None = None,
                 window_fn: Callable[..., torch.Tensor] = torch.hann_window, power: float = 2.0,
                 wkwargs: dict[str, Any] | None = None, momentum: float = 0.99,
                 length: int | None = None, rand_init: bool = True,
                 channels: str | None = None) -> None:
        if n_fft is None:
            n_fft = 400 if n_stft is None else 2 * (n_stft - 1)
        if n_stft not in (None, n_fft // 2 + 1):
            raise InvalidArgumentError(f"n_stft: an n_fft of {n_fft} has {n_fft // 2 + 1} bins, "
                                       f"not {n_stft}; give only one of them")
        if power not in (1, 2):
            raise InvalidArgumentError(f"power: {power} cannot be honoured for bands; use 1 or 2")
        super().__init__(n_fft, n_iter, win_length, hop_length, window_fn, power, wkwargs, momentum,
                         length, rand_init, channels=channels)
        self.n_mels, self.sample_rate, self.norm = n_mels, sample_rate, norm
        self.f_min, self.f_max = f_min, f_max or float(sample_rate // 2)
        self.mel_scale = mel_scale

    def _options(self) -> dict[str, Any]:
        # The preset places the bins as torchaudio does, which differs at an odd size or rate.
        return {**super()._options(), "preset": "torchaudio", "sample_rate": self.sample_rate,
                "mel_bands": self.n_mels, "mel_min_hz": self.f_min, "mel_max_hz": self.f_max,
                "mel_scale": self.mel_scale, "mel_norm": self.norm or "none"}

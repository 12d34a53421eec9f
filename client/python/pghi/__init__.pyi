# Generated from proto/pghi/v1 by `./dev generate`. Do not edit it.
# A list of arrays is also an ArrayLike, so each pair of overloads overlaps.
# mypy: disable-error-code="misc"
from typing import (Any, AsyncGenerator, AsyncIterable, Generator, Iterable, Literal, Protocol,
                    Sequence, SupportsFloat, SupportsIndex, overload)

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from ._arrays import Floats
from ._client import File, Trace
from ._errors import AuthenticationError as AuthenticationError
from ._errors import DeadlineError as DeadlineError
from ._errors import InvalidArgumentError as InvalidArgumentError
from ._errors import PghiError as PghiError
from ._errors import PghiWarning as PghiWarning
from ._identify import Recipe as Recipe
from ._arrays import Result as Result
from ._errors import TooLargeError as TooLargeError
from ._errors import UnavailableError as UnavailableError

__all__ = ["AsyncClient", "AuthenticationError", "Client", "DeadlineError", "InvalidArgumentError",
    "PghiError", "PghiWarning", "Recipe", "Result", "TooLargeError", "UnavailableError", "analyze",
    "griffinlim", "griffinlim_cqt", "identify", "invert", "mel_to_audio", "mfcc_to_audio", "phase",
    "reconstruct", "stream", "stretch"]
__version__: str

class _Shaped(Protocol):
    @property
    def shape(self) -> Any: ...

_Array = ArrayLike | None
_Bool = bool | np.bool_ | None
_Float = SupportsFloat | None
_Int = SupportsIndex | None
_Convention = Literal["librosa", "torch", "scipy", "scipy-legacy", "tensorflow", "ltfat",
    "ltfat-freqinv", "hifigan", "whisper", "scipy-spectrogram", "matlab-spectrogram", "matlab-stft",
    "kaldi"] | None
_Preset = Literal["torchaudio", "tacotron2", "hifigan", "whisper", "riffusion", "coqui", "tacotron",
    "parallel-wavegan", "speecht5", "vocos", "bigvgan", "nemo", "kaldi", "ast",
    "audio-diffusion"] | None
_Window = Literal["hann", "gauss", "hamming", "blackman", "blackman-harris", "nuttall", "bartlett",
    "sqrt-hann", "rectangular", "povey", "tukey"] | None
_Padding = Literal["zeros", "reflect", "circular"] | None
_Normalization = Literal["none", "window-sum", "window-energy", "fft-size", "density"] | None
_Layout = Literal["bins-frames", "frames-bins", "bins-frames-channels",
    "frames-bins-channels"] | None
_Bins = Literal["one-sided", "no-nyquist", "no-dc", "two-sided", "centered", "cropped"] | None
_Scale = Literal["magnitude", "power", "db", "log", "log10", "log1p", "whisper", "riffusion"] | None
_MelScale = Literal["slaney", "htk", "tensorflow"] | None
_MelNorm = Literal["slaney", "none"] | None
_Quality = Literal["fast", "balanced", "best"] | None
_Init = Literal["pghi", "pghi-paper", "rtpghi", "rtpghi-causal", "spsi", "zero", "random",
    "onsets"] | None
_Refine = Literal["none", "gla", "fgla", "flegla", "lbfgs", "rtisi-la", "admm"] | None
_Channels = Literal["linked", "independent"] | None
_Gradient = Literal["learned", "formula"] | None

class AsyncClient:
    """`Client` with coroutines. Cancelling one also stops its work on the server.

    Up to 32 calls run at once, besides any streams. The others wait, and their `timeout` starts
    with their turn.
    """
    async def __aenter__(self) -> AsyncClient:
        ...
    async def __aexit__(self, *details: object) -> None:
        ...
    def __init__(self, server: str | None = ..., *, timeout: float | None = ...,
        attempts: int = ..., token: str | None = ..., token_file: File = ..., tls: bool = ...,
        ca_file: File = ..., cert_file: File = ..., key_file: File = ...,
        tls_server_name: str | None = ..., jobs: int | None = ..., request_id: str | None = ...,
        traceparent: Trace = ...) -> None:
        ...
    @overload
    async def analyze(self, audio: Sequence[_Shaped], *, output: str = ...,
        convention: _Convention = ..., preset: _Preset = ..., fft_size: _Int = ..., hop: _Int = ...,
        window: _Window | _Array = ..., window_samples: _Array = ..., window_length: _Int = ...,
        symmetric_window: _Bool = ..., gamma: _Float = ..., center: _Bool = ...,
        padding: _Padding = ..., pad_end: _Bool = ..., normalization: _Normalization = ...,
        layout: _Layout = ..., sample_rate: _Int = ..., length: _Int | Sequence[int] = ...,
        preemphasis: _Float = ..., bins: _Bins = ..., full_scale: _Float = ...,
        frame_offset: _Int = ..., bin_count: _Int = ..., padded: _Bool = ..., cqt: _Bool = ...,
        bins_per_octave: _Int = ..., cqt_min_hz: _Float = ..., cqt_bins: _Int = ...,
        filter_scale: _Float = ..., cqt_gamma: _Float = ..., scale: _Scale = ..., power: _Int = ...,
        reference: _Float = ..., mel_bands: _Int = ..., mel_scale: _MelScale = ...,
        mel_norm: _MelNorm = ..., mel_min_hz: _Float = ..., mel_max_hz: _Float = ...,
        mel_filters: _Array = ..., stored_range: _Array = ..., value_range: _Array = ...,
        mean: _Array = ..., std: _Array = ..., mfcc: _Int = ..., lifter: _Float = ...,
        floor: _Float = ..., energy: _Bool = ..., exponent: _Float = ..., stack: _Int = ...,
        smoothing: _Float = ..., log_offset: _Float = ...,
        config: object = ...) -> Sequence[NDArray[Any]]:
        """See `Client.analyze`."""
    @overload
    async def analyze(self, audio: ArrayLike, *, output: str = ..., convention: _Convention = ...,
        preset: _Preset = ..., fft_size: _Int = ..., hop: _Int = ...,
        window: _Window | _Array = ..., window_samples: _Array = ..., window_length: _Int = ...,
        symmetric_window: _Bool = ..., gamma: _Float = ..., center: _Bool = ...,
        padding: _Padding = ..., pad_end: _Bool = ..., normalization: _Normalization = ...,
        layout: _Layout = ..., sample_rate: _Int = ..., length: _Int | Sequence[int] = ...,
        preemphasis: _Float = ..., bins: _Bins = ..., full_scale: _Float = ...,
        frame_offset: _Int = ..., bin_count: _Int = ..., padded: _Bool = ..., cqt: _Bool = ...,
        bins_per_octave: _Int = ..., cqt_min_hz: _Float = ..., cqt_bins: _Int = ...,
        filter_scale: _Float = ..., cqt_gamma: _Float = ..., scale: _Scale = ..., power: _Int = ...,
        reference: _Float = ..., mel_bands: _Int = ..., mel_scale: _MelScale = ...,
        mel_norm: _MelNorm = ..., mel_min_hz: _Float = ..., mel_max_hz: _Float = ...,
        mel_filters: _Array = ..., stored_range: _Array = ..., value_range: _Array = ...,
        mean: _Array = ..., std: _Array = ..., mfcc: _Int = ..., lifter: _Float = ...,
        floor: _Float = ..., energy: _Bool = ..., exponent: _Float = ..., stack: _Int = ...,
        smoothing: _Float = ..., log_offset: _Float = ..., config: object = ...) -> NDArray[Any]:
        """See `Client.analyze`."""
    async def close(self) -> None:
        """Cancels whatever is still running."""
    @overload
    async def invert(self, spectrogram: Sequence[_Shaped], *, convention: _Convention = ...,
        preset: _Preset = ..., fft_size: _Int = ..., hop: _Int = ...,
        window: _Window | _Array = ..., window_samples: _Array = ..., window_length: _Int = ...,
        symmetric_window: _Bool = ..., gamma: _Float = ..., center: _Bool = ...,
        padding: _Padding = ..., pad_end: _Bool = ..., normalization: _Normalization = ...,
        layout: _Layout = ..., sample_rate: _Int = ..., length: _Int | Sequence[int] = ...,
        preemphasis: _Float = ..., bins: _Bins = ..., full_scale: _Float = ...,
        frame_offset: _Int = ..., bin_count: _Int = ..., padded: _Bool = ..., cqt: _Bool = ...,
        bins_per_octave: _Int = ..., cqt_min_hz: _Float = ..., cqt_bins: _Int = ...,
        filter_scale: _Float = ..., cqt_gamma: _Float = ..., scale: _Scale = ..., power: _Int = ...,
        reference: _Float = ..., mel_bands: _Int = ..., mel_scale: _MelScale = ...,
        mel_norm: _MelNorm = ..., mel_min_hz: _Float = ..., mel_max_hz: _Float = ...,
        mel_filters: _Array = ..., stored_range: _Array = ..., value_range: _Array = ...,
        mean: _Array = ..., std: _Array = ..., mfcc: _Int = ..., lifter: _Float = ...,
        floor: _Float = ..., energy: _Bool = ..., exponent: _Float = ..., stack: _Int = ...,
        smoothing: _Float = ..., log_offset: _Float = ..., quality: _Quality = ...,
        init: _Init = ..., refine: _Refine = ..., iterations: _Int = ..., momentum: _Float = ...,
        tolerance: _Float = ..., first_pass_tolerance: _Float = ..., seed: _Int = ...,
        use_input_phase: _Bool = ..., channels: _Channels = ..., gradient: _Gradient = ...,
        pulses: _Bool = ..., known_phase: _Array = ..., known_mask: _Array = ...,
        initial_phase: _Array = ..., sample_bits: _Int = ...,
        config: object = ...) -> Sequence[Floats]:
        """See `Client.invert`."""
    @overload
    async def invert(self, spectrogram: ArrayLike, *, convention: _Convention = ...,
        preset: _Preset = ..., fft_size: _Int = ..., hop: _Int = ...,
        window: _Window | _Array = ..., window_samples: _Array = ..., window_length: _Int = ...,
        symmetric_window: _Bool = ..., gamma: _Float = ..., center: _Bool = ...,
        padding: _Padding = ..., pad_end: _Bool = ..., normalization: _Normalization = ...,
        layout: _Layout = ..., sample_rate: _Int = ..., length: _Int | Sequence[int] = ...,
        preemphasis: _Float = ..., bins: _Bins = ..., full_scale: _Float = ...,
        frame_offset: _Int = ..., bin_count: _Int = ..., padded: _Bool = ..., cqt: _Bool = ...,
        bins_per_octave: _Int = ..., cqt_min_hz: _Float = ..., cqt_bins: _Int = ...,
        filter_scale: _Float = ..., cqt_gamma: _Float = ..., scale: _Scale = ..., power: _Int = ...,
        reference: _Float = ..., mel_bands: _Int = ..., mel_scale: _MelScale = ...,
        mel_norm: _MelNorm = ..., mel_min_hz: _Float = ..., mel_max_hz: _Float = ...,
        mel_filters: _Array = ..., stored_range: _Array = ..., value_range: _Array = ...,
        mean: _Array = ..., std: _Array = ..., mfcc: _Int = ..., lifter: _Float = ...,
        floor: _Float = ..., energy: _Bool = ..., exponent: _Float = ..., stack: _Int = ...,
        smoothing: _Float = ..., log_offset: _Float = ..., quality: _Quality = ...,
        init: _Init = ..., refine: _Refine = ..., iterations: _Int = ..., momentum: _Float = ...,
        tolerance: _Float = ..., first_pass_tolerance: _Float = ..., seed: _Int = ...,
        use_input_phase: _Bool = ..., channels: _Channels = ..., gradient: _Gradient = ...,
        pulses: _Bool = ..., known_phase: _Array = ..., known_mask: _Array = ...,
        initial_phase: _Array = ..., sample_bits: _Int = ..., config: object = ...) -> Floats:
        """See `Client.invert`."""
    @overload
    async def phase(self, spectrogram: Sequence[_Shaped], *, convention: _Convention = ...,
        preset: _Preset = ..., fft_size: _Int = ..., hop: _Int = ...,
        window: _Window | _Array = ..., window_samples: _Array = ..., window_length: _Int = ...,
        symmetric_window: _Bool = ..., gamma: _Float = ..., center: _Bool = ...,
        padding: _Padding = ..., pad_end: _Bool = ..., normalization: _Normalization = ...,
        layout: _Layout = ..., sample_rate: _Int = ..., length: _Int | Sequence[int] = ...,
        preemphasis: _Float = ..., bins: _Bins = ..., full_scale: _Float = ...,
        frame_offset: _Int = ..., bin_count: _Int = ..., padded: _Bool = ..., cqt: _Bool = ...,
        bins_per_octave: _Int = ..., cqt_min_hz: _Float = ..., cqt_bins: _Int = ...,
        filter_scale: _Float = ..., cqt_gamma: _Float = ..., scale: _Scale = ..., power: _Int = ...,
        reference: _Float = ..., mel_bands: _Int = ..., mel_scale: _MelScale = ...,
        mel_norm: _MelNorm = ..., mel_min_hz: _Float = ..., mel_max_hz: _Float = ...,
        mel_filters: _Array = ..., stored_range: _Array = ..., value_range: _Array = ...,
        mean: _Array = ..., std: _Array = ..., mfcc: _Int = ..., lifter: _Float = ...,
        floor: _Float = ..., energy: _Bool = ..., exponent: _Float = ..., stack: _Int = ...,
        smoothing: _Float = ..., log_offset: _Float = ..., quality: _Quality = ...,
        init: _Init = ..., refine: _Refine = ..., iterations: _Int = ..., momentum: _Float = ...,
        tolerance: _Float = ..., first_pass_tolerance: _Float = ..., seed: _Int = ...,
        use_input_phase: _Bool = ..., channels: _Channels = ..., gradient: _Gradient = ...,
        pulses: _Bool = ..., known_phase: _Array = ..., known_mask: _Array = ...,
        initial_phase: _Array = ..., sample_bits: _Int = ...,
        config: object = ...) -> Sequence[Floats]:
        """See `Client.phase`."""
    @overload
    async def phase(self, spectrogram: ArrayLike, *, convention: _Convention = ...,
        preset: _Preset = ..., fft_size: _Int = ..., hop: _Int = ...,
        window: _Window | _Array = ..., window_samples: _Array = ..., window_length: _Int = ...,
        symmetric_window: _Bool = ..., gamma: _Float = ..., center: _Bool = ...,
        padding: _Padding = ..., pad_end: _Bool = ..., normalization: _Normalization = ...,
        layout: _Layout = ..., sample_rate: _Int = ..., length: _Int | Sequence[int] = ...,
        preemphasis: _Float = ..., bins: _Bins = ..., full_scale: _Float = ...,
        frame_offset: _Int = ..., bin_count: _Int = ..., padded: _Bool = ..., cqt: _Bool = ...,
        bins_per_octave: _Int = ..., cqt_min_hz: _Float = ..., cqt_bins: _Int = ...,
        filter_scale: _Float = ..., cqt_gamma: _Float = ..., scale: _Scale = ..., power: _Int = ...,
        reference: _Float = ..., mel_bands: _Int = ..., mel_scale: _MelScale = ...,
        mel_norm: _MelNorm = ..., mel_min_hz: _Float = ..., mel_max_hz: _Float = ...,
        mel_filters: _Array = ..., stored_range: _Array = ..., value_range: _Array = ...,
        mean: _Array = ..., std: _Array = ..., mfcc: _Int = ..., lifter: _Float = ...,
        floor: _Float = ..., energy: _Bool = ..., exponent: _Float = ..., stack: _Int = ...,
        smoothing: _Float = ..., log_offset: _Float = ..., quality: _Quality = ...,
        init: _Init = ..., refine: _Refine = ..., iterations: _Int = ..., momentum: _Float = ...,
        tolerance: _Float = ..., first_pass_tolerance: _Float = ..., seed: _Int = ...,
        use_input_phase: _Bool = ..., channels: _Channels = ..., gradient: _Gradient = ...,
        pulses: _Bool = ..., known_phase: _Array = ..., known_mask: _Array = ...,
        initial_phase: _Array = ..., sample_bits: _Int = ..., config: object = ...) -> Floats:
        """See `Client.phase`."""
    @overload
    async def reconstruct(self, spectrogram: Sequence[_Shaped], *, audio: ArrayLike | None = ...,
        outputs: Sequence[str] = ..., convention: _Convention = ..., preset: _Preset = ...,
        fft_size: _Int = ..., hop: _Int = ..., window: _Window | _Array = ...,
        window_samples: _Array = ..., window_length: _Int = ..., symmetric_window: _Bool = ...,
        gamma: _Float = ..., center: _Bool = ..., padding: _Padding = ..., pad_end: _Bool = ...,
        normalization: _Normalization = ..., layout: _Layout = ..., sample_rate: _Int = ...,
        length: _Int | Sequence[int] = ..., preemphasis: _Float = ..., bins: _Bins = ...,
        full_scale: _Float = ..., frame_offset: _Int = ..., bin_count: _Int = ...,
        padded: _Bool = ..., cqt: _Bool = ..., bins_per_octave: _Int = ...,
        cqt_min_hz: _Float = ..., cqt_bins: _Int = ..., filter_scale: _Float = ...,
        cqt_gamma: _Float = ..., scale: _Scale = ..., power: _Int = ..., reference: _Float = ...,
        mel_bands: _Int = ..., mel_scale: _MelScale = ..., mel_norm: _MelNorm = ...,
        mel_min_hz: _Float = ..., mel_max_hz: _Float = ..., mel_filters: _Array = ...,
        stored_range: _Array = ..., value_range: _Array = ..., mean: _Array = ...,
        std: _Array = ..., mfcc: _Int = ..., lifter: _Float = ..., floor: _Float = ...,
        energy: _Bool = ..., exponent: _Float = ..., stack: _Int = ..., smoothing: _Float = ...,
        log_offset: _Float = ..., quality: _Quality = ..., init: _Init = ..., refine: _Refine = ...,
        iterations: _Int = ..., momentum: _Float = ..., tolerance: _Float = ...,
        first_pass_tolerance: _Float = ..., seed: _Int = ..., use_input_phase: _Bool = ...,
        channels: _Channels = ..., gradient: _Gradient = ..., pulses: _Bool = ...,
        known_phase: _Array = ..., known_mask: _Array = ..., initial_phase: _Array = ...,
        sample_bits: _Int = ..., config: object = ...) -> Sequence[Result]:
        """See `Client.reconstruct`."""
    @overload
    async def reconstruct(self, spectrogram: ArrayLike | None = ..., *,
        audio: ArrayLike | None = ..., outputs: Sequence[str] = ..., convention: _Convention = ...,
        preset: _Preset = ..., fft_size: _Int = ..., hop: _Int = ...,
        window: _Window | _Array = ..., window_samples: _Array = ..., window_length: _Int = ...,
        symmetric_window: _Bool = ..., gamma: _Float = ..., center: _Bool = ...,
        padding: _Padding = ..., pad_end: _Bool = ..., normalization: _Normalization = ...,
        layout: _Layout = ..., sample_rate: _Int = ..., length: _Int | Sequence[int] = ...,
        preemphasis: _Float = ..., bins: _Bins = ..., full_scale: _Float = ...,
        frame_offset: _Int = ..., bin_count: _Int = ..., padded: _Bool = ..., cqt: _Bool = ...,
        bins_per_octave: _Int = ..., cqt_min_hz: _Float = ..., cqt_bins: _Int = ...,
        filter_scale: _Float = ..., cqt_gamma: _Float = ..., scale: _Scale = ..., power: _Int = ...,
        reference: _Float = ..., mel_bands: _Int = ..., mel_scale: _MelScale = ...,
        mel_norm: _MelNorm = ..., mel_min_hz: _Float = ..., mel_max_hz: _Float = ...,
        mel_filters: _Array = ..., stored_range: _Array = ..., value_range: _Array = ...,
        mean: _Array = ..., std: _Array = ..., mfcc: _Int = ..., lifter: _Float = ...,
        floor: _Float = ..., energy: _Bool = ..., exponent: _Float = ..., stack: _Int = ...,
        smoothing: _Float = ..., log_offset: _Float = ..., quality: _Quality = ...,
        init: _Init = ..., refine: _Refine = ..., iterations: _Int = ..., momentum: _Float = ...,
        tolerance: _Float = ..., first_pass_tolerance: _Float = ..., seed: _Int = ...,
        use_input_phase: _Bool = ..., channels: _Channels = ..., gradient: _Gradient = ...,
        pulses: _Bool = ..., known_phase: _Array = ..., known_mask: _Array = ...,
        initial_phase: _Array = ..., sample_bits: _Int = ..., config: object = ...) -> Result:
        """See `Client.reconstruct`."""
    def stream(self, chunks: Iterable[ArrayLike] | AsyncIterable[ArrayLike], *, audio: bool = ...,
        output: str = ..., convention: _Convention = ..., preset: _Preset = ...,
        fft_size: _Int = ..., hop: _Int = ..., window: _Window | _Array = ...,
        window_samples: _Array = ..., window_length: _Int = ..., symmetric_window: _Bool = ...,
        gamma: _Float = ..., center: _Bool = ..., padding: _Padding = ..., pad_end: _Bool = ...,
        normalization: _Normalization = ..., layout: _Layout = ..., sample_rate: _Int = ...,
        length: _Int | Sequence[int] = ..., preemphasis: _Float = ..., bins: _Bins = ...,
        full_scale: _Float = ..., frame_offset: _Int = ..., bin_count: _Int = ...,
        padded: _Bool = ..., cqt: _Bool = ..., bins_per_octave: _Int = ...,
        cqt_min_hz: _Float = ..., cqt_bins: _Int = ..., filter_scale: _Float = ...,
        cqt_gamma: _Float = ..., scale: _Scale = ..., power: _Int = ..., reference: _Float = ...,
        mel_bands: _Int = ..., mel_scale: _MelScale = ..., mel_norm: _MelNorm = ...,
        mel_min_hz: _Float = ..., mel_max_hz: _Float = ..., mel_filters: _Array = ...,
        stored_range: _Array = ..., value_range: _Array = ..., mean: _Array = ...,
        std: _Array = ..., mfcc: _Int = ..., lifter: _Float = ..., floor: _Float = ...,
        energy: _Bool = ..., exponent: _Float = ..., stack: _Int = ..., smoothing: _Float = ...,
        log_offset: _Float = ..., quality: _Quality = ..., init: _Init = ..., refine: _Refine = ...,
        iterations: _Int = ..., momentum: _Float = ..., tolerance: _Float = ...,
        first_pass_tolerance: _Float = ..., seed: _Int = ..., use_input_phase: _Bool = ...,
        channels: _Channels = ..., gradient: _Gradient = ..., pulses: _Bool = ...,
        sample_bits: _Int = ..., lookahead: _Int = ...,
        config: object = ...) -> AsyncGenerator[NDArray[Any], None]:
        """Yields `output` as it becomes final. Plain `chunks` are read from another thread."""
    @overload
    async def stretch(self, audio: Sequence[_Shaped], *, sample_rate: int, rate: float = ...,
        semitones: float = ..., convention: _Convention = ..., preset: _Preset = ...,
        fft_size: _Int = ..., hop: _Int = ..., window: _Window | _Array = ...,
        window_samples: _Array = ..., window_length: _Int = ..., symmetric_window: _Bool = ...,
        gamma: _Float = ..., center: _Bool = ..., padding: _Padding = ..., pad_end: _Bool = ...,
        normalization: _Normalization = ..., layout: _Layout = ...,
        length: _Int | Sequence[int] = ..., preemphasis: _Float = ..., bins: _Bins = ...,
        full_scale: _Float = ..., frame_offset: _Int = ..., bin_count: _Int = ...,
        padded: _Bool = ..., cqt: _Bool = ..., bins_per_octave: _Int = ...,
        cqt_min_hz: _Float = ..., cqt_bins: _Int = ..., filter_scale: _Float = ...,
        cqt_gamma: _Float = ..., quality: _Quality = ..., init: _Init = ..., refine: _Refine = ...,
        iterations: _Int = ..., momentum: _Float = ..., tolerance: _Float = ...,
        first_pass_tolerance: _Float = ..., seed: _Int = ..., use_input_phase: _Bool = ...,
        channels: _Channels = ..., gradient: _Gradient = ..., pulses: _Bool = ...,
        sample_bits: _Int = ...) -> Sequence[Floats]:
        """See `Client.stretch`."""
    @overload
    async def stretch(self, audio: ArrayLike, *, sample_rate: int, rate: float = ...,
        semitones: float = ..., convention: _Convention = ..., preset: _Preset = ...,
        fft_size: _Int = ..., hop: _Int = ..., window: _Window | _Array = ...,
        window_samples: _Array = ..., window_length: _Int = ..., symmetric_window: _Bool = ...,
        gamma: _Float = ..., center: _Bool = ..., padding: _Padding = ..., pad_end: _Bool = ...,
        normalization: _Normalization = ..., layout: _Layout = ...,
        length: _Int | Sequence[int] = ..., preemphasis: _Float = ..., bins: _Bins = ...,
        full_scale: _Float = ..., frame_offset: _Int = ..., bin_count: _Int = ...,
        padded: _Bool = ..., cqt: _Bool = ..., bins_per_octave: _Int = ...,
        cqt_min_hz: _Float = ..., cqt_bins: _Int = ..., filter_scale: _Float = ...,
        cqt_gamma: _Float = ..., quality: _Quality = ..., init: _Init = ..., refine: _Refine = ...,
        iterations: _Int = ..., momentum: _Float = ..., tolerance: _Float = ...,
        first_pass_tolerance: _Float = ..., seed: _Int = ..., use_input_phase: _Bool = ...,
        channels: _Channels = ..., gradient: _Gradient = ..., pulses: _Bool = ...,
        sample_bits: _Int = ...) -> Floats:
        """See `Client.stretch`."""

class Client:
    """Thread-safe. It waits for a busy server, and repeats a call whose server is lost.

    `server` is HOST:PORT, or several with commas between them. `timeout` is in seconds, for each
    call with all its attempts. `jobs` is how many items of a list, or parts of a batch, are under
    way at once: by default two for each of several servers, else one. `request_id` names the calls
    in the server's log. So does `traceparent`, a W3C header or a function that returns the current
    one. What else is left out comes from the same PGHI_* environment variables as for the command.
    It pickles as its settings, and the copy makes connections of its own.
    """
    def __enter__(self) -> Client:
        ...
    def __exit__(self, *details: object) -> None:
        ...
    def __init__(self, server: str | None = ..., *, timeout: float | None = ...,
        attempts: int = ..., token: str | None = ..., token_file: File = ..., tls: bool = ...,
        ca_file: File = ..., cert_file: File = ..., key_file: File = ...,
        tls_server_name: str | None = ..., jobs: int | None = ..., request_id: str | None = ...,
        traceparent: Trace = ...) -> None:
        ...
    @overload
    def analyze(self, audio: Sequence[_Shaped], *, output: str = ..., convention: _Convention = ...,
        preset: _Preset = ..., fft_size: _Int = ..., hop: _Int = ...,
        window: _Window | _Array = ..., window_samples: _Array = ..., window_length: _Int = ...,
        symmetric_window: _Bool = ..., gamma: _Float = ..., center: _Bool = ...,
        padding: _Padding = ..., pad_end: _Bool = ..., normalization: _Normalization = ...,
        layout: _Layout = ..., sample_rate: _Int = ..., length: _Int | Sequence[int] = ...,
        preemphasis: _Float = ..., bins: _Bins = ..., full_scale: _Float = ...,
        frame_offset: _Int = ..., bin_count: _Int = ..., padded: _Bool = ..., cqt: _Bool = ...,
        bins_per_octave: _Int = ..., cqt_min_hz: _Float = ..., cqt_bins: _Int = ...,
        filter_scale: _Float = ..., cqt_gamma: _Float = ..., scale: _Scale = ..., power: _Int = ...,
        reference: _Float = ..., mel_bands: _Int = ..., mel_scale: _MelScale = ...,
        mel_norm: _MelNorm = ..., mel_min_hz: _Float = ..., mel_max_hz: _Float = ...,
        mel_filters: _Array = ..., stored_range: _Array = ..., value_range: _Array = ...,
        mean: _Array = ..., std: _Array = ..., mfcc: _Int = ..., lifter: _Float = ...,
        floor: _Float = ..., energy: _Bool = ..., exponent: _Float = ..., stack: _Int = ...,
        smoothing: _Float = ..., log_offset: _Float = ...,
        config: object = ...) -> Sequence[NDArray[Any]]:
        """The "spectrogram", "phase" or "coefficients" of audio of shape (..., samples)."""
    @overload
    def analyze(self, audio: ArrayLike, *, output: str = ..., convention: _Convention = ...,
        preset: _Preset = ..., fft_size: _Int = ..., hop: _Int = ...,
        window: _Window | _Array = ..., window_samples: _Array = ..., window_length: _Int = ...,
        symmetric_window: _Bool = ..., gamma: _Float = ..., center: _Bool = ...,
        padding: _Padding = ..., pad_end: _Bool = ..., normalization: _Normalization = ...,
        layout: _Layout = ..., sample_rate: _Int = ..., length: _Int | Sequence[int] = ...,
        preemphasis: _Float = ..., bins: _Bins = ..., full_scale: _Float = ...,
        frame_offset: _Int = ..., bin_count: _Int = ..., padded: _Bool = ..., cqt: _Bool = ...,
        bins_per_octave: _Int = ..., cqt_min_hz: _Float = ..., cqt_bins: _Int = ...,
        filter_scale: _Float = ..., cqt_gamma: _Float = ..., scale: _Scale = ..., power: _Int = ...,
        reference: _Float = ..., mel_bands: _Int = ..., mel_scale: _MelScale = ...,
        mel_norm: _MelNorm = ..., mel_min_hz: _Float = ..., mel_max_hz: _Float = ...,
        mel_filters: _Array = ..., stored_range: _Array = ..., value_range: _Array = ...,
        mean: _Array = ..., std: _Array = ..., mfcc: _Int = ..., lifter: _Float = ...,
        floor: _Float = ..., energy: _Bool = ..., exponent: _Float = ..., stack: _Int = ...,
        smoothing: _Float = ..., log_offset: _Float = ..., config: object = ...) -> NDArray[Any]:
        """The "spectrogram", "phase" or "coefficients" of audio of shape (..., samples)."""
    def close(self) -> None:
        ...
    @overload
    def invert(self, spectrogram: Sequence[_Shaped], *, convention: _Convention = ...,
        preset: _Preset = ..., fft_size: _Int = ..., hop: _Int = ...,
        window: _Window | _Array = ..., window_samples: _Array = ..., window_length: _Int = ...,
        symmetric_window: _Bool = ..., gamma: _Float = ..., center: _Bool = ...,
        padding: _Padding = ..., pad_end: _Bool = ..., normalization: _Normalization = ...,
        layout: _Layout = ..., sample_rate: _Int = ..., length: _Int | Sequence[int] = ...,
        preemphasis: _Float = ..., bins: _Bins = ..., full_scale: _Float = ...,
        frame_offset: _Int = ..., bin_count: _Int = ..., padded: _Bool = ..., cqt: _Bool = ...,
        bins_per_octave: _Int = ..., cqt_min_hz: _Float = ..., cqt_bins: _Int = ...,
        filter_scale: _Float = ..., cqt_gamma: _Float = ..., scale: _Scale = ..., power: _Int = ...,
        reference: _Float = ..., mel_bands: _Int = ..., mel_scale: _MelScale = ...,
        mel_norm: _MelNorm = ..., mel_min_hz: _Float = ..., mel_max_hz: _Float = ...,
        mel_filters: _Array = ..., stored_range: _Array = ..., value_range: _Array = ...,
        mean: _Array = ..., std: _Array = ..., mfcc: _Int = ..., lifter: _Float = ...,
        floor: _Float = ..., energy: _Bool = ..., exponent: _Float = ..., stack: _Int = ...,
        smoothing: _Float = ..., log_offset: _Float = ..., quality: _Quality = ...,
        init: _Init = ..., refine: _Refine = ..., iterations: _Int = ..., momentum: _Float = ...,
        tolerance: _Float = ..., first_pass_tolerance: _Float = ..., seed: _Int = ...,
        use_input_phase: _Bool = ..., channels: _Channels = ..., gradient: _Gradient = ...,
        pulses: _Bool = ..., known_phase: _Array = ..., known_mask: _Array = ...,
        initial_phase: _Array = ..., sample_bits: _Int = ...,
        config: object = ...) -> Sequence[Floats]:
        """Audio of shape (..., samples) from a spectrogram of shape (..., bins, frames)."""
    @overload
    def invert(self, spectrogram: ArrayLike, *, convention: _Convention = ...,
        preset: _Preset = ..., fft_size: _Int = ..., hop: _Int = ...,
        window: _Window | _Array = ..., window_samples: _Array = ..., window_length: _Int = ...,
        symmetric_window: _Bool = ..., gamma: _Float = ..., center: _Bool = ...,
        padding: _Padding = ..., pad_end: _Bool = ..., normalization: _Normalization = ...,
        layout: _Layout = ..., sample_rate: _Int = ..., length: _Int | Sequence[int] = ...,
        preemphasis: _Float = ..., bins: _Bins = ..., full_scale: _Float = ...,
        frame_offset: _Int = ..., bin_count: _Int = ..., padded: _Bool = ..., cqt: _Bool = ...,
        bins_per_octave: _Int = ..., cqt_min_hz: _Float = ..., cqt_bins: _Int = ...,
        filter_scale: _Float = ..., cqt_gamma: _Float = ..., scale: _Scale = ..., power: _Int = ...,
        reference: _Float = ..., mel_bands: _Int = ..., mel_scale: _MelScale = ...,
        mel_norm: _MelNorm = ..., mel_min_hz: _Float = ..., mel_max_hz: _Float = ...,
        mel_filters: _Array = ..., stored_range: _Array = ..., value_range: _Array = ...,
        mean: _Array = ..., std: _Array = ..., mfcc: _Int = ..., lifter: _Float = ...,
        floor: _Float = ..., energy: _Bool = ..., exponent: _Float = ..., stack: _Int = ...,
        smoothing: _Float = ..., log_offset: _Float = ..., quality: _Quality = ...,
        init: _Init = ..., refine: _Refine = ..., iterations: _Int = ..., momentum: _Float = ...,
        tolerance: _Float = ..., first_pass_tolerance: _Float = ..., seed: _Int = ...,
        use_input_phase: _Bool = ..., channels: _Channels = ..., gradient: _Gradient = ...,
        pulses: _Bool = ..., known_phase: _Array = ..., known_mask: _Array = ...,
        initial_phase: _Array = ..., sample_bits: _Int = ..., config: object = ...) -> Floats:
        """Audio of shape (..., samples) from a spectrogram of shape (..., bins, frames)."""
    @overload
    def phase(self, spectrogram: Sequence[_Shaped], *, convention: _Convention = ...,
        preset: _Preset = ..., fft_size: _Int = ..., hop: _Int = ...,
        window: _Window | _Array = ..., window_samples: _Array = ..., window_length: _Int = ...,
        symmetric_window: _Bool = ..., gamma: _Float = ..., center: _Bool = ...,
        padding: _Padding = ..., pad_end: _Bool = ..., normalization: _Normalization = ...,
        layout: _Layout = ..., sample_rate: _Int = ..., length: _Int | Sequence[int] = ...,
        preemphasis: _Float = ..., bins: _Bins = ..., full_scale: _Float = ...,
        frame_offset: _Int = ..., bin_count: _Int = ..., padded: _Bool = ..., cqt: _Bool = ...,
        bins_per_octave: _Int = ..., cqt_min_hz: _Float = ..., cqt_bins: _Int = ...,
        filter_scale: _Float = ..., cqt_gamma: _Float = ..., scale: _Scale = ..., power: _Int = ...,
        reference: _Float = ..., mel_bands: _Int = ..., mel_scale: _MelScale = ...,
        mel_norm: _MelNorm = ..., mel_min_hz: _Float = ..., mel_max_hz: _Float = ...,
        mel_filters: _Array = ..., stored_range: _Array = ..., value_range: _Array = ...,
        mean: _Array = ..., std: _Array = ..., mfcc: _Int = ..., lifter: _Float = ...,
        floor: _Float = ..., energy: _Bool = ..., exponent: _Float = ..., stack: _Int = ...,
        smoothing: _Float = ..., log_offset: _Float = ..., quality: _Quality = ...,
        init: _Init = ..., refine: _Refine = ..., iterations: _Int = ..., momentum: _Float = ...,
        tolerance: _Float = ..., first_pass_tolerance: _Float = ..., seed: _Int = ...,
        use_input_phase: _Bool = ..., channels: _Channels = ..., gradient: _Gradient = ...,
        pulses: _Bool = ..., known_phase: _Array = ..., known_mask: _Array = ...,
        initial_phase: _Array = ..., sample_bits: _Int = ...,
        config: object = ...) -> Sequence[Floats]:
        """The phase of every bin, in radians and in the spectrogram's own convention."""
    @overload
    def phase(self, spectrogram: ArrayLike, *, convention: _Convention = ..., preset: _Preset = ...,
        fft_size: _Int = ..., hop: _Int = ..., window: _Window | _Array = ...,
        window_samples: _Array = ..., window_length: _Int = ..., symmetric_window: _Bool = ...,
        gamma: _Float = ..., center: _Bool = ..., padding: _Padding = ..., pad_end: _Bool = ...,
        normalization: _Normalization = ..., layout: _Layout = ..., sample_rate: _Int = ...,
        length: _Int | Sequence[int] = ..., preemphasis: _Float = ..., bins: _Bins = ...,
        full_scale: _Float = ..., frame_offset: _Int = ..., bin_count: _Int = ...,
        padded: _Bool = ..., cqt: _Bool = ..., bins_per_octave: _Int = ...,
        cqt_min_hz: _Float = ..., cqt_bins: _Int = ..., filter_scale: _Float = ...,
        cqt_gamma: _Float = ..., scale: _Scale = ..., power: _Int = ..., reference: _Float = ...,
        mel_bands: _Int = ..., mel_scale: _MelScale = ..., mel_norm: _MelNorm = ...,
        mel_min_hz: _Float = ..., mel_max_hz: _Float = ..., mel_filters: _Array = ...,
        stored_range: _Array = ..., value_range: _Array = ..., mean: _Array = ...,
        std: _Array = ..., mfcc: _Int = ..., lifter: _Float = ..., floor: _Float = ...,
        energy: _Bool = ..., exponent: _Float = ..., stack: _Int = ..., smoothing: _Float = ...,
        log_offset: _Float = ..., quality: _Quality = ..., init: _Init = ..., refine: _Refine = ...,
        iterations: _Int = ..., momentum: _Float = ..., tolerance: _Float = ...,
        first_pass_tolerance: _Float = ..., seed: _Int = ..., use_input_phase: _Bool = ...,
        channels: _Channels = ..., gradient: _Gradient = ..., pulses: _Bool = ...,
        known_phase: _Array = ..., known_mask: _Array = ..., initial_phase: _Array = ...,
        sample_bits: _Int = ..., config: object = ...) -> Floats:
        """The phase of every bin, in radians and in the spectrogram's own convention."""
    @overload
    def reconstruct(self, spectrogram: Sequence[_Shaped], *, audio: ArrayLike | None = ...,
        outputs: Sequence[str] = ..., convention: _Convention = ..., preset: _Preset = ...,
        fft_size: _Int = ..., hop: _Int = ..., window: _Window | _Array = ...,
        window_samples: _Array = ..., window_length: _Int = ..., symmetric_window: _Bool = ...,
        gamma: _Float = ..., center: _Bool = ..., padding: _Padding = ..., pad_end: _Bool = ...,
        normalization: _Normalization = ..., layout: _Layout = ..., sample_rate: _Int = ...,
        length: _Int | Sequence[int] = ..., preemphasis: _Float = ..., bins: _Bins = ...,
        full_scale: _Float = ..., frame_offset: _Int = ..., bin_count: _Int = ...,
        padded: _Bool = ..., cqt: _Bool = ..., bins_per_octave: _Int = ...,
        cqt_min_hz: _Float = ..., cqt_bins: _Int = ..., filter_scale: _Float = ...,
        cqt_gamma: _Float = ..., scale: _Scale = ..., power: _Int = ..., reference: _Float = ...,
        mel_bands: _Int = ..., mel_scale: _MelScale = ..., mel_norm: _MelNorm = ...,
        mel_min_hz: _Float = ..., mel_max_hz: _Float = ..., mel_filters: _Array = ...,
        stored_range: _Array = ..., value_range: _Array = ..., mean: _Array = ...,
        std: _Array = ..., mfcc: _Int = ..., lifter: _Float = ..., floor: _Float = ...,
        energy: _Bool = ..., exponent: _Float = ..., stack: _Int = ..., smoothing: _Float = ...,
        log_offset: _Float = ..., quality: _Quality = ..., init: _Init = ..., refine: _Refine = ...,
        iterations: _Int = ..., momentum: _Float = ..., tolerance: _Float = ...,
        first_pass_tolerance: _Float = ..., seed: _Int = ..., use_input_phase: _Bool = ...,
        channels: _Channels = ..., gradient: _Gradient = ..., pulses: _Bool = ...,
        known_phase: _Array = ..., known_mask: _Array = ..., initial_phase: _Array = ...,
        sample_bits: _Int = ..., config: object = ...) -> Sequence[Result]:
        """Any of "audio", "phase" and "coefficients", with the report."""
    @overload
    def reconstruct(self, spectrogram: ArrayLike | None = ..., *, audio: ArrayLike | None = ...,
        outputs: Sequence[str] = ..., convention: _Convention = ..., preset: _Preset = ...,
        fft_size: _Int = ..., hop: _Int = ..., window: _Window | _Array = ...,
        window_samples: _Array = ..., window_length: _Int = ..., symmetric_window: _Bool = ...,
        gamma: _Float = ..., center: _Bool = ..., padding: _Padding = ..., pad_end: _Bool = ...,
        normalization: _Normalization = ..., layout: _Layout = ..., sample_rate: _Int = ...,
        length: _Int | Sequence[int] = ..., preemphasis: _Float = ..., bins: _Bins = ...,
        full_scale: _Float = ..., frame_offset: _Int = ..., bin_count: _Int = ...,
        padded: _Bool = ..., cqt: _Bool = ..., bins_per_octave: _Int = ...,
        cqt_min_hz: _Float = ..., cqt_bins: _Int = ..., filter_scale: _Float = ...,
        cqt_gamma: _Float = ..., scale: _Scale = ..., power: _Int = ..., reference: _Float = ...,
        mel_bands: _Int = ..., mel_scale: _MelScale = ..., mel_norm: _MelNorm = ...,
        mel_min_hz: _Float = ..., mel_max_hz: _Float = ..., mel_filters: _Array = ...,
        stored_range: _Array = ..., value_range: _Array = ..., mean: _Array = ...,
        std: _Array = ..., mfcc: _Int = ..., lifter: _Float = ..., floor: _Float = ...,
        energy: _Bool = ..., exponent: _Float = ..., stack: _Int = ..., smoothing: _Float = ...,
        log_offset: _Float = ..., quality: _Quality = ..., init: _Init = ..., refine: _Refine = ...,
        iterations: _Int = ..., momentum: _Float = ..., tolerance: _Float = ...,
        first_pass_tolerance: _Float = ..., seed: _Int = ..., use_input_phase: _Bool = ...,
        channels: _Channels = ..., gradient: _Gradient = ..., pulses: _Bool = ...,
        known_phase: _Array = ..., known_mask: _Array = ..., initial_phase: _Array = ...,
        sample_bits: _Int = ..., config: object = ...) -> Result:
        """Any of "audio", "phase" and "coefficients", with the report."""
    def stream(self, chunks: Iterable[ArrayLike], *, audio: bool = ..., output: str = ...,
        convention: _Convention = ..., preset: _Preset = ..., fft_size: _Int = ..., hop: _Int = ...,
        window: _Window | _Array = ..., window_samples: _Array = ..., window_length: _Int = ...,
        symmetric_window: _Bool = ..., gamma: _Float = ..., center: _Bool = ...,
        padding: _Padding = ..., pad_end: _Bool = ..., normalization: _Normalization = ...,
        layout: _Layout = ..., sample_rate: _Int = ..., length: _Int | Sequence[int] = ...,
        preemphasis: _Float = ..., bins: _Bins = ..., full_scale: _Float = ...,
        frame_offset: _Int = ..., bin_count: _Int = ..., padded: _Bool = ..., cqt: _Bool = ...,
        bins_per_octave: _Int = ..., cqt_min_hz: _Float = ..., cqt_bins: _Int = ...,
        filter_scale: _Float = ..., cqt_gamma: _Float = ..., scale: _Scale = ..., power: _Int = ...,
        reference: _Float = ..., mel_bands: _Int = ..., mel_scale: _MelScale = ...,
        mel_norm: _MelNorm = ..., mel_min_hz: _Float = ..., mel_max_hz: _Float = ...,
        mel_filters: _Array = ..., stored_range: _Array = ..., value_range: _Array = ...,
        mean: _Array = ..., std: _Array = ..., mfcc: _Int = ..., lifter: _Float = ...,
        floor: _Float = ..., energy: _Bool = ..., exponent: _Float = ..., stack: _Int = ...,
        smoothing: _Float = ..., log_offset: _Float = ..., quality: _Quality = ...,
        init: _Init = ..., refine: _Refine = ..., iterations: _Int = ..., momentum: _Float = ...,
        tolerance: _Float = ..., first_pass_tolerance: _Float = ..., seed: _Int = ...,
        use_input_phase: _Bool = ..., channels: _Channels = ..., gradient: _Gradient = ...,
        pulses: _Bool = ..., sample_bits: _Int = ..., lookahead: _Int = ...,
        config: object = ...) -> Generator[NDArray[Any], None, dict[str, Any]]:
        """Yields `output` as it becomes final, for chunks of frames, or of audio."""
    @overload
    def stretch(self, audio: Sequence[_Shaped], *, sample_rate: int, rate: float = ...,
        semitones: float = ..., convention: _Convention = ..., preset: _Preset = ...,
        fft_size: _Int = ..., hop: _Int = ..., window: _Window | _Array = ...,
        window_samples: _Array = ..., window_length: _Int = ..., symmetric_window: _Bool = ...,
        gamma: _Float = ..., center: _Bool = ..., padding: _Padding = ..., pad_end: _Bool = ...,
        normalization: _Normalization = ..., layout: _Layout = ...,
        length: _Int | Sequence[int] = ..., preemphasis: _Float = ..., bins: _Bins = ...,
        full_scale: _Float = ..., frame_offset: _Int = ..., bin_count: _Int = ...,
        padded: _Bool = ..., cqt: _Bool = ..., bins_per_octave: _Int = ...,
        cqt_min_hz: _Float = ..., cqt_bins: _Int = ..., filter_scale: _Float = ...,
        cqt_gamma: _Float = ..., quality: _Quality = ..., init: _Init = ..., refine: _Refine = ...,
        iterations: _Int = ..., momentum: _Float = ..., tolerance: _Float = ...,
        first_pass_tolerance: _Float = ..., seed: _Int = ..., use_input_phase: _Bool = ...,
        channels: _Channels = ..., gradient: _Gradient = ..., pulses: _Bool = ...,
        sample_bits: _Int = ...) -> Sequence[Floats]:
        """Audio that is `rate` times as fast and `semitones` higher."""
    @overload
    def stretch(self, audio: ArrayLike, *, sample_rate: int, rate: float = ...,
        semitones: float = ..., convention: _Convention = ..., preset: _Preset = ...,
        fft_size: _Int = ..., hop: _Int = ..., window: _Window | _Array = ...,
        window_samples: _Array = ..., window_length: _Int = ..., symmetric_window: _Bool = ...,
        gamma: _Float = ..., center: _Bool = ..., padding: _Padding = ..., pad_end: _Bool = ...,
        normalization: _Normalization = ..., layout: _Layout = ...,
        length: _Int | Sequence[int] = ..., preemphasis: _Float = ..., bins: _Bins = ...,
        full_scale: _Float = ..., frame_offset: _Int = ..., bin_count: _Int = ...,
        padded: _Bool = ..., cqt: _Bool = ..., bins_per_octave: _Int = ...,
        cqt_min_hz: _Float = ..., cqt_bins: _Int = ..., filter_scale: _Float = ...,
        cqt_gamma: _Float = ..., quality: _Quality = ..., init: _Init = ..., refine: _Refine = ...,
        iterations: _Int = ..., momentum: _Float = ..., tolerance: _Float = ...,
        first_pass_tolerance: _Float = ..., seed: _Int = ..., use_input_phase: _Bool = ...,
        channels: _Channels = ..., gradient: _Gradient = ..., pulses: _Bool = ...,
        sample_bits: _Int = ...) -> Floats:
        """Audio that is `rate` times as fast and `semitones` higher."""

@overload
def analyze(audio: Sequence[_Shaped], *, output: str = ..., threads: int | None = ...,
    convention: _Convention = ..., preset: _Preset = ..., fft_size: _Int = ..., hop: _Int = ...,
    window: _Window | _Array = ..., window_samples: _Array = ..., window_length: _Int = ...,
    symmetric_window: _Bool = ..., gamma: _Float = ..., center: _Bool = ...,
    padding: _Padding = ..., pad_end: _Bool = ..., normalization: _Normalization = ...,
    layout: _Layout = ..., sample_rate: _Int = ..., length: _Int | Sequence[int] = ...,
    preemphasis: _Float = ..., bins: _Bins = ..., full_scale: _Float = ...,
    frame_offset: _Int = ..., bin_count: _Int = ..., padded: _Bool = ..., cqt: _Bool = ...,
    bins_per_octave: _Int = ..., cqt_min_hz: _Float = ..., cqt_bins: _Int = ...,
    filter_scale: _Float = ..., cqt_gamma: _Float = ..., scale: _Scale = ..., power: _Int = ...,
    reference: _Float = ..., mel_bands: _Int = ..., mel_scale: _MelScale = ...,
    mel_norm: _MelNorm = ..., mel_min_hz: _Float = ..., mel_max_hz: _Float = ...,
    mel_filters: _Array = ..., stored_range: _Array = ..., value_range: _Array = ...,
    mean: _Array = ..., std: _Array = ..., mfcc: _Int = ..., lifter: _Float = ...,
    floor: _Float = ..., energy: _Bool = ..., exponent: _Float = ..., stack: _Int = ...,
    smoothing: _Float = ..., log_offset: _Float = ...,
    config: object = ...) -> Sequence[NDArray[Any]]:
    """The "spectrogram", "phase" or "coefficients" of audio of shape (..., samples)."""
@overload
def analyze(audio: ArrayLike, *, output: str = ..., threads: int | None = ...,
    convention: _Convention = ..., preset: _Preset = ..., fft_size: _Int = ..., hop: _Int = ...,
    window: _Window | _Array = ..., window_samples: _Array = ..., window_length: _Int = ...,
    symmetric_window: _Bool = ..., gamma: _Float = ..., center: _Bool = ...,
    padding: _Padding = ..., pad_end: _Bool = ..., normalization: _Normalization = ...,
    layout: _Layout = ..., sample_rate: _Int = ..., length: _Int | Sequence[int] = ...,
    preemphasis: _Float = ..., bins: _Bins = ..., full_scale: _Float = ...,
    frame_offset: _Int = ..., bin_count: _Int = ..., padded: _Bool = ..., cqt: _Bool = ...,
    bins_per_octave: _Int = ..., cqt_min_hz: _Float = ..., cqt_bins: _Int = ...,
    filter_scale: _Float = ..., cqt_gamma: _Float = ..., scale: _Scale = ..., power: _Int = ...,
    reference: _Float = ..., mel_bands: _Int = ..., mel_scale: _MelScale = ...,
    mel_norm: _MelNorm = ..., mel_min_hz: _Float = ..., mel_max_hz: _Float = ...,
    mel_filters: _Array = ..., stored_range: _Array = ..., value_range: _Array = ...,
    mean: _Array = ..., std: _Array = ..., mfcc: _Int = ..., lifter: _Float = ...,
    floor: _Float = ..., energy: _Bool = ..., exponent: _Float = ..., stack: _Int = ...,
    smoothing: _Float = ..., log_offset: _Float = ..., config: object = ...) -> NDArray[Any]:
    """The "spectrogram", "phase" or "coefficients" of audio of shape (..., samples)."""

@overload
def griffinlim(S: Sequence[_Shaped], *, n_iter: int = ..., hop_length: int | None = ...,
    win_length: int | None = ..., n_fft: int | None = ..., window: Any = ..., center: bool = ...,
    dtype: DTypeLike = ..., length: _Int | Sequence[int] = ..., pad_mode: str = ...,
    momentum: float = ..., init: str | None = ..., rng: Any = ..., random_state: Any = ...,
    channels: str | None = ..., threads: int | None = ...) -> Sequence[NDArray[Any]]:
    """As librosa's, but it starts from PGHI unless `init` is "random" or None."""
@overload
def griffinlim(S: ArrayLike, *, n_iter: int = ..., hop_length: int | None = ...,
    win_length: int | None = ..., n_fft: int | None = ..., window: Any = ..., center: bool = ...,
    dtype: DTypeLike = ..., length: _Int | Sequence[int] = ..., pad_mode: str = ...,
    momentum: float = ..., init: str | None = ..., rng: Any = ..., random_state: Any = ...,
    channels: str | None = ..., threads: int | None = ...) -> NDArray[Any]:
    """As librosa's, but it starts from PGHI unless `init` is "random" or None."""

@overload
def griffinlim_cqt(C: Sequence[_Shaped], *, n_iter: int = ..., sr: float = ...,
    hop_length: int = ..., fmin: float | None = ..., bins_per_octave: int = ...,
    tuning: float = ..., filter_scale: float = ..., norm: float | None = ..., sparsity: float = ...,
    window: Any = ..., scale: bool = ..., pad_mode: str = ..., res_type: str = ...,
    dtype: DTypeLike = ..., length: _Int | Sequence[int] = ..., momentum: float = ...,
    init: str | None = ..., rng: Any = ..., random_state: Any = ..., channels: str | None = ...,
    threads: int | None = ...) -> Sequence[NDArray[Any]]:
    """As librosa's, but it starts from PGHI unless `init` is "random"."""
@overload
def griffinlim_cqt(C: ArrayLike, *, n_iter: int = ..., sr: float = ..., hop_length: int = ...,
    fmin: float | None = ..., bins_per_octave: int = ..., tuning: float = ...,
    filter_scale: float = ..., norm: float | None = ..., sparsity: float = ..., window: Any = ...,
    scale: bool = ..., pad_mode: str = ..., res_type: str = ..., dtype: DTypeLike = ...,
    length: _Int | Sequence[int] = ..., momentum: float = ..., init: str | None = ...,
    rng: Any = ..., random_state: Any = ..., channels: str | None = ...,
    threads: int | None = ...) -> NDArray[Any]:
    """As librosa's, but it starts from PGHI unless `init` is "random"."""

def identify(features: Any, *, sample_rate: int | None = ...,
    audio: ArrayLike | None = ...) -> Recipe:
    """The recipe of a function, a torch module or a Transformers extractor, for `config`."""

@overload
def invert(spectrogram: Sequence[_Shaped], *, threads: int | None = ...,
    convention: _Convention = ..., preset: _Preset = ..., fft_size: _Int = ..., hop: _Int = ...,
    window: _Window | _Array = ..., window_samples: _Array = ..., window_length: _Int = ...,
    symmetric_window: _Bool = ..., gamma: _Float = ..., center: _Bool = ...,
    padding: _Padding = ..., pad_end: _Bool = ..., normalization: _Normalization = ...,
    layout: _Layout = ..., sample_rate: _Int = ..., length: _Int | Sequence[int] = ...,
    preemphasis: _Float = ..., bins: _Bins = ..., full_scale: _Float = ...,
    frame_offset: _Int = ..., bin_count: _Int = ..., padded: _Bool = ..., cqt: _Bool = ...,
    bins_per_octave: _Int = ..., cqt_min_hz: _Float = ..., cqt_bins: _Int = ...,
    filter_scale: _Float = ..., cqt_gamma: _Float = ..., scale: _Scale = ..., power: _Int = ...,
    reference: _Float = ..., mel_bands: _Int = ..., mel_scale: _MelScale = ...,
    mel_norm: _MelNorm = ..., mel_min_hz: _Float = ..., mel_max_hz: _Float = ...,
    mel_filters: _Array = ..., stored_range: _Array = ..., value_range: _Array = ...,
    mean: _Array = ..., std: _Array = ..., mfcc: _Int = ..., lifter: _Float = ...,
    floor: _Float = ..., energy: _Bool = ..., exponent: _Float = ..., stack: _Int = ...,
    smoothing: _Float = ..., log_offset: _Float = ..., quality: _Quality = ..., init: _Init = ...,
    refine: _Refine = ..., iterations: _Int = ..., momentum: _Float = ..., tolerance: _Float = ...,
    first_pass_tolerance: _Float = ..., seed: _Int = ..., use_input_phase: _Bool = ...,
    channels: _Channels = ..., gradient: _Gradient = ..., pulses: _Bool = ...,
    known_phase: _Array = ..., known_mask: _Array = ..., initial_phase: _Array = ...,
    sample_bits: _Int = ..., config: object = ...) -> Sequence[Floats]:
    """Audio of shape (..., samples) from a spectrogram of shape (..., bins, frames)."""
@overload
def invert(spectrogram: ArrayLike, *, threads: int | None = ..., convention: _Convention = ...,
    preset: _Preset = ..., fft_size: _Int = ..., hop: _Int = ..., window: _Window | _Array = ...,
    window_samples: _Array = ..., window_length: _Int = ..., symmetric_window: _Bool = ...,
    gamma: _Float = ..., center: _Bool = ..., padding: _Padding = ..., pad_end: _Bool = ...,
    normalization: _Normalization = ..., layout: _Layout = ..., sample_rate: _Int = ...,
    length: _Int | Sequence[int] = ..., preemphasis: _Float = ..., bins: _Bins = ...,
    full_scale: _Float = ..., frame_offset: _Int = ..., bin_count: _Int = ..., padded: _Bool = ...,
    cqt: _Bool = ..., bins_per_octave: _Int = ..., cqt_min_hz: _Float = ..., cqt_bins: _Int = ...,
    filter_scale: _Float = ..., cqt_gamma: _Float = ..., scale: _Scale = ..., power: _Int = ...,
    reference: _Float = ..., mel_bands: _Int = ..., mel_scale: _MelScale = ...,
    mel_norm: _MelNorm = ..., mel_min_hz: _Float = ..., mel_max_hz: _Float = ...,
    mel_filters: _Array = ..., stored_range: _Array = ..., value_range: _Array = ...,
    mean: _Array = ..., std: _Array = ..., mfcc: _Int = ..., lifter: _Float = ...,
    floor: _Float = ..., energy: _Bool = ..., exponent: _Float = ..., stack: _Int = ...,
    smoothing: _Float = ..., log_offset: _Float = ..., quality: _Quality = ..., init: _Init = ...,
    refine: _Refine = ..., iterations: _Int = ..., momentum: _Float = ..., tolerance: _Float = ...,
    first_pass_tolerance: _Float = ..., seed: _Int = ..., use_input_phase: _Bool = ...,
    channels: _Channels = ..., gradient: _Gradient = ..., pulses: _Bool = ...,
    known_phase: _Array = ..., known_mask: _Array = ..., initial_phase: _Array = ...,
    sample_bits: _Int = ..., config: object = ...) -> Floats:
    """Audio of shape (..., samples) from a spectrogram of shape (..., bins, frames)."""

@overload
def mel_to_audio(M: Sequence[_Shaped], *, sr: float = ..., n_fft: int = ...,
    hop_length: int | None = ..., win_length: int | None = ..., window: Any = ...,
    center: bool = ..., pad_mode: str = ..., power: float = ..., n_iter: int = ...,
    length: _Int | Sequence[int] = ..., dtype: DTypeLike = ..., fmin: float = ...,
    fmax: float | None = ..., htk: bool = ..., norm: str | float | None = ...,
    channels: str | None = ..., threads: int | None = ...) -> Sequence[NDArray[Any]]:
    """As librosa's, but it refines against the bands themselves."""
@overload
def mel_to_audio(M: ArrayLike, *, sr: float = ..., n_fft: int = ..., hop_length: int | None = ...,
    win_length: int | None = ..., window: Any = ..., center: bool = ..., pad_mode: str = ...,
    power: float = ..., n_iter: int = ..., length: _Int | Sequence[int] = ...,
    dtype: DTypeLike = ..., fmin: float = ..., fmax: float | None = ..., htk: bool = ...,
    norm: str | float | None = ..., channels: str | None = ...,
    threads: int | None = ...) -> NDArray[Any]:
    """As librosa's, but it refines against the bands themselves."""

@overload
def mfcc_to_audio(mfcc: Sequence[_Shaped], *, sr: float = ..., n_fft: int = ...,
    hop_length: int | None = ..., win_length: int | None = ..., window: Any = ...,
    center: bool = ..., pad_mode: str = ..., power: float = ..., n_iter: int = ...,
    length: _Int | Sequence[int] = ..., dtype: DTypeLike = ..., fmin: float = ...,
    fmax: float | None = ..., htk: bool = ..., norm: str | None = ..., channels: str | None = ...,
    threads: int | None = ..., n_mels: int = ..., dct_type: int = ..., ref: float = ...,
    lifter: float = ...) -> Sequence[NDArray[Any]]:
    """As librosa's. The other keywords are those of `mel_to_audio`."""
@overload
def mfcc_to_audio(mfcc: ArrayLike, *, sr: float = ..., n_fft: int = ...,
    hop_length: int | None = ..., win_length: int | None = ..., window: Any = ...,
    center: bool = ..., pad_mode: str = ..., power: float = ..., n_iter: int = ...,
    length: _Int | Sequence[int] = ..., dtype: DTypeLike = ..., fmin: float = ...,
    fmax: float | None = ..., htk: bool = ..., norm: str | None = ..., channels: str | None = ...,
    threads: int | None = ..., n_mels: int = ..., dct_type: int = ..., ref: float = ...,
    lifter: float = ...) -> NDArray[Any]:
    """As librosa's. The other keywords are those of `mel_to_audio`."""

@overload
def phase(spectrogram: Sequence[_Shaped], *, threads: int | None = ...,
    convention: _Convention = ..., preset: _Preset = ..., fft_size: _Int = ..., hop: _Int = ...,
    window: _Window | _Array = ..., window_samples: _Array = ..., window_length: _Int = ...,
    symmetric_window: _Bool = ..., gamma: _Float = ..., center: _Bool = ...,
    padding: _Padding = ..., pad_end: _Bool = ..., normalization: _Normalization = ...,
    layout: _Layout = ..., sample_rate: _Int = ..., length: _Int | Sequence[int] = ...,
    preemphasis: _Float = ..., bins: _Bins = ..., full_scale: _Float = ...,
    frame_offset: _Int = ..., bin_count: _Int = ..., padded: _Bool = ..., cqt: _Bool = ...,
    bins_per_octave: _Int = ..., cqt_min_hz: _Float = ..., cqt_bins: _Int = ...,
    filter_scale: _Float = ..., cqt_gamma: _Float = ..., scale: _Scale = ..., power: _Int = ...,
    reference: _Float = ..., mel_bands: _Int = ..., mel_scale: _MelScale = ...,
    mel_norm: _MelNorm = ..., mel_min_hz: _Float = ..., mel_max_hz: _Float = ...,
    mel_filters: _Array = ..., stored_range: _Array = ..., value_range: _Array = ...,
    mean: _Array = ..., std: _Array = ..., mfcc: _Int = ..., lifter: _Float = ...,
    floor: _Float = ..., energy: _Bool = ..., exponent: _Float = ..., stack: _Int = ...,
    smoothing: _Float = ..., log_offset: _Float = ..., quality: _Quality = ..., init: _Init = ...,
    refine: _Refine = ..., iterations: _Int = ..., momentum: _Float = ..., tolerance: _Float = ...,
    first_pass_tolerance: _Float = ..., seed: _Int = ..., use_input_phase: _Bool = ...,
    channels: _Channels = ..., gradient: _Gradient = ..., pulses: _Bool = ...,
    known_phase: _Array = ..., known_mask: _Array = ..., initial_phase: _Array = ...,
    sample_bits: _Int = ..., config: object = ...) -> Sequence[Floats]:
    """The phase of every bin, in radians and in the spectrogram's own convention."""
@overload
def phase(spectrogram: ArrayLike, *, threads: int | None = ..., convention: _Convention = ...,
    preset: _Preset = ..., fft_size: _Int = ..., hop: _Int = ..., window: _Window | _Array = ...,
    window_samples: _Array = ..., window_length: _Int = ..., symmetric_window: _Bool = ...,
    gamma: _Float = ..., center: _Bool = ..., padding: _Padding = ..., pad_end: _Bool = ...,
    normalization: _Normalization = ..., layout: _Layout = ..., sample_rate: _Int = ...,
    length: _Int | Sequence[int] = ..., preemphasis: _Float = ..., bins: _Bins = ...,
    full_scale: _Float = ..., frame_offset: _Int = ..., bin_count: _Int = ..., padded: _Bool = ...,
    cqt: _Bool = ..., bins_per_octave: _Int = ..., cqt_min_hz: _Float = ..., cqt_bins: _Int = ...,
    filter_scale: _Float = ..., cqt_gamma: _Float = ..., scale: _Scale = ..., power: _Int = ...,
    reference: _Float = ..., mel_bands: _Int = ..., mel_scale: _MelScale = ...,
    mel_norm: _MelNorm = ..., mel_min_hz: _Float = ..., mel_max_hz: _Float = ...,
    mel_filters: _Array = ..., stored_range: _Array = ..., value_range: _Array = ...,
    mean: _Array = ..., std: _Array = ..., mfcc: _Int = ..., lifter: _Float = ...,
    floor: _Float = ..., energy: _Bool = ..., exponent: _Float = ..., stack: _Int = ...,
    smoothing: _Float = ..., log_offset: _Float = ..., quality: _Quality = ..., init: _Init = ...,
    refine: _Refine = ..., iterations: _Int = ..., momentum: _Float = ..., tolerance: _Float = ...,
    first_pass_tolerance: _Float = ..., seed: _Int = ..., use_input_phase: _Bool = ...,
    channels: _Channels = ..., gradient: _Gradient = ..., pulses: _Bool = ...,
    known_phase: _Array = ..., known_mask: _Array = ..., initial_phase: _Array = ...,
    sample_bits: _Int = ..., config: object = ...) -> Floats:
    """The phase of every bin, in radians and in the spectrogram's own convention."""

@overload
def reconstruct(spectrogram: Sequence[_Shaped], *, audio: ArrayLike | None = ...,
    outputs: Sequence[str] = ..., threads: int | None = ..., convention: _Convention = ...,
    preset: _Preset = ..., fft_size: _Int = ..., hop: _Int = ..., window: _Window | _Array = ...,
    window_samples: _Array = ..., window_length: _Int = ..., symmetric_window: _Bool = ...,
    gamma: _Float = ..., center: _Bool = ..., padding: _Padding = ..., pad_end: _Bool = ...,
    normalization: _Normalization = ..., layout: _Layout = ..., sample_rate: _Int = ...,
    length: _Int | Sequence[int] = ..., preemphasis: _Float = ..., bins: _Bins = ...,
    full_scale: _Float = ..., frame_offset: _Int = ..., bin_count: _Int = ..., padded: _Bool = ...,
    cqt: _Bool = ..., bins_per_octave: _Int = ..., cqt_min_hz: _Float = ..., cqt_bins: _Int = ...,
    filter_scale: _Float = ..., cqt_gamma: _Float = ..., scale: _Scale = ..., power: _Int = ...,
    reference: _Float = ..., mel_bands: _Int = ..., mel_scale: _MelScale = ...,
    mel_norm: _MelNorm = ..., mel_min_hz: _Float = ..., mel_max_hz: _Float = ...,
    mel_filters: _Array = ..., stored_range: _Array = ..., value_range: _Array = ...,
    mean: _Array = ..., std: _Array = ..., mfcc: _Int = ..., lifter: _Float = ...,
    floor: _Float = ..., energy: _Bool = ..., exponent: _Float = ..., stack: _Int = ...,
    smoothing: _Float = ..., log_offset: _Float = ..., quality: _Quality = ..., init: _Init = ...,
    refine: _Refine = ..., iterations: _Int = ..., momentum: _Float = ..., tolerance: _Float = ...,
    first_pass_tolerance: _Float = ..., seed: _Int = ..., use_input_phase: _Bool = ...,
    channels: _Channels = ..., gradient: _Gradient = ..., pulses: _Bool = ...,
    known_phase: _Array = ..., known_mask: _Array = ..., initial_phase: _Array = ...,
    sample_bits: _Int = ..., config: object = ...) -> Sequence[Result]:
    """Any of "audio", "phase" and "coefficients", with the report."""
@overload
def reconstruct(spectrogram: ArrayLike | None = ..., *, audio: ArrayLike | None = ...,
    outputs: Sequence[str] = ..., threads: int | None = ..., convention: _Convention = ...,
    preset: _Preset = ..., fft_size: _Int = ..., hop: _Int = ..., window: _Window | _Array = ...,
    window_samples: _Array = ..., window_length: _Int = ..., symmetric_window: _Bool = ...,
    gamma: _Float = ..., center: _Bool = ..., padding: _Padding = ..., pad_end: _Bool = ...,
    normalization: _Normalization = ..., layout: _Layout = ..., sample_rate: _Int = ...,
    length: _Int | Sequence[int] = ..., preemphasis: _Float = ..., bins: _Bins = ...,
    full_scale: _Float = ..., frame_offset: _Int = ..., bin_count: _Int = ..., padded: _Bool = ...,
    cqt: _Bool = ..., bins_per_octave: _Int = ..., cqt_min_hz: _Float = ..., cqt_bins: _Int = ...,
    filter_scale: _Float = ..., cqt_gamma: _Float = ..., scale: _Scale = ..., power: _Int = ...,
    reference: _Float = ..., mel_bands: _Int = ..., mel_scale: _MelScale = ...,
    mel_norm: _MelNorm = ..., mel_min_hz: _Float = ..., mel_max_hz: _Float = ...,
    mel_filters: _Array = ..., stored_range: _Array = ..., value_range: _Array = ...,
    mean: _Array = ..., std: _Array = ..., mfcc: _Int = ..., lifter: _Float = ...,
    floor: _Float = ..., energy: _Bool = ..., exponent: _Float = ..., stack: _Int = ...,
    smoothing: _Float = ..., log_offset: _Float = ..., quality: _Quality = ..., init: _Init = ...,
    refine: _Refine = ..., iterations: _Int = ..., momentum: _Float = ..., tolerance: _Float = ...,
    first_pass_tolerance: _Float = ..., seed: _Int = ..., use_input_phase: _Bool = ...,
    channels: _Channels = ..., gradient: _Gradient = ..., pulses: _Bool = ...,
    known_phase: _Array = ..., known_mask: _Array = ..., initial_phase: _Array = ...,
    sample_bits: _Int = ..., config: object = ...) -> Result:
    """Any of "audio", "phase" and "coefficients", with the report."""

def stream(chunks: Iterable[ArrayLike], *, audio: bool = ..., output: str = ...,
    threads: int | None = ..., convention: _Convention = ..., preset: _Preset = ...,
    fft_size: _Int = ..., hop: _Int = ..., window: _Window | _Array = ...,
    window_samples: _Array = ..., window_length: _Int = ..., symmetric_window: _Bool = ...,
    gamma: _Float = ..., center: _Bool = ..., padding: _Padding = ..., pad_end: _Bool = ...,
    normalization: _Normalization = ..., layout: _Layout = ..., sample_rate: _Int = ...,
    length: _Int | Sequence[int] = ..., preemphasis: _Float = ..., bins: _Bins = ...,
    full_scale: _Float = ..., frame_offset: _Int = ..., bin_count: _Int = ..., padded: _Bool = ...,
    cqt: _Bool = ..., bins_per_octave: _Int = ..., cqt_min_hz: _Float = ..., cqt_bins: _Int = ...,
    filter_scale: _Float = ..., cqt_gamma: _Float = ..., scale: _Scale = ..., power: _Int = ...,
    reference: _Float = ..., mel_bands: _Int = ..., mel_scale: _MelScale = ...,
    mel_norm: _MelNorm = ..., mel_min_hz: _Float = ..., mel_max_hz: _Float = ...,
    mel_filters: _Array = ..., stored_range: _Array = ..., value_range: _Array = ...,
    mean: _Array = ..., std: _Array = ..., mfcc: _Int = ..., lifter: _Float = ...,
    floor: _Float = ..., energy: _Bool = ..., exponent: _Float = ..., stack: _Int = ...,
    smoothing: _Float = ..., log_offset: _Float = ..., quality: _Quality = ..., init: _Init = ...,
    refine: _Refine = ..., iterations: _Int = ..., momentum: _Float = ..., tolerance: _Float = ...,
    first_pass_tolerance: _Float = ..., seed: _Int = ..., use_input_phase: _Bool = ...,
    channels: _Channels = ..., gradient: _Gradient = ..., pulses: _Bool = ...,
    sample_bits: _Int = ..., lookahead: _Int = ...,
    config: object = ...) -> Generator[NDArray[Any], None, dict[str, Any]]:
    """Yields `output` as it becomes final, for chunks of frames, or of audio."""

@overload
def stretch(audio: Sequence[_Shaped], *, rate: float = ..., semitones: float = ...,
    threads: int | None = ..., convention: _Convention = ..., preset: _Preset = ...,
    fft_size: _Int = ..., hop: _Int = ..., window: _Window | _Array = ...,
    window_samples: _Array = ..., window_length: _Int = ..., symmetric_window: _Bool = ...,
    gamma: _Float = ..., center: _Bool = ..., padding: _Padding = ..., pad_end: _Bool = ...,
    normalization: _Normalization = ..., layout: _Layout = ..., sample_rate: int,
    length: _Int | Sequence[int] = ..., preemphasis: _Float = ..., bins: _Bins = ...,
    full_scale: _Float = ..., frame_offset: _Int = ..., bin_count: _Int = ..., padded: _Bool = ...,
    cqt: _Bool = ..., bins_per_octave: _Int = ..., cqt_min_hz: _Float = ..., cqt_bins: _Int = ...,
    filter_scale: _Float = ..., cqt_gamma: _Float = ..., quality: _Quality = ..., init: _Init = ...,
    refine: _Refine = ..., iterations: _Int = ..., momentum: _Float = ..., tolerance: _Float = ...,
    first_pass_tolerance: _Float = ..., seed: _Int = ..., use_input_phase: _Bool = ...,
    channels: _Channels = ..., gradient: _Gradient = ..., pulses: _Bool = ...,
    sample_bits: _Int = ...) -> Sequence[Floats]:
    """Audio that is `rate` times as fast and `semitones` higher. It needs `sample_rate`."""
@overload
def stretch(audio: ArrayLike, *, rate: float = ..., semitones: float = ...,
    threads: int | None = ..., convention: _Convention = ..., preset: _Preset = ...,
    fft_size: _Int = ..., hop: _Int = ..., window: _Window | _Array = ...,
    window_samples: _Array = ..., window_length: _Int = ..., symmetric_window: _Bool = ...,
    gamma: _Float = ..., center: _Bool = ..., padding: _Padding = ..., pad_end: _Bool = ...,
    normalization: _Normalization = ..., layout: _Layout = ..., sample_rate: int,
    length: _Int | Sequence[int] = ..., preemphasis: _Float = ..., bins: _Bins = ...,
    full_scale: _Float = ..., frame_offset: _Int = ..., bin_count: _Int = ..., padded: _Bool = ...,
    cqt: _Bool = ..., bins_per_octave: _Int = ..., cqt_min_hz: _Float = ..., cqt_bins: _Int = ...,
    filter_scale: _Float = ..., cqt_gamma: _Float = ..., quality: _Quality = ..., init: _Init = ...,
    refine: _Refine = ..., iterations: _Int = ..., momentum: _Float = ..., tolerance: _Float = ...,
    first_pass_tolerance: _Float = ..., seed: _Int = ..., use_input_phase: _Bool = ...,
    channels: _Channels = ..., gradient: _Gradient = ..., pulses: _Bool = ...,
    sample_bits: _Int = ...) -> Floats:
    """Audio that is `rate` times as fast and `semitones` higher. It needs `sample_rate`."""

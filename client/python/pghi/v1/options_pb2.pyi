from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Iterable as _Iterable, Optional as _Optional, Union as _Union

BINS_CENTERED: Bins
BINS_CROPPED: Bins
BINS_NO_DC: Bins
BINS_NO_NYQUIST: Bins
BINS_ONE_SIDED: Bins
BINS_TWO_SIDED: Bins
BINS_UNSPECIFIED: Bins
CHANNELS_INDEPENDENT: Channels
CHANNELS_LINKED: Channels
CHANNELS_UNSPECIFIED: Channels
CONVENTION_HIFIGAN: Convention
CONVENTION_KALDI: Convention
CONVENTION_LIBROSA: Convention
CONVENTION_LTFAT: Convention
CONVENTION_LTFAT_FREQINV: Convention
CONVENTION_MATLAB_SPECTROGRAM: Convention
CONVENTION_MATLAB_STFT: Convention
CONVENTION_SCIPY: Convention
CONVENTION_SCIPY_LEGACY: Convention
CONVENTION_SCIPY_SPECTROGRAM: Convention
CONVENTION_TENSORFLOW: Convention
CONVENTION_TORCH: Convention
CONVENTION_UNSPECIFIED: Convention
CONVENTION_WHISPER: Convention
DESCRIPTOR: _descriptor.FileDescriptor
GRADIENT_FORMULA: Gradient
GRADIENT_LEARNED: Gradient
GRADIENT_UNSPECIFIED: Gradient
INIT_ONSETS: Init
INIT_PGHI: Init
INIT_PGHI_PAPER: Init
INIT_RANDOM: Init
INIT_RTPGHI: Init
INIT_RTPGHI_CAUSAL: Init
INIT_SPSI: Init
INIT_UNSPECIFIED: Init
INIT_ZERO: Init
LAYOUT_BINS_FRAMES: Layout
LAYOUT_BINS_FRAMES_CHANNELS: Layout
LAYOUT_FRAMES_BINS: Layout
LAYOUT_FRAMES_BINS_CHANNELS: Layout
LAYOUT_UNSPECIFIED: Layout
MEL_NORM_NONE: MelNorm
MEL_NORM_SLANEY: MelNorm
MEL_NORM_UNSPECIFIED: MelNorm
MEL_SCALE_HTK: MelScale
MEL_SCALE_SLANEY: MelScale
MEL_SCALE_TENSORFLOW: MelScale
MEL_SCALE_UNSPECIFIED: MelScale
NORMALIZATION_DENSITY: Normalization
NORMALIZATION_FFT_SIZE: Normalization
NORMALIZATION_NONE: Normalization
NORMALIZATION_UNSPECIFIED: Normalization
NORMALIZATION_WINDOW_ENERGY: Normalization
NORMALIZATION_WINDOW_SUM: Normalization
PADDING_CIRCULAR: Padding
PADDING_REFLECT: Padding
PADDING_UNSPECIFIED: Padding
PADDING_ZEROS: Padding
PRESET_AST: Preset
PRESET_AUDIO_DIFFUSION: Preset
PRESET_BIGVGAN: Preset
PRESET_COQUI: Preset
PRESET_HIFIGAN: Preset
PRESET_KALDI: Preset
PRESET_NEMO: Preset
PRESET_PARALLEL_WAVEGAN: Preset
PRESET_RIFFUSION: Preset
PRESET_SPEECHT5: Preset
PRESET_TACOTRON: Preset
PRESET_TACOTRON2: Preset
PRESET_TORCHAUDIO: Preset
PRESET_UNSPECIFIED: Preset
PRESET_VOCOS: Preset
PRESET_WHISPER: Preset
QUALITY_BALANCED: Quality
QUALITY_BEST: Quality
QUALITY_FAST: Quality
QUALITY_UNSPECIFIED: Quality
REFINE_ADMM: Refine
REFINE_FGLA: Refine
REFINE_FLEGLA: Refine
REFINE_GLA: Refine
REFINE_LBFGS: Refine
REFINE_NONE: Refine
REFINE_RTISI_LA: Refine
REFINE_UNSPECIFIED: Refine
SCALE_DB: Scale
SCALE_LOG: Scale
SCALE_LOG10: Scale
SCALE_LOG1P: Scale
SCALE_MAGNITUDE: Scale
SCALE_POWER: Scale
SCALE_RIFFUSION: Scale
SCALE_UNSPECIFIED: Scale
SCALE_WHISPER: Scale
WINDOW_BARTLETT: Window
WINDOW_BLACKMAN: Window
WINDOW_BLACKMAN_HARRIS: Window
WINDOW_GAUSS: Window
WINDOW_HAMMING: Window
WINDOW_HANN: Window
WINDOW_NUTTALL: Window
WINDOW_POVEY: Window
WINDOW_RECTANGULAR: Window
WINDOW_SQRT_HANN: Window
WINDOW_TUKEY: Window
WINDOW_UNSPECIFIED: Window

class MethodOptions(_message.Message):
    __slots__ = ["channels", "first_pass_tolerance", "gradient", "init", "iterations", "momentum", "pulses", "quality", "refine", "seed", "tolerance", "use_input_phase"]
    CHANNELS_FIELD_NUMBER: _ClassVar[int]
    FIRST_PASS_TOLERANCE_FIELD_NUMBER: _ClassVar[int]
    GRADIENT_FIELD_NUMBER: _ClassVar[int]
    INIT_FIELD_NUMBER: _ClassVar[int]
    ITERATIONS_FIELD_NUMBER: _ClassVar[int]
    MOMENTUM_FIELD_NUMBER: _ClassVar[int]
    PULSES_FIELD_NUMBER: _ClassVar[int]
    QUALITY_FIELD_NUMBER: _ClassVar[int]
    REFINE_FIELD_NUMBER: _ClassVar[int]
    SEED_FIELD_NUMBER: _ClassVar[int]
    TOLERANCE_FIELD_NUMBER: _ClassVar[int]
    USE_INPUT_PHASE_FIELD_NUMBER: _ClassVar[int]
    channels: Channels
    first_pass_tolerance: float
    gradient: Gradient
    init: Init
    iterations: int
    momentum: float
    pulses: bool
    quality: Quality
    refine: Refine
    seed: int
    tolerance: float
    use_input_phase: bool
    def __init__(self, quality: _Optional[_Union[Quality, str]] = ..., init: _Optional[_Union[Init, str]] = ..., refine: _Optional[_Union[Refine, str]] = ..., iterations: _Optional[int] = ..., momentum: _Optional[float] = ..., tolerance: _Optional[float] = ..., first_pass_tolerance: _Optional[float] = ..., seed: _Optional[int] = ..., use_input_phase: bool = ..., channels: _Optional[_Union[Channels, str]] = ..., gradient: _Optional[_Union[Gradient, str]] = ..., pulses: bool = ...) -> None: ...

class Outputs(_message.Message):
    __slots__ = ["audio", "coefficients", "phase", "spectrogram"]
    AUDIO_FIELD_NUMBER: _ClassVar[int]
    COEFFICIENTS_FIELD_NUMBER: _ClassVar[int]
    PHASE_FIELD_NUMBER: _ClassVar[int]
    SPECTROGRAM_FIELD_NUMBER: _ClassVar[int]
    audio: bool
    coefficients: bool
    phase: bool
    spectrogram: bool
    def __init__(self, audio: bool = ..., phase: bool = ..., coefficients: bool = ..., spectrogram: bool = ...) -> None: ...

class StretchOptions(_message.Message):
    __slots__ = ["rate", "semitones"]
    RATE_FIELD_NUMBER: _ClassVar[int]
    SEMITONES_FIELD_NUMBER: _ClassVar[int]
    rate: float
    semitones: float
    def __init__(self, rate: _Optional[float] = ..., semitones: _Optional[float] = ...) -> None: ...

class TransformOptions(_message.Message):
    __slots__ = ["bin_count", "bins", "bins_per_octave", "center", "convention", "cqt", "cqt_bins", "cqt_gamma", "cqt_min_hz", "fft_size", "filter_scale", "frame_offset", "full_scale", "gamma", "hop", "layout", "length", "normalization", "pad_end", "padded", "padding", "preemphasis", "preset", "sample_rate", "symmetric_window", "window", "window_length", "window_samples"]
    BINS_FIELD_NUMBER: _ClassVar[int]
    BINS_PER_OCTAVE_FIELD_NUMBER: _ClassVar[int]
    BIN_COUNT_FIELD_NUMBER: _ClassVar[int]
    CENTER_FIELD_NUMBER: _ClassVar[int]
    CONVENTION_FIELD_NUMBER: _ClassVar[int]
    CQT_BINS_FIELD_NUMBER: _ClassVar[int]
    CQT_FIELD_NUMBER: _ClassVar[int]
    CQT_GAMMA_FIELD_NUMBER: _ClassVar[int]
    CQT_MIN_HZ_FIELD_NUMBER: _ClassVar[int]
    FFT_SIZE_FIELD_NUMBER: _ClassVar[int]
    FILTER_SCALE_FIELD_NUMBER: _ClassVar[int]
    FRAME_OFFSET_FIELD_NUMBER: _ClassVar[int]
    FULL_SCALE_FIELD_NUMBER: _ClassVar[int]
    GAMMA_FIELD_NUMBER: _ClassVar[int]
    HOP_FIELD_NUMBER: _ClassVar[int]
    LAYOUT_FIELD_NUMBER: _ClassVar[int]
    LENGTH_FIELD_NUMBER: _ClassVar[int]
    NORMALIZATION_FIELD_NUMBER: _ClassVar[int]
    PADDED_FIELD_NUMBER: _ClassVar[int]
    PADDING_FIELD_NUMBER: _ClassVar[int]
    PAD_END_FIELD_NUMBER: _ClassVar[int]
    PREEMPHASIS_FIELD_NUMBER: _ClassVar[int]
    PRESET_FIELD_NUMBER: _ClassVar[int]
    SAMPLE_RATE_FIELD_NUMBER: _ClassVar[int]
    SYMMETRIC_WINDOW_FIELD_NUMBER: _ClassVar[int]
    WINDOW_FIELD_NUMBER: _ClassVar[int]
    WINDOW_LENGTH_FIELD_NUMBER: _ClassVar[int]
    WINDOW_SAMPLES_FIELD_NUMBER: _ClassVar[int]
    bin_count: int
    bins: Bins
    bins_per_octave: int
    center: bool
    convention: Convention
    cqt: bool
    cqt_bins: int
    cqt_gamma: float
    cqt_min_hz: float
    fft_size: int
    filter_scale: float
    frame_offset: int
    full_scale: float
    gamma: float
    hop: int
    layout: Layout
    length: int
    normalization: Normalization
    pad_end: bool
    padded: bool
    padding: Padding
    preemphasis: float
    preset: Preset
    sample_rate: int
    symmetric_window: bool
    window: Window
    window_length: int
    window_samples: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, convention: _Optional[_Union[Convention, str]] = ..., preset: _Optional[_Union[Preset, str]] = ..., fft_size: _Optional[int] = ..., hop: _Optional[int] = ..., window: _Optional[_Union[Window, str]] = ..., window_samples: _Optional[_Iterable[float]] = ..., window_length: _Optional[int] = ..., symmetric_window: bool = ..., gamma: _Optional[float] = ..., center: bool = ..., padding: _Optional[_Union[Padding, str]] = ..., pad_end: bool = ..., normalization: _Optional[_Union[Normalization, str]] = ..., layout: _Optional[_Union[Layout, str]] = ..., sample_rate: _Optional[int] = ..., length: _Optional[int] = ..., preemphasis: _Optional[float] = ..., bins: _Optional[_Union[Bins, str]] = ..., full_scale: _Optional[float] = ..., frame_offset: _Optional[int] = ..., bin_count: _Optional[int] = ..., padded: bool = ..., cqt: bool = ..., bins_per_octave: _Optional[int] = ..., cqt_min_hz: _Optional[float] = ..., cqt_bins: _Optional[int] = ..., filter_scale: _Optional[float] = ..., cqt_gamma: _Optional[float] = ...) -> None: ...

class ValueOptions(_message.Message):
    __slots__ = ["energy", "exponent", "floor", "lifter", "log_offset", "mean", "mel_bands", "mel_filters", "mel_max_hz", "mel_min_hz", "mel_norm", "mel_scale", "mfcc", "power", "reference", "scale", "smoothing", "stack", "std", "stored_range", "value_range"]
    ENERGY_FIELD_NUMBER: _ClassVar[int]
    EXPONENT_FIELD_NUMBER: _ClassVar[int]
    FLOOR_FIELD_NUMBER: _ClassVar[int]
    LIFTER_FIELD_NUMBER: _ClassVar[int]
    LOG_OFFSET_FIELD_NUMBER: _ClassVar[int]
    MEAN_FIELD_NUMBER: _ClassVar[int]
    MEL_BANDS_FIELD_NUMBER: _ClassVar[int]
    MEL_FILTERS_FIELD_NUMBER: _ClassVar[int]
    MEL_MAX_HZ_FIELD_NUMBER: _ClassVar[int]
    MEL_MIN_HZ_FIELD_NUMBER: _ClassVar[int]
    MEL_NORM_FIELD_NUMBER: _ClassVar[int]
    MEL_SCALE_FIELD_NUMBER: _ClassVar[int]
    MFCC_FIELD_NUMBER: _ClassVar[int]
    POWER_FIELD_NUMBER: _ClassVar[int]
    REFERENCE_FIELD_NUMBER: _ClassVar[int]
    SCALE_FIELD_NUMBER: _ClassVar[int]
    SMOOTHING_FIELD_NUMBER: _ClassVar[int]
    STACK_FIELD_NUMBER: _ClassVar[int]
    STD_FIELD_NUMBER: _ClassVar[int]
    STORED_RANGE_FIELD_NUMBER: _ClassVar[int]
    VALUE_RANGE_FIELD_NUMBER: _ClassVar[int]
    energy: bool
    exponent: float
    floor: float
    lifter: float
    log_offset: float
    mean: _containers.RepeatedScalarFieldContainer[float]
    mel_bands: int
    mel_filters: _containers.RepeatedScalarFieldContainer[float]
    mel_max_hz: float
    mel_min_hz: float
    mel_norm: MelNorm
    mel_scale: MelScale
    mfcc: int
    power: int
    reference: float
    scale: Scale
    smoothing: float
    stack: int
    std: _containers.RepeatedScalarFieldContainer[float]
    stored_range: _containers.RepeatedScalarFieldContainer[float]
    value_range: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, scale: _Optional[_Union[Scale, str]] = ..., power: _Optional[int] = ..., reference: _Optional[float] = ..., mel_bands: _Optional[int] = ..., mel_scale: _Optional[_Union[MelScale, str]] = ..., mel_norm: _Optional[_Union[MelNorm, str]] = ..., mel_min_hz: _Optional[float] = ..., mel_max_hz: _Optional[float] = ..., mel_filters: _Optional[_Iterable[float]] = ..., stored_range: _Optional[_Iterable[float]] = ..., value_range: _Optional[_Iterable[float]] = ..., mean: _Optional[_Iterable[float]] = ..., std: _Optional[_Iterable[float]] = ..., mfcc: _Optional[int] = ..., lifter: _Optional[float] = ..., floor: _Optional[float] = ..., energy: bool = ..., exponent: _Optional[float] = ..., stack: _Optional[int] = ..., smoothing: _Optional[float] = ..., log_offset: _Optional[float] = ...) -> None: ...

class Convention(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = []

class Preset(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = []

class Window(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = []

class Padding(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = []

class Normalization(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = []

class Layout(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = []

class Bins(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = []

class Scale(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = []

class MelScale(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = []

class MelNorm(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = []

class Quality(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = []

class Init(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = []

class Refine(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = []

class Channels(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = []

class Gradient(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = []

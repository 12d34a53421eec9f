from pghi.v1 import array_pb2 as _array_pb2
from pghi.v1 import options_pb2 as _options_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Iterable as _Iterable, Mapping as _Mapping, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class AnalyzeRequest(_message.Message):
    __slots__ = ["audio", "config", "outputs", "transform", "values"]
    AUDIO_FIELD_NUMBER: _ClassVar[int]
    CONFIG_FIELD_NUMBER: _ClassVar[int]
    OUTPUTS_FIELD_NUMBER: _ClassVar[int]
    TRANSFORM_FIELD_NUMBER: _ClassVar[int]
    VALUES_FIELD_NUMBER: _ClassVar[int]
    audio: _array_pb2.Audio
    config: str
    outputs: _options_pb2.Outputs
    transform: _options_pb2.TransformOptions
    values: _options_pb2.ValueOptions
    def __init__(self, audio: _Optional[_Union[_array_pb2.Audio, _Mapping]] = ..., transform: _Optional[_Union[_options_pb2.TransformOptions, _Mapping]] = ..., values: _Optional[_Union[_options_pb2.ValueOptions, _Mapping]] = ..., outputs: _Optional[_Union[_options_pb2.Outputs, _Mapping]] = ..., config: _Optional[str] = ...) -> None: ...

class AnalyzeResponse(_message.Message):
    __slots__ = ["coefficients", "phase", "report", "spectrogram"]
    COEFFICIENTS_FIELD_NUMBER: _ClassVar[int]
    PHASE_FIELD_NUMBER: _ClassVar[int]
    REPORT_FIELD_NUMBER: _ClassVar[int]
    SPECTROGRAM_FIELD_NUMBER: _ClassVar[int]
    coefficients: _array_pb2.Array
    phase: _array_pb2.Array
    report: Report
    spectrogram: _array_pb2.Array
    def __init__(self, spectrogram: _Optional[_Union[_array_pb2.Array, _Mapping]] = ..., phase: _Optional[_Union[_array_pb2.Array, _Mapping]] = ..., coefficients: _Optional[_Union[_array_pb2.Array, _Mapping]] = ..., report: _Optional[_Union[Report, _Mapping]] = ...) -> None: ...

class Energies(_message.Message):
    __slots__ = ["audio", "coefficients", "target"]
    AUDIO_FIELD_NUMBER: _ClassVar[int]
    COEFFICIENTS_FIELD_NUMBER: _ClassVar[int]
    TARGET_FIELD_NUMBER: _ClassVar[int]
    audio: float
    coefficients: float
    target: float
    def __init__(self, target: _Optional[float] = ..., coefficients: _Optional[float] = ..., audio: _Optional[float] = ...) -> None: ...

class GetCapabilitiesRequest(_message.Message):
    __slots__ = []
    def __init__(self) -> None: ...

class GetCapabilitiesResponse(_message.Message):
    __slots__ = ["limits", "presets", "simd_target", "version"]
    LIMITS_FIELD_NUMBER: _ClassVar[int]
    PRESETS_FIELD_NUMBER: _ClassVar[int]
    SIMD_TARGET_FIELD_NUMBER: _ClassVar[int]
    VERSION_FIELD_NUMBER: _ClassVar[int]
    limits: Limits
    presets: _containers.RepeatedScalarFieldContainer[_options_pb2.Preset]
    simd_target: str
    version: str
    def __init__(self, version: _Optional[str] = ..., limits: _Optional[_Union[Limits, _Mapping]] = ..., presets: _Optional[_Iterable[_Union[_options_pb2.Preset, str]]] = ..., simd_target: _Optional[str] = ...) -> None: ...

class Limits(_message.Message):
    __slots__ = ["channels", "coefficients", "fft_size", "idle_seconds", "iterations", "message_bytes", "samples", "streams", "work_seconds"]
    CHANNELS_FIELD_NUMBER: _ClassVar[int]
    COEFFICIENTS_FIELD_NUMBER: _ClassVar[int]
    FFT_SIZE_FIELD_NUMBER: _ClassVar[int]
    IDLE_SECONDS_FIELD_NUMBER: _ClassVar[int]
    ITERATIONS_FIELD_NUMBER: _ClassVar[int]
    MESSAGE_BYTES_FIELD_NUMBER: _ClassVar[int]
    SAMPLES_FIELD_NUMBER: _ClassVar[int]
    STREAMS_FIELD_NUMBER: _ClassVar[int]
    WORK_SECONDS_FIELD_NUMBER: _ClassVar[int]
    channels: int
    coefficients: int
    fft_size: int
    idle_seconds: float
    iterations: int
    message_bytes: int
    samples: int
    streams: int
    work_seconds: float
    def __init__(self, message_bytes: _Optional[int] = ..., coefficients: _Optional[int] = ..., samples: _Optional[int] = ..., fft_size: _Optional[int] = ..., channels: _Optional[int] = ..., iterations: _Optional[int] = ..., work_seconds: _Optional[float] = ..., streams: _Optional[int] = ..., idle_seconds: _Optional[float] = ...) -> None: ...

class PlanRequest(_message.Message):
    __slots__ = ["audio", "jobs", "live", "options", "shape"]
    AUDIO_FIELD_NUMBER: _ClassVar[int]
    JOBS_FIELD_NUMBER: _ClassVar[int]
    LIVE_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    SHAPE_FIELD_NUMBER: _ClassVar[int]
    audio: bool
    jobs: int
    live: bool
    options: StreamConfig
    shape: _containers.RepeatedScalarFieldContainer[int]
    def __init__(self, options: _Optional[_Union[StreamConfig, _Mapping]] = ..., shape: _Optional[_Iterable[int]] = ..., audio: bool = ..., live: bool = ..., jobs: _Optional[int] = ...) -> None: ...

class PlanResponse(_message.Message):
    __slots__ = ["channels", "chunk_items", "chunk_length", "input_length", "items", "layout", "part_items", "report", "rows", "stream"]
    CHANNELS_FIELD_NUMBER: _ClassVar[int]
    CHUNK_ITEMS_FIELD_NUMBER: _ClassVar[int]
    CHUNK_LENGTH_FIELD_NUMBER: _ClassVar[int]
    INPUT_LENGTH_FIELD_NUMBER: _ClassVar[int]
    ITEMS_FIELD_NUMBER: _ClassVar[int]
    LAYOUT_FIELD_NUMBER: _ClassVar[int]
    PART_ITEMS_FIELD_NUMBER: _ClassVar[int]
    REPORT_FIELD_NUMBER: _ClassVar[int]
    ROWS_FIELD_NUMBER: _ClassVar[int]
    STREAM_FIELD_NUMBER: _ClassVar[int]
    channels: int
    chunk_items: int
    chunk_length: int
    input_length: int
    items: int
    layout: _options_pb2.Layout
    part_items: int
    report: Report
    rows: int
    stream: bool
    def __init__(self, report: _Optional[_Union[Report, _Mapping]] = ..., layout: _Optional[_Union[_options_pb2.Layout, str]] = ..., channels: _Optional[int] = ..., rows: _Optional[int] = ..., input_length: _Optional[int] = ..., items: _Optional[int] = ..., stream: bool = ..., chunk_length: _Optional[int] = ..., chunk_items: _Optional[int] = ..., part_items: _Optional[int] = ...) -> None: ...

class ReconstructRequest(_message.Message):
    __slots__ = ["audio", "config", "encoding", "initial_phase", "known_mask", "known_phase", "method", "outputs", "sample_bits", "spectrogram", "transform", "values"]
    AUDIO_FIELD_NUMBER: _ClassVar[int]
    CONFIG_FIELD_NUMBER: _ClassVar[int]
    ENCODING_FIELD_NUMBER: _ClassVar[int]
    INITIAL_PHASE_FIELD_NUMBER: _ClassVar[int]
    KNOWN_MASK_FIELD_NUMBER: _ClassVar[int]
    KNOWN_PHASE_FIELD_NUMBER: _ClassVar[int]
    METHOD_FIELD_NUMBER: _ClassVar[int]
    OUTPUTS_FIELD_NUMBER: _ClassVar[int]
    SAMPLE_BITS_FIELD_NUMBER: _ClassVar[int]
    SPECTROGRAM_FIELD_NUMBER: _ClassVar[int]
    TRANSFORM_FIELD_NUMBER: _ClassVar[int]
    VALUES_FIELD_NUMBER: _ClassVar[int]
    audio: _array_pb2.Audio
    config: str
    encoding: _array_pb2.Encoding
    initial_phase: _array_pb2.Array
    known_mask: _array_pb2.Array
    known_phase: _array_pb2.Array
    method: _options_pb2.MethodOptions
    outputs: _options_pb2.Outputs
    sample_bits: int
    spectrogram: _array_pb2.Array
    transform: _options_pb2.TransformOptions
    values: _options_pb2.ValueOptions
    def __init__(self, spectrogram: _Optional[_Union[_array_pb2.Array, _Mapping]] = ..., audio: _Optional[_Union[_array_pb2.Audio, _Mapping]] = ..., transform: _Optional[_Union[_options_pb2.TransformOptions, _Mapping]] = ..., values: _Optional[_Union[_options_pb2.ValueOptions, _Mapping]] = ..., method: _Optional[_Union[_options_pb2.MethodOptions, _Mapping]] = ..., known_phase: _Optional[_Union[_array_pb2.Array, _Mapping]] = ..., known_mask: _Optional[_Union[_array_pb2.Array, _Mapping]] = ..., initial_phase: _Optional[_Union[_array_pb2.Array, _Mapping]] = ..., outputs: _Optional[_Union[_options_pb2.Outputs, _Mapping]] = ..., sample_bits: _Optional[int] = ..., encoding: _Optional[_Union[_array_pb2.Encoding, str]] = ..., config: _Optional[str] = ...) -> None: ...

class ReconstructResponse(_message.Message):
    __slots__ = ["audio", "coefficients", "phase", "report"]
    AUDIO_FIELD_NUMBER: _ClassVar[int]
    COEFFICIENTS_FIELD_NUMBER: _ClassVar[int]
    PHASE_FIELD_NUMBER: _ClassVar[int]
    REPORT_FIELD_NUMBER: _ClassVar[int]
    audio: _array_pb2.Audio
    coefficients: _array_pb2.Array
    phase: _array_pb2.Array
    report: Report
    def __init__(self, audio: _Optional[_Union[_array_pb2.Audio, _Mapping]] = ..., phase: _Optional[_Union[_array_pb2.Array, _Mapping]] = ..., coefficients: _Optional[_Union[_array_pb2.Array, _Mapping]] = ..., report: _Optional[_Union[Report, _Mapping]] = ...) -> None: ...

class ReconstructStreamRequest(_message.Message):
    __slots__ = ["audio", "config", "frames"]
    AUDIO_FIELD_NUMBER: _ClassVar[int]
    CONFIG_FIELD_NUMBER: _ClassVar[int]
    FRAMES_FIELD_NUMBER: _ClassVar[int]
    audio: _array_pb2.Array
    config: StreamConfig
    frames: _array_pb2.Array
    def __init__(self, config: _Optional[_Union[StreamConfig, _Mapping]] = ..., frames: _Optional[_Union[_array_pb2.Array, _Mapping]] = ..., audio: _Optional[_Union[_array_pb2.Array, _Mapping]] = ...) -> None: ...

class ReconstructStreamResponse(_message.Message):
    __slots__ = ["audio", "coefficients", "phase", "report", "spectrogram"]
    AUDIO_FIELD_NUMBER: _ClassVar[int]
    COEFFICIENTS_FIELD_NUMBER: _ClassVar[int]
    PHASE_FIELD_NUMBER: _ClassVar[int]
    REPORT_FIELD_NUMBER: _ClassVar[int]
    SPECTROGRAM_FIELD_NUMBER: _ClassVar[int]
    audio: _array_pb2.Array
    coefficients: _array_pb2.Array
    phase: _array_pb2.Array
    report: Report
    spectrogram: _array_pb2.Array
    def __init__(self, audio: _Optional[_Union[_array_pb2.Array, _Mapping]] = ..., phase: _Optional[_Union[_array_pb2.Array, _Mapping]] = ..., coefficients: _Optional[_Union[_array_pb2.Array, _Mapping]] = ..., spectrogram: _Optional[_Union[_array_pb2.Array, _Mapping]] = ..., report: _Optional[_Union[Report, _Mapping]] = ...) -> None: ...

class Report(_message.Message):
    __slots__ = ["channels", "delay_samples", "energies", "frames", "inconsistency_db", "iterations", "method", "relative_error_db", "samples", "seconds", "spectral_convergence_db", "transform", "values", "warnings"]
    CHANNELS_FIELD_NUMBER: _ClassVar[int]
    DELAY_SAMPLES_FIELD_NUMBER: _ClassVar[int]
    ENERGIES_FIELD_NUMBER: _ClassVar[int]
    FRAMES_FIELD_NUMBER: _ClassVar[int]
    INCONSISTENCY_DB_FIELD_NUMBER: _ClassVar[int]
    ITERATIONS_FIELD_NUMBER: _ClassVar[int]
    METHOD_FIELD_NUMBER: _ClassVar[int]
    RELATIVE_ERROR_DB_FIELD_NUMBER: _ClassVar[int]
    SAMPLES_FIELD_NUMBER: _ClassVar[int]
    SECONDS_FIELD_NUMBER: _ClassVar[int]
    SPECTRAL_CONVERGENCE_DB_FIELD_NUMBER: _ClassVar[int]
    TRANSFORM_FIELD_NUMBER: _ClassVar[int]
    VALUES_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    channels: int
    delay_samples: int
    energies: Energies
    frames: int
    inconsistency_db: float
    iterations: int
    method: _options_pb2.MethodOptions
    relative_error_db: float
    samples: int
    seconds: Seconds
    spectral_convergence_db: float
    transform: _options_pb2.TransformOptions
    values: _options_pb2.ValueOptions
    warnings: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, transform: _Optional[_Union[_options_pb2.TransformOptions, _Mapping]] = ..., values: _Optional[_Union[_options_pb2.ValueOptions, _Mapping]] = ..., method: _Optional[_Union[_options_pb2.MethodOptions, _Mapping]] = ..., channels: _Optional[int] = ..., frames: _Optional[int] = ..., samples: _Optional[int] = ..., iterations: _Optional[int] = ..., spectral_convergence_db: _Optional[float] = ..., inconsistency_db: _Optional[float] = ..., relative_error_db: _Optional[float] = ..., seconds: _Optional[_Union[Seconds, _Mapping]] = ..., warnings: _Optional[_Iterable[str]] = ..., delay_samples: _Optional[int] = ..., energies: _Optional[_Union[Energies, _Mapping]] = ...) -> None: ...

class Seconds(_message.Message):
    __slots__ = ["init", "refine", "synthesis", "total"]
    INIT_FIELD_NUMBER: _ClassVar[int]
    REFINE_FIELD_NUMBER: _ClassVar[int]
    SYNTHESIS_FIELD_NUMBER: _ClassVar[int]
    TOTAL_FIELD_NUMBER: _ClassVar[int]
    init: float
    refine: float
    synthesis: float
    total: float
    def __init__(self, init: _Optional[float] = ..., refine: _Optional[float] = ..., synthesis: _Optional[float] = ..., total: _Optional[float] = ...) -> None: ...

class StreamConfig(_message.Message):
    __slots__ = ["analyze", "channels", "config", "input_length", "input_peak", "items", "lookahead", "method", "outputs", "rows", "sample_bits", "stretch", "transform", "values"]
    ANALYZE_FIELD_NUMBER: _ClassVar[int]
    CHANNELS_FIELD_NUMBER: _ClassVar[int]
    CONFIG_FIELD_NUMBER: _ClassVar[int]
    INPUT_LENGTH_FIELD_NUMBER: _ClassVar[int]
    INPUT_PEAK_FIELD_NUMBER: _ClassVar[int]
    ITEMS_FIELD_NUMBER: _ClassVar[int]
    LOOKAHEAD_FIELD_NUMBER: _ClassVar[int]
    METHOD_FIELD_NUMBER: _ClassVar[int]
    OUTPUTS_FIELD_NUMBER: _ClassVar[int]
    ROWS_FIELD_NUMBER: _ClassVar[int]
    SAMPLE_BITS_FIELD_NUMBER: _ClassVar[int]
    STRETCH_FIELD_NUMBER: _ClassVar[int]
    TRANSFORM_FIELD_NUMBER: _ClassVar[int]
    VALUES_FIELD_NUMBER: _ClassVar[int]
    analyze: bool
    channels: int
    config: str
    input_length: int
    input_peak: float
    items: int
    lookahead: int
    method: _options_pb2.MethodOptions
    outputs: _options_pb2.Outputs
    rows: int
    sample_bits: int
    stretch: _options_pb2.StretchOptions
    transform: _options_pb2.TransformOptions
    values: _options_pb2.ValueOptions
    def __init__(self, transform: _Optional[_Union[_options_pb2.TransformOptions, _Mapping]] = ..., values: _Optional[_Union[_options_pb2.ValueOptions, _Mapping]] = ..., method: _Optional[_Union[_options_pb2.MethodOptions, _Mapping]] = ..., outputs: _Optional[_Union[_options_pb2.Outputs, _Mapping]] = ..., sample_bits: _Optional[int] = ..., channels: _Optional[int] = ..., rows: _Optional[int] = ..., lookahead: _Optional[int] = ..., stretch: _Optional[_Union[_options_pb2.StretchOptions, _Mapping]] = ..., analyze: bool = ..., input_length: _Optional[int] = ..., input_peak: _Optional[float] = ..., items: _Optional[int] = ..., config: _Optional[str] = ...) -> None: ...

class StretchRequest(_message.Message):
    __slots__ = ["audio", "encoding", "method", "sample_bits", "stretch", "transform"]
    AUDIO_FIELD_NUMBER: _ClassVar[int]
    ENCODING_FIELD_NUMBER: _ClassVar[int]
    METHOD_FIELD_NUMBER: _ClassVar[int]
    SAMPLE_BITS_FIELD_NUMBER: _ClassVar[int]
    STRETCH_FIELD_NUMBER: _ClassVar[int]
    TRANSFORM_FIELD_NUMBER: _ClassVar[int]
    audio: _array_pb2.Audio
    encoding: _array_pb2.Encoding
    method: _options_pb2.MethodOptions
    sample_bits: int
    stretch: _options_pb2.StretchOptions
    transform: _options_pb2.TransformOptions
    def __init__(self, audio: _Optional[_Union[_array_pb2.Audio, _Mapping]] = ..., stretch: _Optional[_Union[_options_pb2.StretchOptions, _Mapping]] = ..., transform: _Optional[_Union[_options_pb2.TransformOptions, _Mapping]] = ..., method: _Optional[_Union[_options_pb2.MethodOptions, _Mapping]] = ..., sample_bits: _Optional[int] = ..., encoding: _Optional[_Union[_array_pb2.Encoding, str]] = ...) -> None: ...

class StretchResponse(_message.Message):
    __slots__ = ["audio", "report"]
    AUDIO_FIELD_NUMBER: _ClassVar[int]
    REPORT_FIELD_NUMBER: _ClassVar[int]
    audio: _array_pb2.Audio
    report: Report
    def __init__(self, audio: _Optional[_Union[_array_pb2.Audio, _Mapping]] = ..., report: _Optional[_Union[Report, _Mapping]] = ...) -> None: ...

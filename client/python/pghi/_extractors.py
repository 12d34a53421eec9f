"""Calls the code that makes features, whether it is a function, a module or an extractor.

Neither PyTorch nor Transformers is imported unless the caller has done so.
"""
from __future__ import annotations

import inspect
import sys
from typing import Any, Mapping

from numpy.typing import NDArray

from ._arrays import Floats, as_array
from ._errors import InvalidArgumentError


def _extractor_of(code: Any) -> Any:
    """The feature extractor of Transformers that it is, or that it has as a processor; or None."""
    for part in (getattr(code, "feature_extractor", None), getattr(code, "audio_processor", None),
                 code):
        if any(kind.__name__ == "FeatureExtractionMixin" for kind in type(part).__mro__):
            return part
    return None


def stated_rate(code: Any) -> Any:
    code = _extractor_of(code) or code
    return getattr(code, "sampling_rate", None) or getattr(code, "sample_rate", None)


def _from_extractor(extractor: Any, audio: Floats, sample_rate: int) -> Any:
    keywords = inspect.signature(extractor.__call__).parameters
    rate = {"sampling_rate": sample_rate} if "sampling_rate" in keywords else {}
    # SpeechT5's makes a spectrogram only of its target. Some go wrong on what is no batch.
    found = (extractor(audio_target=[audio], **rate) if "audio_target" in keywords
             else extractor([audio], **rate))
    return next((found[name] for name in extractor.model_input_names if name in found), found)


def _from_module(module: Any, audio: Floats) -> Any:
    """In evaluation mode, which turns off dropout and masking."""
    torch = sys.modules["torch"]
    like = next((part for part in (*module.parameters(), *module.buffers())
                 if part.is_floating_point()), torch.empty(0))
    modes = [(part, part.training) for part in module.modules()]
    module.eval()
    try:
        with torch.no_grad():
            return module(torch.from_numpy(audio).to(like)[None])
    finally:
        for part, training in modes:
            part.training = training


def as_features(result: Any) -> NDArray[Any]:
    """Of several results, such as features and their lengths, it takes the first."""
    while isinstance(result, (Mapping, tuple)) and result:
        result = next(iter(result.values() if isinstance(result, Mapping) else result))
    if result is None:
        raise InvalidArgumentError("features: the function returned None; have it return them")
    return as_array(result)


def features_of(code: Any, audio: Floats, sample_rate: int) -> NDArray[Any]:
    """The code gets a copy of the audio, and what it returns is copied too."""
    torch = sys.modules.get("torch")
    if (extractor := _extractor_of(code)) is not None:
        result = _from_extractor(extractor, audio.copy(), sample_rate)
    elif torch is not None and isinstance(code, torch.nn.Module):
        result = _from_module(code, audio.copy())
    else:
        result = code(audio.copy())
    return as_features(result).copy()

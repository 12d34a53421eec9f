"""Tells a worse result from an unlucky rounding.

Long ADMM runs amplify rounding. On inputs that differ only in the last bit, release 458531b gives
from -48 to -30 dB at `best`, and exceeds its own recorded error about half of the time. Another
processor or compiler is one more such draw. So an error that exceeds the record is drawn again.
"""
import io

import numpy as np
import soundfile

from pghi.v1 import service_pb2
from promises.outcomes import outcome_breaks, pack, unpack

DRAWS = 60
# A build that holds in half of all draws has fewer than this once in 50,000 times.
LEAST_HELD = 15


def lasting_breaks(old, new, draw):
    """The breaks of `new` that are no matter of chance. `draw(seed)` gives another outcome."""
    breaks = outcome_breaks(old, new)
    only_errors = breaks and not outcome_breaks({**old, "errors": {}}, new)
    if only_errors and sum(not outcome_breaks(old, draw(seed))
                           for seed in range(DRAWS)) >= LEAST_HELD:
        return []
    return breaks


def nudged(values, seed):
    """The values in float32, of which about half have another last bit. Zeros stay."""
    bits = np.ascontiguousarray(values, "<f4").view("<u4")
    flips = np.random.default_rng(seed).integers(2, size=bits.shape, dtype="<u4")
    return (bits ^ flips * (values != 0)).view("<f4")


def nudged_flac(encoded, seed):
    samples, sample_rate = soundfile.read(io.BytesIO(encoded), dtype="int32")
    last_bits = np.random.default_rng(seed).integers(2, size=samples.shape, dtype="i4") << 8
    file = io.BytesIO()
    soundfile.write(file, samples ^ last_bits, sample_rate, "PCM_24", format="FLAC")
    return file.getvalue()


def nudged_request(rpc, frames, seed):
    """A recorded request whose FLAC file or float32 arrays differ in the last bit."""
    messages = list(map(getattr(service_pb2, rpc + "Request").FromString, unpack(frames)))
    for part in (part for message in messages for field, part in message.ListFields()
                 if field.name in ("audio", "frames", "spectrogram")):
        array = getattr(part, "samples", part)
        if getattr(part, "encoded", b""):
            part.encoded = nudged_flac(part.encoded, seed)
        elif len(array.data) == 4 * np.prod(array.shape):
            array.data = nudged(np.frombuffer(array.data, "<f4"), seed).tobytes()
    return pack(message.SerializeToString() for message in messages)

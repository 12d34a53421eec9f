"""Runs a recorded request or command line, and sums up what a program would see of it.

An outcome has `fixed`, values that must stay as they are; `keys`, fields that must stay present
with their type; and `errors`, in dB, which may only fall.
"""
import json
import struct
from pathlib import Path

import grpc
import numpy as np
import soundfile
from google.protobuf.json_format import MessageToDict

from harness import SERVICE, error_db, recording, run, stft
from pghi.v1 import service_pb2

SIZE, HOP, RATE = 256, 64, 16000
ROUNDING_DB = -100  # Errors below this are float32's rounding, and count as equal.
SLACK_DB = 0.1  # For the rounding of a processor that the record was not made on.
# A quality on mel bands may give up fit of the bands for a truer sound. So it is held only to the
# linear bins of the true audio, and by this much.
BANDS_SLACK_DB = 1
# These follow from the request alone. What a quality runs, times, warnings and versions do not.
FIXED = ("transform.", "values.", "channels", "frames", "samples", "status", "output", "input")


def speech():
    return recording()[9600:13696]


def tone(length=4096, hz=440):
    return (0.5 * np.sin(2 * np.pi * hz / RATE * np.arange(length))).astype("f4")


def audio_error(audio, truth):
    """How far the audio's magnitudes are from the truth's, by a transform of the tests' own."""
    first = np.reshape(audio, (-1, np.shape(audio)[-1]))[0]
    wanted = speech() if truth == "speech" else tone(len(first), truth)
    return error_db(*(abs(stft(signal[:min(len(first), len(wanted))], SIZE, HOP))
                      for signal in (wanted, first)))


def flatten(value, path=""):
    """{"a": [{"b": 1}]} becomes {"a.0.b": 1}. A list of plain values stays whole."""
    if isinstance(value, list) and value and isinstance(value[0], dict):
        value = dict(enumerate(value[:2]))
    if not isinstance(value, dict):
        return {path[:-1]: value}
    return {name: leaf for key, part in value.items()
            for name, leaf in flatten(part, f"{path}{key}.").items()}


def summarize(report, arrays, truth):
    fields = flatten(report)
    fixed = {key: value for key, value in fields.items() if key.startswith(FIXED)}
    fixed.update({name: [array.dtype.kind, *array.shape] for name, array in arrays.items()})
    errors = {key: value for key, value in fields.items()
              if key.endswith("spectral_convergence_db") and value is not None}
    if "audio" in arrays:
        errors["audio"] = audio_error(arrays["audio"], truth)
    if {"audio", "phase", "coefficients"} <= set(arrays):
        own = stft(arrays["audio"].ravel(), SIZE, HOP)
        phase, coefficients = (arrays[key].reshape(own.shape) for key in ("phase", "coefficients"))
        errors["phase"] = error_db(own, abs(coefficients) * np.exp(1j * phase))
        errors["coefficients"] = error_db(own, coefficients)
    return {"fixed": fixed,
            "keys": {key: "float" if type(value) is int else type(value).__name__
                     for key, value in fields.items()},
            "errors": {key: round(max(float(db), ROUNDING_DB), 2) for key, db in errors.items()}}


def pack(messages):
    """Messages as gRPC frames them: a zero, the size, and the bytes."""
    return b"".join(struct.pack(">BI", 0, len(message)) + message for message in messages)


def unpack(frames):
    while frames:
        end = 5 + struct.unpack(">I", frames[1:5])[0]
        yield frames[5:end]
        frames = frames[end:]


def arrays_of(replies):
    """Each array of a reply, or of a stream's replies joined along time."""
    pieces = {}
    for reply in replies:
        for field, part in reply.ListFields():
            if field.name == "audio" and getattr(part, "encoded", b""):
                Path("reply").write_bytes(part.encoded)
                pieces["audio"] = [soundfile.read("reply")[0].T]
            elif field.name in ("audio", "phase", "coefficients", "spectrogram"):
                array = getattr(part, "samples", part)
                pieces.setdefault(field.name, []).append(np.frombuffer(
                    array.data, "<c8" if field.name == "coefficients" else "<f4"
                ).reshape(tuple(array.shape)))
    return {name: np.concatenate(parts, -1) for name, parts in pieces.items()}


def send(server, rpc, frames, truth):
    """Sends the bytes as they are. Returns the outcome, and the arrays of the reply."""
    parse = getattr(service_pb2, rpc + "Response").FromString
    call = server.channel.stream_stream(SERVICE + rpc, None, parse)
    try:
        replies = list(call(unpack(frames), timeout=60))
    except grpc.RpcError as error:
        refusal = f"{error.code().name} {error.details().split(':')[0]}"
        return summarize({"status": refusal}, {}, truth), {}
    report = MessageToDict(getattr(replies[-1], "report", replies[-1]),
                           preserving_proto_field_name=True)
    report.pop("warnings", None)
    arrays = arrays_of(replies)
    return summarize(report, arrays, truth), arrays


def write_inputs():
    """The files that the recorded command lines name."""
    coefficients = stft(speech(), SIZE, HOP)
    Path("in").mkdir(exist_ok=True)
    soundfile.write("speech.wav", speech(), RATE)
    soundfile.write("tone.wav", tone(), RATE)
    np.savez("two.npz", S=abs(coefficients), other=np.ones((3, 3)))
    np.savetxt("s.csv", abs(coefficients), delimiter=",")
    for name, array in {
            "s": abs(coefficients), "in/a": abs(coefficients), "in/b": np.ones(0),
            "db": 20 * np.log10(abs(coefficients.T) / 2 + 1e-7), "phase": np.angle(coefficients),
            "mask": np.indices(coefficients.shape)[1] % 2 == 0}.items():
        np.save(name, array)


def command(line, status, truth, **options):
    """Runs a command line with --json, among the files of `write_inputs`."""
    report = json.loads(run(line, "--json", status=status, **options).stdout)
    output = Path(report.get("output", ""))
    arrays = {}
    if output.suffix in (".wav", ".flac"):
        arrays["audio"] = soundfile.read(output)[0].T
    elif output.suffix == ".npy":
        arrays["array"] = np.load(output)
    return summarize(report, arrays, truth)


def outcome_breaks(old, new):
    quality_on_bands = old["fixed"].get("values.mel_bands") and "method.quality" in old["keys"]

    def holds(part, key, was, now):
        if part == "errors" and quality_on_bands:
            return now is not None and (key != "audio" or now <= was + BANDS_SLACK_DB)
        if part == "errors":
            return now is not None and now <= was + SLACK_DB
        both_floats = isinstance(was, float) and isinstance(now, float)
        return abs(was - now) <= 1e-5 * abs(was) if both_floats else was == now

    return [f"{key} was {was}, and is {new[part].get(key)}" for part in ("fixed", "keys", "errors")
            for key, was in old[part].items() if not holds(part, key, was, new[part].get(key))]

"""One table of cases, run whole, streamed, remote, from Python and over HTTP."""
import contextlib
import functools
import json
import re
import warnings

import grpc
import numpy as np
import pytest
import soundfile

import pghi
from harness import MUSIC, SERVICE, SPEECH, Server, error_db, flags_of, recording, run, stft
from models import MODELS
from pghi._calls import Calls
from pghi._messages import filled
from pghi._requests import make_request
from pghi.v1 import service_pb2 as pb
from web import post, request

SIZES = {"fft_size": 1024, "hop": 256}
FORMULA = {**SIZES, "gradient": "formula"}
CQT = {"cqt": True, "sample_rate": 16000, "hop": 512}


@functools.cache
def music(name="loop_garzul"):
    return abs(stft(recording(MUSIC.with_stem(name)), 1024, 256))


@functools.cache
def long_speech():
    """Too long for a stream to solve it whole, so that every stream has joins."""
    clips = [recording(path) for path in sorted(SPEECH.parent.glob("*.wav"))]
    return np.concatenate(clips + [clip[::-1] for clip in clips])


def long_music():
    names = ["loop_mika", "guit_em9", "loop_safari", "loop_tabla"]
    audio = np.concatenate([recording(MUSIC.with_stem(name)) for name in names])
    return abs(stft(audio, 1024, 256))


def speech():
    return abs(stft(recording(), 1024, 256))


def stereo():
    return soundfile.read(MUSIC.with_stem("guit_em9"), frames=150_000, dtype="float32")[0].T


def mel():
    np.save("audio.npy", long_speech())
    run("analyze audio.npy -o mel.npy --preset tacotron2 --sample-rate 16000")
    return np.load("mel.npy")


def constant_q():
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return pghi.analyze(long_speech(), **CQT)


def padded_batch():
    values = MODELS["tacotron2"].features(long_speech())
    return np.stack([values[:, :1500], np.pad(values[:, :600], ((0, 0), (0, 900)))])


def changed(values, place, value):
    values = values.copy()
    values[place] = value
    return values


def late_peak(early_value):
    values = np.concatenate([np.zeros((513, 400), "f"), speech() * 237 / speech().max()], axis=1)
    return changed(values, (5, 2), early_value)


# The command, its input and its options; then a part of the refusal, or of each warning.
CASES = {
    "speech": ("invert", speech, SIZES),
    "long speech": ("invert", lambda: abs(stft(long_speech(), 1024, 256)), FORMULA),
    "long music": ("invert", long_music, SIZES),
    "long music, formula": ("invert", long_music, FORMULA),
    "long music, fast": ("invert", long_music, {**SIZES, "quality": "fast"}),
    "long music, best": ("invert", long_music, {**FORMULA, "quality": "best"}),
    "music, best": ("invert", music, {**FORMULA, "quality": "best"}),
    "drums": ("invert", lambda: music("loop_amen_full"), SIZES),
    "long mel": ("invert", mel, {"preset": "tacotron2", "sample_rate": 16000}),
    "batch": ("invert", lambda: np.stack(np.split(music()[:, :1200], 12, axis=1)), SIZES),
    "Fortran batch": ("invert", lambda: np.asfortranarray(
        np.stack(np.split(music()[:, :1200], 6, axis=1)).reshape(2, 3, 513, 200)), SIZES),
    "stereo": ("roundtrip", stereo, SIZES),
    "linked magnitudes": ("invert", lambda: np.stack([abs(stft(x, 1024, 256)) for x in stereo()]),
                          {**SIZES, "channels": "linked"}),
    "faint": ("invert", lambda: music() * 1e-22, FORMULA),
    "flat floor": ("invert", lambda: 20 * np.log10(np.maximum(music(), music().max() / 300)),
                   {**FORMULA, "scale": "db"}),
    "long Kaldi": ("invert", lambda: MODELS["kaldi"].features(long_speech()), {"preset": "kaldi"}),
    "long Coqui, turned round": ("invert", lambda: MODELS["coqui"].features(long_speech()).T,
                                 {"preset": "coqui"}),
    "channels last": ("invert", lambda: np.moveaxis(
        np.stack(np.split(music()[:, :1200], 6, axis=1)).reshape(3, 2, 513, 200), 1, -1).copy(),
        {**SIZES, "layout": "bins-frames-channels"}),
    "two-sided analysis, channels last": ("analyze", long_speech, {
        **SIZES, "layout": "frames-bins-channels", "bins": "centered", "preemphasis": 0.9}),
    "padded batch": ("invert", padded_batch, {"preset": "tacotron2"},
                     ["the last 900 frames of channel 1"]),
    "wrong scale": ("invert", lambda: MODELS["coqui"].features(long_speech()),
                    {"preset": "tacotron2"}, ["coqui"]),
    "stretch": ("stretch", stereo, {"rate": 1.2, "sample_rate": 44100, "fft_size": 2048}),
    "analysis": ("analyze", long_speech, {**SIZES, "convention": "torch"}),
    "constant-Q": ("invert", constant_q, CQT, ["longer than the filters"]),
    "constant-Q, stereo": ("roundtrip", stereo, CQT, ["longer than the filters"]),
    "constant-Q analysis": ("analyze", long_speech, {**CQT, "hop": 256, "bins_per_octave": 36}),
    "constant-Q, refused": ("invert", constant_q, {**CQT, "preemphasis": 0.9}, "does not apply"),
    "rtisi-la": ("invert", music, {**SIZES, "init": "pghi", "refine": "rtisi-la"},
                 ["makes its own start"]),
    "slightly negative": ("invert", lambda: late_peak(-0.3), SIZES, ["down to -0.3"]),
    "no hop": ("invert", music, {"gradient": "formula"}, ["hop was not given"]),
    "low overlap": ("invert", music, {"hop": 700}, ["low overlap"]),
    "one frame too long": ("invert", music, {**FORMULA, "length": 353_100},
                           ["if the audio is shifted"]),
    "swapped axes": ("invert", lambda: 2 * music().T, {"hop": 256, "gradient": "formula"},
                     ["axes look swapped", "above full scale", "poor result"]),
    "swapped axes, refused": ("invert", lambda: music().T, SIZES, "axes look swapped"),
    "wrong length": ("invert", music, {**SIZES, "length": 100_000}, "a hop near 72 would fit"),
    "negative": ("invert", lambda: late_peak(-3), SIZES, "from -3 (frame 2) to 237"),
    "NaN": ("invert", lambda: changed(music(), (7, 900), np.nan), SIZES, "frame 900, row 7"),
    "NaN sample": ("roundtrip", lambda: changed(stereo(), (1, 99_999), np.nan), SIZES,
                   "sample 99999 of channel 1"),
    "transposed audio": ("roundtrip", lambda: stereo().T, SIZES, "transpose it"),
}


def allowed_db(name, way):
    # The guitar's lowest strings beat within one bin, where two phases fit almost equally well.
    if name in ("stereo", "linked magnitudes", "constant-Q, stereo"):
        return 1.5
    # Small tiles lie 0.6 dB from one call on average, and 180 iterations amplify rounding: a change
    # in the input's last bit moves either result by up to 0.7 dB, as another processor does.
    if "best" in name:
        return 2 if "small server" in way else 1
    return 0.5


@pytest.fixture(scope="module")
def small_server():
    """It refuses all but the smallest of these calls, and its tiles have a few hundred frames."""
    with Server("--max-coefficients 600000 --max-channels 4") as running:
        yield running


def by_command(command, options, *more):
    done = run(command, "in.npy -o out.npy --json", flags_of(options), *more, status=None)
    assert done.returncode in (0, 2), done.stderr
    report = json.loads(done.stdout)
    if done.returncode:
        return report["error"], None
    return {key: report[key] for key in report.keys() - {"input", "output"}}, np.load("out.npy")


def by_python(command, values, options, address, monkeypatch):
    results = []
    original = Calls._run

    def keep_result(*arguments):
        results.append(original(*arguments))
        return results[-1]

    worker = pghi.Client(address) if address else contextlib.nullcontext(pghi)
    with worker as client, monkeypatch.context() as patch, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        patch.setattr(Calls, "_run", keep_result)  # Only `reconstruct` returns its report.
        try:
            output = (client.reconstruct(audio=values, **options).audio if command == "roundtrip"
                      else getattr(client, command)(values, **options))
        except pghi.InvalidArgumentError as error:
            return str(error), None
    return {"spectral_convergence_db": None, **results[0].report}, output


def keys(report):
    """All keys but the stream's delay, which is how a report says that the job was streamed."""
    return {(key, inner) for key, value in report.items() if key != "delay_samples"
            for inner in (value if isinstance(value, dict) else [None])}


def plain(warning):
    """Without the spelling of options, which the command gives as flags, and without decibels."""
    warning = warning.replace("`pghi identify`", "pghi.identify").replace("_", "-")
    return re.sub(r"-?[\d.]+ dB|--|(transform|values|method)\.", "", warning)


@pytest.mark.parametrize("name", CASES)
def test_every_way_gives_the_same_answer(name, server, small_server, monkeypatch):
    command, make, options, expected = (*CASES[name], [])[:4]
    values = make()
    np.save("in.npy", values)
    ways = {
        "whole": by_command(command, options, "--no-stream"),
        "streamed": by_command(command, options, "--stream"),
        "remote": by_command(command, options, "--server", server.address),
        "remote, streamed": by_command(command, options, "--stream --server", server.address),
        "small server": by_command(command, options, "--server", small_server.address),
        "Python": by_python(command, values, options, server.address, monkeypatch),
        "Python, embedded": by_python(command, values, options, None, monkeypatch),
        "Python, small server": by_python(command, values, options, small_server.address,
                                          monkeypatch),
    }
    whole, whole_output = ways["whole"]
    for way, (report, output) in ways.items():
        if isinstance(expected, str):
            assert output is None and expected in report, way
            continue
        assert output is not None, (way, report)
        assert output.shape == whole_output.shape and keys(report) == keys(whole), way
        assert len(report["warnings"]) == len(expected), (way, report["warnings"])
        assert all(part in text for part, text in zip(expected, report["warnings"])), way
        assert list(map(plain, report["warnings"])) == list(map(plain, whole["warnings"])), way
        for key in ("transform", "values", "method", "channels", "frames", "samples", "iterations"):
            assert report[key] == whole[key], (way, key)
        if whole["spectral_convergence_db"] is None:
            assert np.array_equal(output, whole_output), way
            continue
        assert report["spectral_convergence_db"] == pytest.approx(
            whole["spectral_convergence_db"], abs=allowed_db(name, way)), way
        if command == "invert" and options in (SIZES, FORMULA):
            heard = np.apply_along_axis(lambda x: abs(stft(x, 1024, 256)), -1, output.astype("d"))
            assert error_db(np.maximum(values, 0).astype("d"), heard) == pytest.approx(
                report["spectral_convergence_db"], abs=0.05), way
    if not isinstance(expected, str):
        streamed = {way for way, (report, _) in ways.items() if "delay_samples" in report}
        assert streamed - {"small server", "Python, small server"} == {"streamed",
                                                                       "remote, streamed"}
        # The command and Python follow one rule, and so get the same bytes.
        assert np.array_equal(ways["small server"][1], ways["Python, small server"][1])
        assert np.array_equal(ways["Python"][1], ways["Python, embedded"][1])


@pytest.mark.parametrize("name", CASES)
def test_both_doors_give_the_same_bytes_warnings_and_errors(name, server):
    command, make, options, expected = (*CASES[name], [])[:4]
    values = make()
    method = {"analyze": "Analyze", "stretch": "Stretch"}.get(command, "Reconstruct")
    given = {"spectrogram": values} if command == "invert" else {"audio": {"samples": values}}
    message = filled(getattr(pb, method + "Request")(), {**make_request(method, options), **given})
    as_file = post(server, "invert" if command == "roundtrip" else command, values, format="npy",
                   input=next(iter(given)), **options)
    as_message = request(server, SERVICE + method, message.SerializeToString(),
                         {"Content-Type": "application/proto"})
    try:
        response = server.method(method)(message)
    except grpc.RpcError as error:
        assert expected in error.details()
        for reply in (as_file, as_message):
            assert (reply.status, reply.json["code"].upper(), reply.json["message"]) == (
                400, error.code().name, error.details())
        return
    array = response.spectrogram if command == "analyze" else response.audio.samples
    assert as_file.array.tobytes() == array.data and list(as_file.array.shape) == array.shape
    assert as_file.warnings == response.report.warnings and len(as_file.warnings) == len(expected)
    assert as_file.report.get("spectral_convergence_db", 0) == (
        response.report.spectral_convergence_db)
    other = type(response).FromString(as_message.body)
    other.report.seconds.CopyFrom(response.report.seconds)
    assert other == response

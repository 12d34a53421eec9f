"""The RPCs, through bare gRPC."""
import io
import json
import queue
import re

import grpc
import numpy as np
import pytest
import soundfile
from google.protobuf import json_format

from callers import own_channel
from harness import (ROOT, SERVICE, SPEECH, Server, array_message, error_db, eventually, failure,
                     inversion, recording, report, run, stft)
from pghi.v1 import service_pb2 as pb

CODE = grpc.StatusCode
CONFIG = pb.ReconstructStreamRequest(config={"transform": {"fft_size": 512, "hop": 128},
                                             "lookahead": 1})


def chunk(frames):
    return pb.ReconstructStreamRequest(frames=array_message(frames))


def test_a_minimal_request(server, magnitudes):
    reply = server.method("Reconstruct")(inversion(magnitudes))
    audio = np.frombuffer(reply.audio.samples.data, "<f4")
    assert error_db(magnitudes, abs(stft(audio))) < -18
    assert reply.report.transform.fft_size == 512


def test_the_json_request_of_the_docs(server):
    text = re.search(r"```json\n(.*?)```", (ROOT / "docs/api.md").read_text(), re.DOTALL)[1]
    reply = server.method("Reconstruct")(json_format.ParseDict(json.loads(text),
                                                               pb.ReconstructRequest()))
    assert soundfile.info(io.BytesIO(reply.audio.encoded)).frames == reply.report.samples > 0


@pytest.mark.parametrize("encoding", ["ENCODING_WAV", "ENCODING_FLAC"])
def test_encoded_audio_both_ways(server, encoding):
    stereo = io.BytesIO()
    soundfile.write(stereo, np.outer(recording(), [1, 0.25]), 16000, format="FLAC")
    reply = server.method("Stretch")(pb.StretchRequest(
        audio={"encoded": stereo.getvalue()}, stretch={"rate": 2}, encoding=encoding))
    audio, rate = soundfile.read(io.BytesIO(reply.audio.encoded))
    assert (audio.shape, rate) == ((len(recording()) // 2, 2), 16000)
    assert error_db(audio[:, 0], 4 * audio[:, 1]) < -40


@pytest.mark.parametrize("fields, part", [
    ({}, "spectrogram: give either"),
    ({"spectrogram": {"shape": [3, 2], "values": [1, 1, float("nan"), 1, 1, 1]}}, "is nan"),
    ({"spectrogram": {"shape": [3, 2], "values": [1, 1, -1, 1, 1, 1]}}, "negative"),
    ({"spectrogram": {"shape": [3, 2], "data": b"123"}}, "needs 24 bytes"),
    ({"spectrogram": {"shape": [2**62, 2**62]}}, "overflows"),
    ({"spectrogram": {"shape": [1], "values": [1], "data": b"1234"}}, "set one of them"),
    ({"audio": {"encoded": b"not audio"}}, "audio.encoded"),
    ({"audio": {"encoded": SPEECH.read_bytes(), "sample_rate": 8000}}, "contradicts"),
    ({"audio": {"samples": {"shape": [1], "values": [1]}}, "encoding": 1}, "sample_rate"),
    ({"audio": {"encoded": SPEECH.read_bytes()}, "method": {"init": 99}}, "method.init"),
    ({"audio": {"encoded": SPEECH.read_bytes()}, "transform": {"hop": 4096}}, "leaves gaps")])
def test_bad_input_is_refused_and_the_server_goes_on(server, magnitudes, fields, part):
    error = failure(lambda: server.method("Reconstruct")(pb.ReconstructRequest(**fields)))
    assert error.code() == CODE.INVALID_ARGUMENT and part in error.details()
    assert server.method("Reconstruct")(inversion(magnitudes)).report.samples == 16000


def test_bytes_that_are_no_message(server):
    error = failure(lambda: server.channel.unary_unary(SERVICE + "Analyze")(b"\xff\xff\xff"))
    assert error.code() == CODE.INVALID_ARGUMENT


def test_health_and_reflection(server):
    check = server.channel.unary_unary("/grpc.health.v1.Health/Check")
    assert check(b"") == check(b"\x0a\x1bpghi.v1.PhaseReconstruction") == b"\x08\x01"
    reflect = server.channel.stream_stream(
        "/grpc.reflection.v1alpha.ServerReflection/ServerReflectionInfo")
    assert b"pghi.v1.PhaseReconstruction" in next(reflect(iter([b"\x3a\x00"])))


@pytest.mark.parametrize("service, method", [(b"grpc.health.v1.Health", b"Check"),
                                             (b"pghi.v1.PhaseReconstruction", b"Analyze")])
def test_reflection_describes_what_it_lists(server, service, method):
    reflect = server.channel.stream_stream(
        "/grpc.reflection.v1alpha.ServerReflection/ServerReflectionInfo")
    file_containing_symbol = b"\x22" + bytes([len(service)]) + service
    assert method in next(reflect(iter([file_containing_symbol])))


def test_a_stream_states_its_delay_and_answers_as_it_goes(server, magnitudes):
    requests = queue.Queue()
    replies = server.method("ReconstructStream")(iter(requests.get, None), timeout=60)
    requests.put(CONFIG)
    assert next(replies).report.delay_samples == 511 + 128
    requests.put(chunk(magnitudes[:, :10]))
    assert list(next(replies).audio.shape) == [1, 9 * 128 - 256]
    requests.put(None)
    assert next(replies).report.frames == 10


@pytest.mark.parametrize("requests, part", [
    ([], "no message"), ([chunk(np.ones((257, 1)))], "first message"), ([CONFIG], "ended empty"),
    ([CONFIG, CONFIG], "must hold frames"),
    ([CONFIG, chunk(np.ones((257, 5))), chunk(np.full((257, 2), np.inf))], "frame 5,")])
def test_a_bad_stream(server, requests, part):
    error = failure(lambda: list(server.method("ReconstructStream")(iter(requests))))
    assert error.code() == CODE.INVALID_ARGUMENT and part in error.details()


def test_a_slow_reader_holds_back_the_sender_and_an_idle_stream_frees_everything(magnitudes):
    sent, while_open = [], []

    def endless():
        yield CONFIG
        while len(sent) < 20000:
            sent.append(1)
            yield chunk(magnitudes)

    def has_ended():
        # Once the call has ended, gRPC takes the sender's chunks freely, and discards them.
        count = len(sent)
        if not (calls := server.calls()):
            while_open.append(count)
        return calls

    with Server("--idle-seconds 0.5") as server, \
            own_channel(server.address, ("grpc.http2.bdp_probe", 0)) as channel:
        unread = server.method("ReconstructStream", channel)(endless())
        assert eventually(has_ended)[0]["code"] == "DEADLINE_EXCEEDED"
        assert all(count < 300 for count in while_open)
        unread.cancel()

        requests = queue.Queue()
        requests.put(CONFIG)
        error = failure(lambda: list(server.method("ReconstructStream")(iter(requests.get, None))))
        requests.put(None)
        assert error.code() == CODE.DEADLINE_EXCEEDED and "idle" in error.details()
        eventually(lambda: server.metric("pghi_open_streams") == 0)
        assert server.metric("pghi_budget_used_bytes") == 0


@pytest.mark.parametrize("order", "CF")
def test_the_command_streams_what_the_server_cannot_take_whole(order):
    audio = np.stack([recording(), recording()[::-1]])
    np.save("in.npy", audio)
    with Server("--max-message 200KiB") as server:
        remote = f"--server {server.address} --hop 128"
        assert "delay_samples" in report("analyze in.npy -o m.npy --fft-size 512", remote)
        magnitudes = np.load("m.npy")
        assert error_db(abs(stft(audio[1])), magnitudes[1]) < -110
        np.save("m.npy", magnitudes.copy(order))
        assert "delay_samples" in report("invert m.npy -o out.npy --length", audio.shape[1], remote)
        assert error_db(magnitudes[1], abs(stft(np.load("out.npy")[1]))) < -18
        assert "ReconstructStream" in run("invert m.npy -o out.npy --no-stream", remote,
                                          status=2).stderr

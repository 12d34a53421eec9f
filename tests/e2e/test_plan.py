"""The Plan RPC: what it says must be what the job then does."""
import grpc
import numpy as np
import pytest

import pghi
from harness import SERVICE, Server, recording, stft
from pghi.v1 import service_pb2
from promises.other_servers import server_without_plan


def plan_of(server, shape, options=None, **fields):
    return server.method("Plan")(service_pb2.PlanRequest(options=options, shape=shape, **fields))


def test_it_foretells_the_report_of_the_call(server, remote, magnitudes):
    batch = np.stack([magnitudes] * 3)
    plan = plan_of(server, batch.shape, {"transform": {"hop": 128}})
    result = remote.reconstruct(batch, hop=128)
    assert (plan.report.channels, plan.report.samples) == result.audio.shape
    assert plan.report.transform.fft_size == result.report["transform"]["fft_size"] == 512
    assert plan.report.method.iterations == result.report["iterations"]
    assert (plan.items, plan.channels, plan.rows, plan.input_length) == batch.shape[:1] + (
        1, *magnitudes.shape)
    assert not plan.stream and not plan.part_items


def test_stereo_audio_is_linked_and_a_batch_is_not(server):
    assert plan_of(server, (5, 2, 16000), audio=True).channels == 2
    assert plan_of(server, (5, 20, 16000), audio=True).channels == 1


def test_it_names_the_layout_that_fits_a_preset(server):
    whisper = {"transform": {"preset": "PRESET_WHISPER"}}
    assert not plan_of(server, (80, 3000), whisper).layout
    assert plan_of(server, (3000, 80), whisper).rows == 80


def test_a_large_job_streams_and_a_large_batch_is_cut(server):
    options = {"transform": {"hop": 256}}
    assert plan_of(server, (513, 10**6), options).stream
    assert not plan_of(server, (64, 513, 100), options).part_items
    assert 0 < plan_of(server, (64, 513, 100), options, jobs=4).part_items <= 64 / 4


def test_its_chunks_fit_a_small_server():
    with Server("--max-message 256KiB") as small:
        plan = plan_of(small, (2, 513, 1), {"transform": {"hop": 256}}, live=True)
        config = {"transform": {"hop": 256}, "channels": plan.channels, "rows": plan.rows}
        shape = (plan.channels, plan.rows, plan.chunk_length)
        chunk = {"shape": shape, "data": np.ones(shape, "<c16").tobytes(),
                 "dtype": "DTYPE_COMPLEX128"}
        replies = list(small.method("ReconstructStream")(iter(
            [service_pb2.ReconstructStreamRequest(config=config),
             service_pb2.ReconstructStreamRequest(frames=chunk)])))
    assert replies[-1].report.frames == plan.chunk_length > 1


@pytest.mark.parametrize("shape, options, fields, words", [
    ((), {}, {}, "spectrogram: "),
    ((513, 0), {}, {}, "is empty"),
    ((513, -4), {}, {}, "spectrogram: "),
    ((0, 513, 4), {}, {"live": True}, "channels"),
    ((2**40, 2**40, 513, 4), {}, {}, "spectrogram: "),
    ((513, 4), {"transform": {"hop": 4096}}, {}, "transform.hop"),
    ((513, 4), {"analyze": True}, {}, "only audio"),
    ((513, 4), {"config": "{"}, {}, "config: "),
    ((513, 4), {}, {"jobs": -1}, "jobs: "),
])
def test_it_refuses_in_words(server, shape, options, fields, words):
    with pytest.raises(grpc.RpcError) as caught:
        plan_of(server, shape, options, **fields)
    assert caught.value.code().name in ("INVALID_ARGUMENT", "OUT_OF_RANGE")
    assert words in caught.value.details()


@pytest.mark.parametrize("path", [SERVICE + "Transcribe", "/pghi.v2.Other/Plan"])
def test_an_unknown_method_is_unimplemented(server, path):
    with pytest.raises(grpc.RpcError) as caught:
        server.channel.unary_unary(path)(b"", 60)
    assert caught.value.code().name == "UNIMPLEMENTED"


def test_python_does_without_it_on_an_older_server(magnitudes):
    speech = recording(length=32000)
    batch, stereo = np.stack([abs(stft(speech))] * 9), np.stack([speech, speech / 2])
    kaldi = pghi.analyze(speech, preset="kaldi")
    jobs = [lambda client: client.invert(batch, hop=128, iterations=0),
            lambda client: client.reconstruct(audio=np.stack([stereo] * 3), fft_size=512).audio,
            lambda client: np.hstack(list(client.stream([magnitudes] * 2, hop=128, lookahead=2))),
            lambda client: np.hstack(list(client.stream([kaldi], preset="kaldi", lookahead=2)))]
    with Server("--max-channels 2") as small, server_without_plan(small) as older, \
            pghi.Client(older) as guessing, pghi.Client(small.address) as asking:
        for job in jobs:
            assert np.array_equal(job(guessing), job(asking))

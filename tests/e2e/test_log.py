"""The log never holds up a call, and says what the caller saw."""
import json
import re
import threading

import grpc
import pytest

from callers import SPEECH
from harness import SERVICE, Server, eventually, failure, http_get, inversion
from unread_log import server_with_unread_log

CALLS = 6000  # More lines than the pipe and the server hold together.


def fill_the_log(channel):
    call = channel.unary_unary(SERVICE + "GetCapabilities")
    assert all(call(b"", 20) for _ in range(CALLS))


def test_an_unread_log_blocks_neither_calls_nor_stopping():
    with server_with_unread_log() as (process, channel, _):
        fill_the_log(channel)
        call = channel.unary_unary(SERVICE + "Reconstruct")
        assert call(inversion(SPEECH).SerializeToString(), 20)
        # Protobuf logs by itself that this `config` is not UTF-8.
        request = inversion(SPEECH, config="?").SerializeToString()[:-1] + b"\xff"
        assert failure(lambda: call(request, 20)).code() == grpc.StatusCode.INVALID_ARGUMENT
        process.terminate()
        assert process.wait(20) == 0


def test_dropped_lines_are_counted_and_mentioned_once_the_reader_is_back():
    with server_with_unread_log() as (process, channel, listening):
        fill_the_log(channel)
        metrics = http_get(f"http://{listening['http_address']}/metrics")
        dropped = int(re.search(r"^pghi_log_dropped_lines_total (\d+)", metrics, re.MULTILINE)[1])
        lines = []
        reader = threading.Thread(target=lambda: lines.extend(map(json.loads, process.stderr)))
        reader.start()
        eventually(lambda: len(lines) == CALLS - dropped)
        process.terminate()
        reader.join()
    assert dropped > 0 and lines[-1]["event"] == "stopped"
    assert [line["lines"] for line in lines if line["event"] == "log_lines_dropped"] == [dropped]


def test_a_closed_log_blocks_nothing():
    with server_with_unread_log() as (process, channel, listening):
        process.stderr.close()
        assert channel.unary_unary(SERVICE + "GetCapabilities")(b"", 20)
        eventually(lambda: "pghi_log_dropped_lines_total 0" not in http_get(
            f"http://{listening['http_address']}/metrics"))


@pytest.mark.parametrize("compression", [grpc.Compression.Gzip, grpc.Compression.Deflate])
def test_caller_log_and_metrics_agree_on_a_compressed_request(compression):
    with Server() as server:
        error = failure(lambda: server.method("Reconstruct")(inversion(SPEECH),
                                                             compression=compression))
        assert error.code() == grpc.StatusCode.UNIMPLEMENTED
        assert [call["code"] for call in eventually(server.calls)] == ["UNIMPLEMENTED"]
        assert server.metric('pghi_calls_total{code="UNIMPLEMENTED"') == 1
        assert "turn compression off" in error.details()

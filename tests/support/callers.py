"""Callers that keep a server occupied in some way, through bare gRPC and so without retries."""
import collections
import contextlib
import queue
import threading
import time

import grpc
import numpy as np

from harness import CHANNEL_OPTIONS, array_message, http_get, inversion, recording, stft
from pghi.v1 import service_pb2 as pb

ENDLESS = "--max-iterations 1000000 --max-work-seconds 1000000"
PUSHBACK = "grpc-retry-pushback-ms"
SPEECH = np.ascontiguousarray(abs(stft(recording(length=16000))))
LIVE = {"transform": {"fft_size": 512, "hop": 128}, "lookahead": 1}


def own_channel(address, *options):
    """One with a connection to itself."""
    return grpc.insecure_channel(address, [*CHANNEL_OPTIONS, *options,
                                           ("grpc.use_local_subchannel_pool", 1)])


def occupy(server, **options):
    """A call that keeps a worker until it is cancelled. The server needs ENDLESS."""
    return server.method("Reconstruct").future(
        inversion(SPEECH, method={"iterations": 1000000}), **options)


def outcome(call):
    """The name of a finished call's status, or "pushback" for a refusal that has one."""
    pushed_back = (call.code() == grpc.StatusCode.RESOURCE_EXHAUSTED
                   and PUSHBACK in dict(call.trailing_metadata()))
    return "pushback" if pushed_back else call.code().name


class Stream:
    """It sends only what it is given. Leaving the `with` cancels it."""

    def __init__(self, server, config=None, channel=None, method="ReconstructStream"):
        self._requests = queue.Queue()
        self.call = server.method(method, channel, streamed=True)(
            iter(self._requests.get, None), timeout=300)
        if config is not None:
            self.send(pb.ReconstructStreamRequest(config=config))
            self.report = next(self.call).report

    def __enter__(self):
        return self

    def __exit__(self, *failure):
        self.call.cancel()
        self.send(None)

    def send(self, message):
        """A message, an array of frames, or None for the end."""
        if isinstance(message, np.ndarray):
            message = pb.ReconstructStreamRequest(frames=array_message(message))
        self._requests.put(message)

    def audio(self):
        """Ends the input, and returns the audio that has not been read yet."""
        self.send(None)
        return np.concatenate([np.frombuffer(reply.audio.data, "<f4") for reply in self.call])


@contextlib.contextmanager
def repeated(step, pause):
    """Calls `step` on a thread until the `with` ends, and counts what it returns or raises."""
    counts, stop = collections.Counter(), threading.Event()

    def loop():
        due = time.monotonic()
        while True:
            try:
                counts[step()] += 1
            except (grpc.RpcError, OSError, StopIteration) as error:
                counts[outcome(error) if isinstance(error, grpc.RpcError) else repr(error)] += 1
            due += pause
            if stop.wait(max(0, due - time.monotonic())):
                return

    thread = threading.Thread(target=loop)
    thread.start()
    try:
        yield counts
    finally:
        stop.set()
        thread.join()


@contextlib.contextmanager
def health_checks(server, timeout):
    """Asks over gRPC and HTTP ten times a second, and counts the answers."""
    with own_channel(server.address) as channel:
        check = channel.unary_unary("/grpc.health.v1.Health/Check")

        def step():
            serving = check(b"", timeout) == b"\x08\x01"
            ready = http_get(f"http://{server.http_address}/readyz", timeout) == "ok\n"
            return "OK" if serving and ready else "not serving"

        with repeated(step, 0.1) as counts:
            yield counts


@contextlib.contextmanager
def live_streams(server, count):
    """Feeds streams at the pace of speech, 64 ms at a time, and counts the rounds of chunks."""
    with contextlib.ExitStack() as stack:
        channel = stack.enter_context(own_channel(server.address))
        streams = [stack.enter_context(Stream(server, LIVE, channel)) for _ in range(count)]
        chunk = pb.ReconstructStreamRequest(frames=array_message(SPEECH[:, 40:48]))

        def step():
            for stream in streams:
                stream.send(chunk)
            return "OK" if all([next(stream.call).audio.data for stream in streams]) else "empty"

        with repeated(step, 0.064) as counts:
            yield counts
        for stream in streams:
            with contextlib.suppress(grpc.RpcError):
                stream.audio()
            counts[outcome(stream.call)] += 1

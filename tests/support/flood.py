"""Callers who keep a server as full as they can, and the largest call that it takes."""
import collections
import contextlib
import threading
import time

import grpc
import numpy as np

from callers import SPEECH, outcome, own_channel
from harness import SERVICE, inversion
from web import LeanCaller


def call_of(frames, iterations):
    """The keywords of Client.invert for speech of this many frames at 512/128."""
    return {"spectrogram": np.resize(SPEECH.T, (frames, len(SPEECH))).T, "hop": 128,
            "iterations": iterations}


def payload_of(frames, iterations):
    return inversion(call_of(frames, iterations)["spectrogram"],
                     method={"iterations": iterations}).SerializeToString()


def most_frames(server, iterations):
    """Of a call that the idle server takes, to within a hundredth."""
    call = server.channel.unary_unary(SERVICE + "Reconstruct")
    fits, too_many = 1, 1 << 17
    while too_many > 1.01 * fits + 1:
        middle = int(np.ceil((fits * too_many) ** 0.5))
        if outcome(call.future(payload_of(middle, iterations), timeout=120)) == "OK":
            fits = middle
        else:
            too_many = middle
    return fits


@contextlib.contextmanager
def flood(server, payload, callers, most_seconds=120):
    """Each caller has a connection of its own, and calls again at once whatever the answer was.

    If the server has an HTTP door, every other caller takes that. Yields the counts of outcomes.
    """
    counts, stop = collections.Counter(), threading.Event()
    end = time.monotonic() + most_seconds

    def loop():
        with own_channel(server.address) as channel:
            call = channel.unary_unary(SERVICE + "Reconstruct")
            while not stop.wait(0.002) and time.monotonic() < end:
                try:
                    call(payload, most_seconds)
                    counts["OK"] += 1
                except grpc.RpcError as error:
                    counts[outcome(error)] += 1

    def web_loop():
        call = LeanCaller(server.web_address, SERVICE + "Reconstruct", payload, "application/proto")
        while not stop.wait(0.002) and time.monotonic() < end:
            counts[call()] += 1

    threads = [threading.Thread(target=web_loop if index % 2 and server.web_address else loop)
               for index in range(callers)]
    for thread in threads:
        thread.start()
    try:
        yield counts
    finally:
        stop.set()
        for thread in threads:
            thread.join()

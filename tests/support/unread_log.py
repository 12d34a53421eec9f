"""A server whose standard error is a pipe that nobody reads."""
import contextlib
import json
import subprocess

from callers import own_channel
from harness import ENVIRONMENT, SERVER


@contextlib.contextmanager
def server_with_unread_log():
    """Yields the process, a channel to it, and its `listening` line, which is the last one read."""
    flags = "--listen 127.0.0.1:0 --http-listen 127.0.0.1:0 --log-format json".split()
    with subprocess.Popen([SERVER, *flags], stderr=subprocess.PIPE, env=ENVIRONMENT) as process:
        try:
            listening = next(line for line in map(json.loads, process.stderr)
                             if line["event"] == "listening")
            with own_channel(listening["address"]) as channel:
                yield process, channel, listening
        finally:
            process.kill()

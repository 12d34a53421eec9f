"""Real programs and real recordings, for the end-to-end tests and the benchmarks."""
import atexit
import contextlib
import io
import json
import os
import signal
import socket
import subprocess
import sys
import tempfile
import textwrap
import time
import unittest
import urllib.request
import weakref
from pathlib import Path

import grpc
import numpy as np
import scipy.fft
import soundfile

import pghi
from pghi.v1 import service_pb2

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("PGHI_BUILD", ROOT / "build"))
PGHI = BUILD / "bin/pghi"
SERVER = BUILD / "bin/pghi-server"
SPEECH = Path("/usr/share/pocketsphinx/test/data/librivox/"
              "sense_and_sensibility_01_austen_64kb-0880.wav")
MUSIC = Path("/usr/share/sonic-pi/samples/loop_garzul.flac")
RELEASES = sorted(path for path in (ROOT / "tests/released").iterdir() if path.is_dir())
SERVICE = "/pghi.v1.PhaseReconstruction/"
CHANNEL_OPTIONS = [("grpc.max_receive_message_length", -1), ("grpc.enable_http_proxy", 0),
                   ("grpc.enable_retries", 0)]
# The package in the checkout has no core beside it, so it is given that of the build.
if "site-packages" not in Path(pghi.__file__).parts:
    os.environ["PGHI_PYTHON_LIBRARY"] = str(BUILD / "lib/libpghi_python.so")
KEPT_SETTINGS = ("PGHI_PYTHON_LIBRARY", "PGHI_SIMD")
# What a sanitizer's run sets for Python must not reach the other programs.
SANITIZER = {name: value for name, value in os.environ.items()
             if name in ("LD_PRELOAD", "ASAN_OPTIONS")}
ENVIRONMENT = {name: value for name, value in os.environ.items()
               if name in KEPT_SETTINGS or not (name.startswith("PGHI_") or name in SANITIZER)}


def recording(path=SPEECH, length=None):
    """The first channel, repeated or cut to `length` samples."""
    samples = soundfile.read(path, dtype="float32", always_2d=True)[0][:, 0]
    return samples if length is None else np.resize(samples, length)


def stft(signal, size=512, hop=128):
    """librosa's, as bins by frames."""
    frames = np.lib.stride_tricks.sliding_window_view(np.pad(signal, size // 2), size)[::hop]
    return scipy.fft.rfft(frames * np.hanning(size + 1)[:-1].astype(signal.dtype)).T


def error_db(reference, other):
    assert np.shape(reference) == np.shape(other)
    return 20 * np.log10(max(np.linalg.norm(reference - other) / np.linalg.norm(reference), 1e-15))


def level_db(reference, other):
    return 20 * np.log10(np.linalg.norm(other) / np.linalg.norm(reference))


def words(*arguments):
    """Splits strings at blanks, and leaves paths and numbers whole."""
    return [word for argument in arguments
            for word in (argument.split() if isinstance(argument, str) else [str(argument)])]


def run(*arguments, status=0, stdin=None, env=None, **options):
    """Runs the command. Standard error comes back as text, and standard output as bytes.

    `stdin` is bytes or an open file. With a `status` of None, any will do.
    """
    source = "input" if isinstance(stdin, bytes) else "stdin"
    done = subprocess.run([PGHI, *words(*arguments)], stderr=subprocess.PIPE, timeout=300,
                          env={**ENVIRONMENT, **(env or {})},
                          **{"stdout": subprocess.PIPE, source: stdin, **options})
    done.stderr = done.stderr.decode(errors="replace")
    assert status in (None, done.returncode), done.stderr
    return done


def namespace(kind):
    """The words that start a program in its own namespace. Without one, the test is skipped."""
    prefix = ["unshare", "--map-root-user", kind]
    if subprocess.run([*prefix, "true"], capture_output=True).returncode != 0:
        raise unittest.SkipTest("this machine allows no namespaces")
    return prefix


def python(script, prefix=(), **env):
    """Runs a script in a fresh interpreter, and returns what it prints. It must end cleanly."""
    path = os.pathsep.join([str(Path(pghi.__file__).parents[1]), str(ROOT / "tests/support")])
    env = {**ENVIRONMENT, **SANITIZER, "PYTHONPATH": path, "PGHI_BUILD": str(BUILD), **env}
    done = subprocess.run([*prefix, sys.executable, "-c", textwrap.dedent(script)], text=True,
                          env=env, capture_output=True, timeout=300)
    assert (done.returncode, done.stderr) == (0, ""), done.stderr
    return done.stdout


def report(*arguments, **options):
    return json.loads(run(*arguments, "--json", **options).stdout)


def refusal(*arguments, **options):
    return run(*arguments, status=2, **options).stderr


def flags_of(options):
    """Python's keywords as the command's flags. Arrays are saved to files."""
    flags = []
    for name, value in options.items():
        flag = "--" + name.replace("_", "-")
        if isinstance(value, np.ndarray):
            np.save(f"{name}.npy", value)
            value = f"{name}.npy"
        if isinstance(value, tuple):
            value = ":".join(map(str, value))
        flags.append(flag if value is True else f"{flag}={value}")
    return " ".join(flags)


def invert(values, flags, *more):
    """The command's audio for an array or a file, and its report."""
    if isinstance(values, np.ndarray):
        np.save("values.npy", values)
    found = report("invert", "values.npy" if isinstance(values, np.ndarray) else Path(values),
                   "-o audio.npy", flags, *more)
    return np.load("audio.npy"), found


def eventually(condition, seconds=30):
    """Waits for something that must happen. The bound only ends a test that has failed."""
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.005)
    return result


def open_files(process, folder="."):
    """The files in a folder that a process has open, also those that have no name yet."""
    found = []
    for link in Path(f"/proc/{process.pid}/fd").iterdir():
        with contextlib.suppress(FileNotFoundError):
            found.append(Path(os.readlink(link)))
    return [path for path in found if path.parent == Path(folder).resolve()]


def free_port():
    """One that stays free until the caller uses it.

    It lies below those that the system hands out. Other tests leave it alone, since this process
    keeps a Unix socket that is named after it.
    """
    for port in range(20000 + os.getpid() % 8000, 32768):
        claim = socket.socket(socket.AF_UNIX)
        with contextlib.suppress(OSError), socket.socket() as probe:
            claim.bind(f"\0pghi-test-port-{port}")
            probe.bind(("127.0.0.1", port))
            atexit.register(claim.close)
            return port
        claim.close()
    raise OSError("no port is free")


def address_of(text):
    host, port = text.rsplit(":", 1)
    return host, int(port)


def listens(address):
    with socket.socket() as probe:
        return probe.connect_ex(address_of(address)) == 0


def http_get(url, timeout=30):
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with direct.open(url, timeout=timeout) as reply:
        return reply.read().decode()


class Server:
    """A pghi-server on loopback. Leaving the `with` stops it, and checks that it exits with 0."""

    def __init__(self, *flags, program=SERVER, env=None, **options):
        defaults = {"PGHI_LISTEN": "127.0.0.1:0", "PGHI_HTTP_LISTEN": "127.0.0.1:0",
                    "PGHI_LOG_FORMAT": "json"}
        with tempfile.NamedTemporaryFile(delete=False) as log:
            # Tests read the log after the server has stopped, so it lasts as long as this object.
            self._log = Path(log.name)
            weakref.finalize(self, self._log.unlink)
            self.process = subprocess.Popen(
                [program, *words(*flags)], stderr=log,
                env={**ENVIRONMENT, **defaults, **(env or {})}, **options)
        eventually(lambda: self.process.poll() is not None or self.events("listening"))
        assert self.events("listening"), self.log()
        self.address = self.events("listening")[0]["address"]
        self.http_address = self.events("listening")[0]["http_address"]
        self.web_address = self.events("listening")[0].get("web_address")
        self.channel = grpc.insecure_channel(self.address, CHANNEL_OPTIONS)

    def __enter__(self):
        return self

    def __exit__(self, *failure):
        self.channel.close()
        self.process.send_signal(signal.SIGCONT)
        self.process.terminate()
        try:
            assert self.process.wait(60) in (0, -signal.SIGKILL), self.log()[-3000:]
        finally:
            self.process.kill()

    def freeze(self):
        self.process.send_signal(signal.SIGSTOP)
        stat = Path(f"/proc/{self.process.pid}/stat")
        eventually(lambda: stat.read_text().split()[2] == "T")

    def log(self):
        """What has been written so far. It lags behind the server until that has stopped."""
        return self._log.read_text()

    def events(self, name):
        lines = [json.loads(line) for line in self.log().split("\n")[:-1] if line.startswith("{")]
        return [line for line in lines if line["event"] == name]

    def calls(self):
        """The log's line of each call that has ended. It waits for them, so the server must run."""
        ended = self.metric("pghi_calls_total")
        eventually(lambda: len(self.events("call")) >= ended)
        return self.events("call")

    def call(self, request_id):
        """One call's line. It is waited for, since a call over HTTP ends after its reply."""
        return eventually(lambda: [call for call in self.events("call")
                                   if call["request_id"] == request_id])[-1]

    def method(self, name, channel=None, streamed=False):
        """The bare RPC, without the package's retries."""
        channel = channel or self.channel
        streamed = streamed or name == "ReconstructStream"
        kind = channel.stream_stream if streamed else channel.unary_unary
        return kind(SERVICE + name, lambda message: message.SerializeToString(),
                    getattr(service_pb2, name + "Response").FromString)

    def metric(self, name):
        lines = http_get(f"http://{self.http_address}/metrics").splitlines()
        return sum(float(line.split()[-1]) for line in lines if line.startswith(name))

    def memory_mb(self, field="VmHWM"):
        """Peak resident memory, or with "VmRSS" the present one."""
        status = Path(f"/proc/{self.process.pid}/status").read_text()
        return int(status.split(field + ":")[1].split()[0]) * 1024 / 1e6


def array_message(array):
    return {"shape": array.shape, "data": np.ascontiguousarray(array, "<f4").tobytes()}


def inversion(magnitudes, hop=128, **fields):
    return service_pb2.ReconstructRequest(
        spectrogram=array_message(magnitudes), transform={"hop": hop}, **fields)


def failure(call):
    """The grpc.RpcError that a call must raise."""
    try:
        call()
    except grpc.RpcError as error:
        return error
    raise AssertionError("the call succeeded")


@contextlib.contextmanager
def command(*arguments):
    """The command, with pipes for all three of its standard files."""
    with subprocess.Popen([PGHI, *words(*arguments)], stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                          stderr=subprocess.PIPE, env=ENVIRONMENT) as process:
        try:
            yield process
        finally:
            process.kill()


def speech_as_wav():
    wav = io.BytesIO()
    soundfile.write(wav, recording(), 16000, format="WAV")
    return wav.getvalue()

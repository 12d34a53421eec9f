"""The core inside Python: the same as a server, and a good guest."""
import gc
import os
import random
import threading
import tracemalloc
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import pghi
from harness import SANITIZER, namespace, python, recording, run, stft
from pghi._requests import keywords_of

NOISE = """import numpy as np, pghi
noise = np.random.default_rng(1).normal(0, 0.1, (400, 128)).astype("f4")
S = abs(np.fft.rfft(np.hstack([np.roll(noise, -n, 0) for n in range(4)]) * np.hanning(512))).T"""
ODD_VALUES = {
    "int32": [0, 1, 2, 3, 16, 64, 100, 256, -1, 1 << 40, 2.5, "7", np.int8(4), True],
    "double": [0, 0.5, 1, 100.25, -1, 1e-320, 1e300, np.nan, -np.inf, "1", np.float32(0.9),
               10**400],
    "bool": [True, False, 1, np.True_, "no"],
    "floats": [[], 2, (0, 1), (1, np.nan), [1e300], np.hanning(256), np.eye(129)[:, ::4], "a",
               [1j]],
    "array": [np.zeros((129, 24)), np.ones((129, 24), bool), np.ones(3), 1, ["a"]],
    "string": [{"n_fft": 256}, {"num_mels": 129, "n_fft": 256, "hop_size": 64, "win_size": 256,
                                "sampling_rate": 8000, "fmin": 0, "fmax": None}, "missing.json"],
}


def outcome(call, *arguments, **options):
    """All that a caller can see, but for the time taken."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            result = call(*arguments, **options)
            if isinstance(result, pghi.Result):
                result.report["seconds"] = sorted(result.report["seconds"])
                result = vars(result)
            elif not isinstance(result, np.ndarray):
                result = dict(enumerate(result))
        except (pghi.PghiError, TypeError) as error:
            result = (type(error), str(error), getattr(error, "code", None))
    return plain(result), [str(warning.message) for warning in caught]


def plain(value):
    if isinstance(value, dict):
        return {key: plain(part) for key, part in value.items()}
    if isinstance(value, np.ndarray):
        return value.shape, value.dtype, value.tobytes()
    return type(value), value


@pytest.mark.parametrize("call", ["Reconstruct", "Analyze", "Stretch", "Stream"])
def test_random_calls_end_as_they_do_on_a_server(remote, call):
    chance = random.Random(call)
    audio = recording()[8000:9500]
    values = abs(stft(audio, 256, 64))
    name, given, usual = {
        "Reconstruct": ("reconstruct", values, {"hop": 64, "outputs": ["audio", "coefficients"]}),
        "Analyze": ("analyze", audio, {"fft_size": 256, "sample_rate": 8000}),
        "Stretch": ("stretch", audio, {"sample_rate": 8000, "rate": 1.5, "semitones": 1}),
        "Stream": ("stream", np.array_split(values, 3, -1), {"hop": 64})}[call]
    refused = 0
    for _ in range(300):
        options = dict(usual)
        for keyword, (_, kind) in chance.sample(sorted(keywords_of(call).items()), 2):
            options[keyword] = chance.choice(
                kind if isinstance(kind, tuple) else ODD_VALUES.get(kind, ODD_VALUES["int32"]))
        here = outcome(getattr(pghi, name), given, **options)
        there = outcome(getattr(remote, name), given, **options)
        if "pass the limit" not in str(there):  # A server's limits are its own.
            assert here == there, options
        refused += here[0][0] is tuple if isinstance(here[0], tuple) else 0
    assert 30 < refused < 270


@pytest.mark.parametrize("kind", ["f2", ">f4", "f8", "g", "c8", "c16", "i2", ">u4", "i8", "?"])
def test_every_type_and_order_is_read_as_a_server_reads_it(remote, magnitudes, kind):
    batch = (np.stack([magnitudes[:, :30], magnitudes[:, 30:60]]) * 100).astype(kind)
    for values in (batch, np.asfortranarray(batch), batch[:, :, ::-2], batch[:0], batch[0, 0, 0],
                   np.broadcast_to(batch[0], batch.shape)):
        assert outcome(pghi.reconstruct, values, hop=128) == outcome(remote.reconstruct, values,
                                                                     hop=128)


def test_a_long_array_is_streamed_as_for_a_server(remote):
    values = abs(stft(recording(length=1024 * 3000), 4096, 1024)).astype("f8")
    here = outcome(pghi.reconstruct, values, hop=1024, init="spsi")
    assert "delay_samples" in here[0]["report"]
    assert here == outcome(remote.reconstruct, values, hop=1024, init="spsi")


@pytest.mark.parametrize("kind, order", [("f4", "C"), ("f4", "F"), ("f8", "F"), ("c8", "C")])
def test_neither_input_nor_output_is_copied(kind, order):
    values = np.asarray(abs(stft(recording(length=200_000))), kind, order)
    values.flags.writeable = False
    pghi.invert(values[:, :9], hop=128)
    tracemalloc.start()  # It sees what Python and NumPy allocate, but not what the core does.
    audio = pghi.invert(values, hop=128, quality="fast")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < audio.nbytes / 10


def test_a_result_is_an_ordinary_array_that_keeps_its_memory(magnitudes):
    expected = pghi.invert(magnitudes, hop=128).copy()
    part = pghi.reconstruct(magnitudes, hop=128, outputs=["audio", "phase"]).audio[100:]
    gc.collect()
    others = [pghi.invert(magnitudes / 2, hop=128) for _ in range(4)]
    part *= 2
    assert type(part) is np.ndarray and np.array_equal(part, 2 * expected[100:])
    assert not np.shares_memory(*others[:2])


@pytest.mark.skipif(bool(SANITIZER), reason="the sanitizer holds on to freed memory")
def test_results_errors_and_streams_are_freed():
    grown = python(NOISE + """
import resource, warnings
warnings.simplefilter("ignore")
def work():
    for _ in range(100):
        pghi.reconstruct(S, hop=128, init="zero", outputs=["coefficients"], threads=1)
        next(pghi.stream([S, S], hop=128, init="zero", threads=1))
        try:
            list(pghi.stream([S, S * np.nan], hop=128, init="zero", threads=1))
        except ValueError:
            pass
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
print(-work() + work())""")
    assert int(grown) < 10_000  # In KiB. Each result alone is 800.


@pytest.mark.skipif(bool(SANITIZER), reason="the sanitizer has an allocator of its own")
def test_a_bounded_amount_of_memory_is_kept_for_the_next_call():
    faults, kept = python(NOISE + """
import ctypes, resource, warnings
warnings.simplefilter("ignore")
def faults(frames):
    before = resource.getrusage(resource.RUSAGE_SELF).ru_minflt
    pghi.invert(frames, hop=128, threads=1)
    return resource.getrusage(resource.RUSAGE_SELF).ru_minflt - before
def megabytes():
    ctypes.CDLL(None).malloc_trim(0)
    return int(open("/proc/self/statm").read().split()[1]) * resource.getpagesize() >> 20
inputs = [np.tile(S, count) for count in (4, 7, 10, 13, 16, 19)]
first = faults(inputs[0])
before = megabytes()
print(faults(inputs[0]) / first)
for frames in inputs:
    faults(frames)
print(megabytes() - before)""").split()
    assert float(faults) < 0.3 and int(kept) <= 48


def test_threads(either_place, magnitudes):
    expected = pghi.invert(magnitudes, hop=128)
    for count in (1, 2, 64):
        assert np.array_equal(pghi.invert(magnitudes, hop=128, threads=count), expected)
    for bad in (-1, 5000, 1.5):
        with pytest.raises(pghi.InvalidArgumentError, match="^threads: "):
            pghi.griffinlim(magnitudes, threads=bad)


def test_one_thread_starts_no_other():
    assert python(NOISE + """
import os, pathlib
def helpers():
    return sum(path.read_text() == "pghi-helper\\n"
               for path in pathlib.Path("/proc/self/task").glob("*/comm"))
pghi.griffinlim(S, threads=1)
print(helpers())
pghi.griffinlim(S, threads=2)
print(helpers() == min(2, len(os.sched_getaffinity(0))) - 1)""") == "0\nTrue\n"


@pytest.mark.skipif(len(os.sched_getaffinity(0)) < 2, reason="one core allows only one thread")
@pytest.mark.parametrize("limit", ["none", "variable", "quota"])
def test_the_default_threads_honour_omp_num_threads_and_a_quota(limit):
    quota = 'mount -t tmpfs none /sys/fs/cgroup; echo 1000 1000 >/sys/fs/cgroup/cpu.max; exec "$@"'
    printed = python("""
        import os, numpy, pghi
        for threads in (None, 2):
            before = len(os.listdir("/proc/self/task"))
            pghi.reconstruct(audio=numpy.sin(numpy.arange(99999.0)), threads=threads)
            print(len(os.listdir("/proc/self/task")) > before)""",
                     [*namespace("--mount"), "sh", "-ec", quota, "sh"] if limit == "quota" else [],
                     OMP_NUM_THREADS="1" if limit == "variable" else "64")
    assert printed.split() == (["True", "False"] if limit == "none" else ["False", "True"])


def test_many_threads_at_once():
    def work(size):
        values = pghi.analyze(recording(length=20000), fft_size=size, hop=size // 4)
        return pghi.invert(values, fft_size=size, hop=size // 4).tobytes()

    sizes = [256 + 4 * (index % 24) for index in range(72)]  # More than the plans that are kept.
    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(work, sizes)) == list(map(work, sizes[:24])) * 3


@pytest.mark.parametrize("work", [
    "pghi.invert(S, hop=128, iterations=10**6, threads=1)",
    "pghi.invert(S, hop=128, iterations=10**6)",
    "pghi.invert(np.stack([S] * 3), hop=128, iterations=10**6)",
    "pghi.invert([S, S[:, :99]], hop=128, iterations=10**6, refine='flegla')",
    "list(pghi.stream([S] * 9, hop=128, iterations=10**6))"])
def test_another_thread_runs_meanwhile_and_ctrl_c_stops_the_work(work):
    """Each would take many minutes. The thread that sends the signal needs the GIL for that."""
    assert python(NOISE + f"""
import os, signal, sys, threading, time
signal.signal(signal.SIGINT, signal.default_int_handler)
before = pghi.invert(S, hop=128)
def interrupt(start=time.process_time()):
    while time.process_time() < start + 0.3:
        time.sleep(0.01)
    os.kill(os.getpid(), signal.SIGINT)
threading.Thread(target=interrupt).start()
try:
    {work}
except KeyboardInterrupt:
    print(np.array_equal(pghi.invert(S, hop=128), before))""") == "True\n"


def test_a_handler_that_does_not_raise_sees_plain_arithmetic_and_stops_nothing():
    assert python(NOISE + """
import signal
seen, tiny = [], 5e-324
def handle(number, frame):
    if frame.f_code.co_name == "run":
        seen.append(repr(tiny * 2))
signal.signal(signal.SIGALRM, handle)
signal.setitimer(signal.ITIMER_REAL, 0.01, 0.01)
for iterations in (100 << doubling for doubling in range(9)):
    seen.clear()
    audio = pghi.invert(S, hop=128, iterations=iterations)
    if len(seen) > 4:
        break
signal.setitimer(signal.ITIMER_REAL, 0)
print(set(seen), tiny * 2, np.array_equal(audio, pghi.invert(S, hop=128, iterations=iterations)))
""") == "{'1e-323'} 1e-323 True\n"


@pytest.mark.skipif(bool(SANITIZER), reason="a fork may leave the sanitizer's own locks held")
def test_forked_workers_while_other_threads_are_at_work(magnitudes):
    assert python(NOISE + """
import itertools, multiprocessing, threading
def work(_):
    lower = pghi.stretch(noise.ravel()[:4000], sample_rate=8000, semitones=-1)
    return pghi.invert(S, hop=128).tobytes() + lower.tobytes()
def plan():
    for size in itertools.cycle(range(256, 4000, 4)):
        pghi.analyze(noise.ravel(), fft_size=size, hop=size // 4)
expected = work(0)
threading.Thread(target=plan, daemon=True).start()
with multiprocessing.get_context("fork").Pool(2, maxtasksperchild=1) as pool:
    print(pool.map(work, range(24), 1) == [expected] * 24)""") == "True\n"


@pytest.mark.skipif(bool(SANITIZER), reason="a fork may leave the sanitizer's own locks held")
def test_forked_workers_of_a_parent_that_has_called_a_server(server):
    assert python(NOISE + """
import multiprocessing
def work(_):
    return pghi.invert(S, hop=128).tobytes()
expected = work(0)
connection = pghi._shared_client.shared_client(None)._connection
with multiprocessing.get_context("fork").Pool(2) as pool:
    print(pool.map_async(work, range(4)).get(60) == [work(0)] * 4 == [expected] * 4)
try:
    connection.limits()
except ValueError as error:
    print("closed" in str(error))""", PGHI_SERVER=server.address) == "True\nTrue\n"


def test_python_may_exit_while_a_thread_is_at_work():
    for _ in range(3):
        assert python(NOISE + """
import itertools, threading
started = threading.Event()
def work(iterations):
    for size in itertools.cycle(range(256, 4000, 4)):
        pghi.reconstruct(audio=noise.ravel()[:8000], fft_size=size, hop=size // 4,
                         iterations=iterations)
        started.set()
for iterations in (10**6, 1, 30):
    threading.Thread(target=work, args=[iterations], daemon=True).start()
print(started.wait())""") == "True\n"


def test_a_stream_may_move_between_threads(magnitudes):
    chunks = np.array_split(magnitudes, 9, -1)
    pieces, stream = [], pghi.stream(chunks, hop=128, lookahead=2)
    for _ in chunks:
        thread = threading.Thread(target=lambda: pieces.append(next(stream)))
        thread.start()
        thread.join()
    assert np.array_equal(np.concatenate([*pieces, *stream]),
                          np.concatenate(list(pghi.stream(chunks, hop=128, lookahead=2))))


@pytest.mark.skipif(bool(SANITIZER), reason="the sanitizer replaces malloc")
def test_malloc_and_fftw_stay_as_the_host_has_them():
    assert python("""
import ctypes
fftw = ctypes.CDLL("libfftw3f.so.3", ctypes.RTLD_GLOBAL)
fftw.fftwf_export_wisdom_to_string.restype = ctypes.c_char_p
wisdom = fftw.fftwf_export_wisdom_to_string()
""" + NOISE + """
import scipy.signal, subprocess
pghi.griffinlim(S)
print(fftw.fftwf_export_wisdom_to_string() == wisdom, " hg" in open("/proc/self/smaps").read())
class Totals(ctypes.Structure):
    _fields_ = [(name, ctypes.c_size_t) for name in "a b c mapped d e f g h i".split()]
libc = ctypes.CDLL(None)
libc.mallinfo2.restype = Totals
before = libc.mallinfo2().mapped
libc.malloc(12 << 20)  # Our programs would take this from the heap, and malloc by itself maps it.
print(libc.mallinfo2().mapped - before)""") == "True False\n1\n"


def test_grpc_is_imported_only_for_a_server(server):
    assert python(NOISE + f"""
import os, sys
def loaded():
    print([name for name in ("grpc", "google.protobuf", "torch", "scipy") if name in sys.modules])
pghi.griffinlim(S), list(pghi.stream([S], hop=128))
loaded()
os.environ["PGHI_SERVER"] = {server.address!r}
pghi.griffinlim(S)
loaded()""") == "[]\n['grpc', 'google.protobuf']\n"
    assert python("import pghi; print(pghi.v1.service_pb2.Limits(channels=2))") == "channels: 2\n\n"


@pytest.mark.parametrize("library, words", [("missing.so", "installed without its core"),
                                            (__file__, "cannot be loaded (")])
def test_without_the_core_it_says_how_to_get_one_or_a_server(server, library, words):
    printed = python(NOISE + f"""
from harness import free_port
import os, pghi._client
os.environ["PGHI_PYTHON_LIBRARY"] = {library!r}
pghi._client.USUAL_SERVER = f"127.0.0.1:{{free_port()}}"
try:
    pghi.griffinlim(S)
except pghi.UnavailableError as error:
    print(error)
pghi._client.USUAL_SERVER = {server.address!r}
pghi._shared_client._client_for.cache_clear()
print(len(pghi.griffinlim(S)))""")
    assert all(part in printed for part in (words, "./dev wheel", "PGHI_SERVER", "\n51072\n"))


def test_the_version_is_the_commands():
    assert pghi.__version__ == run("--version").stdout.decode().strip()

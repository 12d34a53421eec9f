"""The core in this process. native/interface.h describes the library that is called here."""
from __future__ import annotations

import contextlib
import ctypes
import functools
import json
import os
import threading
from pathlib import Path
from typing import Any, Callable, Generator, Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from ._arrays import ARRAYS, DTYPE_NUMBERS, Floats, Result
from ._errors import NoMemoryError, error_of
from ._requests import Request
from ._worker import Plan, Source, T, Worker

_TYPE_NAMES = {number: dtype.str for dtype, number in DTYPE_NUMBERS.items()}
_DECODER = json.JSONDecoder()  # json.loads takes twice as long over so short a text.


def _interpreter(checks_signals: bool) -> Any:
    api = ctypes.pythonapi
    functions = (api.PyEval_SaveThread, api.PyEval_RestoreThread,
                 api.PyErr_CheckSignals if checks_signals else None)
    return (ctypes.c_void_p * 3)(*(ctypes.cast(entry or 0, ctypes.c_void_p) for entry in functions))


class Library:
    def __init__(self, path: Path) -> None:
        # PyDLL keeps the GIL for the library to release, and raises what a signal's handler did.
        library = ctypes.PyDLL(str(path))
        self.create, self.destroy, self.run = (
            library.PghiCreate, library.PghiDestroy, library.PghiRun)
        self.create.argtypes, self.create.restype = [], ctypes.c_void_p
        self.destroy.argtypes, self.destroy.restype = [ctypes.c_void_p], None
        self.run.argtypes = [ctypes.c_void_p, ctypes.c_char_p, ctypes.c_void_p]
        self.run.restype = ctypes.c_char_p
        self.main_thread, self.other_thread = _interpreter(True), _interpreter(False)
        if simd := os.environ.get("PGHI_SIMD"):
            _Work(self).run("Start", {"simd": simd})


@functools.lru_cache(maxsize=None)
def load() -> Library | str:
    """The library, or why there is none."""
    path = Path(os.environ.get("PGHI_PYTHON_LIBRARY")
                or Path(__file__).parent / "lib/libpghi_python.so")
    if not path.is_file():
        return "pghi was installed without its core"
    try:
        return Library(path)
    except OSError as error:
        return f"pghi's core cannot be loaded ({error})"


def _encoded(value: Any, borrowed: list[NDArray[Any]]) -> Any:
    """For JSON. The arrays that it points to are added to `borrowed`."""
    if isinstance(value, dict):
        return {name: _encoded(part, borrowed) for name, part in value.items()}
    if isinstance(value, float):
        return repr(value)
    if isinstance(value, bytes):
        value = np.frombuffer(value, np.uint8)
    if not isinstance(value, np.ndarray):
        return value
    column_major = value.flags.f_contiguous
    borrowed.append(array := value if column_major else np.ascontiguousarray(value))
    return {"address": array.ctypes.data, "bytes": array.nbytes, "shape": array.shape,
            "dtype": DTYPE_NUMBERS[array.dtype], "column_major": column_major}


class _Work:
    """A PghiWork, which lives for as long as any array that points into it."""

    _handle: int | None = None  # Ctrl-C may cut the constructor short.

    def __init__(self, library: Library) -> None:
        self._library = library
        self._handle = library.create()

    def __del__(self) -> None:
        if self._handle:
            self._library.destroy(self._handle)

    def run(self, call: str, request: Request, threads: int = 0) -> dict[str, Any]:
        library = self._library
        borrowed: list[NDArray[Any]] = []
        text = json.dumps({**_encoded(request, borrowed), "call": call, "threads": threads})
        on_main_thread = threading.get_ident() == threading.main_thread().ident
        answer = self._handle and library.run(
            self._handle, text.encode(),
            library.main_thread if on_main_thread else library.other_thread)
        if not answer:
            raise NoMemoryError()
        reply: dict[str, Any] = _DECODER.raw_decode(answer.decode())[0]
        if "error" in reply:
            raise error_of(reply["code"], reply["error"])
        return reply


class _Memory:
    """Lends NumPy one array of a reply."""

    def __init__(self, work: _Work, array: dict[str, Any]) -> None:
        self._work = work
        self.__array_interface__ = {
            "version": 3, "data": (array["address"], False), "shape": tuple(array["shape"]),
            "typestr": _TYPE_NAMES[array["dtype"]]}


def _result(work: _Work, reply: dict[str, Any], copy: bool) -> Result:
    result = Result(report=reply.get("report", {}))
    for name in ARRAYS:
        if (array := reply.get(name)) is None:
            continue
        if 0 in array["shape"]:  # It has no address.
            setattr(result, name, np.empty(array["shape"], _TYPE_NAMES[array["dtype"]]))
        else:
            lent = np.asarray(_Memory(work, array))
            setattr(result, name, lent.copy() if copy else lent)
    return result


class Embedded:
    """A worker. `threads` is the most that a call uses, and 0 stands for one on each core."""

    jobs = 1

    def __init__(self, library: Library, threads: int) -> None:
        self._library, self._threads = library, threads

    def plan(self, config: Request, shape: Sequence[int], audio: bool, live: bool = False) -> Plan:
        return _Work(self._library).run(
            "Plan", {"options": config, "shape": shape, "audio": audio, "live": live})

    def unary(self, call: str, request: Request) -> Result:
        work = _Work(self._library)
        return _result(work, work.run(call, request, self._threads), copy=False)

    def probe(self, sample_rate: int) -> Floats:
        work = _Work(self._library)
        return np.array(_Memory(work, work.run("Probe", {"sample_rate": sample_rate})["audio"]))

    def identify(self, request: Request) -> dict[str, Any]:
        """The recipe's text, and the warnings."""
        return _Work(self._library).run("Identify", request)

    def stream(self, config: Request, source: Source, audio: bool) -> Generator[Result, None, None]:
        work = _Work(self._library)
        yield Result(report=work.run("Open", config, self._threads)["report"])
        # A stream fills the same arrays again at its next step.
        for chunk in source():
            reply = work.run("Push", {"audio" if audio else "frames": chunk})
            yield _result(work, reply, copy=True)
        yield _result(work, work.run("Finish", {}), copy=True)

    def whole_stream(self, config: Request, source: Source, audio: bool,
                     gather: Callable[[Iterator[Result]], Result]) -> Result:
        with contextlib.closing(self.stream(config, source, audio)) as results:
            return gather(results)

    def map(self, work: Callable[[Worker, T], Result],
            items: Sequence[T]) -> Generator[Result, None, None]:
        return (work(self, item) for item in items)

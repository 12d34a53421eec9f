"""The client for asyncio.

Each call runs the plain client on a thread, so the two share one policy for streaming and for
repeating calls, and converting a large array never holds up the event loop.
"""
from __future__ import annotations

import asyncio
import contextlib
import functools
from concurrent.futures import ThreadPoolExecutor
from typing import (Any, AsyncGenerator, AsyncIterable, Callable, Iterable, Iterator, Sequence,
                    TypeVar)

from numpy.typing import ArrayLike, NDArray

from ._arrays import Floats, Result
from ._calls import Calls
from ._cancellation import Cancellation
from ._client import Client
from ._context import in_context
from ._errors import warn

T = TypeVar("T")

# More would only be refused by a server's full queue.
_MOST_CALLS_AT_ONCE = 32
_END: Any = object()


def _pulled(chunks: AsyncIterable[T], loop: asyncio.AbstractEventLoop,
            cancellation: Cancellation) -> Iterator[T]:
    """For another thread to read: each chunk is awaited on the loop."""
    remaining = chunks.__aiter__()

    async def take() -> Any:
        try:
            return await remaining.__anext__()
        except StopAsyncIteration:
            return _END

    while (chunk := cancellation.watch(
            lambda: asyncio.run_coroutine_threadsafe(take(), loop)).result()) is not _END:
        yield chunk


class AsyncClient:
    """`Client` with coroutines. Cancelling one also stops its work on the server.

    Up to 32 calls run at once, besides any streams. The others wait, and their `timeout` starts
    with their turn.
    """

    def __init__(self, server: str | None = None, **settings: Any) -> None:
        self._client = Client(server, **settings)
        self._threads = ThreadPoolExecutor(_MOST_CALLS_AT_ONCE, "pghi")
        self._running: set[Cancellation] = set()

    def __reduce__(self) -> tuple[Any, ...]:
        return functools.partial(type(self), **self._client._settings), ()

    async def close(self) -> None:
        """Cancels whatever is still running."""
        for cancellation in list(self._running):
            cancellation.cancel()
        self._threads.shutdown(wait=False, cancel_futures=True)
        await asyncio.to_thread(self._client.close)

    async def __aenter__(self) -> AsyncClient:
        return self

    async def __aexit__(self, *details: object) -> None:
        await self.close()

    async def reconstruct(self, spectrogram: ArrayLike | None = None, *,
                          audio: ArrayLike | None = None, outputs: Sequence[str] = ("audio",),
                          **options: Any) -> Result:
        """See `Client.reconstruct`."""
        return await self._run(Calls.reconstruct, spectrogram, audio=audio, outputs=outputs,
                               **options)

    async def invert(self, spectrogram: ArrayLike, **options: Any) -> Floats:
        """See `Client.invert`."""
        return await self._run(Calls.invert, spectrogram, **options)

    async def phase(self, spectrogram: ArrayLike, **options: Any) -> Floats:
        """See `Client.phase`."""
        return await self._run(Calls.phase, spectrogram, **options)

    async def analyze(self, audio: ArrayLike, *, output: str = "spectrogram",
                      **options: Any) -> NDArray[Any]:
        """See `Client.analyze`."""
        return await self._run(Calls.analyze, audio, output=output, **options)

    async def stretch(self, audio: ArrayLike, *, sample_rate: int, rate: float = 1,
                      semitones: float = 0, **options: Any) -> Floats:
        """See `Client.stretch`."""
        return await self._run(Calls.stretch, audio, sample_rate=sample_rate, rate=rate,
                               semitones=semitones, **options)

    async def stream(self, chunks: Iterable[ArrayLike] | AsyncIterable[ArrayLike], *,
                     audio: bool = False, output: str = "audio",
                     **options: Any) -> AsyncGenerator[NDArray[Any], None]:
        """Yields `output` as it becomes final. Plain `chunks` are read from another thread."""
        loop = asyncio.get_running_loop()
        # A stream may wait for hours, so it does not take one of the threads of the calls.
        thread = ThreadPoolExecutor(1, "pghi-stream")
        with self._calls() as (calls, cancellation):
            if isinstance(chunks, AsyncIterable):
                chunks = _pulled(chunks, loop, cancellation)
            pieces = calls.stream(chunks, audio=audio, output=output, **options)
            try:
                take: Callable[[], Any] = in_context(next, pieces, _END)
                while (piece := await loop.run_in_executor(thread, take)) is not _END:
                    yield piece
            finally:
                thread.shutdown(wait=False)

    @contextlib.contextmanager
    def _calls(self) -> Iterator[tuple[Calls, Cancellation]]:
        """Leaving it cancels what is left of them, and warns on the caller's own thread."""
        cancellation = Cancellation()
        texts: list[str] = []
        self._running.add(cancellation)
        try:
            yield Calls(self._client._remote.under(cancellation), texts.append), cancellation
        finally:
            self._running.remove(cancellation)
            cancellation.cancel()
        for text in texts:
            warn(text)

    async def _run(self, call: Callable[..., T], value: Any, /, **options: Any) -> T:
        with self._calls() as (calls, _):
            return await asyncio.get_running_loop().run_in_executor(
                self._threads, in_context(call, calls, value, **options))

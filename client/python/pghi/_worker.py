"""What does the work: a server (_remote.py), or the core in this process (_embedded.py)."""
from __future__ import annotations

from typing import Any, Callable, Generator, Iterator, NamedTuple, Protocol, Sequence, TypeVar

from numpy.typing import NDArray

from ._arrays import Result
from ._requests import Request

T = TypeVar("T")
Report = dict[str, Any]

# Gets a stream's first report, and returns its chunks.
Source = Callable[[Report], Iterator[NDArray[Any]]]


class Limits(NamedTuple):
    """Of one call or one chunk."""

    message_bytes: int
    coefficients: int
    samples: int
    channels: int


class Worker(Protocol):
    jobs: int  # How many items `map` works on at once.

    def limits(self) -> Limits:
        ...

    def unary(self, call: str, request: Request) -> Result:
        """`call` is Reconstruct, Analyze or Stretch."""

    def stream(self, config: Request, source: Source, audio: bool) -> Generator[Result, None, None]:
        """Yields each reply. The first and the last have a report."""

    def whole_stream(self, config: Request, source: Source, audio: bool,
                     gather: Callable[[Iterator[Result]], Result]) -> Result:
        """Returns what `gather` makes of the replies. Both it and `source` may be called again."""

    def map(self, work: Callable[[Worker, T], Result],
            items: Sequence[T]) -> Generator[Result, None, None]:
        """Yields work(worker, item) for each item in turn. Closing it stops the rest."""

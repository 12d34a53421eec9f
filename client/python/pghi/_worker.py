"""What does the work: a server (_remote.py), or the core in this process (_embedded.py)."""
from __future__ import annotations

from typing import Any, Callable, Generator, Iterator, Protocol, Sequence, TypeVar

from numpy.typing import NDArray

from ._arrays import Result
from ._requests import Request

T = TypeVar("T")
Report = dict[str, Any]
Plan = dict[str, Any]  # The fields of the protocol's PlanResponse.

Source = Callable[[], Iterator[NDArray[Any]]]  # Returns a stream's chunks.


class Worker(Protocol):
    jobs: int  # How many items `map` works on at once.

    def plan(self, config: Request, shape: Sequence[int], audio: bool, live: bool = False) -> Plan:
        """What the job will be, and how to send it."""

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

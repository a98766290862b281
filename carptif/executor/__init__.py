"""Where jobs run: in local processes, or on a Dask cluster. Nothing else knows which."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, closing, nullcontext
from typing import Any, Protocol

from carptif.executor.cluster import Cluster
from carptif.executor.processes import Processes

CONNECT_SECONDS = 5


class Executor(Protocol):
    """Runs one job at a time in each of its `slots`."""

    slots: int

    def run(self, function: Callable[[Any], Any], jobs: Iterable[Any]) -> Iterator[tuple[Any, Any]]:
        """Each job as it ends, with its result or its exception. Jobs start in order, as slots come free."""


def open_executor(workers: int, scheduler: str | None, *, isolated: bool) -> AbstractContextManager[Executor]:
    """Unless jobs must be `isolated` from the caller, a single worker is the calling process itself."""
    if scheduler is not None:
        return closing(Cluster(scheduler, CONNECT_SECONDS))
    return closing(Processes(workers)) if isolated or workers > 1 else nullcontext(_Here())


class _Here:
    slots = 1

    def run(self, function: Callable[[Any], Any], jobs: Iterable[Any]) -> Iterator[tuple[Any, Any]]:
        return ((job, function(job)) for job in jobs)

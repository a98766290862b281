"""Where jobs run: in local processes, or on a Dask cluster. Nothing else knows which."""

import os
import signal
import threading
import time
import warnings
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import AbstractContextManager, closing, nullcontext
from typing import Any, Protocol

import psutil

from carptif.model.errors import CarptifError, InputError

CONNECT_SECONDS, WORKER_SECONDS = 5, 20


class WorkerDiedError(CarptifError):
    """The process that ran a job ended without an answer."""

    def __str__(self) -> str:
        return "a worker died: it was killed, or ran out of memory. Run again, perhaps with fewer workers."


class Executor(Protocol):
    """Runs one job at a time in each of its `slots`."""

    slots: int

    def run(self, function: Callable[[Any], Any], jobs: Iterable[Any]) -> Iterator[tuple[Any, Any]]:
        """Each job as it ends, with its result or its exception. Jobs start in order, as slots come free."""


def open_executor(workers: int, scheduler: str | None, *, isolated: bool) -> AbstractContextManager[Executor]:
    """Unless jobs must be `isolated` from the caller, a single worker is the calling process itself."""
    if scheduler is not None:
        return closing(_Cluster(scheduler))
    return closing(_Processes(workers)) if isolated or workers > 1 else nullcontext(_Here())


class _Here:
    slots = 1

    def run(self, function: Callable[[Any], Any], jobs: Iterable[Any]) -> Iterator[tuple[Any, Any]]:
        return ((job, function(job)) for job in jobs)


class _Elsewhere(ABC):
    """An executor whose jobs are futures."""

    slots: int

    def run(self, function: Callable[[Any], Any], jobs: Iterable[Any]) -> Iterator[tuple[Any, Any]]:
        running: dict[Future[Any], tuple[int, Any]] = {}
        waiting, free = iter(jobs), list(range(self.slots))
        while True:
            while free and (job := next(waiting, None)) is not None:
                slot = free.pop()
                running[self._submit(slot, function, job)] = slot, job
            if not running:
                return
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                slot, job = running.pop(future)
                free.append(slot)
                error = future.exception()
                yield job, future.result() if error is None else self._explain(error)

    @abstractmethod
    def _submit(self, slot: int, function: Callable[[Any], Any], job: Any) -> Future[Any]: ...

    @abstractmethod
    def _explain(self, error: BaseException) -> BaseException: ...


class _Processes(_Elsewhere):
    """A pool for each slot, so that a worker's death takes only its own job.

    Loky's workers do not import the caller's script again, so it needs no ``__main__`` guard.
    """

    def __init__(self, workers: int) -> None:
        self.slots = workers
        self.pools: dict[int, Any] = {}

    def close(self) -> None:
        for pool in self.pools.values():
            pool.shutdown(kill_workers=True)

    def _submit(self, slot: int, function: Callable[[Any], Any], job: Any) -> Future[Any]:
        from loky import BrokenProcessPool, ProcessPoolExecutor

        if slot not in self.pools:
            self.pools[slot] = ProcessPoolExecutor(1, initializer=_serve, initargs=(os.getpid(),))
        try:
            return self.pools[slot].submit(function, job)
        except BrokenProcessPool:
            del self.pools[slot]
            return self._submit(slot, function, job)

    def _explain(self, error: BaseException) -> BaseException:
        from loky import BrokenProcessPool

        return WorkerDiedError() if isinstance(error, BrokenProcessPool) else error


def _serve(parent: int) -> None:
    """Leave Ctrl-C to the parent, and never outlive it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        while psutil.Process().ppid() == parent and psutil.pid_exists(parent):
            time.sleep(0.2)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


class _Cluster(_Elsewhere):
    """Dask itself gives a dead worker's job to another; it fails only after killing several."""

    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise InputError("A scheduler needs Dask. Install carptif with its extra 'cluster'.") from None
        try:
            self.client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, TypeError) as error:
            raise InputError(
                f"No Dask scheduler answers at {address} ({error}). "
                "Start one with 'dask scheduler', or check the address."
            ) from None
        try:
            self.client.wait_for_workers(1, timeout=WORKER_SECONDS)
        except OSError:
            self.close()
            raise InputError(
                f"The scheduler at {address} has no workers. Start one with 'dask worker {address}'."
            ) from None
        self.slots = sum(self.client.nthreads().values())
        self.pool = self.client.get_executor(pure=False)

    def close(self) -> None:
        self.client.close()

    def _submit(self, slot: int, function: Callable[[Any], Any], job: Any) -> Future[Any]:
        with warnings.catch_warnings(action="ignore", category=UserWarning):  # that a job carries its data
            return self.pool.submit(function, job)

    def _explain(self, error: BaseException) -> BaseException:
        from distributed import KilledWorker

        return WorkerDiedError() if isinstance(error, KilledWorker) else error

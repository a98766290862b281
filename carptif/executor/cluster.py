"""Jobs on a Dask cluster, whose workers may come and go."""

import logging
import time
import warnings
from collections.abc import Callable
from concurrent.futures import CancelledError, Future
from contextlib import suppress
from typing import Any

from carptif.executor.elsewhere import Elsewhere, WorkerDiedError
from carptif.model.errors import CarptifError, InputError

WORKER_SECONDS, ANSWER_SECONDS, CLOSE_SECONDS = 20, 20, 5
LOST = OSError, CancelledError, RuntimeError, AttributeError  # a client that has closed lacks its scheduler
KEPT = " Jobs that had finished are kept."


class Cluster(Elsewhere):
    """Dask itself gives a dead worker's job to another; it fails only after killing several."""

    def __init__(self, address: str, connect_seconds: float) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise InputError("A scheduler needs Dask. Install carptif with its extra 'cluster'.") from None
        self.address, self.vetted, self.ours = address, set[str](), _identify()()
        self.log = logging.getLogger("distributed")  # it reports a lost scheduler with tracebacks
        try:
            with warnings.catch_warnings(action="ignore"):
                self.client = Client(address, timeout=connect_seconds, set_as_default=False)
        except (OSError, ValueError, TypeError) as error:
            raise InputError(
                f"No Dask scheduler answers at {address} ({error}). "
                "Start one with 'dask scheduler', or check the address."
            ) from None
        self.log_level, self.slots, self.last_staffed = self.log.level, 0, time.monotonic()
        self.log.setLevel(logging.CRITICAL)
        self.kept = ""  # errors speak of finished jobs only once there can be any
        try:
            while not (fault := self._look()) and not self.slots:
                time.sleep(0.2)
            if fault:
                raise InputError(str(fault))
        except BaseException:
            self.close()
            raise
        self.pool, self.kept = self.client.get_executor(pure=False), KEPT

    def close(self) -> None:
        with suppress(*LOST):
            self.client.close(timeout=CLOSE_SECONDS)
        self.log.setLevel(self.log_level)

    def _look(self) -> CarptifError | None:
        """Count the workers, and refuse one with another carptif before anything that it did is used."""
        try:
            threads = self.client.sync(self.client.scheduler.ncores, callback_timeout=ANSWER_SECONDS)
            for worker in threads.keys() - self.vetted:
                self._vet(worker)
        except LOST:
            return CarptifError(
                f"The scheduler at {self.address} has stopped answering.{self.kept} Start it again, and run again."
            )
        if threads:
            self.slots, self.last_staffed = sum(threads.values()), time.monotonic()
        elif time.monotonic() - self.last_staffed > WORKER_SECONDS:
            return CarptifError(
                f"The scheduler at {self.address} has no workers.{self.kept} "
                f"Start one with 'dask worker {self.address}', and run again."
            )
        return None

    def _vet(self, worker: str) -> None:
        answer = self.client.run(
            _identify(), workers=[worker], on_error="return", callback_timeout=ANSWER_SECONDS
        )
        theirs = answer.get(worker)
        if theirs is None or isinstance(theirs, OSError):  # it has gone again
            return
        if theirs != self.ours:
            has = f"carptif {theirs}" if isinstance(theirs, str) else "no carptif that works"
            raise InputError(
                f"The worker at {worker} has {has}, and this is version {self.ours}.{self.kept} "
                "Install the same on every machine, and start the workers again."
            )
        self.vetted.add(worker)

    def _submit(self, slot: int, function: Callable[[Any], Any], job: Any) -> Future[Any]:
        try:
            with warnings.catch_warnings(
                action="ignore", category=UserWarning
            ):  # that a job carries its data
                return self.pool.submit(function, job)
        except Exception as error:  # Dask raises a bare Exception once its client has closed
            failed: Future[Any] = Future()
            failed.set_exception(error)
            return failed

    def _explain(self, error: BaseException) -> BaseException:
        from distributed import KilledWorker

        return WorkerDiedError() if isinstance(error, KilledWorker | CancelledError) else error


def _identify() -> Callable[[], str]:
    """A function that travels by value, so that it runs where carptif is older or missing."""

    def identity() -> str:
        """The version, and a hash of the source, since that changes between numbers too."""
        import hashlib
        import importlib.metadata
        import importlib.resources
        import pathlib

        root = pathlib.Path(str(importlib.resources.files("carptif")))
        files = sorted(root.rglob("*.py"), key=lambda path: path.relative_to(root).as_posix())
        source = hashlib.sha256("".join(path.read_text("utf-8") for path in files).encode())
        return f"{importlib.metadata.version('carptif')} (source {source.hexdigest()[:8]})"

    return identity

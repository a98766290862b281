"""What local processes and a cluster share: jobs as futures, started as slots come free."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from typing import Any

from carptif.model.errors import CarptifError

LOOK_SECONDS = 1.0


class WorkerDiedError(CarptifError):
    """The process that ran a job ended without an answer."""

    def __str__(self) -> str:
        return "a worker died: it was killed, or ran out of memory. Run again, perhaps with fewer workers."


class Elsewhere(ABC):
    """An executor whose jobs are futures. Its `slots` may change as it runs."""

    slots: int

    def run(self, function: Callable[[Any], Any], jobs: Iterable[Any]) -> Iterator[tuple[Any, Any]]:
        running: dict[Future[Any], tuple[int, Any]] = {}
        waiting = iter(jobs)
        while True:
            free = sorted(set(range(self.slots)) - {slot for slot, _ in running.values()})
            for slot, job in zip(free[: max(0, self.slots - len(running))], waiting, strict=False):
                running[self._submit(slot, function, job)] = slot, job
            if not running:
                return
            ended = wait(running, LOOK_SECONDS, FIRST_COMPLETED).done
            fault = self._look()
            for future in ended:
                error = WorkerDiedError() if future.cancelled() else future.exception()
                if error is None:
                    yield running.pop(future)[1], future.result()
                elif not fault:
                    yield running.pop(future)[1], self._explain(error)
            if fault:
                raise fault

    def _look(self) -> CarptifError | None:
        """Why no more jobs can be run, if so."""
        return None

    @abstractmethod
    def _submit(self, slot: int, function: Callable[[Any], Any], job: Any) -> Future[Any]: ...

    @abstractmethod
    def _explain(self, error: BaseException) -> BaseException: ...

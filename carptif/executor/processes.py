"""Jobs in processes on this machine."""

import os
import signal
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any

import psutil

from carptif.executor.elsewhere import Elsewhere, WorkerDiedError


class Processes(Elsewhere):
    """A pool for each slot, so that a worker's death takes only its own job.

    Loky's workers do not import the caller's script again, so it needs no ``__main__`` guard.
    """

    def __init__(self, workers: int) -> None:
        self.slots = workers
        self.pools: dict[int, Any] = {}

    def close(self) -> None:
        while self.pools:
            self.pools.popitem()[1].shutdown(kill_workers=True)

    def on_each(self, function: Callable[[Any], Any], job: Any) -> list[Future[Any]]:
        """Give every slot the job, without waiting."""
        return [self._submit(slot, function, job) for slot in range(self.slots)]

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

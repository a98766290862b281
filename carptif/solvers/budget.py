"""When to stop, and telling the caller how it is going."""

import signal
import threading
import time
from collections.abc import Callable, Collection, Iterator
from concurrent.futures import Future, wait
from contextlib import contextmanager
from typing import Any

from carptif.model.progress import Progress

USUAL_SPEED = 50_000  # iterations a second
BETWEEN_REPORTS = 0.05  # seconds


Callback = Callable[[Progress], bool | None]


class Budget:
    """A limit on wall time or on iterations. Solvers `spend` it in short slices."""

    def __init__(
        self,
        time_limit: float | None,
        iterations: int | None,
        callback: Callback | None = None,
        scale: float = 1.0,
    ) -> None:
        self.time_limit, self.iterations = time_limit, iterations
        self.callback, self.scale = callback, scale
        self.counting = threading.Lock()
        self.spent, self.stopped, self.has_plan = 0, False, False
        self.started, self.is_running = time.perf_counter(), False
        self.is_enough: Callable[[float, int], bool] | None = None
        self.has_enough = False
        self.thread, self.standing = threading.get_ident(), (0.0, 0)

    def start_clock(self) -> None:
        """Leave out of the time limit whatever came before: tables and compiling. Only the first call counts."""
        if not self.is_running:
            self.started, self.is_running = time.perf_counter(), True

    def part(self, share: float, cost: float, routes: int) -> "Budget":
        """Set a share aside for work on part of the plan. Meanwhile the best plan's `cost` and `routes` stand."""
        before = self.spent

        def pass_on(progress: Progress) -> bool:
            self.spend(before + progress.iterations - self.spent, cost, routes)
            return self.stopped

        seconds, iterations = self.time_limit, self.iterations
        part = Budget(seconds and seconds * share, iterations and round(iterations * share), pass_on)
        part.stopped = self.stopped
        return part

    def apart(self, share: float, least: int) -> "Budget":
        """Set a share aside for work that must be done, on any thread. A stop waits for the `least` iterations."""

        def pass_on(progress: Progress) -> bool:
            if threading.get_ident() == self.thread:
                self.report(*self.standing, self.done)
            return self.stopped and progress.iterations >= least

        if self.iterations is not None:
            iterations = max(least, 0 if self.stopped else round(self.iterations * share))
            with self.counting:
                self.spent += iterations
            return Budget(None, iterations, pass_on)
        seconds = 0 if self.stopped else (self.time_limit or 0) * share
        return (
            Budget(seconds, None, pass_on) if seconds * USUAL_SPEED > least else Budget(None, least, pass_on)
        )

    def again(self, times: int) -> "Budget":
        """Make a new budget like this one. Iterations are multiplied, but not time, since a caller waits for it."""
        return Budget(self.time_limit, self.iterations and self.iterations * times, self.callback)

    def half(self) -> "Budget":
        """Make a new budget of half this one's size."""
        return Budget(
            self.time_limit and self.time_limit / 2, self.iterations and self.iterations // 2, self.callback
        )

    def wait_for(self, jobs: Collection[Future[Any]], standing: Callable[[], tuple[float, int]]) -> None:
        """Wait for work on other threads, and meanwhile report the cost and routes that are `standing`."""
        try:
            while jobs:
                jobs = wait(jobs, timeout=BETWEEN_REPORTS).not_done
                self.report(*standing(), self.done)
        except BaseException:
            self.stopped = True
            for job in jobs:
                job.cancel()
            raise

    @contextmanager
    def paused(self) -> Iterator[None]:
        """Stop the clock for tables and compiling that could not be done before it started."""
        began = time.perf_counter()
        yield
        self.started += time.perf_counter() - began

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self.started

    @property
    def done(self) -> float:
        """The share that is used up. No time is until the clock starts."""
        seconds = self.seconds if self.is_running else 0.0
        used, limit = (seconds, self.time_limit) if self.iterations is None else (self.spent, self.iterations)
        return 1.0 if self.stopped or not limit else min(1.0, used / limit)

    def spend(self, iterations: int, cost: float, routes: int) -> None:
        """Count `iterations`, and report the best plan's `cost`, in the tables' units, and `routes`."""
        self.spent += iterations
        self.report(cost, routes, self.done)

    def offer(self, cost: float, routes: int) -> None:
        """Report the figures of a whole plan that keeps every limit. The budget ends if none could be better."""
        if self.is_enough and self.is_enough(cost / self.scale, routes):
            self.stopped = self.has_enough = True

    def report(self, cost: float, routes: int, done: float) -> None:
        self.has_plan, self.standing = True, (cost, routes)
        left = None if self.time_limit is None else (1 - done) * self.time_limit
        if self.callback and self.callback(
            Progress(cost / self.scale, routes, self.spent, self.seconds, done, left)
        ):
            self.stopped = True

    @contextmanager
    def stopping_on_interrupt(self) -> Iterator[None]:
        """Let the first Ctrl-C end the budget. A second, or one before there is any plan, interrupts as usual."""
        usual = signal.getsignal(signal.SIGINT)
        if threading.current_thread() is not threading.main_thread() or usual is None:
            yield
            return

        def stop(*_: object) -> None:
            self.stopped = True
            signal.signal(signal.SIGINT, usual)
            if not self.has_plan:
                signal.raise_signal(signal.SIGINT)

        signal.signal(signal.SIGINT, stop)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, usual)

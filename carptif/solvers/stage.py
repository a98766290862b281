"""What a pipeline is made of, and the driver that runs one."""

from collections.abc import Callable, Sequence
from contextlib import nullcontext
from typing import NamedTuple

from carptif.executor import open_executor
from carptif.solvers.phases.job import Phase
from carptif.solvers.run import Run

Condition = Callable[[Run], object]


def always(_: Run) -> bool:
    return True


class Rest(NamedTuple):
    """A share of what is left of the budget."""

    share: float = 1.0


class Stage(NamedTuple):
    """Some `phases`, run for a `share` of the budget on each part of a decomposition.

    Attributes
    ----------
    over
        The decomposition, which cuts out the parts, runs the phases on each, and puts them together again.
    heat
        What annealing starts from. By default it is warm where it goes on from the initial plan, and else hot.
    probing
        As in a `Job`. Probes may overrun the stage's share.
    when
        Whether it runs. One that is not `needed` is also passed over once the run is over and has a solution.
    """

    phases: Sequence[Phase]
    share: float | Rest
    over: Callable[[Run, "Stage"], None]
    heat: float | None = None
    probing: float | None = None
    when: Condition = always
    needed: bool = False


class Step(NamedTuple):
    """An `action` on the run as a whole, which has no tables of a stage and no share of its own."""

    action: Callable[[Run], None]
    when: Condition = always


def drive(run: Run, pipeline: Sequence[Stage | Step], scheduler: str | None) -> None:
    """Run the stages in order. The first Ctrl-C, like a callback's stop, ends the budget but not the pipeline."""
    executor = (
        open_executor(run.settings.workers, scheduler, isolated=False) if run.district_size else nullcontext()
    )
    with executor as run.executor, run.budget.stopping_on_interrupt():
        for stage in pipeline:
            if not stage.when(run):
                continue
            if isinstance(stage, Step):
                stage.action(run)
            elif stage.needed or not (run.routes and run.is_over):
                stage.over(run, stage)

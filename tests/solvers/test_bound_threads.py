"""HiGHS's worker threads can deadlock on Windows when their owner ends, so the bound starts none."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import highspy

import carptif
from tests.places import WORKED

# HiGHS's default on a machine with 32 cores.
ON_MANY_CORES = """
import sys, highspy
from carptif.cli.main import main

class Highs(highspy.Highs):
    def __init__(self):
        super().__init__()
        self.setOptionValue("threads", 16)

    def run(self):
        print("threads:", self.getOptions().threads)
        return super().run()

highspy.Highs = Highs
main(sys.argv[1:])
"""


def test_the_command_ends_and_highs_has_one_thread(tmp_path):
    flags = "--bound", "--time-limit", "1", "--workers", "2", "--out", tmp_path
    command = [sys.executable, "-c", ON_MANY_CORES, "solve", WORKED, *flags]
    printed = subprocess.run(command, capture_output=True, text=True, check=True, timeout=900).stdout
    assert {line for line in printed.splitlines() if line.startswith("threads:")} == {"threads: 1"}
    plan = carptif.read_plan(tmp_path / "plan.json")
    assert 0 < plan.bound.cost <= plan.cost


def test_the_bound_is_the_same_where_the_caller_has_started_highs_with_more_threads():
    def bound_after(threads):
        own = highspy.Highs()
        own.silent()
        own.setOptionValue("threads", threads)
        own.addVar(0, 1)
        own.run()
        try:
            return carptif.solve(carptif.read(WORKED), iterations=0, workers=1, bound=True).bound
        finally:
            highspy.Highs.resetGlobalScheduler(True)

    bounds = []
    for threads in 1, 2:
        with ThreadPoolExecutor(1) as pool:  # HiGHS has a scheduler for each calling thread
            bounds.append(pool.submit(bound_after, threads).result())
    assert bounds[0] == bounds[1]

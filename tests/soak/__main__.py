"""Run the seeds from FIRST to LAST, print what is found, and exit with status 1 if there is a fault."""

import argparse
import faulthandler
import logging
import os
import shutil
import sys
from collections import Counter
from pathlib import Path

from tests.places import ROOT
from tests.soak.follow_ups import run_seed

LONGEST_SEED = 900  # seconds, with any compiling, after which it counts as hanging


def main(arguments):
    parser = argparse.ArgumentParser(prog="python -m tests.soak", description=__doc__)
    parser.add_argument(
        "first", nargs="?", type=int, metavar="FIRST", help="by default, seeds 0 to 299 are run"
    )
    parser.add_argument("last", nargs="?", type=int, metavar="LAST", help="by default FIRST")
    parser.add_argument(
        "--out", type=Path, default=ROOT / "out/soak", help="where seeds with findings are kept"
    )
    given = parser.parse_args(arguments)
    first, last = (
        (0, 299) if given.first is None else (given.first, given.first if given.last is None else given.last)
    )
    if last < first:
        parser.error("LAST is below FIRST")
    plans, counts, failed = 0, Counter(), []
    for seed in range(first, last + 1):
        shutil.rmtree(folder := given.out.resolve() / f"seed-{seed}", ignore_errors=True)
        folder.mkdir(parents=True)
        print(f"seed {seed}", flush=True)
        faulthandler.dump_traceback_later(LONGEST_SEED, exit=True, file=sys.__stderr__)
        trial = run_seed(seed, folder)
        faulthandler.cancel_dump_traceback_later()
        for finding in trial.findings:
            print(f"  {finding}")
        if trial.findings:
            print(f"  Repeat with: python -m tests.soak {seed}    Its files are in {folder}")
        else:
            shutil.rmtree(folder)
        plans += len(trial.plans)
        counts.update("faults" if finding.is_fault else "remarks" for finding in trial.findings)
        if trial.faults:
            failed.append(seed)
    print(f"{last - first + 1} seeds, {plans} plans, {counts['faults']} faults, {counts['remarks']} remarks.")
    if failed:
        print("Seeds with faults:", *failed)
    return 1 if failed else 0


if __name__ == "__main__":
    os.environ["CARPTIF_CACHE"] = ""  # these maps are not worth keeping
    logging.getLogger("carptif").setLevel(logging.ERROR)
    sys.exit(main(sys.argv[1:]))

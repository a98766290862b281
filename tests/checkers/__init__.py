"""Independent checkers of plan.json. They share no code with carptif, and read each input for themselves.

Each is also a command, like ``python -m tests.checkers.audit_osm_plan EXTRACT PLAN.json``.
"""

import json
import sys
from pathlib import Path

SLACK = 1e-6  # for sums of floats


class BrokenRuleError(Exception):
    """The plan breaks a rule of its problem."""


def require(holds, message):
    if not holds:
        raise BrokenRuleError(message)


def read_json(path):
    return json.loads(Path(path).read_text("utf-8"))


def run_command(main, usage, counts=(2,)):
    """Print what `main` makes of the command line's arguments. A broken rule gives exit status 1."""
    if len(sys.argv) - 1 not in counts:
        sys.exit(usage)
    try:
        print(main(*sys.argv[1:]))
    except BrokenRuleError as error:
        sys.exit(f"broken: {error}")

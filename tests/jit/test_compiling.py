"""Each case runs in a process of its own, since Numba and its cache are set up on import."""

import os
import shutil
import subprocess
import sys

from tests.places import ROOT

SMALL_KERNEL = """
import sys
import numba
import numpy as np

numba.__version__ = sys.argv[1] or numba.__version__

from carptif.jit import inline, inline_or, inner, int32_at, kernel
from carptif.jit.records import Array, array_of, new_record

class Pair:
    count: int
    average: float

class Tally:
    table: int
    pairs: Array[Pair] = array_of(Pair, 2)

def one(pair):
    return 1

@inline_or(one, "average")
def weight(record):
    return 0

@inline
def add(pair, value):
    pair.count += weight(pair)
    pair.average += (value - pair.average) / pair.count

@inner
def file_under_parity(tally, value):
    add(tally.pairs[value % 2], value + weight(tally))

@kernel
def tally_up(tally, count):
    for position in range(count):
        file_under_parity(tally, int32_at(tally.table, position))

values, tally = np.array([1, 2, 3, -4, 8], np.int32), new_record(Tally)
tally.table = values.ctypes.data
tally_up(tally, len(values))
file_under_parity(tally, 5)
print(tally.pairs.tolist(), "carptif.jit.shortcut" in sys.modules)
"""
MEANS = "[(3, 2.0), (3, 3.0)]"  # of 2, -4 and 8; and of 1, 3 and 5


def run(script, *arguments, folder, cache):
    (folder / "script.py").write_text(script)
    environment = os.environ | {"NUMBA_CACHE_DIR": str(cache)}
    command = [sys.executable, "script.py", *arguments]
    return subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True, check=True)


def test_an_untested_numba_gives_the_same_result_without_its_internals(tmp_path):
    done = run(SMALL_KERNEL, "99.0.0", folder=tmp_path, cache=tmp_path / "cache")
    assert done.stdout == f"{MEANS} False\n"
    assert list(tmp_path.glob("cache/**/*.nbi"))


def test_with_no_writable_cache_it_says_so_and_runs_uncached(tmp_path):
    done = run(SMALL_KERNEL, "", folder=tmp_path, cache=tmp_path / "script.py/cache")
    assert done.stdout.startswith(MEANS)
    assert done.stderr.count("Set NUMBA_CACHE_DIR") == 1
    assert not list(tmp_path.rglob("*.nbi"))


def test_an_edit_to_a_constant_in_another_file_compiles_its_users_again(tmp_path):
    shutil.copytree(ROOT / "carptif", tmp_path / "carptif", ignore=shutil.ignore_patterns("__pycache__"))
    (tmp_path / "carptif/jit/probe.py").write_text(
        "from carptif.jit import kernel, numbers\n@kernel\ndef answer(): return numbers.ANSWER"
    )
    for answer in "7", "42":
        (tmp_path / "carptif/jit/numbers.py").write_text(f"ANSWER = {answer}")
        script = "from carptif.jit.probe import answer\nprint(answer())"
        assert run(script, folder=tmp_path, cache=tmp_path / "cache").stdout == f"{answer}\n"

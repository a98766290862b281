"""What the benchmarks share: the data, running a command under measurement, and writing a table into the docs."""

import compileall
import csv
import json
import os
import re
import subprocess
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import psutil

import carptif

ROOT = Path(__file__).parents[1]
DATA = Path(os.environ.get("CARPTIF_DATA", ROOT.parent / "shared/data"))
OUT = ROOT / "out/benchmarks"
CARPTIF = [sys.executable, "-m", "carptif"]
RELEASE = "d646d4a"
SITES = {
    "karlsruhe": ("49.04580,8.38639", "49.04653,8.39944"),
    "lauf": ("49.51013,11.27876", "49.50436,11.27459"),
    "monaco": ("43.7300,7.4160", "43.7290,7.4140"),
    "krems": ("48.4100,15.6100", "48.4050,15.6400"),
    "newport": ("51.58664,-2.97720", "51.56408,-2.99946"),
    "campo-grande": ("-20.42839,-54.59180", "-20.56016,-54.58795"),
    "porto": ("41.1730,-8.5850", "41.2290,-8.6480"),
}

if not DATA.is_dir():
    sys.exit(f"Skipped: there is no benchmark data in {DATA}. Point CARPTIF_DATA at it.")
REFERENCE = {
    row["instance"]: row for row in csv.DictReader((DATA / "reference.csv").read_text().splitlines())
}


def instance(name: str) -> Path:
    return next(path for path in sorted(DATA.glob(f"*/{name}.*")) if path.suffix != ".sol")


def town(name: str) -> list[Any]:
    """The arguments of `carptif plan` for an extract."""
    depot, facility = SITES[name]
    return [next(DATA.glob(f"osm/{name}*")), "--depot", depot, "--facility", facility]


def town_problem(name: str, **options: Any) -> Any:
    depot, facility = SITES[name]
    return carptif.read(town(name)[0], depot=depot, facilities=[facility], **options)


def measure(*command: Any, **environment: str) -> dict[str, float]:
    """Wall seconds, and the peak resident MB of the command and its children together. Maps are read afresh."""
    began, peak, environment = time.perf_counter(), 0, {"CARPTIF_CACHE": ""} | environment
    process = psutil.Popen(list(map(str, command)), stdout=subprocess.DEVNULL, env=os.environ | environment)
    while process.poll() is None:
        with suppress(psutil.Error):
            peak = max(
                peak, sum(one.memory_info().rss for one in (process, *process.children(recursive=True)))
            )
        with suppress(psutil.TimeoutExpired):
            process.wait(0.1)
    if process.returncode:
        sys.exit(f"Failed: {command}")
    return {"seconds": time.perf_counter() - began, "mb": peak / 1e6}


def tool(name: str, *arguments: Any) -> str:
    """The output of one of the independent checkers. A plan that fails ends the benchmark."""
    return output_of(f"tests.checkers.{name.removesuffix('.py')}", *arguments)


def output_of(module: str, *arguments: Any) -> str:
    """What one of the project's modules prints, when it is run as a command."""
    command = [sys.executable, "-m", module, *map(str, arguments)]
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True, env=environment).stdout


@contextmanager
def released(commit: str = RELEASE) -> Iterator[Path]:
    """The tree of a release, for a PYTHONPATH. Both it and ours get bytecode, as installed packages have."""
    archive = subprocess.run(["git", "archive", commit], cwd=ROOT, check=True, capture_output=True).stdout
    with TemporaryDirectory() as folder:
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
        for tree in ROOT, Path(folder):
            compileall.compile_dir(tree / "carptif", quiet=1)
        yield Path(folder)


def remembered(key: str, work: Callable[[], Any]) -> Any:
    """The result of `work`, kept in OUT so that an interrupted benchmark goes on where it stopped."""
    path = OUT / f"{key}.json"
    if not path.exists():
        OUT.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps(work()))
    return json.loads(path.read_text())


def markdown(header: Sequence[str], rows: Sequence[Sequence[Any]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join(f"| {' | '.join(map(str, line))} |" for line in lines)


def publish(name: str, header: Sequence[str], rows: Sequence[Sequence[Any]]) -> None:
    """Print a table, and put it between its two markers in docs/benchmarks.md. One with no rows stays as it is."""
    if not rows:
        return
    table = markdown(header, rows)
    print(table, end="\n\n")
    page = ROOT / "docs/benchmarks.md"
    pattern = re.compile(f"(<!-- {name} -->\n).*?(<!-- end -->)", re.DOTALL)
    page.write_text(
        pattern.sub(lambda found: f"{found[1]}{table}\n{found[2]}", page.read_text("utf-8")), "utf-8"
    )

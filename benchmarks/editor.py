"""The editor on Newport, in a real browser: how soon a move shows, and how smoothly the map pans. Five minutes."""

import statistics
import sys
import time
from collections import defaultdict
from pathlib import Path
from typing import Any

from common import CARPTIF, OUT, ROOT, measure, publish, town
from playwright.sync_api import sync_playwright

sys.path.append(str(ROOT))
from tests.browser import find_chromium
from tests.planner import Planner, start_editor

MOVES, FRAMES = 15, 90
# Each frame drags the map a little further. Returns the milliseconds between frames.
PAN = """async (frames) => {
  const times = [], [x, y] = map.middle();
  for (let frame = 0; frame <= frames; frame++) {
    map.look([x + 150 * Math.sin(frame / 10) * map.scale(), y], map.scale());
    times.push(await new Promise(requestAnimationFrame));
  }
  return times.slice(1).map((time, i) => time - times[i]);
}"""
# A street of one round, and the round whose badge is next nearest to it.
BORDER = """(number) => {
  const round = state.rounds[number % state.rounds.length];
  const task = round.tasks.map((one) => scene.tasks[one]).find((one) => one.street);
  const others = map.named.filter((one) => one.name !== round.name);
  return [task.street, others.sort((a, b) => away(task.middle, a.centres) - away(task.middle, b.centres))[0].name];
}"""


def timed(user: Planner, button: str) -> float:
    began = time.perf_counter()
    user.press(button)
    if user.error():
        sys.exit(user.error())
    return time.perf_counter() - began


def moves(user: Planner) -> list[list[Any]]:
    """A long road may run through several rounds, and each of those is resequenced."""
    seconds = defaultdict[str, list[float]](list)
    for number in range(MOVES):
        street, name = user.page.evaluate(BORDER, number)
        user.type_in("find", street)
        user.page.select_option("#to", label=f"to round {name}")
        before, taken = user.table(), timed(user, "Give")
        changed = sum(before[one] != figures for one, figures in user.table().items())
        seconds["two rounds" if changed <= 2 else "three or more"].append(taken)
    return [row(f"Give, changing {which}", own, "{:.2f} s") for which, own in seconds.items()]


def row(what: str, figures: list[float], form: str) -> list[Any]:
    return [what, len(figures), form.format(statistics.median(figures)), form.format(max(figures))]


def main(plan: Path) -> None:
    (plan.parent / ".edits.jsonl").unlink(missing_ok=True)
    process, address = start_editor(plan, "--set", f"streets={town('newport')[0]}")
    try:
        with sync_playwright() as playwright:
            browser = playwright.chromium.launch(executable_path=find_chromium())
            user = Planner(browser.new_page(viewport={"width": 1366, "height": 680}), address)
            rows = [
                row("a frame while panning, the whole town", user.page.evaluate(PAN, FRAMES), "{:.0f} ms")
            ]
            rows += moves(user)
            rows.append(row("a frame while panning, close up", user.page.evaluate(PAN, FRAMES), "{:.0f} ms"))
            rows.append(row("Undo", [timed(user, "Undo") for _ in range(MOVES)], "{:.2f} s"))
            user.type_in("find", user.page.evaluate(BORDER, 0)[0])
            rows.append(row("Close a street", [timed(user, "Close")], "{:.1f} s"))
    finally:
        process.kill()
    publish("editor", ["Newport", "times", "median", "worst"], rows)


if __name__ == "__main__":
    folder = OUT / "editor-newport"
    if not (folder / "plan.json").exists():
        measure(*CARPTIF, "plan", *town("newport"), "--time-limit", 60, "--quiet", "--out", folder)
    main(folder / "plan.json")

"""A user of the editor's page, with a mouse and a keyboard. Places are latitude and longitude."""

import math
import re
import subprocess
import sys

RADIUS = 6_378_137
# Playwright's own waits look too seldom to time an edit by.
UNTIL_DRAWN = """async () => {
  const frame = () => new Promise(requestAnimationFrame), deadline = performance.now() + 240_000;
  while (document.body.dataset.waiting !== "0") if ((await frame()) > deadline) throw new Error("The editor hangs.");
  for (const _ of [1, 2]) await frame();
}"""


def start_editor(*arguments, folder=None):
    """The process, and the address that it printed."""
    command = [sys.executable, "-m", "carptif", "edit", *map(str, arguments)]
    process = subprocess.Popen(command, stdout=subprocess.PIPE, text=True, cwd=folder)
    return process, re.search(r"http\S+", process.stdout.readline())[0]


class Planner:
    def __init__(self, page, address):
        self.page = page
        page.set_default_timeout(120_000)  # the solver may have to be compiled
        page.goto(address)
        self.wait()

    def wait(self):
        self.page.evaluate(UNTIL_DRAWN)

    def pixel(self, lat, lon):
        x, y = RADIUS * math.radians(lon), RADIUS * math.asinh(math.tan(math.radians(lat)))
        west, east, south, north = self.view()
        box = self.page.locator("#map").bounding_box()
        return box["x"] + box["width"] * (x - west) / (east - west), box["y"] + box["height"] * (
            north - y
        ) / (north - south)

    def view(self):
        return self.page.evaluate(
            "[map.plot.x_range, map.plot.y_range].flatMap((range) => [range.start, range.end])"
        )

    def press(self, name):
        self.page.get_by_role("button", name=name, exact=True).click()
        self.wait()

    def click(self, place):
        self.page.mouse.click(*self.pixel(*place))
        self.page.wait_for_timeout(400)  # or the next would be a double click
        self.wait()

    def draw(self, south, west, north, east):
        mouse, corners = (
            self.page.mouse,
            [(south, west), (south, east), (north, east), (north, west), (south, west)],
        )
        first, *others = (self.pixel(*corner) for corner in corners)
        mouse.move(*first)
        mouse.down()
        for pixel in others:
            mouse.move(*pixel, steps=12)
        mouse.up()
        self.wait()

    def type_in(self, field, text):
        self.page.fill(f"#{field}", text)
        self.page.press(f"#{field}", "Enter")
        self.wait()

    def choose_file(self, button, path):
        with self.page.expect_file_chooser() as chooser:
            self.page.get_by_role("button", name=button).click()
        chooser.value.set_files(path)
        self.wait()

    def give(self, option):
        self.page.select_option("#to", label=option)
        self.press("Give")

    def lock(self, name):
        self.page.get_by_label(f"Lock round {name}", exact=True).click()
        self.wait()

    def table(self):
        """Each round's hours and tonnes, without their changes."""
        cells = "rows => rows.map((row) => [row.dataset.round, ...[1, 2].map((at) => row.cells[at].lastChild.data)])"
        return {
            name: (hours, float(tonnes))
            for name, hours, tonnes in self.page.locator("[data-round]").evaluate_all(cells)
        }

    def error(self):
        return self.page.inner_text("#error")

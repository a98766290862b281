"""Finds a Chromium for the tests. Run as a script, it first installs one where it can."""

import os
import shutil
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path


def find_chromium():
    if os.environ.get("CARPTIF_TEST_BROWSER") == "none":
        return None
    found = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if found or not find_spec("playwright"):
        return found
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        own = playwright.chromium.executable_path
    return own if Path(own).exists() else None


if __name__ == "__main__":
    if not find_chromium() and shutil.which("apt-get") and os.geteuid() == 0:
        subprocess.run(
            "apt-get update -qq && apt-get install -y -qq --no-install-recommends chromium",
            shell=True,
            check=False,
        )
    if not find_chromium() and find_spec("playwright"):
        subprocess.run([sys.executable, "-m", "playwright", "install", "chromium"], check=False)

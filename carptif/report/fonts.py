"""Installed fonts for the letters in names that Matplotlib's own font lacks."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from typing import NamedTuple

from carptif.formats.printable import printable
from carptif.model.plan import Plan
from carptif.report.wording import has_names

USUAL = "DejaVu Sans"  # it comes with Matplotlib
LAST_LATIN = 0x17F  # it has every letter up to here
NO_LETTER = "□"
MOST_NAMED = 5


class Fonts(NamedTuple):
    """The `families` to draw with, in order, and the letters that are `missing` from all installed fonts."""

    families: list[str]
    missing: frozenset[str]

    def drawable(self, name: str) -> str:
        text = "".join(NO_LETTER if letter in self.missing else letter for letter in printable(name))
        return text.replace("$", r"\$")  # or it would be read as mathematics


def fonts_for(plan: Plan) -> Fonts:
    """For the names on its picture."""
    letters = {letter for name in _names(plan) for letter in name if ord(letter) > LAST_LATIN}
    return _fonts_with(frozenset(letters)) if letters else Fonts([USUAL], frozenset())


def warn_of_missing_letters(plan: Plan) -> None:
    missing = fonts_for(plan).missing
    if names := [name for name in _names(plan) if not missing.isdisjoint(name)]:
        more = f" and {len(names) - MOST_NAMED:,} more" if len(names) > MOST_NAMED else ""
        logging.getLogger("carptif").warning(
            "No installed font has all the letters of %s%s, so map.png shows boxes for them. Install a font for "
            "that script, such as one of the Noto fonts, and run carptif report on the plan.",
            ", ".join(names[:MOST_NAMED]),
            more,
        )


@contextmanager
def any_weight() -> Iterator[None]:
    """Many fonts have no bold, and Matplotlib would log that it took the regular."""
    log = logging.getLogger("matplotlib.font_manager")
    level = log.level
    log.setLevel(logging.ERROR)
    try:
        yield
    finally:
        log.setLevel(level)


def _names(plan: Plan) -> list[str]:
    names = [one.name for one in plan.routes] if has_names(plan) else [one.name for one in plan.trucks]
    return list(dict.fromkeys(printable(name) for name in names if name))


@cache
def _fonts_with(letters: frozenset[str]) -> Fonts:
    families, missing = [], letters
    with any_weight():
        for family in _families():
            found = _letters_in(family, missing)
            if found or family == USUAL:
                families.append(family)
            if not (missing := missing - found):
                break
    return Fonts(families, missing)


def _families() -> Iterator[str]:
    """The usual one, and then those that are installed, with the sans-serif ones first."""
    from matplotlib.font_manager import findSystemFonts, fontManager

    yield USUAL
    installed = set(findSystemFonts())
    # Matplotlib lists fonts only on its first run, and so lacks any that were installed since.
    for path in sorted(installed - {font.fname for font in fontManager.ttflist}):
        with suppress(OSError, RuntimeError, ValueError):  # damaged, or bitmaps only
            fontManager.addfont(path)
    names = {font.name for font in fontManager.ttflist if font.fname in installed} - {USUAL}
    # A last-resort font claims every letter, and draws a box for it.
    real = (name for name in names if "lastresort" not in name.replace(" ", "").lower())
    yield from sorted(real, key=lambda name: ("Sans" not in name, name))


def _letters_in(family: str, letters: frozenset[str]) -> frozenset[str]:
    """Those that it has in both the weights that are drawn."""
    from matplotlib.font_manager import FontProperties, findfont, get_font

    try:
        fonts = [
            get_font(findfont(FontProperties(family=[family], weight=one))) for one in ("normal", "bold")
        ]
    except (OSError, RuntimeError, ValueError):
        return frozenset()
    return frozenset(letter for letter in letters if all(font.get_char_index(ord(letter)) for font in fonts))

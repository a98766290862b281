"""Numbers and units as people write them. Each function raises ValueError with the reason."""

import math
import re
from typing import Any, Literal, NamedTuple

Dimension = Literal["kg", "litres", "seconds", "metres", "km/h"]
LARGEST = 1e13  # beyond this no number is meant, and sums would lose their units
SIZES: dict[Dimension, dict[str, float]] = {
    "kg": {
        "g gram grams": 0.001,
        "kg kgs kilo kilos kilogram kilograms kilogramm": 1,
        "t ton tons tonne tonnes tonnen toneladas tonnellate": 1000,
        "lb lbs pound pounds": 0.45359237,
    },
    "litres": {
        "l lt ltr ltrs litre litres liter liters litro litros litri": 1,
        "m3 cbm": 1000,
    },
    "seconds": {
        "s sec secs sek second seconds sekunden secondes segundos secondi seconden": 1,
        "min mins minute minutes minuten minutos minuti": 60,
        "h hr hrs hour hours std": 3600,
    },
    "metres": {
        "mm": 0.001,
        "cm": 0.01,
        "m metre metres meter meters": 1,
        "km": 1000,
        "in inch inches": 0.0254,
        "ft foot feet": 0.3048,
        "yd yard yards": 0.9144,
    },
    "km/h": {"km/h kmh kph": 1, "mph": 1.609344},
}
FEET = r"(\d+(?:[.,]\d+)?)\s*(?:['’′]|ft|feet)[\s-]*(?:(\d+(?:[.,]\d+)?)\s*(?:\"|''|”|″|inches|in)?)?"
AS_ASCII = str.maketrans("−－＋．，０１２３４５６７８９", "--+.,0123456789")
GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}(\1\d{3})*")


class Unit(NamedTuple):
    """`size` is in the unit that names the dimension."""

    dimension: Dimension
    size: float


UNITS = {
    word: Unit(dimension, size)
    for dimension, sizes in SIZES.items()
    for words, size in sizes.items()
    for word in words.split()
}


class NoNumberError(ValueError):
    """What was written is no number at all."""

    def __str__(self) -> str:
        return f"'{self.args[0]}' is not a number; write it like 12.5"


def parse_number(cell: Any, decimal_mark: str | None) -> float:
    """A cell's number. `decimal_mark`, the one that the file is known to use, settles 1,234 and 1.234.

    With None, only the first is in doubt; with "", both are.
    """
    text = str(cell).strip().translate(AS_ASCII)
    if isinstance(cell, str):
        if re.search(r"\d[\s'’]+\d", text) and not re.fullmatch(
            r"[-+]?\d{1,3}([\s'’]\d{3})+([.,]\d+)?", text
        ):
            raise ValueError(f"'{cell}' is several numbers; give one, or add them like 240 + 120")
        text = re.sub(r"[\s'’]", "", text)
        marks, grouped = re.findall("[.,]", text), GROUPED.fullmatch(text)
        if grouped and not decimal_mark and (marks == [","] or (marks == ["."] and decimal_mark == "")):
            mark = "comma" if marks == [","] else "point"
            raise ValueError(f"'{cell}' may have a decimal {mark} or thousands; write it without the {mark}")
        if grouped and (len(marks) > 1 or marks[0] != (decimal_mark or ".")):
            text = text.replace(marks[0], "")
        elif marks:
            text = text.replace("." if marks[-1] == "," else ",", "").replace(",", ".")
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if math.isnan(value):
        raise NoNumberError(cell)
    if abs(value) > LARGEST:
        raise ValueError(f"'{str(cell)[:30]}' is too large to be meant; correct it")
    return value


def as_whole(text: str) -> str:
    """Write a whole number that a program has saved like 12.0 or 1.2E+01 as 12. Any other text stays as it is."""
    found = re.fullmatch(r"\d{1,15}[.,]0{1,2}|\d(?:[.,]\d{1,15})?E\+\d\d?", text, re.IGNORECASE)
    return str(int(value)) if found and (value := float(text.replace(",", "."))).is_integer() else text


def decimal_mark_of(cells: list[Any]) -> str | None:
    """The mark that most of these cells use, among those that leave no doubt."""
    numbers = (
        found[0] for cell in cells if isinstance(cell, str) and (found := re.search(r"\d[\d.,]*\d", cell))
    )
    marks = [
        found[1] for one in numbers if not GROUPED.fullmatch(one) and (found := re.search(r"([.,])\d+$", one))
    ]
    return max(".,", key=marks.count) if marks else None


def split_unit(text: str) -> tuple[str, Unit | None]:
    """The text without its unit, if it ends in one."""
    found = re.fullmatch(r"(.*?[\d.,])\s*([a-z/]+3?)\.?", text.lower().replace("³", "3").replace("ℓ", "l"))
    return (found[1], UNITS[found[2]]) if found and found[2] in UNITS else (text, None)


def parse_quantity(value: Any, unit: str) -> Any:
    """A setting in `unit`, from text in any unit of its dimension. A bare number is left as it is."""
    if not isinstance(value, str) or re.fullmatch(r"[-+\d.eE]*", value.strip()):
        return value
    wanted, text = UNITS[unit], value.strip()
    if wanted.dimension == "metres" and (found := re.fullmatch(FEET, text.lower())):
        text = f"{12 * parse_number(found[1], None) + parse_number(found[2] or 0, None)} in"
    number, given = split_unit(text)
    if (given or wanted).dimension != wanted.dimension or re.search(r"[^\d\s.,'’+−-]", number):
        examples = [words.split()[0] for words in SIZES[wanted.dimension]]
        raise ValueError(f"give a number of {unit}, or one with a unit: {', '.join(examples)}")
    # Nobody gives a truck to the gram, so in 10,000 kg the comma is for thousands.
    is_small = given is not None and given.size <= (1 if given.dimension == "kg" else 0.01)
    return round(parse_number(number, "." if is_small else None) * (given or wanted).size / wanted.size, 9)

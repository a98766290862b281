"""Amounts and times as people write them in a cell, with units and counts. Faults raise ValueError."""

import datetime
import re
from typing import Any, NamedTuple

from carptif.formats.quantities import UNITS, NoNumberError, Unit, parse_number, split_unit

BIN_SIZES = {"110", "120", "140", "180", "240", "340", "360", "660", "770"}  # litres
OTHER_SIZES = {
    "60",
    "80",
    "500",
    "750",
    "1000",
    "1100",
    "1280",
}  # which are no group of three in a larger number
LEAST_BIN = 10  # litres; so 1.100 L is not 1.1
MOST_GROUPED = 20_000  # a larger figure in groups of three is more likely a list of bins
LONGEST_STOP = 2 * 3600
COUNT_WORDS = r"\s*(bins?|containers?|pcs?|pieces?|stk|stück|st)\.?$"
TIMES = r"\s*[x×*]\s*"
VOLUMES = "|".join(
    sorted((word for word, unit in UNITS.items() if unit.dimension == "litres"), key=len, reverse=True)
)
FIGURE = re.compile(rf"([x×*]\s*)?(\d+(?:[.,]\d+)?)[\s-]*((?:{VOLUMES})(?![^\W\d_x]))?")
BETWEEN_BINS = r"[+;&/]|(?<!\d),|,(?!\d)|\b(?:and|und|et|y|en)\b"
COUNTS = {  # in words
    word: count
    for count, words in enumerate(
        [
            "one single ein eine un une uno een",
            "two pair double twin zwei deux dos twee dwa",
            "three drei trois tres drie trzy",
            "four vier quatre cuatro cztery",
            "five fünf cinq cinco vijf pięć",
            "six sechs seis zes sześć",
            "seven",
            "eight",
            "nine",
            "ten",
        ],
        1,
    )
    for word in words.split()
}
WHEELS = r"\b([24]|two|four|zwei|vier)[\s-]*(wheel|rad|räd|roue|rueda|wiel|ko[lł])\w*"


class Amount(NamedTuple):
    """What a cell adds up to in each measure. `counted` says that its litres are for all the bins, not each."""

    kg: float | None = None
    litres: float | None = None
    bins: float | None = None
    counted: bool = False


class NoSizeError(ValueError):
    """A cell names a kind of bin, but no size."""


def states_litres(cell: Any) -> bool:
    """Whether it gives a size with its unit, as in "240L wheeled bin"."""
    found = (
        re.search(rf"\d\d[\s-]*({VOLUMES})(?![^\W\d_x])|\d\s*m3", _lower(cell))
        if isinstance(cell, str)
        else None
    )
    return found is not None and not re.search(r"\d+[a-z]? \w+ (road|street|lane)", _lower(cell))


def is_bin_size(cell: Any) -> bool:
    """Whether its only figure is a usual bin's litres."""
    return " ".join(re.findall(r"\d+", str(cell))) in BIN_SIZES | OTHER_SIZES


def parse_bins(cell: Any, unit: Unit | None, decimal_mark: str | None) -> Amount:
    """Read an amount, or a description like "2 x 1100L Eurobin" or "660 litre 4-wheeled"."""
    is_list = isinstance(cell, str) and re.search(rf"\d\s*({VOLUMES})\s*[,;&/(]", _lower(cell))
    if not isinstance(cell, str) or (is_amount(cell) and not is_list):
        return parse_amount(cell, unit, decimal_mark)
    text = re.sub(WHEELS, " ", _lower(cell))
    text = re.sub(r"[^\W\d_]+", lambda word: f"{COUNTS[word[0]]} x" if word[0] in COUNTS else word[0], text)
    text = re.sub(r"\(x? ?(\d\d?)\)", r" x \1", text)
    if not states_litres(text) and not any(map(is_bin_size, re.findall(r"\d+", text))):
        if unit is None and (count := re.fullmatch(rf"(\d{{1,2}})(?:{TIMES}|\s)\D*", text)):
            return Amount(bins=int(count[1]))
        raise NoSizeError(cell)
    terms = [figures for term in re.split(BETWEEN_BINS, text) if (figures := FIGURE.findall(term))]
    litres = sum(_described(cell, figures, decimal_mark) for figures in terms)
    return Amount(litres=litres, counted=sum(map(len, terms)) > 1)


def _described(cell: str, figures: list[tuple[str, str, str]], decimal_mark: str | None) -> float:
    """Find the litres of one kind of bin, from its size and any count. That comes first, or after an x."""
    sizes = [one for one in figures if one[2]] or [one for one in figures if is_bin_size(one[1])][-1:]
    counts = [one for one in figures if one not in sizes]
    is_count = all(one[1].isdecimal() and (one[0] or one == figures[0]) for one in counts)
    if len(sizes) != 1 or len(counts) > 1 or not is_count:
        raise ValueError(f"'{cell}' has figures that are no count or size; write it like 2 x 240 L + 120 L")
    each = parse_amount(sizes[0][1], UNITS.get(sizes[0][2], UNITS["l"]), decimal_mark).litres or 0
    return each * (int(counts[0][1]) if counts else 1)


def _lower(text: str) -> str:
    return text.lower().replace("³", "3").replace("ℓ", "l")


def is_amount(cell: Any) -> bool:
    """Whether it has figures, and no words other than units."""
    if not isinstance(cell, str):
        return not isinstance(cell, bool | datetime.date)
    words = re.findall(r"[^\W\d_]+3?", re.sub(COUNT_WORDS, "", cell.lower().replace("³", "3")))
    return bool(re.search(r"\d", cell)) and all(word.strip("x") in (*UNITS, "", "e", "m") for word in words)


def parse_amount(cell: Any, unit: Unit | None, decimal_mark: str | None) -> Amount:
    """Such as 12, 0.4 t, 2 x 240 L or 240 + 120. A bare number is in `unit`, or with None a number of bins."""
    text = re.sub(COUNT_WORDS, "", cell.lower()) if isinstance(cell, str) else cell
    terms = re.split(r"(?<=[^\se])\s*\+", text) if isinstance(text, str) else [text]
    sums: dict[str, float] = {}
    shared = split_unit(terms[-1].strip())[1] if len(terms) > 1 else None  # as in 240 + 120 L
    try:
        for term in terms:
            dimension, value = _term(term, shared or unit, decimal_mark)
            sums[dimension] = sums.get(dimension, 0.0) + value
    except NoNumberError:  # quote the whole cell, not one term of it
        raise NoNumberError(cell) from None
    if len(sums) > 1 or not sums.keys() <= {"kg", "litres", "bins"}:
        raise ValueError(f"'{cell}' is no weight, volume or number of bins; write it like 12 kg or 2 x 240 L")
    is_counted = isinstance(text, str) and bool(len(terms) > 1 or re.search(TIMES, text))
    return Amount(sums.get("kg"), sums.get("litres"), sums.get("bins"), is_counted)


def parse_seconds(cell: Any, unit: Unit, decimal_mark: str | None) -> float:
    """Such as 45, 3 min, 1 min 30 s, or 00:01:30 as text or as a spreadsheet's time."""
    text = str(cell).lower()
    if found := re.fullmatch(r"(\d{1,2}):(\d\d):(\d\d(?:\.\d+)?)", text):
        seconds = 3600 * int(found[1]) + 60 * int(found[2]) + float(found[3])
        if seconds > LONGEST_STOP:
            raise ValueError(f"'{cell}' looks like a time of day; write how long the stop takes, like 90 s")
        return seconds
    if re.fullmatch(r"\d+:\d\d", text):
        raise ValueError(f"'{cell}' may be minutes or hours; write it like 90 s or 00:01:30")
    if not isinstance(cell, str):
        return _not_negative(cell, None) * unit.size
    parts = [
        split_unit(re.sub(r"(?<=[\d ])m$", "min", part)) for part in re.split(r"(?<=[a-df-z])\s*(?=\d)", text)
    ]
    if any((given or unit).dimension != "seconds" or not (given or len(parts) == 1) for _, given in parts):
        raise ValueError(f"'{cell}' is no length of time; write it like 90 s or 3 min")
    return sum(_not_negative(number, decimal_mark) * (given or unit).size for number, given in parts)


def _term(term: Any, unit: Unit | None, decimal_mark: str | None) -> tuple[str, float]:
    """The dimension and the value of a size, with or without a count."""
    count, factors = 1.0, re.split(TIMES, term.strip()) if isinstance(term, str) else [term]
    if len(factors) == 2 and factors[1]:
        factors.sort(key=lambda factor: split_unit(factor)[1] is not None)
        count, unit = _not_negative(factors.pop(0), decimal_mark), unit or UNITS["l"]
    size = "x".join(filter(None, factors)) if isinstance(term, str) else term
    number, given = split_unit(size) if isinstance(size, str) else (size, None)
    unit = given or unit
    if unit == UNITS["l"] and isinstance(number, str) and re.fullmatch(r"[1-9][.,]\d{3}", number.strip()):
        number = re.sub("[.,]", "", number)
    value = _not_negative(number, decimal_mark)
    if _may_be_a_list(number, value, is_litres=unit is not None and unit.dimension == "litres"):
        raise ValueError(
            f"'{term}' may be one number or several; write it like {value:.0f}, 240 + 120 or 2 x 240"
        )
    return (unit.dimension, count * value * unit.size) if unit else ("bins", value)


def _may_be_a_list(number: Any, value: float, *, is_litres: bool) -> bool:
    """Whether a number in groups of three, like 240 120, is as likely the sizes of several bins."""
    groups = re.fullmatch(r"\d+([ .,])(\d{3})( \d{3})*", number) if isinstance(number, str) else None
    if groups is None or groups[1] != " ":
        return bool(groups) and is_litres and value >= MOST_GROUPED
    return value >= MOST_GROUPED or (is_litres and groups[2] in BIN_SIZES)


def _not_negative(cell: Any, decimal_mark: str | None) -> float:
    if (value := parse_number(cell, decimal_mark)) < 0:
        raise ValueError(f"'{cell}' is negative; give 0 or more")
    return value

"""The rules for addresses as a script, for pages that have no server."""

import json
from functools import cache
from importlib.resources import files

from carptif.addresses import names, parse, tokens, vocabulary


@cache
def address_script() -> str:
    """Write `addresses.js`, with the words and the expressions that Python reads addresses by."""
    words = {
        "pattern": tokens.PATTERN.pattern.replace(tokens.LETTER, r"\p{L}").replace("(?P<", "(?<"),
        "numericPostcodes": [form.pattern for form in tokens.NUMERIC_POSTCODES],
        "letters": vocabulary.LETTERS,
        "meanings": vocabulary.MEANINGS,
        "shortEndings": vocabulary.SHORT_ENDINGS,
        "types": sorted(vocabulary.TYPES),
        "endings": vocabulary.ENDINGS,
        "common": sorted(vocabulary.COMMON),
        "unsaid": sorted(vocabulary.UNSAID),
        "articles": sorted(vocabulary.ARTICLES),
        "suffixes": sorted(vocabulary.SUFFIXES),
        "mostReadings": names.MOST_READINGS,
        "mostTokens": parse.MOST_TOKENS,
        "longestName": parse.LONGEST_NAME,
    }
    source = files(__package__).joinpath("addresses.js").read_text("utf-8")
    return f"const ADDRESS_WORDS = {json.dumps(words, separators=(',', ':'))};\n{source}"

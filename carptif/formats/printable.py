"""Users' text without the control characters that a terminal, a spreadsheet or an XML parser would act on."""

import re
from typing import Any

LINE_BREAKS = re.compile("[\t-\r\x85\u2028\u2029]+")
DIRECTION_OVERRIDES = re.compile("[\u202a-\u202e\u2066-\u2069]")
CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def printable(value: Any) -> Any:
    """In text, a tab or line break becomes a space, and any other control character U+FFFD. Other values pass."""
    if not isinstance(value, str) or value.isprintable():
        return value
    return CONTROLS.sub("\ufffd", DIRECTION_OVERRIDES.sub("", LINE_BREAKS.sub(" ", value)))

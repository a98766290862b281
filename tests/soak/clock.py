"""Days and times of day, as a scenario writes them."""

DAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat"]
WEEKS = {"Mon-Fri": DAYS[:5], "Mon,Wed,Fri": DAYS[:5:2], "Mon-Sat": DAYS, "Tue,Thu": ["Tue", "Thu"]}
MINUTE, HOUR, DAY = 60, 3600, 86_400


def time_text(seconds):
    return f"{int(seconds) // HOUR % 24:02}:{int(seconds) // MINUTE % 60:02}"


def period_text(begins, ends):
    return f"{time_text(begins)}-{time_text(ends)}"


def seconds_in(text):
    hours, minutes = text.split(":")
    return int(hours) * HOUR + int(minutes) * MINUTE


def period_in(text, start):
    """A period like "Mon 07:00-09:00" in seconds, for a shift that begins at `start` and may pass midnight."""
    begins, ends = map(seconds_in, text.split()[-1].split("-"))
    if ends <= begins:
        ends += DAY
    return (begins + DAY, ends + DAY) if ends <= start - 6 * HOUR else (begins, ends)

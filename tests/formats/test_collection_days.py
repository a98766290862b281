import datetime

import pytest

from carptif.formats.collection_days import days_in_names, read_days, read_weeks
from carptif.formats.times_of_day import parse_time
from carptif.formats.weekdays import days_text


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("TUESDAY", "Tue"),
        ("Tuesday A", "Tue1"),
        ("Tue - B", "Tue2"),
        ("Tuesday (Week 2)", "Tue2"),
        ("Week B Friday", "Fri2"),
        ("Wk1 Mon, Wk2 Thu", "Mon1,Thu2"),
        ("Mon A / Thu B", "Mon1,Thu2"),
        ("Mon & Thu week 2", "Mon2,Thu2"),
        ("Mon,Thu2", "Mon,Thu2"),
        ("Mon-Wed1, Fri 2", "Mon-Wed1,Fri2"),
        ("Tuesday A+B", "Tue1,Tue2"),
        ("Tuesday, odd weeks", "Tue1"),
        ("every Tuesday", "Tue1,Tue2"),
        ("every other Tuesday", "Tue"),
        ("Mon-Wed-Fri", "Mon,Wed,Fri"),
        ("Monday/Thursday", "Mon,Thu"),
        ("Di gerade KW", "Tue2"),
        ("montags u. donnerstags", "Mon,Thu"),
        ("Mo Do", "Mon,Thu"),
        ("mardi semaine impaire", "Tue1"),
        ("lundi et jeudi", "Mon,Thu"),
        ("lunes a viernes", "Mon-Fri"),
        ("Miércoles y sábados", "Wed,Sat"),
        ("dinsdag even weken", "Tue2"),
        ("maandag t/m woensdag", "Mon-Wed"),
        ("poniedziałek i czwartek", "Mon,Thu"),
        ("Środa, tydzień parzysty", "Wed2"),
        ("segunda-feira", "Mon"),
        ("n/a", ""),
    ],
)
def test_days_in_a_fortnight(written, meant):
    found = read_days(written, 2)
    assert (days_text(found.days), found.ignored) == (meant, ())


def test_other_words_beside_a_day_are_passed_on():
    assert read_days("Trade Thursday") == (read_days("Thu").days, ("trade",))
    assert days_text(read_days("Friday even weeks", 4).days) == "Fri2,Fri4"


@pytest.mark.parametrize(
    "written",
    [
        "Someday",
        "2",
        "Sun Valley",
        "Mar Hill",
        "Mon or Tue",
        "1st Monday",
        "4th Tuesday",
        "not Friday",
        "Tuesday 9",
        "last Friday of the month",
    ],
)
def test_a_cell_with_no_one_reading_is_refused(written):
    with pytest.raises(ValueError, match="names no days"):
        read_days(written)


@pytest.mark.parametrize(
    ("written", "weeks"),
    [
        ("A", [0]),
        ("b", [1]),
        ("Week 2", [1]),
        ("W1", [0]),
        ("2", [1]),
        ("odd", [0, 2]),
        ("gerade", [1, 3]),
        ("1 & 3", [0, 2]),
        ("1-3", [0, 1, 2]),
        ("AB", [0, 1]),
        ("all", [0, 1, 2, 3]),
        ("-", []),
    ],
)
def test_weeks_of_four(written, weeks):
    assert list(read_weeks(written, 4)) == weeks


@pytest.mark.parametrize("written", ["37", "Blue", "Monday"])
def test_other_weeks_are_refused(written):
    with pytest.raises(ValueError, match="names no week"):
        read_weeks(written)


@pytest.mark.parametrize(
    ("names", "days"),
    [
        (
            ["Tue-3", "Round 4 Mon", "Sun 2", "Tue2-1", "Tuesday 2", "Friday B", "North"],
            ["Tue", "Mon", "Sun", "Tue2", "Tue", "Fri", ""],
        ),
        (["Sun Valley", "Mar Hill", "SO 1", "Sat Nav"], ["", "", "", ""]),
        (["Friday Street", "North", "South"], ["", "", ""]),
        (["Friday Glass Week 1", "Friday Glass Week 2", "Tour Mon Süd"], ["Fri1", "Fri2", "Mon"]),
        (["Mon/Thu 1", "Dienstag ungerade"], ["Mon,Thu", "Tue1"]),
    ],
)
def test_a_rounds_name_gives_a_day_only_beyond_doubt(names, days):
    found = days_in_names(names, 2)
    assert [days_text(found.get(name, ())) for name in names] == days


@pytest.mark.parametrize(
    "cell",
    [
        "24:00",
        "24:00:00",
        datetime.timedelta(days=1),
        datetime.date(1900, 1, 1),
        datetime.datetime(1900, 1, 1),
        "01/01/1900 00:00",
    ],
)
def test_the_end_of_the_day_as_spreadsheets_keep_it(cell):
    assert parse_time(cell) == 24 * 3600

"""Conditions that leave doubt. The shift is 06:00 to 14:00, Monday to Friday."""

import pytest

from tests.maps import line


def east_lane(folder, **tags):
    """A problem, and when East Lane is open in it: always, never, or between two hours."""
    town = line(folder, 3)
    town.way(1, 2)
    town.way(2, 3, name="East Lane", **tags)
    problem = town.problem()
    if "East Lane" in {entry.street for entry in problem.unserved}:
        return problem, "never"
    hours = next(link.hours for link in problem.links if link.street == "East Lane")
    return problem, (hours[0] / 3600, hours[1] / 3600) if hours else "always"


@pytest.mark.parametrize(
    ("rule", "is_open", "is_named"),
    [
        ('yes @ ("on market days")', "never", True),
        ('yes @ "on market days"', "never", True),
        ('yes @ (Mo-Fr 05:00-15:00 "on market days")', "never", True),
        ('yes @ (Mo-Fr 05:00-15:00 open "for residents")', "never", True),
        ('yes @ ("in summer":Mo-Fr 05:00-15:00)', "never", True),
        ('yes @ (05:00-15:00; "only if dry")', "never", True),
        ('yes @ (05:00-15:00; We off "market")', "never", True),
        ('yes @ (05:00-15:00; Sa 08:00-10:00 "market")', "always", False),
        ('yes @ ("fairs OR Mo-Fr OR markets")', "never", True),
        ("yes @ (05:00-15:00 unknown)", "never", True),
        ('yes @ (05:00-10:00 || "by appointment")', (6, 10), True),
        ("yes @ (05:00+)", "never", True),
        ("yes @ (05:00-10:00+)", (6, 10), True),
        ("yes @ (SH Mo-Fr 05:00-15:00)", "never", False),
        ("yes @ (PH Mo-Fr 05:00-15:00)", "never", False),
        ("yes @ (05:00-15:00; SH off)", "never", False),
        ("yes @ (05:00-15:00; SH Sa,Su off)", "always", False),
        ("yes @ (05:00-15:00; PH Mo-Fr off)", "always", False),
        ('no @ ("on market days")', "never", True),
        ('no @ (Mo-Fr 06:00-09:00 "school run")', (9, 14), True),
        ('no @ (15:00-16:00 "drop off and pick up; ask @ the gate :)")', "always", False),
        ('no @ (Mo-Fr; Mo-Fr off "in some weeks")', "never", True),
        ('no @ (06:00-09:00; Mo-Fr 15:00-16:00 "in winter")', (9, 14), True),
        ("no @ (15:00-16:00 || unknown)", "never", True),
        ("no @ (15:00-16:00 || 06:00-09:00)", (9, 14), True),
        ("no @ (15:00-16:00 || off)", "always", False),
        ("no @ (04:00-05:00+)", "never", True),
        ("no @ (22:00+)", "never", True),
        ("no @ (15:00+)", "always", False),
        ("no @ (Mo-Fr 15:00-16:00; SH Mo-Fr off)", "always", False),
        ("no @ (Mo-Fr 15:00-16:00; PH,SH Mo-Fr off)", "always", False),
        ("no @ (Mo-Fr 15:00-16:00; PH off; SH off)", "always", False),
        ("no @ (Mo-Fr 06:00-09:00; SH Mo-Fr off)", (9, 14), False),
        ("no @ (Mo-Fr 06:00-09:00; PH Mo-Fr off)", (9, 14), False),
        ("no @ (Mo-Fr 06:00-09:00; Mo-Fr SH off)", (9, 14), False),
        ("no @ (Mo-Fr 15:00-16:00; SH Mo-Fr 06:00-09:00)", (9, 14), False),
        ("no @ (SH Sa,Su)", "always", False),
        ("no @ (Sa,Su,SH)", "never", False),
        ("no @ (PH Mo-Fr)", "always", False),
    ],
)
def test_a_street_is_open_only_when_it_surely_is(tmp_path, rule, is_open, is_named):
    usual = "no" if rule.startswith("yes") else "yes"
    problem, found = east_lane(tmp_path, motor_vehicle=usual, motor_vehicle__conditional=rule)
    assert found == is_open
    assert any(rule in warning for warning in problem.context.warnings) == is_named


@pytest.mark.parametrize(("days", "said"), [("SH Sa", ["school"]), ("PH", ["public"]), ("Sa", [])])
def test_what_is_assumed_of_holidays_is_said(tmp_path, days, said):
    problem, _ = east_lane(tmp_path, hgv__conditional=f"no @ ({days})")
    assumed = problem.context.assumptions.get("Holidays", "")
    assert [word for word in ("school", "public") if word in assumed] == said

"""Work on one street grows in step with its customers."""

import cProfile
import pstats

import pytest

from tests.maps import lat_lon, line

KINDS = {
    "one window": ("slot", lambda at: "07:00-12:00", {}),
    "many windows": ("slot", lambda at: f"07:{at % 60:02}-12:{at // 60:02}", {}),
    "some windows": ("slot", lambda at: "07:00-12:00" if at % 2 else "", {}),
    "windows in a week": ("slot", lambda at: "07:00-12:00", {"days": "Mon-Fri"}),
    "two days": ("day", lambda at: "Mon" if at % 2 else "Tue", {"days": "Mon-Fri"}),
}


def calls_to_read(folder, count, column, cell, options):
    town = line(folder, 2, spacing=400)
    town.way(1, 2)
    rows = (
        "c{},{},{},1,1,{}".format(at, *lat_lon(20 + 360 * at / count, 5), cell(at)) for at in range(count)
    )
    (folder / "homes.csv").write_text("\n".join([f"id,lat,lon,kg,seconds,{column}", *rows]))
    columns = {"window": "slot"} if column == "slot" else {}
    with cProfile.Profile() as profile:
        problem = town.problem(customers=folder / "homes.csv", columns=columns, **options)
    assert sum(len(task.customers) for task in problem.tasks) == count
    return pstats.Stats(profile).total_calls


@pytest.mark.parametrize("kind", KINDS)
def test_four_times_the_customers_take_about_four_times_the_calls(tmp_path, kind):
    _, few, many = (
        calls_to_read(tmp_path, count, *KINDS[kind]) for count in (2, 100, 400)
    )  # the first imports
    assert many < 5 * few

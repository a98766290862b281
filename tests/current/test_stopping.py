"""Replanning reports from first to last, and can be stopped at any time."""

import threading

import pytest

import carptif

ENDLESS = {"time_limit": 10**6}  # a run that cannot be stopped never ends


@pytest.fixture(params=["sound", "broken"])
def problem(request, estate):
    names = "AABBCCD" if request.param == "sound" else "AAAABCD"
    return estate.problem(current=estate.listed(lambda row, _: names[row]))


@pytest.mark.parametrize("max_changes", [0, 0.1])
@pytest.mark.parametrize("workers", [1, 2])
def test_the_first_report_can_stop_it(problem, max_changes, workers):
    heard = []

    def stop(progress):
        heard.append((progress, threading.current_thread()))
        return True

    plan = carptif.solve(problem, callback=stop, max_changes=max_changes, workers=workers, **ENDLESS)
    assert plan.settings["stopped_early"]
    assert heard[0][0].done < 0.01
    assert {thread for _, thread in heard} == {threading.current_thread()}


def test_it_can_be_stopped_while_a_round_is_mended(estate):
    """With no leave to change anything, four fifths of the budget go to sequencing, and what follows is mending."""
    problem = estate.problem(current=estate.listed(lambda row, _: "AAAABCD"[row]))
    heard = []
    carptif.solve(problem, callback=heard.append, max_changes=0, iterations=50_000, workers=1)
    assert sum(one.done > 0.85 for one in heard) > 20
    plan = carptif.solve(
        problem, callback=lambda one: one.done > 0.85, max_changes=0, iterations=50_000, workers=1
    )
    assert plan.settings["stopped_early"]


def test_an_error_in_the_callback_ends_the_run(problem):
    with pytest.raises(ZeroDivisionError):
        carptif.solve(problem, callback=lambda _: 1 / 0, workers=2, **ENDLESS)


def test_listening_does_not_change_the_plan(problem):
    plans = [
        carptif.solve(problem, iterations=5000, workers=1, callback=one) for one in (None, lambda _: False)
    ]
    assert plans[0].routes == plans[1].routes

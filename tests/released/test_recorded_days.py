"""Days, plans and episodes are what release 0.1.0 gave. `record.py` tells when they may change.

The exceptions are trucks' causes of delay, and their launches in too much wind.
"""

from copy import deepcopy

import pytest

from support.released import (
    assert_as_recorded,
    assert_case_as_recorded,
    differences,
    fly_day,
    read_record,
)

GROUPS = (
    *("bundled", "plans", "trucks", "rescue", "demand"),
    *("fifo", "earliest-due", "nearest", "insertion", "own", "agent"),
)
ACTIVITIES = {
    *("load", "fly", "wait", "serve", "bay_queue", "pad_queue", "battery_wait", "charge", "swap"),
    *("drive", "launch", "recover", "hover", "divert", "forced_landing", "grounded"),
    *("wind", "outage", "repair", "broken", "failed", "cancelled"),
}


@pytest.fixture(scope="module")
def days():
    return read_record("days")


def group_of(case):
    return case["name"].split("/")[0]


@pytest.mark.parametrize("engine", ["fast", "simpy"])
@pytest.mark.parametrize("group", GROUPS)
def test_a_day_is_as_recorded(days, group, engine):
    cases = [case for case in days if group_of(case) == group]
    assert_as_recorded(cases, lambda case: fly_day(case, engine))


@pytest.mark.parametrize("case", read_record("plans"), ids=lambda case: case["name"])
def test_a_published_method_plans_as_recorded(case):
    assert_case_as_recorded(case)


@pytest.mark.parametrize("case", read_record("episodes"), ids=lambda case: case["name"])
def test_an_episode_is_as_recorded(case):
    assert_case_as_recorded(case)


def test_every_recorded_day_is_flown_and_every_activity_occurs(days):
    assert {group_of(case) for case in days} == set(GROUPS)
    assert {each for case in days for each in case["expected"]["events"]["activity"]} >= ACTIVITIES


def test_a_drone_that_is_faster_by_a_billionth_is_noticed(days):
    case = deepcopy(next(case for case in days if case["name"] == "bundled/town, a plan"))
    case["scenario"]["drones"][0]["speed_mps"] *= 1 + 1e-9
    with pytest.raises(AssertionError, match="1 of 1 cases changed"):
        assert_as_recorded([case], fly_day)


@pytest.mark.parametrize(
    "found", [{}, {"a": ["x"]}, {"a": [1.0, "x"]}, {"a": ["x", None]}, {"a": ["x", float("nan")]}]
)
def test_a_lost_key_or_a_changed_list_is_a_difference_but_a_new_key_is_not(found):
    expected = {"a": ["x", 1.0]}
    assert list(differences(found, expected))
    assert not list(differences(expected | {"b": 2}, expected))

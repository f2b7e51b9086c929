"""Drives with traffic, turns, holds and road distances, against days worked out by hand."""

import pytest
from pytest import approx

import skyhaul
from skyhaul import PlanRefused

pytestmark = pytest.mark.parametrize("engine", ["fast", "simpy"])

ROADS = {"ids": ["hub", "a"], "times_min": [[0, 30], [10, 0]]}


def round_trip(engine, truck=None, held_s=0, **keys):
    day = {
        "depots": [{"id": "hub", "x_m": 0, "y_m": 0}],
        "orders": [{"id": "a", "x_km": 3, "y_m": 0}],
        "trucks": [{"id": "van", "road_times": ROADS, **(truck or {})}],
    }
    steps = [{"drive": "a", "not_before_s": held_s}, {"serve": "a"}, {"drive": "hub"}]
    plan = {"trucks": [{"truck": "van", "steps": steps}]}
    return skyhaul.simulate(day | keys, plan, engine=engine)


@pytest.mark.parametrize(
    ("start", "traffic", "there_min", "back_min"),
    [
        ("07:20", {"07:30": 2, "09:30": 1}, 10 + 2 * 20, 70),
        ("09:10", {"07:30": 2, "09:30": 1}, 20 + 20, 50),
        ("07:30", {"07:30": 2, "07:40": 0.5, "07:45": 1}, 10 + 5 + 15, 40),
        ("23:50", {"00:00": 3, "06:00": 1}, 10 + 3 * 20, 100),
        ("05:00", {"06:00": 1, "22:00": 1.5}, 45, 60),  # The last period runs past midnight.
        ("12:00", {"03:00": 100}, 3000, 4000),  # for days on end
    ],
)
def test_a_drive_goes_at_the_pace_of_each_period(start, traffic, there_min, back_min, engine):
    result = round_trip(engine, start=start, traffic=traffic)
    assert result.orders["served_s"][0] == approx(60 * there_min)
    assert result.kpis["makespan_s"] == approx(60 * back_min)


def test_traffic_does_not_slow_a_turn(engine):
    result = round_trip(engine, {"turn_s": 45}, traffic={"00:00": 2})
    assert result.kpis["makespan_s"] == approx(2 * 2400 + 2 * 45)


def test_parcels_at_one_door_pay_one_turn(engine):
    day = {
        "depots": [{"id": "hub", "x_m": 0, "y_m": 0}],
        "orders": [{"id": name, "x_m": 1000, "y_m": 0} for name in "ab"],
        "trucks": [{"id": "van", "speed_mps": 10, "turn_s": 45}],
    }
    steps = [{"drive": "a"}, {"serve": "a"}, {"drive": "b"}, {"serve": "b"}, {"drive": "hub"}]
    result = skyhaul.simulate(day, {"trucks": [{"truck": "van", "steps": steps}]}, engine=engine)
    assert list(result.orders["served_s"]) == [145, 145]


def test_a_held_drive_meets_the_traffic_of_its_departure(engine):
    result = round_trip(engine, held_s=3600, traffic={"00:00": 5, "01:00": 1})
    assert list(result.events["activity"]) == ["load", "wait", "drive", "serve", "drive"]
    assert result.orders["served_s"][0] == approx(3600 + 1800)


def test_a_distance_is_by_road_where_the_table_gives_one(engine):
    roads = ROADS | {"distances_km": [[0, 9], [None, 0]]}
    assert round_trip(engine, {"road_times": roads}).kpis["driven_m"] == 9000 + 3000


def test_a_plan_cannot_take_a_missing_road(engine):
    roads = ROADS | {"times_min": [[0, 30], [None, 0]]}
    with pytest.raises(PlanRefused, match=r"step 3: .* no road from a to hub"):
        round_trip(engine, {"road_times": roads})

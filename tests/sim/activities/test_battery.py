"""Recharging, refusals and failures, on a line where a metre costs 0.1 Wh and 0.1 s."""

import pytest
from pytest import approx

import skyhaul
from skyhaul import PlanRefused

pytestmark = pytest.mark.parametrize("engine", ["fast", "simpy"])


def line(orders, depot=None, stations=(), drone=None, **rest):
    energy = {"model": "linear", "w_per_kg": 0, "base_w": 3600}
    base = {"id": "d", "speed_mps": 10, "mass_kg": 1, "battery_wh": 100, "energy": energy}
    return {
        "depots": [{"id": "hub", "x_m": 0, "y_m": 0, **(depot or {})}],
        "stations": [{"y_m": 0, **station} for station in stations],
        "drones": [base | (drone or {})],
        "orders": [{"id": k, "x_m": x_m, "y_m": 0, "weight_kg": 1} for k, x_m in orders.items()],
        **rest,
    }


def plan(*trips, **rest):
    listed = [trip if isinstance(trip, dict) else {"stops": list(trip)} for trip in trips]
    return {"drones": [{"drone": "d", "trips": listed}], **rest}


@pytest.mark.parametrize(
    ("depot", "expected_s"),
    [
        ({}, [20, 60, 100]),
        ({"charge_w": 1800}, [20, 140, 260]),
        ({"swap_s": 5}, [20, 65, 110]),
        # The first spent battery is shelved at 45 s, and full 80 s later.
        ({"swap_s": 5, "charge_w": 1800, "spare_batteries": 1}, [20, 65, 150]),
        ({"swap_s": 5, "spare_batteries": 1}, [20, 65, 105]),
    ],
)
def test_ways_to_recharge(depot, expected_s, engine):
    scenario = line({"a": 200, "b": 200, "c": 200}, depot)
    result = skyhaul.simulate(scenario, plan("a", "b", "c"), engine=engine)
    assert list(result.orders["served_s"]) == approx(expected_s)


@pytest.mark.parametrize(
    ("changes", "decisions", "message"),
    [
        ({}, plan("z"), '"z"'),
        ({}, plan("a", "a"), "trip 2.* a "),
        ({}, plan("f"), "trip 1: not enough battery.*90 Wh.*80 Wh"),
        ({}, plan("a", {"stops": ["b"], "recharge": False}), "trip 2: not enough battery"),
        ({"depot": {"pads": 0}}, plan("a", "b"), "trip 2: not enough battery"),
        ({"drone": {"max_trips": 1}}, plan("a", "b"), "2 trips"),
        ({"drone": {"max_parcels": 1}}, plan("ab"), "2 parcels"),
        ({"stations": [{"id": "s", "x_m": 9, "candidate": True}]}, plan("as"), "open"),
        ({}, plan("a", unserved=[{"id": "a"}]), "unserved"),
        ({}, {"drones": [{"drone": "e"}]}, '"e"'),
    ],
)
def test_refusals(changes, decisions, message, engine):
    with pytest.raises(PlanRefused, match=message):
        skyhaul.simulate(line({"a": 300, "b": 300, "f": 450}, **changes), decisions, engine=engine)


def test_a_drone_at_the_limit_is_not_refused(engine):
    assert skyhaul.simulate(line({"a": 400}), plan("a"), engine=engine).kpis["served"] == 1


def test_failures_follow_the_rules(engine):
    """Out to 400 m leaves 60 Wh times the leg's factor; the way home needs 40."""
    stations = [{"id": "s", "x_m": 350}]
    scenario = line({"a": 400, "b": 10}, None, stations, uncertainty={"energy": {"cv": 0.6}})
    seen = set()
    for replication in range(120):
        result = skyhaul.simulate(scenario, plan("a", "b"), engine=engine, replication=replication)
        events = result.events
        left_wh, then = events["battery_wh"][1], list(events["activity"][2:4])
        if then[0] == "forced_landing":
            assert left_wh == approx(0)
            assert "forced landing" in result.unserved["a"]
            assert "never flown" in result.unserved["b"]
        else:
            assert then[1] == ("fly" if left_wh >= 50 else "divert" if left_wh >= 5 else "grounded")
        seen.add(then[-1])
    assert seen >= {"fly", "divert", "forced_landing"}

"""Charge curves against numerical integration, partial charging, and tables of power."""

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import quad

import skyhaul
from support.operations import CURVES


def two_trips(depot=None, **drone):
    """Each trip takes 700 s, and 70 Wh of the battery's 100. Its charger gives 1 Wh in 10 s."""
    energy = {"model": "table", "load_kg": [0, 1], "cruise_w": [360, 360]}
    usual = {"speed_mps": 10, "battery_wh": 100, "reserve": 0, "payload_kg": 1, "energy": energy}
    return skyhaul.load(
        {
            "objective": "waiting",
            "depots": [{"id": "hub", "x_m": 0, "y_m": 0, "charge_w": 360} | (depot or {})],
            "drones": [{"id": "d", **usual, **drone}],
            "orders": [{"id": name, "x_m": 3500, "y_m": 0, "weight_kg": 1} for name in "abc"],
        }
    )


def plan_with(recharge):
    trips = [{"stops": [name], "recharge": recharge} for name in "abc"]
    return {"drones": [{"drone": "d", "trips": trips}]}


def integral_s(curve, low, high):
    levels, rates = np.transpose(curve)
    kinks = [level for level in levels if low < level < high] or None
    return (
        1000 * quad(lambda level: 1 / np.interp(level, levels, rates), low, high, points=kinks)[0]
    )


@pytest.mark.parametrize("engine", ["fast", "simpy"])
@pytest.mark.parametrize("curve", CURVES)
@pytest.mark.parametrize(
    ("keys", "recharge", "level"),
    [({}, True, 1), ({"charge_to": 0.9}, True, 0.9), ({"charge_to": 0.9}, 0.75, 0.75)],
)
def test_charging_takes_the_integral(curve, keys, recharge, level, engine):
    day = two_trips(charge_curve=curve, **keys)
    events = skyhaul.simulate(day, plan_with(recharge), engine=engine).events
    charges = events[events["activity"] == "charge"]
    expected_s = [integral_s(curve, low, level) for low in (0.3, level - 0.7)]
    assert (charges["end_s"] - charges["start_s"]).tolist() == approx(expected_s, rel=1e-9)
    assert charges["battery_wh"].tolist() == approx([100 * level] * 2)


def test_a_spare_follows_the_curve_on_the_shelf_and_is_filled_whatever_the_level():
    day = two_trips({"spare_batteries": 1}, charge_curve=CURVES[0], charge_to=0.5)
    result = skyhaul.simulate(day.vary({"orders.*.due_s": 0}), plan_with(0.4))
    assert result.orders["served_s"][2] == approx(700 + integral_s(CURVES[0], 0.3, 1) + 350)
    assert result.delay_causes["no charged battery"] > result.delay_causes["pad queue"] == 0


def test_a_level_that_is_too_low_for_its_trip_is_refused():
    with pytest.raises(skyhaul.PlanRefused, match="trip 2: not enough battery"):
        skyhaul.simulate(two_trips(), plan_with(0.6))


@pytest.mark.parametrize(("how", "slack_s"), [("search", 0.01), ("replan", 0.01), ("auto", 20)])
def test_a_drone_in_a_hurry_is_charged_only_as_far_as_it_needs(how, slack_s):
    day = two_trips(charge_curve=CURVES[0])
    if how == "search":
        result = skyhaul.plan(day, iterations=300, workers=1)
    else:
        result = skyhaul.simulate(day, policy=how)
    assert sorted(result.orders["served_s"]) == approx([350, 1450, 2850], abs=slack_s)


def test_a_plan_charges_fully_where_that_costs_nothing():
    day = two_trips(charge_curve=CURVES[0]).vary({"objective": "energy"})
    [entry] = skyhaul.plan(day, iterations=100, workers=1).plan.drones
    assert [trip.recharge for trip in entry.trips] == [True] * 3


@pytest.mark.parametrize("load_kg", [0, 0.25, 0.5, 0.9, 1])
def test_a_table_of_power_is_linear_between_its_rows(load_kg):
    loads_kg, powers_w = [0, 0.5, 1], [100, 300, 250]
    day = two_trips(energy={"model": "table", "load_g": [0, 500, 1000], "cruise_w": powers_w})
    plan = {"drones": [{"drone": "d", "trips": [{"stops": ["a"]}]}]}
    kpis = skyhaul.simulate(day.vary({"orders.a.weight_kg": load_kg}), plan).kpis
    assert kpis["energy_wh"] == approx(350 * (np.interp(load_kg, loads_kg, powers_w) + 100) / 3600)

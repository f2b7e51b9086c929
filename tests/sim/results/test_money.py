"""Prices and the operating KPIs, on days that are worked by hand."""

import numpy as np
import pytest
from pytest import approx

import skyhaul
from skyhaul import reports
from skyhaul.sim.results.percentiles import p50_and_p95

# One trip, from 3,600 s to 3,900 s, with 100 s of loading
DAY = {
    "depots": [{"id": "hub", "x_m": 0, "y_m": 0, "pads": 2}],
    "drones": [{"id": "d", "speed_mps": 10}, {"id": "idle", "speed_mps": 10}],
    "orders": [{"id": "a", "x_m": 1000, "y_m": 0, "release_s": 3600, "setup_s": 100, "due_s": 0}],
}
PLAN = {"drones": [{"drone": "d", "trips": [{"stops": ["a"]}]}]}


def flown(changes):
    return skyhaul.simulate(skyhaul.load(DAY).vary(changes), PLAN)


@pytest.mark.parametrize(
    ("changes", "cost"),
    [
        ({}, 0),
        ({"drones.*.prices.per_day": 10}, 20),
        ({"drones.*.prices.per_day": 10, "orders.a.release_s": 86_300}, 40),
        ({"drones.*.prices.per_day": 10, "end_h": 72}, 60),
        ({"drones.*.prices.per_h": 36, "drones.*.start_s": 900}, 30),
        ({"drones.idle.prices.per_h": 1, "drones.idle.end_h": 30}, 30),
        ({"drones.idle.prices.per_h": 1, "drones.idle.hours": "22:00-03:00", "end_h": 48}, 10),
        ({"pilots.p": {"prices": {"per_h": 36}}, "pilots.q": {"prices": {"per_h": 99}}}, 39),
        ({"depots.hub.prices": {"per_day": 5, "per_pad_day": 2}}, 9),
        ({"stations.s": {"x_m": 1, "y_m": 1, "candidate": True, "prices": {"per_day": 5}}}, 0),
        (
            {
                "prices": {"per_late_order": 3, "per_unserved_order": 7},
                "orders.b": {"x_m": 1, "y_m": 1},
            },
            10,
        ),
    ],
)
def test_total_cost(changes, cost):
    result = flown(changes)
    assert (result.kpis["total_cost"], result.costs["cost"].sum()) == approx((cost, cost))


def test_the_objective_weighs_the_operating_kpis():
    weights = {"total_cost": 2, "max_late_s": 1, "vehicles_used": 1000, "distance_m": 0.5}
    kpis = flown({"objective": weights, "drones.d.prices.per_km": 4}).kpis
    assert kpis["objective"] == approx(2 * 8 + 3800 + 1000 + 1000)


def test_utilisation_counts_only_the_working_time():
    assert flown({"drones.idle.start_s": 3000}).kpis["utilisation"] == approx(300 / (3900 + 900))


@pytest.mark.parametrize("how", [{"policy": "auto"}, {"policy": "replan"}, {"planner": "search"}])
def test_the_cheaper_drone_flies(how):
    changes = {
        "objective": "total_cost",
        "drones.d.prices.per_km": 4,
        "drones.idle.prices.per_km": 1,
    }
    assert skyhaul.simulate(skyhaul.load(DAY).vary(changes), **how).kpis["total_cost"] == 2


def test_a_summary_names_a_breached_reserve_though_every_order_was_served():
    energy = {"model": "linear", "w_per_kg": 0, "base_w": 1440}
    changes = {"drones.d.battery_wh": 100, "drones.d.energy": energy, "drones.d.mass_kg": 1}
    result = flown(changes | {"uncertainty.worn_batteries.loss": 0.05})
    assert (result.kpis["served"], result.kpis["reserve_breaches"]) == (1, 1)
    assert "reserve breached on 1 trip (d)" in reports.summary(result)


def test_percentiles_are_numpys():
    rng = np.random.default_rng(0)
    for size in (*range(1, 40), 1000):
        for values in (rng.random(size), rng.integers(0, 3, size) * 1.0, np.arange(size) * 1.0):
            assert p50_and_p95(values.copy()) == approx(np.percentile(values, [50, 95]))

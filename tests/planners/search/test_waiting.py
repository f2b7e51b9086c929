"""Holds, charge that is carried to the next trip, and sorties by way of stations."""

from itertools import permutations
from random import Random

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import linprog

import skyhaul

HUB = {"id": "hub", "x_m": 0, "y_m": 0}
KITE = {"id": "kite", "speed_mps": 20, "mass_kg": 4, "battery_wh": 100, "reserve": 0}
KITE["energy"] = {"model": "linear", "w_per_kg": 100}  # so that it flies 18 km


def planned(iterations=3000, **day):
    found = skyhaul.plan({"depots": [HUB], **day}, iterations=iterations, workers=1)
    assert not found.violations
    return found


def test_soft_windows_are_flown_in_their_sequence():
    found = planned(
        objective={"lateness_s": 1, "early_s": 1},
        drones=[{"id": "kite", "speed_mps": 10}],
        orders=[
            {"id": "first", "x_m": 1000, "y_m": 0, "from_s": 3600, "due_s": 4000},
            {"id": "second", "x_m": 1100, "y_m": 0, "from_s": 7200, "due_s": 7600},
        ],
    )
    assert found.kpis["objective"] == approx(0)


def test_an_order_is_served_early_rather_than_not_at_all():
    found = planned(
        objective={"early_s": 1},
        drones=[{"id": "kite", "speed_mps": 10, "max_parcels": 1}],
        end_s=1000,
        orders=[{"id": name, "x_m": 1000, "y_m": 0, "from_s": 5000} for name in "ab"],
    )
    assert found.kpis["objective"] == approx((5000 - 900) + (5000 - 700))


def best_timing(orders):
    """One order to a trip, in this sequence. The variables are times, earliness and lateness."""
    count, legs_s = len(orders), np.array([order["x_m"] / 10 for order in orders])
    one, none = np.eye(count), np.zeros((count, count))
    rows = np.block(
        [[np.eye(count, k=-1) - one, none, none], [-one, -one, none], [one, none, -one]]
    )
    gaps_s = legs_s + np.append(0, legs_s[:-1])
    windows = [[order[key] for order in orders] for key in ("from_s", "due_s")]
    limits = np.concatenate([-gaps_s, np.negative(windows[0]), windows[1]])
    return linprog(np.repeat([0, 1, 3], count), rows, limits).fun


@pytest.mark.parametrize(
    "seeds", [range(3), pytest.param(range(3, 40), marks=pytest.mark.slow)], ids=["few", "many"]
)
def test_holds_equal_a_linear_program_over_every_sequence(seeds):
    for seed in seeds:
        rng, orders = Random(seed), []
        for index in range(4):
            from_s = rng.uniform(1000, 1900)
            window = {"from_s": from_s, "due_s": from_s + rng.uniform(0, 200)}
            orders.append({"id": f"o{index}", "x_m": rng.uniform(800, 2500), "y_m": 0, **window})
        found = planned(
            3000,
            objective={"early_s": 1, "lateness_s": 3},
            drones=[{"id": "kite", "speed_mps": 10, "max_parcels": 1}],
            orders=orders,
        )
        best = min(map(best_timing, permutations(orders)))
        assert found.kpis["objective"] == approx(best, abs=1e-3), seed


def test_a_swap_on_one_trip_saves_charging_before_the_next():
    found = planned(
        depots=[HUB | {"charge_w": 100}],
        stations=[{"id": "mast", "x_m": 1000, "y_m": 0, "swap_s": 60}],
        drones=[KITE],
        orders=[
            {"id": "east", "x_m": 8700, "y_m": 0, "latest_s": 600},
            {"id": "west", "x_m": -8000, "y_m": 0, "release_s": 900, "latest_s": 1800},
        ],
    )
    assert [trip.stops for trip in found.plan.drones[0].trips] == [("east", "mast"), ("west",)]


@pytest.mark.parametrize("release_s", [0, 20])
def test_a_trip_lets_another_drone_load_first(release_s):
    """The big drone is first in the fleet, and its loading would keep the only bay too long."""
    found = planned(
        depots=[HUB | {"loading_bays": 1}],
        drones=[
            {"id": "big", "speed_mps": 5, "payload_kg": 9, "max_trips": 1},
            {"id": "quick", "speed_mps": 20, "payload_kg": 1, "max_trips": 1},
        ],
        orders=[
            {"id": "crate", "x_m": 500, "y_m": 0, "weight_kg": 9, "setup_s": 300},
            {"id": "blood", "x_m": 2000, "y_m": 0, "weight_kg": 1, "setup_s": 10}
            | {"release_s": release_s, "latest_s": 140},
        ],
    )
    assert found.kpis["served"] == 2


@pytest.mark.parametrize(("station", "served"), [({}, 2), ({"spare_batteries": 0}, 1)])
def test_a_sortie_reaches_further_through_a_station(station, served):
    """The island is 20 km from the van's nearest stop, and 6 km from the mast."""
    found = planned(
        objective="makespan",
        trucks=[{"id": "van", "speed_mps": 10}],
        stations=[{"id": "mast", "x_m": 24_000, "y_m": 0, "swap_s": 60} | station],
        drones=[KITE | {"truck": "van"}],
        orders=[
            {"id": "quay", "x_m": 10_000, "y_m": 0, "by": "truck"},
            {"id": "island", "x_m": 30_000, "y_m": 0, "by": "drone"},
        ],
    )
    assert found.kpis["served"] == served
    if served == 2:
        assert found.kpis["makespan_s"] == approx(2 * 1000 + 40_000 / 20 + 2 * 60)

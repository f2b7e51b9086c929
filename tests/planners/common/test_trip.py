"""The stations that a trip is given, against trying every way."""

import math
from itertools import chain, permutations, product

import numpy as np
import pytest
from pytest import approx

import skyhaul
from skyhaul.planners.common.trip.router import Feasibility, depart_home, new_router
from skyhaul.planners.common.trip.stations import route_trip
from skyhaul.sim.build import build_world
from support.days import Maker


def scenario_of(seed):
    maker = Maker(2 * seed)
    drone = maker.drone("d") | {"count": None, "payload_kg": 9, "max_parcels": 9, "reserve": 0.1}
    drone |= {"energy": {"model": "rotor", "k": 50}, "battery_wh": 35, "speed_mps": 15}
    return skyhaul.load(
        {
            "objective": "energy",
            "depots": [{"id": "hub", "x_m": 0, "y_m": 0}],
            "stations": [{"id": name, **maker.position()} for name in "st"],
            "drones": [{key: value for key, value in drone.items() if value is not None}],
            "orders": [maker.order(name, ["hub"], False) for name in "ab"],
        }
    )


def least_energy_wh(scenario):
    gaps, best = [(), *permutations("st", 1), *permutations("st")], math.inf
    for before, between, after in product(gaps, repeat=3):
        stops = list(chain(before, "a", between, "b", after))
        try:
            day = skyhaul.simulate(
                scenario, {"drones": [{"drone": "d", "trips": [{"stops": stops}]}]}
            )
        except skyhaul.PlanRefused:
            continue
        best = min(best, day.kpis["energy_wh"])
    return best


@pytest.mark.slow
def test_labelling_finds_the_least_energy():
    kinds = set()
    for seed in range(25):
        scenario = scenario_of(seed)
        router = new_router(build_world(scenario))
        depart_home(router, 0, 0.0, 0.0)
        is_feasible = route_trip(router, np.array([0, 1])) == Feasibility.OK
        assert (router.flying_cost if is_feasible else math.inf) == approx(
            least_energy_wh(scenario)
        )
        kinds.add(min(router.stop_count, 4) if is_feasible else None)
    assert kinds >= {None, 3, 4}

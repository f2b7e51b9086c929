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


@pytest.mark.parametrize("objective", ["energy", "distance", "makespan"])
def test_among_many_stations_the_directed_search_finds_as_cheap_a_way(objective):
    rng, relayed = np.random.default_rng(0), 0

    def anywhere(name):
        return {"id": name, "x_m": rng.uniform(-2e4, 2e4), "y_m": rng.uniform(-2e4, 2e4)}

    drone = {"id": "d", "speed_mps": 20, "mass_kg": 5, "battery_wh": 90}
    scenario = {
        "objective": objective,
        "depots": [{"id": "hub", "x_m": 0, "y_m": 0}],
        "stations": [anywhere(f"s{at}") | {"swap_s": rng.uniform(30, 90)} for at in range(60)],
        "drones": [drone | {"energy": {"model": "linear", "w_per_kg": 90}}],
        "orders": [anywhere(f"o{at}") | {"weight_kg": 0.5} for at in range(60)],
    }
    router = new_router(build_world(skyhaul.load(scenario)))
    assert router.is_directed
    for orders in np.arange(60).reshape(-1, 2):
        costs = []
        for router.is_directed in (False, True):
            depart_home(router, 0, 0.0, 0.0)
            is_feasible = route_trip(router, orders) == Feasibility.OK
            cost = router.back_s if objective == "makespan" else router.flying_cost
            costs.append(cost if is_feasible else math.inf)
        assert costs[1] == approx(costs[0])
        relayed += is_feasible and router.stop_count > 6
    assert relayed >= 10

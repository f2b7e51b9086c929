"""The integer programs' arc times and affine energies, against the stop-by-stop evaluation."""

from random import Random

import numpy as np
import pytest
from pytest import approx

import skyhaul
from skyhaul.planners.common.trip.evaluate import evaluate_trip
from skyhaul.planners.common.trip.router import Feasibility, depart_home, new_router
from skyhaul.planners.exact.network import new_network
from skyhaul.sim.build import build_world
from support.days import ENERGY

AFFINE = [energy for energy in ENERGY if energy["model"] in ("linear", "lift_drag")]
ORDERS = 7


def random_world(rng, energy):
    """Two unlike drones at two depots. Two of the orders share a place, so one leg is not flown."""
    places = [{"x_m": rng.uniform(-900, 900), "y_m": rng.uniform(-900, 900)} for _ in range(ORDERS)]
    places[1] = places[0]
    orders = [
        {"id": f"o{at}", **place, "weight_kg": rng.uniform(0, 1.5)}
        | {"setup_s": rng.uniform(0, 30), "service_s": rng.uniform(0, 30)}
        for at, place in enumerate(places)
    ]
    depots = [{"id": "west", "x_m": -300, "y_m": 0}, {"id": "east", "x_m": 300, "y_m": 0}]
    drones = [
        {"id": f"d{at}", "depot": depot["id"], "speed_mps": rng.uniform(10, 20), "mass_kg": 4}
        | {"payload_kg": 3, "max_parcels": 4, "battery_wh": 30, "reserve": 0.1}
        | {"altitude_m": 20, "climb_mps": 5, "descent_mps": 3, "turn_s": 2}
        | {"energy": energy | {"takeoff_wh": 0.5}}
        for at, depot in enumerate(depots)
    ]
    return build_world(skyhaul.load({"depots": depots, "drones": drones, "orders": orders}))


def along_the_arcs(network, drone, tour):
    """The times of service, the time of return and the energy, as the programs sum them."""
    orders = network.world.orders
    time_s, load_kg = orders["setup_s"][tour].sum(), orders["weight_kg"][tour].sum()
    served_s, used_wh = [], 0.0
    for origin, node in zip([network.depot, *tour], [*tour, network.depot], strict=True):
        arc = drone, origin, node
        time_s += network.flight_s[arc]
        used_wh += network.empty_wh[arc] + load_kg * network.wh_per_kg[arc]
        if node != network.depot:
            served_s.append(time_s)
            time_s += orders[node].service_s
            load_kg -= orders[node].weight_kg
    return np.array(served_s), time_s, used_wh


@pytest.mark.parametrize("energy", AFFINE, ids=lambda energy: energy["model"])
def test_arcs_sum_to_the_evaluated_trip_and_bounds_cut_off_no_feasible_one(energy):
    rng, outcomes = Random(0), set()
    for _ in range(5):
        world = random_world(rng, energy)
        network, router = new_network(world), new_router(world)
        for _ in range(40):
            drone, tour = rng.randrange(2), rng.sample(range(ORDERS), rng.randint(1, 4))
            depart_home(router, drone, 0.0, 0.0)
            feasibility = evaluate_trip(router, np.array(tour))
            outcomes.add(feasibility)
            if feasibility == Feasibility.LOAD:
                continue  # The evaluation stops before it has any times.
            served_s, back_s, used_wh = along_the_arcs(network, drone, tour)
            assert served_s == approx(router.served_s[: len(tour)], rel=1e-9)
            assert (back_s, used_wh) == approx((router.back_s, router.back_wh), rel=1e-9)
            if feasibility == Feasibility.OK:
                assert network.is_arc[drone, [network.depot, *tour], [*tour, network.depot]].all()
                assert (network.soonest_s[tour] <= served_s + 1e-9).all()
                assert (served_s <= network.latest_s[tour] + 1e-9).all()
    assert outcomes == {Feasibility.OK, Feasibility.LOAD, Feasibility.BATTERY}

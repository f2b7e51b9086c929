"""The closed-form coverage of depots and stations, against a round trip stop by stop."""

from random import Random

import numpy as np
import pytest

import skyhaul
from skyhaul.planners.common.reach import reach_of
from skyhaul.planners.common.trip.evaluate import evaluate_trip
from skyhaul.planners.common.trip.router import Feasibility, depart, new_router
from skyhaul.sim.build import build_world
from skyhaul.sim.physics.turnaround import Start
from support.days import ENERGY


def random_world(energy, hovers):
    """Some orders are too heavy, and some are out of range of the depot, a station or all."""
    rng = Random(0)
    orders = [
        {"id": f"o{at}", "x_m": rng.uniform(-3000, 3000), "y_m": rng.uniform(-3000, 3000)}
        | {"weight_kg": rng.uniform(0, 3.3), "pickup_kg": rng.choice([0, 0, 2, 3.2])}
        | {"service_s": rng.uniform(0, 20)}
        for at in range(120)
    ]
    drone = {"id": "d", "speed_mps": 15, "mass_kg": 4, "payload_kg": 3, "energy": energy}
    drone |= {"battery_wh": 55, "reserve": 0.1, "hover_service": hovers}
    drone |= {"altitude_m": 20, "climb_mps": 5, "descent_mps": 3, "turn_s": 2}
    day = {
        "depots": [{"id": "hub", "x_m": 0, "y_m": 0}],
        "stations": [{"id": f"s{x_m}", "x_m": x_m, "y_m": 0} for x_m in (-1500, 1500)],
        "drones": [drone],
        "orders": orders,
    }
    return build_world(skyhaul.load(day))


def round_trips(world, place):
    """By order, whether a full drone can fly from the place to it and back."""
    router = new_router(world)
    depart(router, 0, Start(int(place), 0.0, 0.0), int(place))
    alone = np.arange(len(world.orders))[:, None]
    return np.array([evaluate_trip(router, stops) == Feasibility.OK for stops in alone])


@pytest.mark.parametrize("hovers", [False, True])
@pytest.mark.parametrize("energy", ENERGY, ids=lambda energy: energy["model"])
def test_a_site_covers_the_orders_whose_round_trip_is_feasible(energy, hovers):
    world = random_world(energy, hovers)
    reach = reach_of(world, full_load=False, relays=False)
    is_near = round_trips(world, world.vehicles[0].home)
    assert reach.is_near.tolist() == is_near.tolist()

    # The stations list only the orders that the depot does not cover.
    covers = np.any([graph.covers for graph in reach.graphs], axis=0)
    for station, place in enumerate(reach.stations):
        assert covers[:, station].tolist() == (round_trips(world, place) & ~is_near).tolist()
    assert is_near.any()
    assert covers.any()

    at_full_load = reach_of(world, full_load=True, relays=False).is_near
    assert not (at_full_load & ~is_near).any()

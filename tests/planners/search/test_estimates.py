"""The search's constant-time estimates against `evaluate_trip`, which is a loop over `extend`."""

from collections import Counter
from itertools import permutations
from random import Random

import numpy as np
import pytest
from pytest import approx

import skyhaul
from skyhaul.planners.common.initial_state import start_of_day
from skyhaul.planners.common.rng import new_rng
from skyhaul.planners.common.trip.evaluate import evaluate_trip
from skyhaul.planners.common.trip.router import Feasibility, depart, new_router
from skyhaul.planners.search.drones.insertions import extra_energy_wh, try_joining
from skyhaul.planners.search.drones.state import head_of
from skyhaul.planners.search.searcher import Searcher
from skyhaul.planners.search.state import clear_insertions
from skyhaul.planners.search.trucks.convert import set_steps
from skyhaul.planners.search.trucks.sortie_insertions import try_sorties
from skyhaul.planners.search.trucks.state import StepType
from skyhaul.planners.search.trucks.tour_setup import new_tour
from skyhaul.sim.build import build_world
from skyhaul.sim.jit.records import NONE
from skyhaul.sim.physics.turnaround import Start
from support.days import ENERGY, random_scenario

for_each_energy_model = pytest.mark.parametrize("energy", ENERGY, ids=lambda row: row["model"])


def new_searcher(scenario):
    world = build_world(scenario)
    return Searcher(world, start_of_day(world), new_rng(0))


def evaluated(world, drone, origin, orders, end):
    """A trip's feasibility and energy, if it starts full as soon as its orders are released."""
    router = new_router(world)
    release_s = float(world.orders["release_s"][orders].max())
    depart(router, int(drone), Start(int(origin), release_s, 0.0), int(end))
    return evaluate_trip(router, np.array(orders, np.int64)), router.back_wh


def trips_and_other_orders():
    """On random days with half their orders planned, each trip with each of the other orders.

    Each drone has one trip and no stations, so that the trip alone decides what is feasible.
    """
    for seed in range(60):
        changes = {"drones.*.max_trips": 1, "drones.*.max_parcels": 5}
        searcher = new_searcher(random_scenario(seed, stations=[]).vary(changes))
        routes, orders = searcher.drone_routes, np.arange(len(searcher.world.orders))
        searcher.plan_only(orders[::2])
        searcher.restart()
        for trip in set(routes.nodes["trip"][orders].tolist()) - {NONE}:
            nodes = [head_of(routes, trip)]
            for _ in range(routes.trips[trip].count):
                nodes.append(int(routes.nodes[nodes[-1]].after))
            for order in orders[1::2].tolist():
                yield searcher, trip, nodes, order


def test_the_extra_energy_of_an_insertion_is_never_overestimated():
    """Here no drone that climbs has stops that share a position, which is the known exception."""
    estimated_wh = exact_wh = 0.0
    for searcher, index, nodes, order in trips_and_other_orders():
        world, routes = searcher.world, searcher.drone_routes
        trip, stops = routes.trips[index], nodes[1:]
        _, old_wh = evaluated(world, trip.drone, trip.origin, stops, trip.end)
        for gap, node in enumerate(routes.nodes[nodes]):
            longer = [*stops[:gap], order, *stops[gap:]]
            feasibility, new_wh = evaluated(world, trip.drone, trip.origin, longer, trip.end)
            if feasibility in (Feasibility.BARRED, Feasibility.LOAD) or not routes.has_energy:
                continue
            legs_m = world.distance_table_m[order, [node.place, routes.nodes[node.after].place]]
            extra_wh = extra_energy_wh(trip, node, world.orders[order], *legs_m)
            assert extra_wh <= new_wh - old_wh + 1e-6
            estimated_wh += extra_wh
            exact_wh += new_wh - old_wh
    assert estimated_wh > 0.8 * exact_wh > 1000


def test_every_feasible_insertion_in_a_trip_is_a_candidate():
    outcomes = Counter()
    for searcher, index, nodes, order in trips_and_other_orders():
        world, state, routes = searcher.world, searcher.state, searcher.drone_routes
        trip, stops = routes.trips[index], nodes[1:]
        clear_insertions(state, len(state.insertions), np.inf)
        try_joining(state, routes, index, order)
        candidates = state.insertions["at"][: state.insertion_count]
        for gap, node in enumerate(nodes):
            longer = [*stops[:gap], order, *stops[gap:]]
            feasibility, _ = evaluated(world, trip.drone, trip.origin, longer, trip.end)
            outcomes[feasibility, node in candidates] += 1
    assert outcomes[Feasibility.OK, False] == 0
    assert outcomes[Feasibility.OK, True] > 100
    for limit in (Feasibility.LOAD, Feasibility.BATTERY, Feasibility.TIME):
        assert outcomes[limit, False] > 10


def truck_searcher(energy, objective):
    """For four orders with pickups, and one truck whose drone climbs and hovers to serve."""
    rng = Random(0)
    orders = [
        {
            "id": f"o{number}",
            "x_m": rng.uniform(-1500, 1500),
            "y_m": rng.uniform(-1500, 1500),
            "weight_kg": rng.uniform(0.5, 2),
            "pickup_kg": rng.uniform(0, 1),
            "service_s": rng.uniform(10, 60),
        }
        for number in range(4)
    ]
    drone = {"id": "d", "truck": "t", "speed_mps": 15, "mass_kg": 4, "battery_wh": 5000}
    flight = {"altitude_m": 30, "climb_mps": 5, "descent_mps": 3, "turn_s": 2}
    scenario = {
        "objective": objective,
        "depots": [{"id": "hub", "x_m": 0, "y_m": 0}],
        "trucks": [{"id": "t", "speed_mps": 20}],
        "drones": [drone | flight | {"energy": energy, "hover_service": True}],
        "orders": orders,
    }
    return new_searcher(skyhaul.load(scenario))


@for_each_energy_model
def test_the_linear_energy_of_a_sortie_in_the_split_is_exact(energy):
    searcher = truck_searcher(energy, "makespan")
    world, drone = searcher.world, searcher.world.vehicle_index["d"]
    splitter = new_tour(searcher.state, searcher.truck_routes).splitter
    for origin, order, end in permutations(range(len(world.places)), 3):
        if world.has_order(order):
            node = splitter.nodes[order]
            linear_wh = world.vehicles[drone].usable_wh - node.left_wh
            linear_wh += node.out_wh_per_s * splitter.flights_s[order, origin]
            linear_wh += node.back_wh_per_s * splitter.flights_s[order, end]
            assert linear_wh == approx(evaluated(world, drone, origin, [order], end)[1])


@for_each_energy_model
def test_the_estimated_energy_of_a_new_sortie_is_exact(energy):
    """With no price on time, and free hovering, a candidate's cost is its flight's energy."""
    searcher = truck_searcher(energy | {"hover_w": 0}, "energy")
    world, state, routes = searcher.world, searcher.state, searcher.truck_routes
    state.end_price = 0.0
    steps = [(kind, stop, 0) for stop in range(3) for kind in (StepType.DRIVE, StepType.SERVE)]
    assert set_steps(state, routes, 0, steps)
    clear_insertions(state, len(state.insertions), np.inf)
    try_sorties(state, routes, 0, routes.carried[0], 3)
    assert state.insertion_count == len(state.insertions)
    for candidate in state.insertions:
        origin, end = routes.step_times["place"][[candidate.at - 1, candidate.until - 1]]
        assert candidate.cost == approx(evaluated(world, candidate.drone, origin, [3], end)[1])

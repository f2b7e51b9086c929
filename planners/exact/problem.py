"""The problem that these planners solve: one trip for each drone, and no drone delays another."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ...scenarios import Plan, Trip
from ...sim.plans.load import battery_faults, listed_day
from ...sim.results.kpis import Kpis, score
from ...sim.state.world import World
from ..common.finalize import finished_plan
from ..job import Found


def beyond_single_trips(world: World) -> list[str]:
    """The scenario's features that take it outside that problem."""
    orders, sites, drones, weights = world.orders, world.sites, world.vehicles, world.weights
    based = np.array([np.sum(drones["home"] == place) for place in sites["place"]])
    found = {
        "more than one trip for a drone (max_trips = 1 forbids that)": (
            len(orders) > 1 and (drones["max_trips"] > 1).any()
        ),
        "stations": not sites["is_depot"].all(),
        "queues at loading bays": orders["setup_s"].any() and (sites["bays"] < based).any(),
        "safe_return with candidate depots": (
            drones["safe_return"].any() and not sites["is_open"].all()
        ),
        "cost, robust_time_s, risk or fleet_cost in the objective": weights.weighs_network,
        # A safer way can be longer than one by another order, which these assume it never is.
        "caution": world.sky.caution > 0,
        "makespan in the objective": weights.makespan_s > 0,
        "early_s in the objective": weights.early_s > 0 and (orders["from_s"] > 0).any(),
    }
    return [feature for feature, is_there in found.items() if is_there]


def found_tours(
    world: World,
    tours: Mapping[int, Sequence[int]],
    proved: bool,
    bound: float,
    details: Mapping[str, Any],
) -> Found:
    """From each drone's orders in sequence. The simulator has the last word on the claims."""
    trips = {
        drone: [Trip(stops=tuple(world.place_ids[order] for order in tour))]
        for drone, tour in tours.items()
    }
    plan = finished_plan(world, trips)
    kpis = _simulated(world, plan)
    # A solver's tolerance could let through an order that the simulator then drops.
    proved = proved and bool(kpis.served == sum(map(len, tours.values())))
    bound = kpis.objective if proved else min(max(bound, 0.0), kpis.objective)
    return Found(plan, proved, float(bound), details)


def _simulated(world: World, plan: Plan) -> Kpis:
    day, table = listed_day(world, plan), Kpis.table(1)
    battery_faults(day)
    score(day, table, 0)
    return table[0]

"""Turns a solver's tours into a plan, and checks its proof and bound against the simulator."""

from collections.abc import Mapping, Sequence
from typing import Any

from ...scenarios import Plan, Trip
from ...sim.plans.load import battery_faults, listed_day
from ...sim.results.kpis import Kpis, score
from ...sim.state.world import World
from ..common.finalize import finished_plan
from ..job import Found


def found_tours(
    world: World,
    tours: Mapping[int, Sequence[int]],
    proved: bool,
    bound: float,
    details: Mapping[str, Any],
) -> Found:
    """The planner's result for these tours, which are each drone's orders in sequence."""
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

"""Tells the user which stations would bring an unserved order within range."""

import math

import numpy as np

from ...scenarios import Plan, Unserved
from ...sim.physics.distance import distance_m
from ...sim.state.world import World
from ..common.reach import depot_kinds
from ..common.trip.router import Router
from .pricing import kind_cost, least_cost_router


def with_remedies(world: World, plan: Plan, advice: str) -> Plan:
    """The plan, with a remedy added to each "out of range" reason.

    `advice` tells how to get a candidate station opened.
    """
    if not any(_is_out_of_range(entry) for entry in plan.unserved):
        return plan
    everywhere = least_cost_router(world.opening(row.id for row in world.scenario.stations))
    unserved = tuple(
        Unserved(id=entry.id, reason=f"{entry.reason}. {_remedy(world, everywhere, entry, advice)}")
        if _is_out_of_range(entry)
        else entry
        for entry in plan.unserved
    )
    return plan.model_copy(update={"unserved": unserved})


def _is_out_of_range(entry: Unserved) -> bool:
    return entry.reason.startswith("out of range")


def _remedy(world: World, everywhere: Router, entry: Unserved, advice: str) -> str:
    order, sites = world.place_index[entry.id], world.sites
    for kind in depot_kinds(world):
        if kind_cost(everywhere, kind, np.array([order]), math.inf) < math.inf:
            closed = sites["place"][~sites["is_open"]]
            stops = everywhere.stops[: everywhere.stop_count]
            if names := [world.place_ids[place] for place in np.intersect1d(stops, closed)]:
                return f"It is in range with {' and '.join(names)} open: {advice}"
    chargers = sites["place"][sites["recharges"] | (sites["is_open"] & sites["is_depot"])].tolist()
    length_m, nearest = min((distance_m(world, order, place), place) for place in chargers)
    return f"It is {length_m / 1000:.1f} km from {world.place_ids[nearest]}, the nearest open site"

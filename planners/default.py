"""`search`, the default planner: network design where there is one to choose, or else routing."""

import copy
import math
from dataclasses import replace

from ..scenarios import InputError
from ..sim.plans.network import chosen, has_tight_capacities
from ..sim.state.world import World
from .common.ranking import sound
from .features import SEARCH_SUPPORTS, require_support_with_pickups
from .job import Found, Job
from .search.holding import with_holds
from .search.planner import route
from .search.trucks_alone import with_trucks_alone
from .single_trips.problem import has_single_trips

SUPPORTS = SEARCH_SUPPORTS


def plan(job: Job) -> Found:
    world = job.world
    has_choices = world.scenario.trucks or _has_design(world) or world.weights.weighs_network
    if world.has_pickup_rules or (world.has_operating_rules and not has_choices):
        from .search.with_pickups import route_with_pickups

        require_support_with_pickups("search", world, {"trucks", "capacities", "network_objective"})
        if world.vehicles["any_depot"].any():
            raise InputError("search cannot handle any_depot on this day. Give such drones roams.")
        return route_with_pickups(job)
    if (world.vehicles["charge_to"] < 1).any():
        found = with_trucks_alone(replace(job, world=_with_smaller_batteries(world)), _search)
        return replace(found, plan=sound(chosen(world, found.plan), found.plan))
    return with_trucks_alone(job, _search)


def _has_design(world: World) -> bool:
    return bool(world.vehicles["any_depot"].any()) or has_tight_capacities(world)


def _with_smaller_batteries(world: World) -> World:
    """For the searches that always charge fully: each battery lacks what `charge_to` leaves out."""
    smaller = copy.copy(world)
    vehicles = smaller.vehicles = world.vehicles.copy()
    is_capped = (vehicles["charge_to"] < 1) & (vehicles["battery_wh"] < math.inf)
    capped = vehicles[is_capped]
    vehicles["usable_wh"][is_capped] -= (1 - capped["charge_to"]) * capped["battery_wh"]
    vehicles["charge_to"] = 1.0
    return smaller


def _search(job: Job) -> Found:
    world = job.world
    if _has_design(world) or world.weights.weighs_network:
        from .network import single  # It calls `route` for each design that it tries.

        found = single.plan(job)
    elif job.initial is None and has_single_trips(world):
        from .search.with_single_trips import route_single_trips

        found = route_single_trips(job)
    else:
        found = route(job)
    if job.initial is not None or not world.weights.early_s:
        return found
    return replace(found, plan=with_holds(chosen(world, found.plan), found.plan))

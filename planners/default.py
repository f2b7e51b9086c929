"""`search`, the default planner: network design where there is one to choose, or else routing."""

from dataclasses import replace

from ..scenarios import InputError
from ..sim.plans.network import chosen, has_tight_capacities
from .features import SEARCH_SUPPORTS, require_support_with_pickups
from .job import Found, Job
from .search.holding import with_holds
from .search.planner import route
from .search.trucks_alone import with_trucks_alone

SUPPORTS = SEARCH_SUPPORTS


def plan(job: Job) -> Found:
    if job.world.has_pickup_rules:
        from .search.with_pickups import route_with_pickups

        require_support_with_pickups(
            "search", job.world, {"trucks", "capacities", "network_objective"}
        )
        if job.world.vehicles["any_depot"].any():
            raise InputError("search cannot handle any_depot on this day. Give such drones roams.")
        return route_with_pickups(job)
    return with_trucks_alone(job, _search)


def _search(job: Job) -> Found:
    world = job.world
    has_design = world.vehicles["any_depot"].any() or has_tight_capacities(world)
    if has_design or world.weights.weighs_network:
        from .network import single  # It calls `route` for each design that it tries.

        found = single.plan(job)
    else:
        found = route(job)
    if job.initial is not None or not world.weights.early_s:
        return found
    return replace(found, plan=with_holds(chosen(world, found.plan), found.plan))

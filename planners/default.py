"""`search`, the default planner: network design where there is one to choose, or else routing."""

from dataclasses import replace

from ..sim.plans.network import chosen, has_tight_capacities
from .features import SEARCH_SUPPORTS
from .job import Found, Job
from .search.holding import with_holds
from .search.planner import route
from .search.trucks_alone import with_trucks_alone

SUPPORTS = SEARCH_SUPPORTS


def plan(job: Job) -> Found:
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

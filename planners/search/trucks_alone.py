"""What the drones save: the same search once more, for the trucks alone."""

import math
from collections.abc import Callable
from dataclasses import replace

from ...scenarios import Plan
from ...sim.build import build_world
from ...sim.jit.records import NONE
from ...sim.plans.network import chosen
from ...sim.state.world import World
from ..common.ranking import best_design, rank_of
from ..job import Found, Job
from ..quick.plan import is_cut_short
from .candidate_stations import SearchSettings


def with_trucks_alone(job: Job, search: Callable[[Job], Found]) -> Found:
    """Search, and where all drones ride on trucks, compare the plan with one that has none."""
    world = job.world
    drones = world.vehicles[~world.vehicles["is_truck"]]
    all_ride = len(drones) > 0 and (drones["carrier"] != NONE).all()
    if not all_ride or job.initial is not None or not job.settings(SearchSettings).trucks_alone:
        return search(job)
    if job.budget.seconds is not None and _is_a_plain_tour(world):
        # Half of the time would be wasted on it. The search's own first stage finds as good a tour.
        found = search(job)
        alone = found.trucks_alone
    else:
        budgets = job.budget.twins()
        found = search(replace(job, budget=next(budgets)))
        if job.budget.is_interrupted or job.budget.is_overdue() or is_cut_short(found):
            return found
        bare = build_world(world.scenario.model_copy(update={"drones": ()}))
        second = search(replace(job, world=bare, budget=next(budgets), start=None))
        alone = None if is_cut_short(second) else second.plan
    if alone is None or job.budget.is_interrupted:
        return found
    return _compared(world, found, alone)


def _is_a_plain_tour(world: World) -> bool:
    """Whether the truck alone has only a travelling salesman's problem."""
    trucks, orders = world.vehicles[world.vehicles["is_truck"]], world.orders
    has_times = (
        world.has_deadlines
        or len(world.traffic_clock_s) > 0
        or (orders["earliest_s"] > 0).any()
        or orders["release_s"].any()
    )
    all_fit = math.fsum(orders["weight_kg"] + orders["pickup_kg"]) <= trucks[0].payload_kg
    is_makespan = set(world.scenario.weights) == {"makespan_s"}
    return bool(len(trucks) == 1 and is_makespan and all_fit and not has_times)


def _compared(world: World, found: Found, alone: Plan) -> Found:
    """Each side gets the best plan that either search has found for it."""
    plan = found.plan
    others = [] if found.trucks_alone is None else [found.trucks_alone]
    if not any(step.launch for entry in plan.trucks for step in entry.steps):
        others.append(plan)
    alone = best_design(world, [alone, *others])
    if {row.id for row in alone.unserved} == {row.id for row in plan.unserved}:
        plan = best_design(world, [plan, alone.model_copy(update={"unserved": plan.unserved})])
    sides = _figures("truck_alone", world, alone) | _figures("with_drones", world, plan)
    return replace(found, plan=plan, details={**found.details, **sides})


def _figures(side: str, world: World, plan: Plan) -> dict[str, float]:
    rank = rank_of(chosen(world, plan), plan)
    figures = {
        f"{side}_objective": rank.objective + rank.penalty,
        f"{side}_unserved": rank.unserved,
    }
    if world.scenario.has_own_penalties:
        figures[f"{side}_penalty"] = rank.penalty
    return figures

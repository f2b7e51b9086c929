"""Plans the trucks' steps once, for the rest of a day whose orders are all known."""

import copy
from collections.abc import Callable, Sequence

import numpy as np

from ...scenarios import Step, TruckPlan
from ...sim.fast_engine.state import Engine
from ...sim.jit.records import NONE, Ints
from ...sim.plans.load import listed_day
from ...sim.plans.record import plan_of
from ...sim.replan.appending import append_steps, last_cargo, last_place
from ...sim.replan.revision import Revision
from ..budget import Budget
from ..search.pacing import Stage
from ..search.stages import TEMPERATURES, ruin_and_recreate
from .route_search import Routes, RouteSearch
from .steps import give_first, kept_count, orders_of


def revised_steps(
    revision: Revision, orders: Ints, improve: Callable[[RouteSearch], None], seed: int = 0
) -> tuple[TruckPlan, ...]:
    """Every truck's steps after its fixed ones. Any of the orders may be left to depots' drones."""
    day, now_s = copy.deepcopy(revision.day), revision.now_s
    world, holders = day.world, np.full(len(day.outcomes), NONE)
    start = Routes(
        trips={world.vehicle_index[row.drone]: row.trips for row in revision.rest.drones}
    )
    kept: dict[int, Sequence[Step]] = {}
    for truck, halt in revision.halts.items():
        count = kept_count(day, truck, halt.steps, np.ones(len(holders), bool))
        kept[truck], start.steps[truck] = halt.steps[:count], halt.steps[count:]
        if count:
            give_first(day, truck, halt.steps, count, now_s)
        holders[list(last_cargo(day, truck))] = truck
        orders = np.setdiff1d(orders, np.array(orders_of(world, kept[truck]), np.int64))
    search = RouteSearch(world)
    search.begin(day, now_s, orders, holders, start, seed)
    if len(orders):
        improve(search)
    found = search.best().steps
    return tuple(
        TruckPlan(truck=world.vehicle_ids[truck], steps=(*steps, *found.get(truck, ())))
        for truck, steps in kept.items()
    )


def with_revised_trucks(
    engine: Engine, now_s: float, known_at_s: float, budget: Budget, seed: int
) -> Engine:
    """A copy of a running day, whose trucks have new steps and whose drones have no later trips."""
    revision = Revision(engine, now_s)
    day, world = revision.day, revision.day.world
    is_free = listed_day(world, plan_of(day, {})).outcomes["vehicle"] == NONE
    orders = np.flatnonzero(is_free & (world.orders["release_s"] <= known_at_s))

    def improve(search: RouteSearch) -> None:
        budget.start()
        ruin_and_recreate([search.searcher], Stage(budget, 0.0, 1.0), TEMPERATURES, reports=False)

    for entry in revised_steps(revision, orders, improve, seed):
        truck = world.vehicle_index[entry.truck]
        if entry.steps:
            # The nominal day may be ahead of this one, but nothing more can start in the past.
            pause = Step(drive=world.place_ids[last_place(day, truck)], not_before_s=now_s)
            append_steps(day, truck, [pause], (), now_s)
            append_steps(day, truck, entry.steps, (), now_s)
    return revision.engine

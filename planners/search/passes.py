"""One pass of the search: the stages that a scenario needs, from a first plan to a final one.

`searchers` has one search for each thread. The first, `lead`, does the work that is not parallel.
`plans` collects the finished plans, of which the planner keeps the best.
"""

from dataclasses import replace

import numpy as np

from ...scenarios import Plan
from ...sim.jit.records import NONE
from ...sim.state.world import World
from ..budget import OutOfTime
from ..common.initial_state import InitialState
from ..common.ranking import best_plan
from ..common.unserved import hopeless
from .pacing import Stage
from .queues import Waits, allow_for_queues, switch_to_engine
from .searcher import Searcher
from .stages import (
    POLISH_TEMPERATURES,
    TEMPERATURES,
    best_of,
    compile_tour,
    find_tour,
    ruin_and_recreate,
    share_best,
)
from .trucks.state import TruckRoutes
from .trucks.tour_setup import suits_a_tour

# Shares of the pass
_TRUCK_ALONE = 0.04  # for a first plan, to which sorties are then added
_WHOLE_TOUR = 0.95  # where the giant tour can express every plan
_FIRST_TOUR = 0.2  # where it is only a start
_FIRST_POLISH = 0.05
_BEFORE_ENGINE = 0.4

_AFTER_TOUR_TEMPERATURES = 0.2, 0.01
_ENGINE_TEMPERATURES = 1.0, 0.08  # Queues make the objective rugged.


def run_pass(
    searchers: list[Searcher],
    stage: Stage,
    start: Plan | None,
    plans: list[Plan],
    waits: Waits,
) -> Plan | None:
    """Search from `start`, or from nothing, and add the best plans to `plans`.

    Where only trucks and their drones serve the orders, also return a plan for the trucks alone, as
    a baseline.
    """
    lead = searchers[0]
    alone = None
    if _begin(searchers, start) and not stage.budget.is_overdue():
        if lead.meets_queues and lead.truck_routes is None:
            _search_with_queues(searchers, stage, plans, waits)
        elif lead.meets_queues:
            _search_with_trucks_and_queues(searchers, stage, plans)
        elif (
            lead.drone_routes is None
            and lead.truck_routes is not None
            and len(lead.truck_routes.carried)
        ):
            alone = _truck_alone(lead, stage.part(0.0, _TRUCK_ALONE))
            plans += [alone] if alone else []
            if alone and start is None:
                # Sorties pin a route to its stops, so the trucks should divide the orders first.
                _begin(searchers, alone)
            _search(searchers, stage.part(_TRUCK_ALONE, 1.0))
        else:
            _search(searchers, stage)
    plans.insert(0, best_of(searchers).best_plan())
    return alone


def compile_pass(lead: Searcher) -> None:
    """Call the loops once with nothing to do, so that compiling them shapes no slice."""
    lead.run(0)
    if lead.truck_routes is not None and suits_a_tour(lead.state, lead.truck_routes):
        compile_tour(lead)


def _successor(searcher: Searcher, initial: InitialState, sorties: bool = True) -> Searcher:
    """A new searcher for a related problem, which continues the same random stream."""
    shared = searcher.roads, searcher.budget, searcher.neighbours
    return Searcher(searcher.world, initial, searcher.state.rng, sorties, *shared)


def _begin(searchers: list[Searcher], start: Plan | None) -> bool:
    """Give every searcher a first solution, and drop the orders that no plan can serve.

    Return whether any order is left to plan. Raise `OutOfTime` if the solution is not complete.
    """
    lead = searchers[0]
    lead.load(start or Plan())
    if not lead.restart():
        raise OutOfTime
    state = lead.state
    if lost := hopeless(lead.world, state.pending[: state.pending_count].tolist()):
        orders = np.setdiff1d(state.orders, list(lost))
        for searcher in searchers:
            searcher.plan_only(orders)
    for searcher in searchers:
        searcher.recall(lead)
    for searcher in searchers:
        searcher.restart()
    return len(state.orders) > 0


def _truck_alone(lead: Searcher, stage: Stage) -> Plan | None:
    """The best plan that this stage finds without sorties; None if there is no time for one."""
    alone = _successor(lead, lead.initial, sorties=False)
    if not alone.restart():
        return None
    _search([alone], stage, reports=False)
    return alone.best_plan()


def _search(searchers: list[Searcher], stage: Stage, reports: bool = True) -> None:
    """Anneal without queues. A single truck starts with a giant tour, where that suits the day."""
    lead = searchers[0]
    temperatures = TEMPERATURES
    tour_share = 0.0
    if lead.truck_routes is not None and suits_a_tour(lead.state, lead.truck_routes):
        if _tour_covers_all_plans(lead.world, lead.truck_routes):
            tour_share = _WHOLE_TOUR
            temperatures = POLISH_TEMPERATURES
        else:
            tour_share = _FIRST_TOUR
            temperatures = _AFTER_TOUR_TEMPERATURES
        find_tour(searchers, stage.part(0.0, tour_share))
        share_best(searchers)
    ruin_and_recreate(searchers, stage.part(tour_share, 1.0), temperatures, reports)
    share_best(searchers)


def _tour_covers_all_plans(world: World, routes: TruckRoutes) -> bool:
    """The split knows one drone, one parcel to a sortie, and one sequence of tasks at a stop.

    It knows one way between two stops, one pace of traffic, and no stations.
    """
    if routes.has_traffic or routes.roads.ways > 1 or routes.sortie_router.has_stations:
        return False
    if len(routes.carried) == 0:
        return True
    truck = world.vehicles[routes.by_truck[0].truck]
    drone = world.vehicles[routes.carried[0].drone]
    has_handling = truck.launch_s + truck.recover_s != 0
    return len(routes.carried) == 1 and drone.max_parcels == 1 and not has_handling


def _search_with_queues(
    searchers: list[Searcher], stage: Stage, plans: list[Plan], waits: Waits
) -> None:
    """Anneal with a mean wait in place of each queue, and then with the engine."""
    start = best_plan(searchers[0].world, plans) if plans else searchers[0].best_plan()
    for searcher in searchers:
        allow_for_queues(searcher, waits, start)
    ruin_and_recreate(searchers, stage.part(0.0, _FIRST_POLISH), POLISH_TEMPERATURES, reports=False)
    ruin_and_recreate(
        searchers, stage.part(_FIRST_POLISH, _BEFORE_ENGINE), TEMPERATURES, reports=False
    )
    if stage.budget.is_overdue():
        return
    plans.append(best_of(searchers).best_plan())
    # An earlier pass's plan is already polished, and would win over a better one that is not.
    start = plans[-1] if stage.start > 0 else best_plan(searchers[0].world, plans)
    _search_on_engine(searchers, stage, start)


def _search_with_trucks_and_queues(
    searchers: list[Searcher], stage: Stage, plans: list[Plan]
) -> None:
    """Anneal all vehicles without queues. Then fix the trucks, and anneal the drones by engine."""
    _search(searchers, stage.part(0.0, _BEFORE_ENGINE), reports=False)
    if stage.budget.is_overdue():
        return
    lead = searchers[0]
    plans.append(best_of(searchers).best_plan())
    best = best_plan(lead.world, plans)
    drones = [_successor(each, replace(lead.initial, trucks=best.trucks)) for each in searchers]
    left = lead.state.orders[drones[0].listing.outcomes["vehicle"][lead.state.orders] == NONE]
    if len(left):
        for searcher in drones:
            searcher.plan_only(left)
        _search_on_engine(drones, stage, best)
        plans.append(best_of(drones).best_plan())
        lead.state.iterations += drones[0].state.iterations


def _search_on_engine(searchers: list[Searcher], stage: Stage, start: Plan) -> None:
    """Spend the last part of the pass from `start`, with the engine evaluating the trials."""
    for searcher in searchers:
        switch_to_engine(searcher, start)
    ruin_and_recreate(searchers, stage.part(_BEFORE_ENGINE, 1.0), _ENGINE_TEMPERATURES)

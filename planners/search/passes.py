"""One pass of the search: the stages that a scenario needs, from a first plan to a cold one."""

from dataclasses import replace

import numpy as np

from ...scenarios import Plan
from ...sim.jit.records import NONE
from ..common.initial_state import InitialState
from ..common.ranking import best_plan, kpis_of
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
    unite,
)
from .trucks.tour_setup import suits_a_tour

# Shares of the pass
_TRUCK_ALONE = 0.04  # to have something to compare the drones with
_WHOLE_TOUR, _FIRST_TOUR = 0.95, 0.2  # where the tour is the whole plan, or only a start
_FIRST_POLISH = 0.05
_BEFORE_ENGINE = 0.4

_AFTER_TOUR_TEMPERATURES = 0.2, 0.01
_ENGINE_TEMPERATURES = 1.0, 0.08  # Queues make the objective rugged.


def run_pass(
    team: list[Searcher], stage: Stage, start: Plan | None, rivals: list[Plan], waits: Waits
) -> Plan | None:
    """Add the best plans to `rivals`. Gives that of the trucks alone, if it makes one."""
    lead, alone = team[0], None
    if _begin(team, start):
        if lead.meets_queues and lead.truck_routes is None:
            _search_with_queues(team, stage, rivals, waits)
        elif lead.meets_queues:
            _search_with_trucks_and_queues(team, stage, rivals)
        elif (
            lead.drone_routes is None
            and lead.truck_routes is not None
            and len(lead.truck_routes.crew)
        ):
            rivals.append(alone := _truck_alone(lead, stage.part(0.0, _TRUCK_ALONE)))
            if start is None:
                # Sorties pin a round to its stops, so the trucks should share out the map first.
                _begin(team, alone)
            _search(team, stage.part(_TRUCK_ALONE, 1.0))
        else:
            _search(team, stage)
    rivals.insert(0, best_of(team).best_plan())
    return alone


def compile_pass(lead: Searcher) -> None:
    """Call each kernel once with nothing to do, so that the clock counts only the search."""
    lead.run(0)
    lead.trips()
    kpis_of(lead.world, Plan())
    if lead.truck_routes is not None and suits_a_tour(lead.state, lead.truck_routes):
        compile_tour(lead)
    if lead.meets_queues and lead.truck_routes is not None:
        _successor(lead, replace(lead.initial, trucks=())).run(0)


def _successor(searcher: Searcher, initial: InitialState, sorties: bool = True) -> Searcher:
    return Searcher(searcher.world, initial, searcher.state.rng, sorties)


def _begin(team: list[Searcher], start: Plan | None) -> bool:
    """Make a first plan, and give up on the orders that no plan can serve. Gives if any is left."""
    lead = team[0]
    lead.load(start or Plan())
    lead.restart()
    state = lead.state
    if lost := hopeless(lead.world, state.pending[: state.pending_count].tolist()):
        orders = np.setdiff1d(state.orders, list(lost))
        for searcher in team:
            searcher.plan_only(orders)
    for searcher in team:
        searcher.recall(lead)
    for searcher in team:
        searcher.restart()
    return len(state.orders) > 0


def _truck_alone(lead: Searcher, stage: Stage) -> Plan:
    alone = _successor(lead, lead.initial, sorties=False)
    alone.restart()
    _search([alone], stage, reports=False)
    return alone.best_plan()


def _search(team: list[Searcher], stage: Stage, reports: bool = True) -> None:
    lead, temperatures, share = team[0], TEMPERATURES, 0.0
    if lead.truck_routes is not None and suits_a_tour(lead.state, lead.truck_routes):
        # The tour knows one drone, and one sequence for the driver's tasks at a stop.
        truck = lead.world.vehicles[lead.truck_routes.by_truck[0].truck]
        is_whole = len(lead.truck_routes.crew) <= 1 and truck.launch_s + truck.recover_s == 0
        is_whole &= bool(
            (lead.world.vehicles["max_parcels"][lead.truck_routes.crew["drone"]] == 1).all()
        )
        share = _WHOLE_TOUR if is_whole or not len(lead.truck_routes.crew) else _FIRST_TOUR
        find_tour(team, stage.part(0.0, share))
        unite(team)
        temperatures = POLISH_TEMPERATURES if share > 0.5 else _AFTER_TOUR_TEMPERATURES
    ruin_and_recreate(team, stage.part(share, 1.0), temperatures, reports)
    unite(team)


def _search_with_queues(
    team: list[Searcher], stage: Stage, rivals: list[Plan], waits: Waits
) -> None:
    """First with an average wait in place of each queue, then with the engine as the judge."""
    start = best_plan(team[0].world, rivals) if rivals else team[0].best_plan()
    for searcher in team:
        allow_for_queues(searcher, waits, start)
    ruin_and_recreate(team, stage.part(0.0, _FIRST_POLISH), POLISH_TEMPERATURES, reports=False)
    ruin_and_recreate(team, stage.part(_FIRST_POLISH, _BEFORE_ENGINE), TEMPERATURES, reports=False)
    rivals.append(best_of(team).best_plan())
    # An earlier pass's plan is already polished, and would win over a better one that is not.
    start = rivals[-1] if stage.start > 0 else best_plan(team[0].world, rivals)
    _search_on_engine(team, stage, start)


def _search_with_trucks_and_queues(team: list[Searcher], stage: Stage, rivals: list[Plan]) -> None:
    """First all vehicles, with no queues. Then the trucks' steps stay, and the engine judges."""
    _search(team, stage.part(0.0, _BEFORE_ENGINE), reports=False)
    lead = team[0]
    rivals.append(best_of(team).best_plan())
    best = best_plan(lead.world, rivals)
    drones = [_successor(each, replace(lead.initial, trucks=best.trucks)) for each in team]
    left = lead.state.orders[drones[0].listing.outcomes["vehicle"][lead.state.orders] == NONE]
    if len(left):
        for searcher in drones:
            searcher.plan_only(left)
        _search_on_engine(drones, stage, best)
        rivals.append(best_of(drones).best_plan())
        lead.state.iterations += drones[0].state.iterations


def _search_on_engine(team: list[Searcher], stage: Stage, start: Plan) -> None:
    for searcher in team:
        switch_to_engine(searcher, start)
    ruin_and_recreate(team, stage.part(_BEFORE_ENGINE, 1.0), _ENGINE_TEMPERATURES)

"""`search` on a day of single trips. If not every order fits, the general search takes over."""

import math
from dataclasses import replace

import numpy as np

from ...scenarios import Plan, Trip
from ...sim.jit.records import Ints
from ...sim.state.world import World
from ..common.finalize import finished_plan, trips_by_index
from ..common.ranking import best_plan, sound
from ..common.rng import new_rng
from ..job import Found, Job
from ..single_trips.problem import Problem, new_problem
from ..single_trips.search import SingleTripSearch
from .candidate_stations import closing_unused, with_stations
from .pacing import Stage, on_threads
from .planner import route, usual_seconds
from .stages import Cycles

# Shares of the budget: where each run ends, and what a recombination may take
_TRIAL, _WHILE_INFEASIBLE, _LAST = 0.1, 0.85, 0.97
_RECOMBINING = 0.03
_FEWEST_TO_RECOMBINE = 50_000  # iterations. A solver would take longer than a shorter search.
_CYCLE = 40  # iterations from hot to cold, for each order squared


def route_single_trips(job: Job) -> Found:
    world = with_stations(job)
    problem = _servable_problem(world)
    if problem is None:
        return route(job)
    plans = [] if job.start is None else [sound(world, job.start)]
    given = _routes_of(world, problem, plans[0]) if plans else []
    searches = [SingleTripSearch(problem, new_rng(job.seed, n)) for n in range(job.workers)]
    for search in searches:
        search.begin(given)
    budget = job.budget
    budget.start(seconds=usual_seconds(problem.orders))
    spent = _search(searches, Stage(budget, 0.0, 1.0))
    lead = min(searches, key=lambda search: search.annealer.best_cost)
    ids = world.place_ids
    trips = {
        drone: [Trip(stops=tuple(ids[place] for place in places))]
        for drone, places in enumerate(lead.places())
        if places
    }
    plan = best_plan(world, [finished_plan(world, trips), *plans])
    if lead.best_cost is None and not budget.is_interrupted:
        return route(replace(job, start=plan, budget=budget.part(1 - spent)))
    return Found(closing_unused(job, plan), details={"iterations": searches[0].iterations})


def _servable_problem(world: World) -> Problem | None:
    """Of the orders that could be served alone. None if it may pay to leave out one of those."""
    problem = new_problem(world, np.arange(len(world.orders)))
    probe = SingleTripSearch(problem, new_rng(0))
    orders = np.flatnonzero([probe.can_serve_alone(order) for order in range(problem.orders)])
    most_cost = 4 * problem.costs.max()  # that an order can add, with its stations
    if len(orders) < 2 or not 0 < most_cost < world.orders["unserved_penalty"][orders].min():
        return None
    return problem if len(orders) == problem.orders else new_problem(world, orders)


def _routes_of(world: World, problem: Problem, plan: Plan) -> list[Ints]:
    nodes = {
        world.place_ids[place]: at for at, place in enumerate(problem.places[: problem.orders])
    }
    routes = [
        [nodes[stop] for trip in trips for stop in trip.stops if stop in nodes]
        for trips in trips_by_index(world, plan).values()
    ]
    return [np.array(orders) for orders in routes if orders]


def _search(searches: list[SingleTripSearch], whole: Stage) -> float:
    """A short run and, if that is promising, a long one. Gives the share that they took."""
    _run(searches, whole.part(0.0, _TRIAL))
    if not any(search.is_promising for search in searches):
        return _TRIAL
    end = _LAST if any(search.best_cost is not None for search in searches) else _WHILE_INFEASIBLE
    _run(searches, whole.part(_TRIAL, end))
    if end < _LAST and any(search.best_cost is not None for search in searches):
        _run(searches, whole.part(end, _LAST))
    return end


def _run(searches: list[SingleTripSearch], stage: Stage) -> None:
    """Cool, reheating if there is time to, and recombine after each cycle."""
    budget = stage.budget
    seconds = _RECOMBINING * (math.inf if budget.seconds is None else budget.seconds)
    recombines = seconds > 0 and (budget.iterations or math.inf) >= _FEWEST_TO_RECOMBINE

    def work(search: SingleTripSearch, is_first: bool) -> None:
        cycles = Cycles(_CYCLE * search.problem.orders**2)
        recombines_at = 0.0  # Cycles on a small day are too short to recombine after each.
        for count, share in stage.slices((lambda: search.best_cost) if is_first else None):
            if recombines and cycles.done >= cycles.length and share >= recombines_at:
                search.recombine(seconds)
                recombines_at = share + 0.2
            search.run(count, cycles.advance(count, share))
        if recombines and not budget.is_interrupted:
            search.recombine(seconds)

    on_threads(work, searches)

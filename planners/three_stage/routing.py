"""Stage 2: builds the tours by a savings hybrid or by a baseline, as yet without drones."""

import math
from collections.abc import Callable
from typing import Annotated, NamedTuple

import numpy as np
from pydantic import Field

from ...scenarios import InputError
from ...sim.jit.records import Ints
from ...sim.state.world import World
from ..budget import Budget
from ..common.settings import Settings
from ..job import Job
from . import inner, merging, swarms
from .giant_tour import new_splitter, split_cost, tours_of
from .inner_state import InnerSearch, new_inner_search
from .merging import Merger, PricedTour
from .pricing import Pricer, new_pricer, price
from .swarms import Keys, Swarm

_MOST_KEYS = 10_000_000
_GENERATIONS = 150


class MergeSettings(Settings):
    population: Annotated[int, Field(ge=2, le=1000)] = 15
    runs: Annotated[int, Field(ge=1)] = 1
    warm_start: bool | None = None  # left out: only with hard windows, which random tours miss


class SwarmSettings(Settings):
    population: Annotated[int, Field(ge=3, le=100_000)] = 200


class Hybrid(NamedTuple):
    """An outer search that chooses merges, with the inner one that sequences each."""

    outer: Callable[[Merger, list[PricedTour]], list[PricedTour]]
    inner: Callable[[InnerSearch], None]
    iterations: int = 9


HYBRIDS = {
    "acws-ircsa": Hybrid(merging.acws, inner.ircsa),
    "cws-ircsa": Hybrid(merging.cws, inner.ircsa),
    "acws-rcsa": Hybrid(merging.acws, inner.rcsa),
    "acws-rsaa": Hybrid(merging.acws, inner.rsaa, iterations=30),
    "acws-rfwa": Hybrid(merging.acws, inner.rfwa),
}
SWARMS = {"ga": swarms.ga, "gwo": swarms.gwo, "woa": swarms.woa, "dbo": swarms.dbo}


def check_size(job: Job, world: World, population: int) -> None:
    orders = len(world.orders)
    if population * orders > _MOST_KEYS:
        raise InputError(f"{job.name}: a population of {population:,} is too large. Lower it.")


def merged_tours(
    job: Job, world: World, hybrid: Hybrid, settings: MergeSettings
) -> list[PricedTour]:
    """Run a hybrid, and return the tours of the cheapest of its runs.

    `--iterations` sets those of the inner search.
    """
    pricer, budget, most_trips = new_pricer(world), job.budget, _most_trips(world)
    iterations = hybrid.iterations if budget.iterations is None else budget.iterations
    is_warm = pricer.router.has_deadlines if settings.warm_start is None else settings.warm_start
    singles = _singles(pricer, budget)
    results: list[list[PricedTour]] = []  # by run

    def report(share: float, cost: float) -> None:
        objective = _objective(pricer, world, cost, len(singles))
        budget.report(0, objective, (len(results) + share) / settings.runs)

    while not results or (len(results) < settings.runs and not budget.is_time_up()):
        search = new_inner_search(
            pricer, min(iterations, 10**9), settings.population, is_warm, job.seed, len(results)
        )
        merger = Merger(search, hybrid.inner, most_trips, budget.is_time_up, report)
        results.append(hybrid.outer(merger, singles))
    return min(results, key=lambda tours: (max(len(tours), most_trips), sum(t.cost for t in tours)))


def swarm_tours(job: Job, world: World, settings: SwarmSettings) -> list[PricedTour]:
    """Run the baseline that the job names. An iteration of the budget is a generation."""
    pricer, budget, most_trips = new_pricer(world), job.budget, _most_trips(world)
    singles, splitter = _singles(pricer, budget), new_splitter(pricer)
    if len(singles) < 2:
        return singles
    orders = np.concatenate([tour.orders for tour in singles])
    surcharge = sum(tour.cost for tour in singles)  # on each trip that the fleet may not fly
    has_limit = budget.seconds is not None or budget.iterations is not None
    most_generations = math.inf if has_limit else _GENERATIONS

    def tour_of(keys: Keys) -> Ints:
        return orders[keys.argsort(kind="stable")]

    def evaluate(members: Keys) -> Keys:
        costs = np.full(len(members), math.inf)
        for member, keys in enumerate(members):
            cost, trips = split_cost(splitter, tour_of(keys), splitter.is_by_cost)
            costs[member] = cost + surcharge * max(trips - most_trips, 0)
            if budget.is_time_up():
                break
        return costs

    rng, generation = np.random.default_rng(job.seed), 0
    shape = settings.population, len(orders)
    swarm = Swarm(rng, evaluate, rng.uniform(swarms.LOW, swarms.HIGH, shape))
    while True:
        progress = max(budget.spent(generation), generation / most_generations)
        objective = _objective(pricer, world, float(swarm.leader_costs[0]), len(singles))
        budget.report(generation, objective, progress)
        if progress >= 1:
            return tours_of(splitter, tour_of(swarm.leaders[0]))
        SWARMS[job.name](swarm, progress)
        generation += 1


def _singles(pricer: Pricer, budget: Budget) -> list[PricedTour]:
    """A trip for each order that is within reach. It may raise `OutOfTime`."""
    tours = []
    for orders in np.arange(len(pricer.router.world.orders))[:, None]:
        budget.check()
        tours.append(PricedTour(orders, price(pricer, orders, math.inf)))
    return [tour for tour in tours if tour.cost < math.inf]


def _most_trips(world: World) -> int:
    return int(world.vehicles["max_trips"].sum())


def _objective(pricer: Pricer, world: World, cost: float, served: int) -> float | None:
    """The scenario's objective for trips of this cost, or None if it depends on the schedule."""
    weights = world.weights
    is_same = pricer.router.world.weights.__getstate__() == weights.__getstate__()
    if not is_same or weights.makespan_s or weights.lateness_s or weights.waiting_s or weights.late:
        return None
    return cost + weights.unserved * (len(world.orders) - served)

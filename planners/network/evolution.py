"""NSGA-II, as Mahmoodi et al. run it, or with its population seeded and improved by `search`."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated, NamedTuple

import numpy as np
from pydantic import Field

from ...scenarios import InputError, Plan
from ...scenarios.model.risk.zones import Caution
from ...sim.jit.records import FloatGrid, Floats, IntGrid, Ints, ints
from ..budget import Budget
from ..common.finalize import finished_plan
from ..common.settings import Settings
from ..features import DEPOT_DRONES, require_support
from ..job import Job
from .archive import OBJECTIVES
from .breeding import Breeder, breed, scatter
from .dominance import fittest_first
from .genome import genome_of
from .hypervolume import best_few, scaled
from .rerouting import Rerouter, part_of
from .workshop import CAUTIONS, Workshop

SUPPORTS = DEPOT_DRONES | {"capacities"}

Probability = Annotated[float, Field(ge=0, le=1)]

_MOST_ORDERS = 2_000
_SEEDS = 10
_SEED_ITERATIONS, _REROUTE_ITERATIONS = 5, 10  # for each order
_REROUTE_EVERY = 4  # generations
_ANNEAL_STEPS, _TEMPERATURES = 240, 0.1
_EVENNESS = 0.6  # of the random weights: below 1, one objective tends to stand out
_SNAPSHOT_GROWTH = 1.2


class ParetoSettings(Settings):
    """The first four are the paper's."""

    population: Annotated[int, Field(ge=4, le=2_000)] = 120
    crossover: Probability = 0.7
    mutation: Probability = 0.1
    gene_mutation: Probability = 0.1
    plain: bool = False
    most_plans: Annotated[int, Field(ge=len(OBJECTIVES), le=1_500)] = 120
    cautions: Annotated[tuple[Caution, ...], Field(min_length=1, max_length=8)] = CAUTIONS


class Snapshot(NamedTuple):
    seconds: float
    generation: int
    unserved: int
    values: FloatGrid  # of the plans that were unbeaten then


@dataclass(frozen=True)
class Evolved:
    plans: list[Plan]
    history: list[Snapshot]
    evaluations: int


class Population:
    """The fittest first."""

    def __init__(self, shop: Workshop, members: IntGrid) -> None:
        self._shop, self._size, self.members = shop, len(members), members[:0]
        self._values, self._faults = np.zeros((0, len(OBJECTIVES))), np.zeros(0)
        self.admit(members)

    def admit(self, children: IntGrid, is_choosy: bool = False) -> None:
        """If it is choosy, a plan with the same values as another comes after all the rest."""
        values, faults = self._shop.evaluate(children)
        values, faults = np.vstack([self._values, values]), np.append(self._faults, faults)
        is_copy = np.full(len(values), is_choosy)
        if is_choosy:
            is_copy[np.unique(values @ (1 / (values.mean(axis=0) + 1e-9)), True)[1]] = False
        fittest = fittest_first(values, faults + 1e9 * is_copy, self._size)
        self.members = np.vstack([self.members, children])[fittest]
        self._values, self._faults = values[fittest], faults[fittest]


def evolve(job: Job) -> Evolved:
    """An iteration is a generation."""
    settings, budget = job.settings(ParetoSettings), job.budget
    require_support(job.name, SUPPORTS, job.world)
    if len(job.world.orders) > _MOST_ORDERS:
        raise InputError(
            f"{job.name} cannot handle more than {_MOST_ORDERS:,} orders. Use the planner search."
        )
    shop = Workshop(job.world, job.seed, sorted(set(settings.cautions)))
    if not len(shop.orders):
        return Evolved([finished_plan(job.world, {}, known=shop.hopeless)], [], 0)
    breeder, archive = new_breeder(shop, settings), shop.decoder.archive
    children = np.zeros((settings.population, len(shop.decoder.choices.genes)), np.int64)
    improver = None if settings.plain else _Improver(shop)
    scatter(breeder, children)
    breed(breeder, children, Population(shop, children[:1]).members)  # to compile them
    budget.start(seconds=min(max(len(shop.orders) / 3, 2.0), 60.0))
    population, generation, history = Population(shop, children), 0, list[Snapshot]()
    for genes in improver.seeds(budget) if improver else ():
        population.admit(genes[None], is_choosy=True)
    while True:
        is_over = budget.is_over(generation)
        if is_over or not history or generation >= _SNAPSHOT_GROWTH * history[-1].generation:
            values = archive.values[: archive.count].copy()
            history.append(Snapshot(budget.elapsed_s, generation, archive.unserved, values))
        budget.report(generation, None)
        if is_over:
            break
        breed(breeder, population.members, children)
        if improver:
            children[0] = improver.improved(population.members[0], generation)
        population.admit(children, is_choosy=improver is not None)
        generation += 1
    kept = archive.genes[best_few(history[-1].values, settings.most_plans)]
    plans = [shop.plan_of(genes) for genes in (kept if len(kept) else population.members[:1])]
    return Evolved(plans, history, shop.decoder.evaluations)


def new_breeder(shop: Workshop, settings: ParetoSettings) -> Breeder:
    return Breeder(
        mover=shop.mover,
        crossover=settings.crossover,
        mutation=settings.mutation,
        gene_mutation=settings.gene_mutation,
        is_plain=settings.plain,
        father=genome_of(ints(len(shop.decoder.choices.genes)), shop.world),
        is_kept=ints(len(shop.world.orders)),
    )


class _Improver:
    """Pushes the front outward, each time in one direction."""

    def __init__(self, shop: Workshop) -> None:
        self._shop, self._rerouter = shop, Rerouter(shop)
        self._rerouter.routed(self._rerouter.usual, np.ones(len(OBJECTIVES)), Budget(None, 0))

    def seeds(self, budget: Budget) -> Iterator[Ints]:
        """The whole fleet at its usual depots, and then ever fewer drones and depots."""
        shop, rerouter = self._shop, self._rerouter
        fleet, depots = len(shop.world.vehicles), int(shop.world.sites["is_depot"].sum())
        for seed in range(_SEEDS + 1):
            share = 1 - (seed - 1) / _SEEDS
            drones, level = (
                int(np.ceil(share * min(fleet, len(shop.orders)))),
                seed % len(shop.worlds),
            )
            design = rerouter.design(drones, int(np.ceil(share * depots)), level, whim=0.1)
            weights, iterations = self._direction()[0], _SEED_ITERATIONS * len(shop.orders)
            if seed == 0 or not budget.is_over():
                design = design if seed else rerouter.usual
                yield rerouter.routed(design, weights, part_of(budget, iterations))

    def improved(self, fittest: Ints, generation: int) -> Ints:
        shop, archive = self._shop, self._shop.decoder.archive
        weights, aim = self._direction()
        genes = (archive.genes[aim] if archive.count else fittest).copy()
        if generation % _REROUTE_EVERY == 0:
            budget = Budget(None, _REROUTE_ITERATIONS * len(shop.orders))
            genes = self._rerouter.reroute(genes, weights, budget)
        shop.anneal(genes, weights, _ANNEAL_STEPS, _TEMPERATURES)
        return genes

    def _direction(self) -> tuple[Floats, int]:
        """Random weights for the objectives in their own units, and the plan that suits them."""
        archive, shares = (
            self._shop.decoder.archive,
            self._shop.rng.dirichlet(np.full(4, _EVENNESS)),
        )
        if not archive.count:
            return shares, 0
        values = archive.values[: archive.count]
        spans = np.maximum(np.ptp(values, axis=0), 0.1 * values.min(axis=0))
        weights = np.divide(shares, spans, where=spans > 0, out=np.zeros(len(spans)))
        return weights, int((scaled(values) * shares).max(axis=1).argmin())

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
from .breeding import Breeder, breed, randomise
from .dominance import fittest_first
from .evaluator import CAUTIONS, GenomeEvaluator
from .genome import genome_of
from .hypervolume import best_few, scaled
from .rerouting import Rerouter, part_of

SUPPORTS = DEPOT_DRONES | {"capacities"}

Probability = Annotated[float, Field(ge=0, le=1)]

_MOST_ORDERS = 2_000
_SEEDS = 10
_SEED_ITERATIONS, _REROUTE_ITERATIONS = 5, 10  # for each order
_REROUTE_EVERY = 4  # generations
_ANNEAL_STEPS, _TEMPERATURE = 240, 0.1
_EVENNESS = 0.6  # of the random weights: below 1, one objective tends to stand out
_SNAPSHOT_GROWTH = 1.2  # the ratio of one snapshot's generation to the last one's
# The front's plans get this long past the limit, and at most this share of the time before it.
_FRONT_S, _FRONT_SHARE = 0.4, 0.25
_FLYING_FACTOR = 1.5
_RANDOM_SHARE = 0.1  # of the time, at most, for the first population
_COPY_VIOLATION = 1e9  # ranks a duplicate after every other member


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
    """The archive at one moment of the search, for plotting its convergence."""

    seconds: float
    generation: int
    unserved: int
    values: FloatGrid  # of the plans that were non-dominated then


@dataclass(frozen=True)
class Evolved:
    """The result of `evolve`: the front's plans, and how the search went."""

    plans: list[Plan]
    history: list[Snapshot]
    evaluations: int


class Population:
    """NSGA-II's members, sorted best first."""

    def __init__(
        self, evaluator: GenomeEvaluator, members: IntGrid, budget: Budget | None = None
    ) -> None:
        self._evaluator, self._size, self.members = evaluator, len(members), members[:0]
        self._values, self._violations = np.zeros((0, len(OBJECTIVES))), np.zeros(0)
        self.admit(members, budget=budget)

    def admit(
        self, children: IntGrid, demote_copies: bool = False, budget: Budget | None = None
    ) -> None:
        """Evaluate the children, and keep the best of them and the members.

        With `demote_copies`, a genome with the same values as an earlier one ranks last. So
        does any for which the `budget` has no time.
        """
        values, violations = self._evaluator.evaluate(children, budget)
        values = np.vstack([self._values, values])
        violations = np.append(self._violations, violations)
        penalties = np.zeros(len(values))
        if demote_copies:
            fingerprints = values @ (1 / (values.mean(axis=0) + 1e-9))
            _, originals = np.unique(fingerprints, return_index=True)
            penalties[:] = _COPY_VIOLATION
            penalties[originals] = 0.0
        fittest = fittest_first(values, violations + penalties, self._size)
        self.members = np.vstack([self.members, children])[fittest]
        self._values, self._violations = values[fittest], violations[fittest]


def evolve(job: Job) -> Evolved:
    """Search for the Pareto front. An iteration of the budget is a generation."""
    settings, budget = job.settings(ParetoSettings), job.budget
    require_support(job.name, SUPPORTS, job.world)
    if len(job.world.orders) > _MOST_ORDERS:
        raise InputError(
            f"{job.name} cannot handle more than {_MOST_ORDERS:,} orders. Use the planner search."
        )
    evaluator = GenomeEvaluator(job.world, job.seed, sorted(set(settings.cautions)), budget)
    if not len(evaluator.orders):
        return Evolved([finished_plan(job.world, {}, known=evaluator.hopeless)], [], 0)
    breeder, archive = new_breeder(evaluator, settings), evaluator.decoder.archive
    children = np.zeros((settings.population, len(evaluator.decoder.choices.genes)), np.int64)
    improver = None if settings.plain else _Improver(evaluator, budget)
    randomise(breeder, children)
    breed(breeder, children, Population(evaluator, children[:1]).members)
    budget.start(seconds=min(max(len(evaluator.orders) / 3, 2.0), 60.0))
    # Random genomes are slow to decode and seldom any good, so they must leave time for the seeds.
    population = Population(
        evaluator, children, budget.for_set_up(_RANDOM_SHARE if improver else 1)
    )
    if budget.seconds is not None and budget.iterations is None:
        front_s = settings.most_plans * _seconds_a_plan(evaluator, population.members[0], budget)
        budget.keep_back(min(front_s, _FRONT_SHARE * budget.left_s))
    if improver:
        for genes in improver.seeds(budget):
            population.admit(genes[None], demote_copies=True)
    generation = 0
    history: list[Snapshot] = []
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
        population.admit(children, improver is not None, budget)
        generation += 1
    count = settings.most_plans
    if budget.is_time_up() and archive.count > len(OBJECTIVES):
        allowed_s = _FRONT_S + (0.0 if budget.is_interrupted else budget.kept_back_s)
        affordable = allowed_s / _seconds_a_plan(evaluator, archive.genes[0], budget)
        count = int(min(count, max(affordable, len(OBJECTIVES))))
    kept = archive.genes[best_few(history[-1].values, count)]
    plans = [evaluator.plan_of(genes) for genes in (kept if len(kept) else population.members[:1])]
    return Evolved(plans, history, evaluator.decoder.evaluations)


def _seconds_a_plan(evaluator: GenomeEvaluator, genes: Ints, budget: Budget) -> float:
    """About how long it takes to turn a genome into a plan of the front, and fly it."""
    times_s = []
    for _ in range(2):  # The first also builds what all later ones use.
        started_s = budget.elapsed_s
        evaluator.plan_of(genes.copy())
        times_s.append(budget.elapsed_s - started_s)
    return max(_FLYING_FACTOR * min(times_s), 1e-9)


def new_breeder(evaluator: GenomeEvaluator, settings: ParetoSettings) -> Breeder:
    return Breeder(
        mover=evaluator.mover,
        crossover=settings.crossover,
        mutation=settings.mutation,
        gene_mutation=settings.gene_mutation,
        is_plain=settings.plain,
        mate=genome_of(ints(len(evaluator.decoder.choices.genes)), evaluator.world),
        is_kept=ints(len(evaluator.world.orders)),
    )


class _Improver:
    """The local search that is added to NSGA-II, each time on a random weighted sum."""

    def __init__(self, evaluator: GenomeEvaluator, budget: Budget) -> None:
        self._evaluator, self._rerouter, self._budget = evaluator, Rerouter(evaluator), budget
        # The scenario's own design, so that even the shortest run has a routed plan.
        self._first = self._rerouter.routed(
            self._rerouter.usual, np.ones(len(OBJECTIVES)), part_of(budget, 0)
        )

    def seeds(self, budget: Budget) -> Iterator[Ints]:
        """Routed genomes to start from: the scenario's own design, then ever smaller ones."""
        evaluator, rerouter = self._evaluator, self._rerouter
        fleet, depots = len(evaluator.world.vehicles), int(evaluator.world.sites["is_depot"].sum())
        for seed in range(_SEEDS + 1):
            share = 1 - (seed - 1) / _SEEDS
            drones = int(np.ceil(share * min(fleet, len(evaluator.orders))))
            level = seed % len(evaluator.worlds)
            if seed and budget.is_time_up():
                return
            design = rerouter.design(drones, int(np.ceil(share * depots)), level, noise=0.1)
            weights, iterations = self._direction()[0], _SEED_ITERATIONS * len(evaluator.orders)
            if seed == 0 and budget.is_time_up():
                yield self._first
            elif seed == 0 or not budget.is_over():
                design = design if seed else rerouter.usual
                share_s = budget.left_s / (_SEEDS + 1 - seed)
                yield rerouter.routed(design, weights, budget.within(share_s, iterations))

    def improved(self, fittest: Ints, generation: int) -> Ints:
        """An archived genome, or else `fittest`, after annealing and at times rerouting."""
        evaluator, archive = self._evaluator, self._evaluator.decoder.archive
        weights, row = self._direction()
        genes = (archive.genes[row] if archive.count else fittest).copy()
        if generation % _REROUTE_EVERY == 0:
            budget = part_of(self._budget, _REROUTE_ITERATIONS * len(evaluator.orders))
            genes = self._rerouter.reroute(genes, weights, budget)
        evaluator.anneal(genes, weights, _ANNEAL_STEPS, _TEMPERATURE)
        return genes

    def _direction(self) -> tuple[Floats, int]:
        """Random weights on the objectives, in their own units, and the archive's best row.

        That row has the least weighted Chebyshev distance to the ideal point.
        """
        archive = self._evaluator.decoder.archive
        shares = self._evaluator.rng.dirichlet(np.full(len(OBJECTIVES), _EVENNESS))
        if not archive.count:
            return shares, 0
        values = archive.values[: archive.count]
        spans = np.maximum(np.ptp(values, axis=0), 0.1 * values.min(axis=0))
        weights = np.divide(shares, spans, where=spans > 0, out=np.zeros(len(spans)))
        return weights, int((scaled(values) * shares).max(axis=1).argmin())

"""`search` on a network: it also chooses the depots, their suppliers and the drones that fly."""

import copy
import math
from dataclasses import replace

import numpy as np

from ...scenarios import InputError, Plan
from ...sim.jit.records import Ints
from ...sim.plans.load import planned_day
from ...sim.plans.network import has_tight_capacities
from ...sim.state.world import World
from ..budget import Budget
from ..common.finalize import finished_plan
from ..common.ranking import best_design
from ..job import Found, Job
from ..quick.plan import CUT_SHORT
from ..search.candidate_stations import SearchSettings
from ..search.planner import route, usual_seconds
from .evaluator import CAUTIONS, GenomeEvaluator
from .genome import CAUTION_GENE, genome_of
from .rerouting import Design, Rerouter, part_of, with_linear_objective

_DESIGNS, _LONG_RUN = 0.35, 0.3  # of the budget: for new designs, then for the best one's routes
_TRUCKS_ALONE = 0.2  # of the budget
_ITERATIONS, _MOST_ITERATIONS = 10, 5_000  # of one call of `route`: for each order, and in all
_ANNEAL_STEPS, _TEMPERATURES = 600, (0.03, 0.15, 0.7)


def plan(job: Job) -> Found:
    job.settings(SearchSettings)
    if job.initial is not None or job.world.vehicles["is_truck"].any():
        return _with_fixed_depots(job)
    if _is_routing_only(job.world):
        return route(job)
    given = [] if job.start is None else [job.start]
    starts = [planned_day(job.world, start).world for start in given]
    evaluator = GenomeEvaluator(
        job.world, job.seed, CAUTIONS if job.world.weights.risk else [0.0], job.budget
    )
    if not len(evaluator.orders):
        return Found(finished_plan(job.world, {}, known=evaluator.hopeless))
    designer = _Designer(evaluator, job.budget)
    job.budget.start(seconds=usual_seconds(len(evaluator.orders)))
    for start, world in zip(given, starts, strict=True):
        designer.consider(evaluator.genes_of(start, world.home_sites, 0))
    designer.search(job.workers)
    best = best_design(job.world, [evaluator.plan_of(designer.best), *given])
    return Found(best, details={"iterations": designer.iterations, **designer.remarks})


def _is_routing_only(world: World) -> bool:
    """Whether `route` follows the whole objective, and there is nothing else to choose."""
    weights, vehicles = world.weights, world.vehicles
    has_fixed_costs = vehicles["use_cost"].any() or world.sites["open_cost"].any()
    has_choices = (
        vehicles["any_depot"].any() or len(world.facilities) or has_tight_capacities(world)
    )
    is_linear = not (weights.robust_time_s or weights.risk or weights.fleet_cost or has_fixed_costs)
    return is_linear and not has_choices


def _with_fixed_depots(job: Job) -> Found:
    """Route with every vehicle at its own depot: for trucks, or for a day under way."""
    if has_tight_capacities(job.world):
        what = "a day under way" if job.initial else "trucks"
        raise InputError(f"No planner handles depot or facility capacities together with {what}.")
    vehicles = job.world.vehicles
    linearised = with_linear_objective(job.world, len(vehicles))
    if job.initial is not None:
        found = route(replace(job, world=linearised))
        if job.initial.carried_on is None:
            return found
        # `route` has compared the two only by the linear part of the objective.
        return replace(found, plan=best_design(job.world, [found.plan, job.initial.carried_on]))
    # `route` does not see what it costs to use a drone at all, so the trucks also try alone.
    grounded = copy.copy(linearised)
    grounded.vehicles = vehicles.copy()
    grounded.vehicles["max_trips"] = 0
    job.budget.start(seconds=usual_seconds(len(linearised.orders)))
    lone = replace(job, world=grounded, start=None, budget=job.budget.part(_TRUCKS_ALONE))
    first = route(lone)
    alone = _with_used_depots(job.world, first.plan)
    if job.budget.is_overdue():
        return replace(first, plan=best_design(job.world, [alone, *filter(None, [job.start])]))
    found = route(replace(job, world=linearised, budget=job.budget.part(job.budget.unshared)))
    plans = [_with_used_depots(job.world, found.plan), found.plan]
    if job.start is not None:
        plans.append(job.start)
    left = {row.id for row in alone.unserved}
    if left <= {row.id for row in found.plan.unserved}:
        reasons = tuple(row for row in found.plan.unserved if row.id in left)
        plans.append(alone.model_copy(update={"unserved": reasons}))
    return Found(best_design(job.world, plans), details=found.details, trucks_alone=alone)


def _with_used_depots(world: World, plan: Plan) -> Plan:
    """The plan, with no candidate depot open that nothing leaves from."""
    working = [entry.drone for entry in plan.drones if entry.trips]
    working += [entry.truck for entry in plan.trucks if entry.steps]
    homes = {world.place_ids[world.vehicles[world.vehicle_index[name]].home] for name in working}
    idle = {depot.id for depot in world.scenario.depots} - homes
    return plan.model_copy(update={"open": tuple(name for name in plan.open if name not in idle)})


class _Designer:
    """Searches over designs on the scenario's objective. `best` is the best genome so far."""

    def __init__(self, evaluator: GenomeEvaluator, budget: Budget) -> None:
        self._evaluator, self._budget, self._rerouter = evaluator, budget, Rerouter(evaluator)
        self._step = min(_ITERATIONS * len(evaluator.orders), _MOST_ITERATIONS)
        self.best = self._rerouter.routed(self._rerouter.usual, None, part_of(budget, 0))
        self._rank, self.iterations = evaluator.anneal(self.best, None, 0, 0.0), 0

    @property
    def remarks(self) -> dict[str, bool]:
        return {} if self._rerouter.has_finished_one else CUT_SHORT

    def consider(self, genes: Ints) -> None:
        """Anneal the genome, and keep it if it is then no worse than the best."""
        evaluator = self._evaluator
        temperature = evaluator.rng.choice(_TEMPERATURES)
        rank = evaluator.anneal(genes, None, _ANNEAL_STEPS, temperature)
        if rank <= self._rank:
            self.best, self._rank = genes, rank
        violation, objective, _ = self._rank
        penalties = evaluator.world.orders["unserved_penalty"]
        penalty = violation * penalties.max() + penalties[list(evaluator.hopeless)].sum()
        self._budget.report(self.iterations, objective + float(penalty))

    def search(self, workers: int) -> None:
        """First designs of every size, then changes to the best one, and its routes."""
        budget, rerouter, rng = self._budget, self._rerouter, self._evaluator.rng
        world, top_level = self._evaluator.world, len(self._evaluator.worlds) - 1
        widest = rerouter.design(len(world.vehicles), len(world.sites), top_level)
        for design in (rerouter.usual, widest):
            if not budget.is_overdue():
                self.consider(rerouter.routed(design, None, self._part()))
        # `route` can only guess at the risk, so annealing gets more of the time where that counts.
        rerouting = 0.15 if world.weights.risk else 0.6
        while (spent := budget.spent(self.iterations)) < _DESIGNS:
            self.consider(rerouter.routed(self._other_design(spent), None, self._part()))
        if not budget.is_over(self.iterations):
            long_run = budget.part(min(_LONG_RUN, 1 - spent))
            self.iterations += long_run.iterations or 0
            self.consider(rerouter.reroute(self.best, None, long_run, workers))
        while (spent := budget.spent(self.iterations)) < 1:
            if rng.random() < rerouting / 4:
                genes = rerouter.routed(self._other_design(spent), None, self._part())
            elif rng.random() < rerouting:
                genes = rerouter.reroute(self.best, None, self._part())
            else:
                genes = self.best.copy()
                self.iterations += self._step
                if rng.random() < 0.2:
                    genes[CAUTION_GENE] = rng.integers(top_level + 1)
            self.consider(genes)

    def _part(self) -> Budget:
        self.iterations += self._step
        return part_of(self._budget, self._step)

    def _other_design(self, spent: float) -> Design:
        """About as many drones and depots as the best has; early on, perhaps far from that."""
        evaluator, rng = self._evaluator, self._evaluator.rng
        best = genome_of(self.best, evaluator.world)
        flying = np.unique(best.drones[evaluator.orders])
        depots = len(np.unique(best.depots[flying]))
        factor = math.exp(rng.normal(-0.1, 0.6 if spent < _DESIGNS / 2 else 0.2))
        wanted = len(flying) * factor + rng.uniform(-1, 2)
        drones = int(np.clip(wanted, 1, len(evaluator.world.vehicles)))
        depots = max(depots + int(rng.integers(-1, 3)), 1)
        level = int(rng.integers(len(evaluator.worlds)))
        return self._rerouter.design(drones, depots, level, noise=0.15)

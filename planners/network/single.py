"""`search` on a network: it also chooses the depots, their suppliers and the drones that fly."""

import copy
import math
from dataclasses import replace

import numpy as np

from ...scenarios import InputError, Plan
from ...sim.jit.records import Ints
from ...sim.plans.load import planned_day
from ...sim.plans.network import chosen, has_tight_capacities
from ...sim.state.world import World
from ..budget import Budget
from ..common.finalize import finished_plan
from ..common.ranking import kpis_of
from ..job import Found, Job
from ..search.candidate_stations import SearchSettings
from ..search.planner import route, usual_seconds
from .genome import genome_of
from .rerouting import Design, Rerouter, part_of, with_linear_objective
from .workshop import CAUTIONS, Workshop

_DESIGNS, _LONG_RUN = 0.35, 0.3  # of the budget: for new designs, then for the best one's routes
_TRUCKS_ALONE = 0.2
_ITERATIONS, _MOST_ITERATIONS = 10, 5_000  # of one call of `route`: for each order, and in all
_ANNEAL_STEPS, _TEMPERATURES = 600, (0.03, 0.15, 0.7)


def plan(job: Job) -> Found:
    job.settings(SearchSettings)
    if job.initial is not None or job.world.vehicles["is_truck"].any():
        return _as_it_stands(job)
    if _is_routing_only(job.world):
        return route(job)
    rivals = [] if job.start is None else [job.start]
    starts = [planned_day(job.world, start).world for start in rivals]
    shop = Workshop(job.world, job.seed, CAUTIONS if job.world.weights.risk else [0.0])
    if not len(shop.orders):
        return Found(finished_plan(job.world, {}, known=shop.hopeless))
    designer = _Designer(shop, job.budget)
    job.budget.start(seconds=usual_seconds(len(shop.orders)))
    for start, world in zip(rivals, starts, strict=True):
        designer.consider(shop.genes_of(start, world.home_sites, 0))
    designer.search(job.workers)
    best = min([shop.plan_of(designer.best), *rivals], key=lambda each: _rank(job, each))
    return Found(best, details={"iterations": designer.iterations})


def _is_routing_only(world: World) -> bool:
    """Whether `route` follows the whole objective, and there is nothing else to choose."""
    weights, vehicles = world.weights, world.vehicles
    has_fixed_costs = vehicles["use_cost"].any() or world.sites["open_cost"].any()
    has_choices = (
        vehicles["any_depot"].any() or len(world.facilities) or has_tight_capacities(world)
    )
    is_linear = not (weights.robust_time_s or weights.risk or weights.fleet_cost or has_fixed_costs)
    return is_linear and not has_choices


def _as_it_stands(job: Job) -> Found:
    """With trucks, or on a day under way, every vehicle keeps its depot."""
    if has_tight_capacities(job.world):
        what = "a day under way" if job.initial else "trucks"
        raise InputError(f"No planner handles depot or facility capacities together with {what}.")
    vehicles, linearised = (
        job.world.vehicles,
        with_linear_objective(job.world, len(job.world.vehicles)),
    )
    if job.initial is not None:
        return route(replace(job, world=linearised))
    # `route` does not see what it costs to use a drone at all, so the trucks also try alone.
    grounded = copy.copy(linearised)
    grounded.vehicles = vehicles.copy()
    grounded.vehicles["max_trips"] = 0
    job.budget.start(seconds=usual_seconds(len(linearised.orders)))
    lone = replace(job, world=grounded, start=None, budget=job.budget.part(_TRUCKS_ALONE))
    alone = _with_used_depots(job.world, route(lone).plan)
    found = route(replace(job, world=linearised, budget=job.budget.part(job.budget.unshared)))
    plans = [_with_used_depots(job.world, found.plan), found.plan, *filter(None, [job.start])]
    details = dict(found.details)
    _, unserved, objective = _rank(job, alone)
    if "truck_alone_objective" in details:
        details |= {"truck_alone_objective": objective, "truck_alone_unserved": unserved}
    if (left := {row.id for row in alone.unserved}) <= {row.id for row in found.plan.unserved}:
        reasons = tuple(row for row in found.plan.unserved if row.id in left)
        plans.append(alone.model_copy(update={"unserved": reasons}))
    return Found(min(plans, key=lambda each: _rank(job, each)), details=details)


def _with_used_depots(world: World, plan: Plan) -> Plan:
    """The plan, with no candidate depot open that nothing leaves from."""
    working = [entry.drone for entry in plan.drones if entry.trips]
    working += [entry.truck for entry in plan.trucks if entry.steps]
    homes = {world.place_ids[world.vehicles[world.vehicle_index[name]].home] for name in working}
    idle = {depot.id for depot in world.scenario.depots} - homes
    return plan.model_copy(update={"open": tuple(name for name in plan.open if name not in idle)})


def _rank(job: Job, plan: Plan) -> tuple[int, int, float]:
    kpis = kpis_of(chosen(job.world, plan), plan)
    return int(kpis.violations), int(kpis.unserved), float(kpis.objective)


class _Designer:
    def __init__(self, shop: Workshop, budget: Budget) -> None:
        self._shop, self._budget, self._rerouter = shop, budget, Rerouter(shop)
        self._step = min(_ITERATIONS * len(shop.orders), _MOST_ITERATIONS)
        self.best = self._rerouter.routed(self._rerouter.usual, None, Budget(None, 0))
        self._rank, self.iterations = shop.anneal(self.best, None, 0, 0.0), 0

    def consider(self, genes: Ints) -> None:
        shop = self._shop
        temperature = shop.rng.choice(_TEMPERATURES)
        if (rank := shop.anneal(genes, None, _ANNEAL_STEPS, temperature)) <= self._rank:
            self.best, self._rank = genes, rank
        missing = self._rank[0] + len(shop.hopeless)
        self._budget.report(self.iterations, self._rank[1] + missing * shop.world.weights.unserved)

    def search(self, workers: int) -> None:
        """First designs of every size, then changes to the best one, and its routes."""
        budget, rerouter, rng = self._budget, self._rerouter, self._shop.rng
        world, top = self._shop.world, len(self._shop.worlds) - 1
        widest = rerouter.design(len(world.vehicles), len(world.sites), top)
        for design in (rerouter.usual, widest):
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
                genes, self.iterations = self.best.copy(), self.iterations + self._step
                genes[-1] = rng.integers(top + 1) if rng.random() < 0.2 else genes[-1]
            self.consider(genes)

    def _part(self) -> Budget:
        self.iterations += self._step
        return part_of(self._budget, self._step)

    def _other_design(self, spent: float) -> Design:
        """About as many drones and depots as the best has; early on, perhaps far from that."""
        shop, rng = self._shop, self._shop.rng
        best = genome_of(self.best, shop.world)
        flying = np.unique(best.drones[shop.orders])
        depots = len(np.unique(best.depots[flying]))
        factor = math.exp(rng.normal(-0.1, 0.6 if spent < _DESIGNS / 2 else 0.2))
        drones = int(
            np.clip(len(flying) * factor + rng.uniform(-1, 2), 1, len(shop.world.vehicles))
        )
        depots = max(depots + int(rng.integers(-1, 3)), 1)
        return self._rerouter.design(drones, depots, int(rng.integers(len(shop.worlds))), whim=0.15)

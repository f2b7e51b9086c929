"""Set partitioning: chooses the tours that serve the most orders, and then cost the least.

SCIP is given only the tours of least `excess`, which is their reduced cost in the relaxation. Its
answer is optimal once it costs no more than the relaxation's bound plus the excess of every tour
that was left out. Until then the set of tours grows.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from pyscipopt import SCIP_PARAMSETTING, quicksum

from ...sim.jit.records import Floats, Ints
from ..budget import Budget
from ..common.scip import Ending, Solved, new_model, solve
from .relaxation import Relaxation, fewest_unserved, least_cost, lowest
from .tours import Tours

_FIRST_TOURS, _GROWTH, _MOST_TOURS = 1000, 3, 250_000
_SLACK = 1e-6


@dataclass(frozen=True, order=True)
class Choice:
    """A solution: some rows of `Tours`. Solutions compare by unserved orders, then cost."""

    unserved: int
    cost: float
    tours: tuple[int, ...]


class Partition:
    """After `solve`, `best` is the best choice found, and `bound` bounds the objective."""

    def __init__(self, tours: Tours, penalty: float, budget: Budget, seed: int) -> None:
        self._tours, self._penalty, self._budget, self._seed = tours, penalty, budget, seed
        self.best = Choice(tours.orders, 0.0, ())
        self.bound, self.fewest_unserved, self.nodes = 0.0, 0, 0

    def solve(self) -> bool:
        """Search for the best choice. Return whether `best` is proved optimal."""
        tours, budget = self._tours, self._budget
        if not len(tours.cost):
            self.fewest_unserved = tours.orders
            return True
        cover = fewest_unserved(tours, budget)
        self._keep_if_better(_greedy(tours, cover.used))
        self.fewest_unserved = max(math.ceil(cover.bound - _SLACK / 2), 0)
        while not budget.is_over():
            costs = least_cost(tours, self.fewest_unserved, cover.used, budget)
            is_possible = cover.excess <= self.fewest_unserved - cover.bound + _SLACK
            ending = self._search(costs, np.where(is_possible, costs.excess, math.inf))
            if ending != Ending.INFEASIBLE:
                return ending == Ending.PROVED
            self.fewest_unserved += 1
        return False

    def _search(self, costs: Relaxation, excess: Floats) -> Ending:
        """Solve over ever more tours for the cheapest choice that leaves `fewest_unserved` out."""
        count = _FIRST_TOURS
        self._raise_bound(costs.bound)
        while count <= _MOST_TOURS and not self._budget.is_over(self.nodes):
            is_useful = excess < self._cost_to_beat() - costs.bound
            columns = np.union1d(lowest(excess, count), costs.used)
            columns = columns[is_useful[columns]]
            is_useful[columns] = False
            omitted_bound = costs.bound + float(excess.min(where=is_useful, initial=math.inf))
            solved = self._solve_among(columns)
            cost = self._cost_to_beat()
            self._raise_bound(min(solved.bound, omitted_bound, cost))
            if solved.ending in (Ending.FOUND, Ending.NOTHING):
                break
            if cost <= omitted_bound + _SLACK:
                return Ending.PROVED if cost < math.inf else Ending.INFEASIBLE
            count *= _GROWTH
        return Ending.FOUND

    def _solve_among(self, columns: Ints) -> Solved:
        model, picks = _model(self._tours, columns, self.fewest_unserved, self._seed)
        if self._cost_to_beat() < math.inf:
            model.setObjlimit(self._cost_to_beat())
        limit = self._budget.iterations
        solved = solve(model, self._budget, nodes=None if limit is None else limit - self.nodes)
        self.nodes += solved.nodes
        if solved.has_solution:
            self._keep_if_better([tour for tour, pick in picks.items() if model.getVal(pick) > 0.5])
        return solved

    def _cost_to_beat(self) -> float:
        return self.best.cost if self.best.unserved <= self.fewest_unserved else math.inf

    def _raise_bound(self, cost: float) -> None:
        """Tighten `bound`, given a bound on the cost of the choices with `fewest_unserved`."""
        if self.best.unserved > self.fewest_unserved:
            cost = min(cost, self._penalty)  # The best plan may yet leave one more out.
        self.bound = max(self.bound, cost + self._penalty * self.fewest_unserved)

    def _keep_if_better(self, chosen: list[int]) -> None:
        tours = self._tours
        unserved = tours.orders - sum(len(tours.orders_of(tour)) for tour in chosen)
        self.best = min(self.best, Choice(unserved, float(tours.cost[chosen].sum()), tuple(chosen)))
        self._budget.report(self.nodes, self.best.cost + self._penalty * self.best.unserved)


def _greedy(tours: Tours, among: Ints) -> list[int]:
    """A first solution to fall back on: the longest tours first, and of those the cheapest."""
    chosen, served, idle = [], set[int](), [len(fleet) for fleet in tours.fleets]
    for tour in sorted(among.tolist(), key=lambda t: (-len(tours.orders_of(t)), tours.cost[t])):
        if idle[tours.kind[tour]] and served.isdisjoint(tours.orders_of(tour)):
            chosen.append(tour)
            served.update(tours.orders_of(tour))
            idle[tours.kind[tour]] -= 1
    return chosen


def _model(tours: Tours, columns: Ints, unserved: int, seed: int) -> tuple[Any, dict[int, Any]]:
    """The integer program over these tours, and the binary for each tour."""
    model = new_model("partition", seed)
    # With so few rows and so tight a relaxation, plain branching is the quickest.
    model.setPresolve(SCIP_PARAMSETTING.OFF)
    model.setSeparating(SCIP_PARAMSETTING.OFF)
    model.setHeuristics(SCIP_PARAMSETTING.FAST)
    picks = {tour: model.addVar(vtype="B", obj=tours.cost[tour]) for tour in columns.tolist()}
    left_out = [model.addVar(vtype="B") for _ in range(tours.orders)]
    by_order = [[variable] for variable in left_out]
    by_kind: list[list[Any]] = [[] for _ in tours.fleets]
    for tour, pick in picks.items():
        by_kind[tours.kind[tour]].append(pick)
        for order in tours.orders_of(tour):
            by_order[order].append(pick)
    for variables in by_order:
        model.addCons(quicksum(variables) == 1)
    for variables, fleet in zip(by_kind, tours.fleets, strict=True):
        model.addCons(quicksum(variables) <= len(fleet))
    model.addCons(quicksum(left_out) <= unserved)
    return model, picks

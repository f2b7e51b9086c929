"""Runs the annealer within a stage: its temperature, the price of time warp, and recombination."""

import math

import numpy as np

from ....sim.jit.records import Ints, ints
from ...common.adaptive_price import PRICED_EVERY, AdaptivePrice
from ...common.rng import Rng
from ...common.route_pool import new_pool
from ...common.set_partitioning import recombined
from .annealing import accept, anneal, new_annealer
from .insertion import insert
from .problem import Problem
from .routes import new_routes, set_route
from .ruin import new_ruin

# Temperatures, as shares of the cost of an average order
_HOT, _COLD = 1.2, 0.07
# The price of a second of time warp, in seconds of travel
_WARP_PRICE = AdaptivePrice(first=3.0, least=0.05, most=30.0, wanted_share=0.15)
_PROMISING_LEGS = 2.0  # of time warp, that a longer run may yet remove


class PlainSearch:
    def __init__(self, problem: Problem, rng: Rng) -> None:
        self.problem, self.routes = problem, new_routes(problem, rng)
        self.annealer = new_annealer(self.routes, new_ruin(problem), new_pool())
        self.iterations = 0
        self._leg_s = float(problem.times_s.mean())
        self._price = _WARP_PRICE.times(float(problem.costs.mean()) / self._leg_s)
        self.routes.warp_price = self._price.first
        for order in np.argsort(problem.tasks["latest_s"][: problem.orders]).tolist():
            while not insert(self.routes, self.annealer.prices, order, math.inf):
                pass  # Each of its positions happened to be skipped.
        accept(self.annealer)

    @property
    def best_cost(self) -> float | None:
        return None if self.annealer.best_cost == math.inf else self.annealer.best_cost

    @property
    def is_promising(self) -> bool:
        """Whether the fleet seems able to serve every order."""
        return self.best_cost is not None or self.routes.warp_s < _PROMISING_LEGS * self._leg_s

    def run(self, count: int, share: float) -> None:
        """Anneal for some iterations, at this share of the way from hot to cold."""
        routes, annealer = self.routes, self.annealer
        annealer.temperature = routes.cost / self.problem.orders * _HOT * (_COLD / _HOT) ** share
        for done in range(0, count, PRICED_EVERY):
            size = min(count - done, PRICED_EVERY)
            routes.warp_price = self._price.after(routes.warp_price, size, anneal(annealer, size))
        self.iterations += count

    def recombine(self, seconds: float) -> None:
        """Go on from the best choice among the routes seen so far, if that is a new best."""
        problem, annealer = self.problem, self.annealer
        chosen = recombined(
            annealer.pool, problem.orders, problem.vehicles, annealer.best_cost, seconds
        )
        if chosen:
            for route in range(self.problem.vehicles):
                set_route(self.routes, route, chosen[route] if route < len(chosen) else ints(0))
            accept(self.annealer)

    def visits(self) -> list[Ints]:
        """Of each route: the best that keep every window, or else the present ones."""
        annealer, routes = self.annealer, self.routes
        tasks, lengths = annealer.best_tasks, annealer.best_lengths
        if self.best_cost is None:
            tasks, lengths = routes.tasks[:, 1:], routes.routes["length"] - 2
        visit_of = self.problem.tasks["visit"]
        return [visit_of.take(row[:length]) for row, length in zip(tasks, lengths, strict=True)]

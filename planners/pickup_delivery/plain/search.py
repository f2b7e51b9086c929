"""Runs the annealer within a stage: its temperature, the price of time warp, and recombination."""

import math

import numpy as np

from ....sim.jit.records import Ints, ints
from ...common.rng import Rng
from .annealing import accept, anneal, new_annealer
from .insertion import insert
from .partition import recombined
from .pool import new_pool
from .problem import Problem
from .routes import new_routes, set_route
from .ruin import new_ruin

# Temperatures, as shares of the cost of an average order
_HOT, _COLD = 1.2, 0.07
# The price of a second of time warp, in seconds of travel
_FIRST_PRICE, _LEAST_PRICE, _MOST_PRICE = 3.0, 0.05, 30.0
_PRICE_STEP = 0.05
_PRICED_EVERY = 100  # iterations
_WANTED_FEASIBLE = 0.15  # of the iterations
_PROMISING_LEGS = 2.0  # of time warp, that a longer run may yet remove


class PlainSearch:
    def __init__(self, problem: Problem, rng: Rng) -> None:
        self.problem, self.routes = problem, new_routes(problem, rng)
        self.annealer = new_annealer(self.routes, new_ruin(problem), new_pool())
        self.iterations = 0
        self._leg_s = float(problem.times_s.mean())
        self._cost_per_s = float(problem.costs.mean()) / self._leg_s
        self.routes.warp_price = _FIRST_PRICE * self._cost_per_s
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
        for done in range(0, count, _PRICED_EVERY):
            size = min(count - done, _PRICED_EVERY)
            step = _PRICE_STEP if anneal(annealer, size) < _WANTED_FEASIBLE else -_PRICE_STEP
            price = routes.warp_price / self._cost_per_s * (1 + step * size / _PRICED_EVERY)
            routes.warp_price = min(max(price, _LEAST_PRICE), _MOST_PRICE) * self._cost_per_s
        self.iterations += count

    def recombine(self, seconds: float) -> None:
        """Go on from the best choice among the routes seen so far, if that is a new best."""
        chosen = recombined(self.problem, self.annealer.pool, self.annealer.best_cost, seconds)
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

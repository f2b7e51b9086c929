"""Drives the annealer: its first routes, its temperature and prices, and recombination."""

import math
from collections.abc import Sequence

import numpy as np

from ...sim.jit.records import Ints, ints
from ...sim.state.world import TOLERANCE
from ..common.adaptive_price import PRICED_EVERY, AdaptivePrice
from ..common.rng import Rng
from ..common.set_partitioning import recombined
from .annealing import accept, anneal, new_annealer
from .insertion import insert
from .labelling import choose_stations
from .problem import Problem
from .routes import keep, new_routes, set_route, time_route
from .ways import stations_of

# As shares of the cost of an average order. A day of more than `_HOT_ORDERS` starts cooler.
_HOT, _COLD, _MARGIN = 2.5, 0.06, 0.5
_HOT_ORDERS = 100
# Of a second and a watt-hour, in the cost of flying for one; of a kilogram, in that of a mean leg
# for a mean order
_WARP_PRICE = AdaptivePrice(first=1.0, least=0.02, most=100.0, wanted_share=0.3)
_LACK_PRICE = AdaptivePrice(first=3.0, least=0.3, most=1000.0, wanted_share=0.5)
_OVERLOAD_PRICE = AdaptivePrice(first=1.0, least=0.02, most=1000.0, wanted_share=0.5)
_FORBIDDING = 1e6  # times the first price
_PROMISING_LEGS = 3.0  # of broken limits, which a longer run may yet mend


class SingleTripSearch:
    def __init__(self, problem: Problem, rng: Rng) -> None:
        self.problem, self.routes = problem, new_routes(problem, rng)
        self.annealer = new_annealer(self.routes)
        self.iterations = 0
        self._leg_cost = float(problem.costs.mean())
        order_kg = float(problem.nodes["weight_kg"][: problem.orders].mean())
        self._prices = (
            _WARP_PRICE.times(self._leg_cost / (float(problem.times_s.mean()) or 1.0)),
            _LACK_PRICE.times(self._leg_cost / (float(problem.energies_wh.mean()) or 1.0)),
            _OVERLOAD_PRICE.times(self._leg_cost / (order_kg or 1.0)),
        )
        self._set_prices(1.0)
        anneal(self.annealer, 0)  # It compiles.

    def _set_prices(self, factor: float) -> None:
        routes, (warp, lack, overload) = self.routes, self._prices
        routes.warp_price, routes.lack_price = factor * warp.first, factor * lack.first
        routes.overload_price = factor * overload.first

    def _set_route(self, index: int, orders: Ints) -> None:
        """With stations that keep its limits, if there are any."""
        routes = self.routes
        price, routes.warp_price = routes.warp_price, _FORBIDDING * self._prices[0].first
        set_route(routes, index, orders)
        choose_stations(routes, self.annealer.labels, index, math.inf)
        routes.warp_price = price
        time_route(routes, index)

    def can_serve_alone(self, order: int) -> bool:
        """Ask before `begin`."""
        self._set_route(0, np.array([order]))
        route = self.routes.routes[0]
        is_feasible = max(route.warp_s, route.lack_wh, route.overload_kg) <= TOLERANCE
        self.routes.saving[order] = -math.inf
        set_route(self.routes, 0, ints(0))
        keep(self.routes)
        return bool(is_feasible)

    def begin(self, given: Sequence[Ints] = ()) -> None:
        """From these routes, and with each other order where it costs least."""
        for index, orders in enumerate(given):
            self._set_route(index, orders)
        problem = self.problem
        others = np.flatnonzero(self.routes.saving[: problem.orders] == -math.inf)
        self._set_prices(math.sqrt(_FORBIDDING))
        for order in others[np.argsort(problem.nodes["latest_s"][others], kind="stable")].tolist():
            while not insert(self.routes, self.annealer.bounds, order, math.inf):
                pass  # Each of its legs happened to be skipped.
        self._set_prices(1.0)
        accept(self.annealer)

    @property
    def best_cost(self) -> float | None:
        return None if self.annealer.best_cost == math.inf else self.annealer.best_cost

    @property
    def is_promising(self) -> bool:
        """Whether the fleet seems able to serve every order."""
        amounts = self.routes.warp_s, self.routes.lack_wh, self.routes.overload_kg
        cost = sum(price.first * each for price, each in zip(self._prices, amounts, strict=True))
        return self.best_cost is not None or cost < _PROMISING_LEGS * self._leg_cost

    def run(self, count: int, share: float) -> None:
        """Anneal for some iterations, at this share of the way from hot to cold."""
        routes, annealer, (warp, lack, overload) = self.routes, self.annealer, self._prices
        order_cost = routes.cost / self.problem.orders
        scale = min(_HOT_ORDERS / self.problem.orders, 1.0) ** 0.5
        annealer.temperature = order_cost * scale * _HOT * (_COLD / _HOT) ** min(share, 1.0)
        annealer.margin = order_cost * _MARGIN * annealer.has_stations
        for done in range(0, count, PRICED_EVERY):
            size = min(count - done, PRICED_EVERY)
            annealer.warping = annealer.lacking = annealer.overloaded = 0
            anneal(annealer, size)
            routes.warp_price = warp.after(routes.warp_price, size, 1 - annealer.warping / size)
            routes.lack_price = lack.after(routes.lack_price, size, 1 - annealer.lacking / size)
            kept_share = 1 - annealer.overloaded / size
            routes.overload_price = overload.after(routes.overload_price, size, kept_share)
        self.iterations += count

    def recombine(self, seconds: float) -> None:
        """Go on from the best choice among the routes seen so far, if that is a new best."""
        problem, annealer = self.problem, self.annealer
        chosen = recombined(
            annealer.pool, problem.orders, problem.vehicles, annealer.best_cost, seconds
        )
        if chosen:
            for index in range(max(self.routes.open_count, len(chosen))):
                self._set_route(index, chosen[index] if index < len(chosen) else ints(0))
            accept(annealer)

    def places(self) -> list[list[int]]:
        """The stops of the best feasible routes, or else of the present ones, less any overload."""
        following, ways = self.annealer.best_following, self.annealer.best_ways
        if self.best_cost is None:
            following, ways = self.routes.following, self.routes.way_of
        orders, routes = self.problem.orders, []
        for depot in range(orders, len(following)):
            rows, node = stations_of(self.routes.ways, ways[depot]), following[depot]
            room_kg = self.problem.payload_kg + TOLERANCE
            while node != depot:
                if (weight_kg := self.problem.nodes[node].weight_kg) <= room_kg:
                    rows.append(node)
                    room_kg -= weight_kg
                rows += stations_of(self.routes.ways, ways[node])
                node = following[node]
            routes.append(self.problem.places[rows].tolist())
        return routes

"""`auto` and `replan` with trucks: a rolling plan for all the orders that are known.

The plan stays here, and a truck is given only its next few steps. Whenever something changes, the
search starts again from that plan, for a set number of iterations. The orders that it puts on no
truck are left in the pool, where the dispatcher of the depots' drones makes its own trips of them.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...sim.dispatch.availability import is_known_lost
from ...sim.dispatch.trucks import has_task, unload_order
from ...sim.jit.records import NONE, Ints, ints
from ...sim.replan.appending import last_cargo
from ...sim.replan.revision import is_cancelled_by
from ...sim.replan.trucks import take_back_steps
from ...sim.state.day import Day, OrderStatus
from ...sim.uncertainty.wind import calm_s
from ..search.state import ANY_TRUCK
from .caution import add_margins
from .depot_drones import waiting_orders
from .dispatcher import TruckDispatcher
from .outlook import can_fly
from .route_search import Routes, RouteSearch
from .steps import give_first, kept_count, next_cut, orders_of

_FRESH_TEMPERATURES = 1.0, 0.05  # where most orders are new
_WARM_TEMPERATURES = 0.1, 0.01
_LOOK_AGAIN_S = 300.0  # for a parked truck, while orders wait for the depots' drones
# Orders yet to come will want the vehicles too. This is what a second of a vehicle's time is worth
# to them, in seconds of one order's delay.
_FUTURE_PRICE = 0.3


@dataclass(frozen=True)
class Effort:
    """The iterations of one search, and how often there is one."""

    for_new_order: float
    for_known_order: float
    most: int
    every_s: float  # the longest that a plan is followed when nothing else changes

    def iterations(self, new: int, orders: int) -> int:
        wanted = self.for_new_order * new + self.for_known_order * orders
        return int(min(wanted, self.most, _ENOUGH * orders * orders))


_ENOUGH = 20  # times the square of the orders: more iterations would only repeat themselves
QUICK = Effort(for_new_order=20, for_known_order=2, most=5_000, every_s=math.inf)


def thorough(scale: float) -> Effort:
    return Effort(250 * scale, 15 * scale, int(50_000 * scale), every_s=900.0)


class RollingDispatcher(TruckDispatcher):
    def __init__(
        self, day: Day, drones_dispatcher_for: Callable[[Day], Any], effort: Effort
    ) -> None:
        super().__init__(day, drones_dispatcher_for)
        self._effort = effort
        self._search: RouteSearch | None = None
        self._unknown = ints(0)  # the orders whose places it leaves out
        self.restart()

    def __getstate__(self) -> dict[str, Any]:
        """The search is only working space, and copies must not share its world."""
        return vars(self) | {"_search": None}

    def restart(self) -> None:
        super().restart()
        self._routes = Routes()
        self._holders = np.full(len(self.day.outcomes), NONE)  # by order, the truck that loaded it
        self._was_planned = np.zeros(len(self.day.outcomes), bool)
        self._searches, self._planned_s = 0, -math.inf
        # What the latest plan was made for
        self._version, self._conditions = 0, tuple[Any, ...]()

    def answer_drone(self, drone: int, now_s: float) -> None:
        if self.day.pool.version != self._version:
            self._replan(now_s)
        declined = self.drones.declined.sum()
        self.drones.decide(drone, now_s)
        if self.drones.declined.sum() > declined:
            self._replan(now_s)

    def answer_truck(self, truck: int, now_s: float) -> None:
        day = self.day
        has_news = day.pool.version != self._version
        if not has_news and day.pool.waiting and self._drones_have_given_up(now_s):
            self.drones.declined |= waiting_orders(day)
        # A rescue leaves its plan alone until there is an order to place.
        if has_news or (self._searches and self._is_stale(truck, now_s)):
            self._replan(now_s)
        while self._unload_unplanned(truck):
            self._replan(now_s)
        self._send(truck, now_s)
        if not has_task(day, truck):
            day.vehicles[truck].wake_s = self._look_again_s(now_s)

    def _is_stale(self, truck: int, now_s: float) -> bool:
        if self._conditions_at(now_s) != self._conditions:
            return True
        if has_task(self.day, truck) or not self._routes.steps.get(truck):
            return False
        is_to_load = self._is_home(truck) and not last_cargo(self.day, truck)
        return now_s > self._planned_s + (0.0 if is_to_load else self._effort.every_s)

    def _conditions_at(self, now_s: float) -> tuple[Any, ...]:
        """All but new orders that calls for a new plan when it changes."""
        day = self.day
        flying = [can_fly(day, drone, now_s) for drone in range(day.first_truck)]
        cancelled = is_cancelled_by(day, now_s) & (day.outcomes["status"] == OrderStatus.OPEN)
        working = self._working_drones(now_s).tolist()
        return flying, working, day.takeovers, cancelled.sum(), self.drones.declined.sum()

    def _working_drones(self, now_s: float) -> Ints:
        """The depots' drones that could be sent now."""
        day, world = self.day, self.day.world
        is_working = [
            day.vehicles[drone].trips < world.vehicles[drone].max_trips
            and world.site_of(world.vehicles[drone].home).is_open
            and can_fly(day, drone, now_s)
            for drone in self.drones.drones.tolist()
        ]
        return np.compress(is_working, self.drones.drones)

    def _drones_have_given_up(self, now_s: float) -> bool:
        working = self._working_drones(now_s)
        is_seen = not self.day.has_new_offers
        return is_seen and len(working) > 0 and self.drones.are_at_rest(working)

    def _open_orders(self, now_s: float) -> Any:
        """By order, whether it is released, wanted, and in no vehicle's fixed work."""
        day = self.day
        return (
            self._released()
            & (day.outcomes["status"] == OrderStatus.OPEN)
            & ~is_cancelled_by(day, now_s)
        )

    def _released(self) -> Any:
        pool, is_released = self.day.pool, np.zeros(len(self.day.outcomes), bool)
        is_released[pool.by_release[: pool.released]] = True
        return is_released

    def _replan(self, now_s: float) -> None:
        day = self.day
        self._holders[waiting_orders(day)] = NONE
        for truck in self.trucks:
            self._take_back(truck, now_s)
        is_open, is_barred = self._open_orders(now_s), self.drones.barred(now_s)
        is_held = self._holders != NONE
        holders = np.where(is_barred & ~is_held, ANY_TRUCK, self._holders)
        self._routes = self._searched(np.flatnonzero(is_open), holders, now_s)
        for steps in self._routes.steps.values():
            is_open[orders_of(day.world, steps)] = False
        self.drones.offer(is_open & ~is_held & ~is_barred)
        self._searches += 1
        self._version, self._planned_s = day.pool.version, now_s
        self._conditions = self._conditions_at(now_s)
        for truck in self.trucks:
            if day.vehicles[truck].is_parked:
                self._send(truck, now_s)

    def _take_back(self, truck: int, now_s: float) -> None:
        """Return to the plan those of the truck's steps that may still change."""
        day = self.day
        steps = [*take_back_steps(day, truck).steps, *self._routes.steps.get(truck, ())]
        if kept := kept_count(day, truck, steps, self._released()):
            give_first(day, truck, steps, kept, now_s)
        self._routes.steps[truck] = steps[kept:]
        cargo = np.array(list(last_cargo(day, truck)), np.int64)
        self._holders[cargo[~waiting_orders(day)[cargo]]] = truck

    def _searched(self, orders: Ints, holders: Ints, now_s: float) -> Routes:
        search, world = self._updated_search(), self.day.world
        for steps in self._routes.steps.values():
            self._was_planned[orders_of(world, steps)] = True
        new = int(np.sum(~self._was_planned[orders]))
        self._was_planned[orders] = True
        add_margins(search.world, self.day, now_s)
        search.begin(self.day, now_s, orders, holders, self._routes, self._searches)
        temperatures = _FRESH_TEMPERATURES if 2 * new > len(orders) else _WARM_TEMPERATURES
        search.anneal(self._effort.iterations(new, len(orders)), temperatures)
        return search.best()

    def _updated_search(self) -> RouteSearch:
        """A table of roads needs a new search whenever its known places change."""
        world = self.day.world
        unknown = np.flatnonzero(~self._released()) if len(world.road_node) else ints(0)
        if self._search is None or not np.array_equal(unknown, self._unknown):
            self._search, self._unknown = RouteSearch(world, unknown), unknown
            state = self._search.state
            state.end_price += _FUTURE_PRICE * (state.late_price + world.weights.waiting_s)
            state.ranks_by_search_objective = True
        return self._search

    def _is_home(self, truck: int) -> bool:
        return bool(self.day.vehicles[truck].place == self.day.world.vehicles[truck].home)

    def _unload_unplanned(self, truck: int) -> bool:
        """At the depot, free the truck's parcels that it will not serve. Gives if there are any."""
        day = self.day
        if not self._is_home(truck):
            return False
        is_left = (self._holders == truck) & (day.outcomes["status"] == OrderStatus.OPEN)
        is_left[orders_of(day.world, self._routes.steps.get(truck, ()))] = False
        if has_task(day, truck) or not is_left.any():
            return False
        for order in np.flatnonzero(is_left).tolist():
            unload_order(day, truck, order)
        self._holders[is_left] = NONE
        return True

    def _send(self, truck: int, now_s: float) -> None:
        """Give a truck that has no step left the next few of its plan."""
        day, steps = self.day, self._routes.steps.get(truck, ())
        if steps and not has_task(day, truck):
            count = next_cut(day, truck, steps, 1)
            self._holders[give_first(day, truck, steps, count, now_s)] = truck
            self._routes.steps[truck] = steps[count:]

    def _look_again_s(self, now_s: float) -> float:
        """When a parked truck should ask again, since a waiting order may need it by then."""
        day, is_open = self.day, self._open_orders(now_s)
        if not is_open.any():
            return math.inf
        in_service = (at for at in range(day.first_truck) if not is_known_lost(day, at))
        drops_s = (calm_s(day, day.world.vehicles[drone], now_s) for drone in in_service)
        wake_s = min((at_s for at_s in drops_s if at_s > now_s), default=math.inf)
        is_offered = (waiting_orders(day) & ~self.drones.declined).any()
        if is_offered and len(self._working_drones(now_s)):
            return min(wake_s, now_s + _LOOK_AGAIN_S)
        return wake_s

"""The dispatcher of the depots' drones, on a day that has trucks too."""

import copy
import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from ...sim.dispatch.idle import is_idle
from ...sim.jit.records import NONE, Ints
from ...sim.plans.network import number_kinds
from ...sim.state.day import Day, OrderStatus
from ...sim.state.order_pool import put, take
from ...sim.state.world import World


def waiting_orders(day: Day) -> Any:
    """By order, whether it is in the pool."""
    return day.pool.nodes["first"][day.pool.leaves] != NONE


def depot_drones(world: World) -> Ints:
    return np.flatnonzero(~world.vehicles["is_truck"] & (world.vehicles["carrier"] == NONE))


class DepotDrones:
    """Their dispatcher serves `day.pool`, and sees a world where no other vehicle can work."""

    def __init__(self, day: Day, dispatcher_for: Callable[[Day], Any]) -> None:
        self.day, self.drones = day, depot_drones(day.world)
        self._dispatcher = None
        if len(self.drones):
            self._world = _with_only(day.world, self.drones)
            with self._alone():
                self._dispatcher = dispatcher_for(day)

    def restart(self) -> None:
        orders = len(self.day.outcomes)
        self._version = 0  # of the pool, when the dispatcher last saw it
        self._listed = np.zeros(orders, bool)  # those that were waiting then, and still are
        self._was_listed = np.zeros(orders, bool)
        self.declined = np.zeros(orders, bool)  # those that it will never send
        if self._dispatcher is not None:
            with self._alone():
                self._dispatcher.restart()

    def decide(self, drone: int, now_s: float) -> None:
        assert self._dispatcher is not None
        day = self.day
        before = waiting_orders(day)
        with self._alone():
            self._dispatcher.decide(day, drone, now_s)
        self._version, self._listed = day.pool.version, waiting_orders(day)
        self._was_listed |= before
        self.declined |= before & ~self._listed & (day.outcomes["status"] == OrderStatus.OPEN)

    def are_at_rest(self, drones: Ints) -> bool:
        """Whether none of these will ask for work again, unless a new order comes."""
        day = self.day
        return all(
            is_idle(day, at) and day.vehicles[at].wake_s == math.inf for at in drones.tolist()
        )

    def barred(self, now_s: float) -> Any:
        """By order, whether the drones cannot be offered it.

        A dispatcher books an order whose window is ahead, and must not book it twice.
        """
        orders = self.day.world.orders
        is_booked = self._was_listed & (np.maximum(orders["earliest_s"], orders["from_s"]) > now_s)
        return self.declined | (is_booked & ~waiting_orders(self.day))

    def offer(self, is_wanted: Any) -> None:
        """Leave just these orders in the pool. The dispatcher never hears of the other new ones."""
        pool, is_waiting = self.day.pool, waiting_orders(self.day)
        self._listed &= is_waiting & is_wanted
        for order in np.flatnonzero(is_waiting & ~self._listed).tolist():
            take(pool, order)
        pool.version = self._version
        for order in np.flatnonzero(is_wanted & ~self._listed).tolist():
            put(pool, order)
        self.day.has_new_offers |= pool.version > self._version

    @contextmanager
    def _alone(self) -> Iterator[None]:
        whole, self.day.world = self.day.world, self._world
        try:
            yield
        finally:
            self.day.world = whole


def _with_only(world: World, drones: Ints) -> World:
    """Every other vehicle becomes a drone that has no trips and can lift nothing."""
    alone = copy.copy(world)
    alone.vehicles = world.vehicles.copy()
    others = np.setdiff1d(np.arange(len(world.vehicles)), drones)
    alone.vehicles[others] = world.vehicles[drones[0]]
    alone.vehicles["max_trips"][others] = 0
    alone.vehicles["payload_kg"][others] = -1.0
    number_kinds(alone.vehicles)
    return alone

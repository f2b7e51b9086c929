"""What a user's policy is shown, and what it may answer."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ...scenarios import Depot, Drone, InputError, Order, Station
from ...scenarios.errors import show
from ...sim.activities.battery import left_wh
from ...sim.activities.turnaround import gains_from_recharge
from ...sim.dispatch.availability import expected_free, is_known_lost
from ...sim.dispatch.idle import is_idle
from ...sim.jit.records import NONE, Ints
from ...sim.physics.distance import distance_m
from ...sim.physics.turnaround import Start, turnaround
from ...sim.state.day import Day
from ...sim.state.order_pool import is_waiting
from ...sim.uncertainty.disruptions import released_s
from ..common.trip.router import Feasibility
from ..common.trip.stations import route_direct, route_trip
from .dispatcher import DispatchState, begin_decision


@dataclass(frozen=True)
class Wait:
    """An answer: ask again at this time, or as soon as a new order comes."""

    until_s: float

    def checked_s(self, now_s: float) -> float:
        if not now_s < self.until_s <= math.inf:
            raise InputError(f"Wait({self.until_s}) is not a time in the future.")
        return self.until_s


@dataclass(frozen=True)
class Recharge:
    """An answer: recharge now, and ask again when the battery is full."""


@dataclass(frozen=True)
class Busy:
    """Where and when a drone should be free, at nominal times and if nothing holds it up."""

    drone: str
    depot: str
    free_s: float
    battery_wh: float  # its charge then


@dataclass(frozen=True)
class Estimate:
    """How a trip would go at nominal times, if it met no queue at a station."""

    stops: tuple[str, ...]  # the orders, and the stations that it needs
    served_s: dict[str, float]
    back_s: float
    cost: float  # what it would add to the objective, makespan aside
    recharges: bool = False  # whether the drone would recharge first


class NoOrderWaiting(IndexError):
    """A policy has picked from an empty `View.waiting`, so it has no trip to send."""


class _NoOrders(tuple[Order, ...]):
    """An empty `View.waiting`. Its own error tells a pick from it from a fault in the policy."""

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice):
            return self
        raise NoOrderWaiting("no order is waiting")


class View:
    """What a dispatcher knows when `drone` asks for work. It holds for that one decision."""

    def __init__(
        self,
        dispatch: DispatchState,
        drone: int,
        specs: Sequence[Drone],
        asks_before_recharge: bool,
        is_grounded: bool,
    ) -> None:
        self._dispatch, self._world, self._index = dispatch, dispatch.day.world, drone
        self._asks_before_recharge, self._is_grounded = asks_before_recharge, is_grounded
        self.now_s: float = dispatch.now_s
        self.drone: str = self._world.vehicle_ids[drone]
        self.spec: Drone = specs[drone]
        self.depot: str = self._world.place_ids[self._world.vehicles[drone].home]
        self.battery_wh = float(left_wh(dispatch.day, drone))
        self.can_recharge = bool(gains_from_recharge(dispatch.day, drone))
        self.depots: tuple[Depot, ...] = self._world.scenario.depots
        self.stations: tuple[Station, ...] = self._world.scenario.stations

    @cached_property
    def waiting(self) -> tuple[Order, ...]:
        """The released orders that no drone has, in order of release."""
        if self._dispatch.day.pool.waiting == 0 or self._is_grounded:
            return _NoOrders()
        return waiting_rows(self._dispatch.day)

    @cached_property
    def idle(self) -> tuple[str, ...]:
        """The other drones that wait for work."""
        names = enumerate(self._world.vehicle_ids)
        return tuple(name for drone, name in names if is_idle(self._dispatch.day, drone))

    @cached_property
    def busy(self) -> tuple[Busy, ...]:
        """The other drones that are not idle and will ask for work, the first to be free first."""
        day, world, found = self._dispatch.day, self._world, []
        for drone, name in enumerate(world.vehicle_ids):
            if drone != self._index and not is_idle(day, drone) and _will_ask(day, drone):
                place, free_s, used_wh = expected_free(day, drone, self.now_s)
                full_wh = day.vehicles[drone].health * world.vehicles[drone].battery_wh
                charge_wh = max(float(full_wh - used_wh), 0.0)
                found.append(Busy(name, world.place_ids[place], float(free_s), charge_wh))
        return tuple(sorted(found, key=lambda busy: busy.free_s))

    def distance_m(self, origin: str | Order, place: str | Order) -> float:
        """The distance between two depots, stations or released orders."""
        return distance_m(self._world, self._place(origin), self._place(place))

    def estimate(self, orders: Sequence[str | Order]) -> Estimate | None:
        """These orders as this drone's next trip; None if it would break a rule."""
        router, ids, places = self._dispatch.router, self._world.place_ids, self._orders(orders)
        recharges = self._needs_recharge(places)
        self._depart(recharges)
        if route_trip(router, places) != Feasibility.OK:
            return None
        return Estimate(
            stops=tuple(ids[place] for place in router.stops[: router.stop_count]),
            served_s={ids[at]: float(s) for at, s in zip(places, router.served_s, strict=False)},
            back_s=router.back_s,
            cost=router.order_cost + router.flying_cost + self._world.weights.trips,
            recharges=recharges,
        )

    def _needs_recharge(self, orders: Ints) -> bool:
        """Whether the drone can recharge, and cannot fly these orders directly as it is."""
        if not self.can_recharge:
            return False
        router = self._dispatch.router
        self._depart(recharges=False)
        # A recharge cannot save a missed window. Older policies still get one, to keep their days.
        router.keeps_time = not self._asks_before_recharge
        feasibility = route_direct(router, orders)
        router.keeps_time = True
        return feasibility != Feasibility.OK

    def _depart(self, recharges: bool) -> None:
        """Set the router to try the drone's next trip, with or without a recharge first."""
        dispatch, router = self._dispatch, self._dispatch.router
        used_wh = float(dispatch.day.vehicles[self._index].used_wh)
        begin_decision(dispatch, self._index)
        if self.can_recharge and not recharges:
            router.start_wh = used_wh
        elif self.can_recharge and self._asks_before_recharge:
            landing = Start(router.origin, self.now_s, used_wh)
            full = turnaround(self._world, self._world.vehicles[self._index], landing)
            router.loading_s = max(router.loading_s, full.time_s)

    def _place(self, row: str | Order) -> int:
        return known_place(self._dispatch.day, row, self.now_s)

    def _orders(self, rows: Sequence[str | Order], with_stations: bool = False) -> Ints:
        world, places = self._world, []
        for row in [rows] if isinstance(rows, str | Order) else rows:
            place = self._place(row)
            if not world.has_order(place):
                site = world.site_of(place)
                if not with_stations or site.is_depot or not site.is_open:
                    wanted = "an order or an open station" if with_stations else "an order"
                    raise InputError(f"{show(world.place_ids[place])} is not {wanted}.")
            elif place in places or not is_waiting(self._dispatch.day.pool, place):
                raise InputError(f"Order {show(world.place_ids[place])} is already on a trip.")
            places.append(place)
        return np.array(places, np.int64)


def waiting_rows(day: Day) -> tuple[Order, ...]:
    """The orders in the pool, in order of release."""
    pool, rows = day.pool, day.world.scenario.orders
    released = pool.by_release[: pool.released]
    still_there = released[pool.nodes["first"][pool.leaves[released]] != NONE]
    return tuple(rows[index] for index in still_there.tolist())


def known_place(day: Day, row: str | Order, now_s: float) -> int:
    name = getattr(row, "id", row)
    place = day.world.place_index.get(name, NONE) if isinstance(name, str) else NONE
    if place == NONE or (day.world.has_order(place) and released_s(day, place) > now_s):
        raise InputError(f"{show(name)} is not a depot, a station or a released order.")
    return place


def _will_ask(day: Day, drone: int) -> bool:
    """Whether a drone will be free for another trip, as far as a dispatcher can tell."""
    state = day.vehicles[drone]
    if is_known_lost(day, drone):
        return False
    trips, index = state.trips, state.next_trip if state.is_between_trips else state.trip
    while index != NONE:
        trips += day.trips[index].last_stop > day.trips[index].first_stop
        index = day.trips[index].following
    vehicle = day.world.vehicles[drone]
    return bool(trips < vehicle.max_trips and day.world.site_of(vehicle.home).is_open)

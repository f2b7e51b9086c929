"""What a user's policy is shown, and what it may answer."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ...scenarios import Courier, Depot, Drone, InputError, NamedPlace, Order, Station
from ...scenarios.errors import show
from ...sim.activities.battery import left_wh
from ...sim.activities.turnaround import gains_from_recharge
from ...sim.dispatch.availability import expected_free, trips_left
from ...sim.dispatch.idle import is_idle
from ...sim.jit.records import NONE, Ints
from ...sim.physics.distance import distance_m
from ...sim.plans.validate import PlanValidator
from ...sim.state.day import Day
from ...sim.state.order_pool import is_waiting
from ...sim.state.world import VisitKind
from ...sim.uncertainty.disruptions import released_s
from .trials import Attempt, Trials, usual_end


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
    """What a dispatcher knows when a drone or a courier asks for work, for that one decision."""

    def __init__(
        self, trials: Trials, drone: int, specs: Sequence[Drone | Courier], is_grounded: bool
    ) -> None:
        dispatch, world = trials.dispatch, trials.dispatch.day.world
        self._dispatch, self._world, self._index = dispatch, world, drone
        self._trials, self._is_grounded = trials, is_grounded
        self.now_s: float = dispatch.now_s
        self.drone: str = world.vehicle_ids[drone]
        self.spec: Drone | Courier = specs[drone]
        self.depot: str = world.place_ids[dispatch.day.vehicles[drone].place]
        self.battery_wh = float(left_wh(dispatch.day, drone))
        self.can_recharge = bool(gains_from_recharge(dispatch.day, drone))
        self.depots: tuple[Depot, ...] = world.scenario.depots
        self.stations: tuple[Station, ...] = world.scenario.stations
        self.places: tuple[NamedPlace, ...] = world.scenario.places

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
            if drone != self._index and not is_idle(day, drone) and trips_left(day, drone) > 0:
                place, free_s, used_wh = expected_free(day, drone, self.now_s)
                full_wh = day.vehicles[drone].health * world.vehicles[drone].battery_wh
                charge_wh = max(float(full_wh - used_wh), 0.0)
                found.append(Busy(name, world.place_ids[place], float(free_s), charge_wh))
        return tuple(sorted(found, key=lambda busy: busy.free_s))

    def distance_m(self, origin: str | Order, place: str | Order) -> float:
        """As a drone flies, between two depots, stations, released orders or their pickups."""
        return distance_m(self._world, self._place(origin), self._place(place))

    def estimate(self, orders: Sequence[str | Order], to: str | None = None) -> Estimate | None:
        """These orders as this vehicle's next trip; None if it would break a rule."""
        ids, attempt = self._world.place_ids, self._attempt(self._orders(orders), self._end(to))
        if (tried := self._trials.tried(self._index, attempt)) is None:
            return None
        return Estimate(
            stops=tuple(ids[visit] for visit in tried.stops),
            served_s={ids[order]: time_s for order, time_s in tried.served_s.items()},
            back_s=tried.back_s,
            cost=tried.cost,
            recharges=attempt.recharge,
        )

    def _attempt(self, stops: Ints, end: int) -> Attempt:
        """It recharges first if it can, and cannot fly these stops directly as it is."""
        # A recharge cannot save a missed window. Older policies still get one, to keep their days.
        keeps_time = not self._trials.asks_before_recharge
        as_it_is = Attempt(stops, end, False, adds_stations=False, keeps_time=keeps_time)
        recharge = self.can_recharge and self._trials.tried(self._index, as_it_is) is None
        return Attempt(stops, end, recharge)

    def _end(self, to: str | None) -> int:
        end, world = usual_end(self._dispatch, self._index), self._world
        if to is None or world.place_index.get(to) == end:
            return end
        if not world.vehicles[self._index].roams:
            raise InputError(
                f"It cannot end a trip at {show(to)}. Only a drone with roams = true can."
            )
        if (
            to not in (row.id for row in self.depots)
            or not world.site_of(world.place_index[to]).is_open
        ):
            raise InputError(f"{show(to)} is not an open depot.")
        return world.place_index[to]

    def _place(self, row: str | Order) -> int:
        return known_place(self._dispatch.day, row, self.now_s)

    def _orders(self, rows: Sequence[str | Order], with_stations: bool = False) -> Ints:
        """As visits. Any pickup that is not among them comes first."""
        world, visits = self._world, []
        for row in [rows] if isinstance(rows, str | Order) else rows:
            visit = self._place(row)
            name, order = show(world.place_ids[visit]), world.visits[visit].order
            if order == NONE:
                is_station = world.visits[visit].kind == VisitKind.STATION
                if not (with_stations and is_station and world.site_of(visit).is_open):
                    wanted = "an order or an open station" if with_stations else "an order"
                    raise InputError(f"{name} is not {wanted}.")
            elif visit in visits or not is_waiting(self._dispatch.day.pool, order):
                raise InputError(f"Order {name} is already on a trip.")
            visits.append(visit)
        orders = [world.orders[visit] for visit in visits if visit < len(world.orders)]
        unlisted = [row.pickup for row in orders if row.pickup not in (NONE, *visits)]
        if unlisted or any(world.visits["kind"][visits] == VisitKind.PICKUP):
            validator = PlanValidator(world)
            validator.pairs_pickups(
                "its trip", [at for at in unlisted + visits if world.has_order(at)]
            )
            if validator.faults:
                raise InputError(validator.faults)
        return np.array(unlisted + visits, np.int64)


def waiting_rows(day: Day) -> tuple[Order, ...]:
    """The orders in the pool, in order of release."""
    pool, rows = day.pool, day.world.scenario.orders
    released = pool.by_release[: pool.released]
    still_there = released[pool.nodes["first"][pool.leaves[released]] != NONE]
    return tuple(rows[index] for index in still_there.tolist())


def known_place(day: Day, row: str | Order, now_s: float) -> int:
    name = getattr(row, "id", row)
    place = day.world.place_index.get(name, NONE) if isinstance(name, str) else NONE
    order = NONE if place == NONE else day.world.visits[place].order
    if place == NONE or (order != NONE and released_s(day, order) > now_s):
        raise InputError(f"{show(name)} is not a depot, a station or a released order.")
    return place

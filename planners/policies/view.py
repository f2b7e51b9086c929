"""What a user's policy is shown, and what it may answer."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...scenarios import Depot, Drone, InputError, Order, Station
from ...scenarios.errors import show
from ...sim.dispatch.idle import is_idle
from ...sim.jit.records import NONE, Ints
from ...sim.physics.distance import distance_m
from ...sim.state.order_pool import is_waiting
from ...sim.uncertainty.disruptions import released_s
from ..common.trip.router import Feasibility
from ..common.trip.stations import route_trip
from .dispatcher import DispatchState


@dataclass(frozen=True)
class Wait:
    """An answer: ask again at this time, or as soon as a new order comes."""

    until_s: float


@dataclass(frozen=True)
class Estimate:
    """How a trip would go at nominal times, if it met no queue at a station."""

    stops: tuple[str, ...]  # the orders, and the stations that it needs
    served_s: dict[str, float]
    back_s: float
    cost: float  # what it would add to the objective, makespan aside


class View:
    """What a dispatcher knows when `drone` asks for work. It holds for that one decision."""

    def __init__(self, dispatch: DispatchState, drone: int, specs: Sequence[Drone]) -> None:
        self._dispatch, self._world, self._index = dispatch, dispatch.day.world, drone
        self.now_s: float = dispatch.now_s
        self.drone: str = self._world.vehicle_ids[drone]
        self.spec: Drone = specs[drone]
        self.depot: str = self._world.place_ids[self._world.vehicles[drone].home]
        self.battery_wh = float(self._world.vehicles[drone].battery_wh - dispatch.router.start_wh)
        self.depots: tuple[Depot, ...] = self._world.scenario.depots
        self.stations: tuple[Station, ...] = self._world.scenario.stations

    @cached_property
    def waiting(self) -> tuple[Order, ...]:
        """The released orders that no drone has, in order of release."""
        pool, rows = self._dispatch.day.pool, self._world.scenario.orders
        released = pool.by_release[: pool.released]
        still_there = released[pool.nodes["first"][pool.leaves[released]] != NONE]
        return tuple(rows[index] for index in still_there.tolist())

    @cached_property
    def idle(self) -> tuple[str, ...]:
        """The other drones that wait for work."""
        names = enumerate(self._world.vehicle_ids)
        return tuple(name for drone, name in names if is_idle(self._dispatch.day, drone))

    def distance_m(self, origin: str | Order, place: str | Order) -> float:
        """The distance between two depots, stations or released orders."""
        return distance_m(self._world, self._place(origin), self._place(place))

    def estimate(self, orders: Sequence[str | Order]) -> Estimate | None:
        """These orders as this drone's next trip; None if it would break a rule."""
        router, ids, places = self._dispatch.router, self._world.place_ids, self._orders(orders)
        if route_trip(router, places) != Feasibility.OK:
            return None
        return Estimate(
            stops=tuple(ids[place] for place in router.stops[: router.stop_count]),
            served_s={ids[at]: float(s) for at, s in zip(places, router.served_s, strict=False)},
            back_s=router.back_s,
            cost=router.order_cost + router.flying_cost + self._world.weights.trips,
        )

    def _place(self, row: str | Order) -> int:
        name = getattr(row, "id", row)
        place = self._world.place_index.get(name, NONE) if isinstance(name, str) else NONE
        day = self._dispatch.day
        if place == NONE or (self._world.has_order(place) and released_s(day, place) > self.now_s):
            raise InputError(f"{show(name)} is not a depot, a station or a released order.")
        return place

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

"""Whether an order could be served with nothing else to do, on a day with origins or couriers."""

import math
from typing import Any

import numpy as np

from ...sim.jit.kernel import kernel, shared_kernel
from ...sim.jit.records import NONE, Ints
from ...sim.physics.turnaround import Start
from ...sim.state.world import By, World
from .trip.router import Feasibility, Router, depart, new_router
from .trip.stations import add_stations
from .trip.timing import TripTimer, loading_of, may_take, new_trip_timer, time_trip


class Alone:
    """Tries each order from every place where a kind of vehicle could start."""

    def __init__(self, world: World) -> None:
        self.world, self._router = world, new_router(world)
        self._timer = new_trip_timer(world, len(self._router.stops))
        sites = world.sites
        self._depots = sites["place"][sites["is_depot"] & sites["is_open"]]
        self._stops = np.zeros(2, np.int64)

    def why_not(self, index: int) -> str | None:
        """None if some vehicle could serve the order."""
        if self._tried(index, keeps_time=True) == Feasibility.OK:
            return None
        world, order = self.world, self.world.orders[index]
        allowed = world.vehicles[(world.vehicles["by"] & order.by) != 0]
        if len(allowed) == 0:
            names = [by.name.lower() for by in (By.DRONE, By.COURIER, By.TRUCK) if order.by & by]
            return f"it must go by {' or '.join(names) or 'drone'}, and none can take it"
        heaviest_kg, payload_kg = max(order.weight_kg, order.pickup_kg), allowed["payload_kg"].max()
        if heaviest_kg > payload_kg:
            return f"{heaviest_kg:g} kg is more than the largest payload, {payload_kg:g} kg"
        feasibility = self._tried(index, keeps_time=False)
        if feasibility == Feasibility.BATTERY:
            return "out of range: no drone can serve it and land above its reserve"
        if feasibility != Feasibility.OK:
            return "no vehicle that can lift it can get from where it is loaded to its door"
        return f"no vehicle can serve it within {' and '.join(limits_on(world, index))}"

    def unservable(self, orders: Ints) -> Ints:
        """Those of the orders for which `why_not` has a reason."""
        self._timer.keeps_time = self._router.keeps_time = True
        is_servable = np.zeros(len(orders), bool)
        _mark_servable(self._timer, self._router, self._depots, self._stops, orders, is_servable)
        return orders[~is_servable]

    def _tried(self, index: int, keeps_time: bool) -> Feasibility:
        self._timer.keeps_time = self._router.keeps_time = keeps_time
        return best_try(self._timer, self._router, self._depots, self._stops, index, 0.0)


def limits_on(world: World, index: int) -> list[str]:
    """The hard limits on time and distance that bear on an order, in words."""
    order, vehicles, clock, limits = world.orders[index], world.vehicles, world.scenario.clock, []
    if order.latest_s < math.inf:
        limits.append(f"its latest time ({clock(order.latest_s)})")
    if order.origin_latest_s < math.inf:
        limits.append(f"its latest pickup ({clock(order.origin_latest_s)})")
    if order.max_transit_s < math.inf:
        limits.append(f"its max_transit_s ({order.max_transit_s:g} s)")
    if world.end_s < math.inf:
        limits.append(f"the day's end ({clock(world.end_s)})")
    for by in (By.DRONE, By.COURIER, By.TRUCK):
        if np.isfinite(vehicles["shift_end_s"][vehicles["by"] == by]).any():
            limits.append(f"the {by.name.lower()}s' shifts")
    if world.has_hours and limits:
        limits.append("the opening hours")
    if world.has_pilots and (limits or _may_run_out_of_pilots(world)):
        limits.append("the pilots' shifts")
    return limits + [
        key for key in ("max_trip_s", "max_trip_m") if np.isfinite(vehicles[key]).any()
    ]


def _may_run_out_of_pilots(world: World) -> bool:
    staffed = set(world.pilots["depot"][np.isinf(world.pilots["end_s"])].tolist())
    depots = world.sites["place"][world.sites["is_depot"]]
    return NONE not in staffed and not staffed.issuperset(depots.tolist())


@kernel
def with_any_stations(
    timer: TripTimer, router: Router, index: int, start: Start, stops: Ints, end: int
) -> Feasibility:
    """Time a trip, through stations if it needs them. Its stops are then the router's."""
    vehicle = timer.world.vehicles[index]
    feasibility = time_trip(timer, vehicle, start, stops, end, 0.0).feasibility
    for at in range(len(stops)):
        router.stops[at] = stops[at]
    router.stop_count = len(stops)
    if feasibility != Feasibility.BATTERY or len(router.stations) == 0:
        return feasibility
    loading = loading_of(timer.world, vehicle, start.place, stops)
    depart(router, index, start, end)
    router.takeoff_s = max(start.time_s, loading.ready_s) + loading.setup_s
    if not add_stations(router, stops):
        return Feasibility.BATTERY
    return time_trip(timer, vehicle, start, router.stops[: router.stop_count], end, 0.0).feasibility


@shared_kernel
def best_try(
    timer: TripTimer, router: Router, depots: Ints, room: Ints, order: int, now_s: float
) -> Feasibility:
    """OK if any vehicle could serve the order from now on; or else how near one came.

    `room` is working space for two visits.
    """
    world, nearest = timer.world, Feasibility.BARRED
    room[0], room[1] = world.orders[order].pickup, order
    stops = room[int(room[0] == NONE) : 2]
    for index in range(len(world.vehicles)):
        vehicle = world.vehicles[index]
        if vehicle.kind != index or not may_take(vehicle, world.orders[order]):
            continue
        choices = len(depots) if vehicle.roams else 1
        for pair in range(choices * choices):
            origin, end = vehicle.home, NONE if vehicle.stays_out else vehicle.home
            if vehicle.roams:
                origin, end = depots[pair // choices], depots[pair % choices]
            elif vehicle.stays_out and vehicle.max_trips > 1:
                origin = stops[0]  # An earlier trip may end there.
            start = Start(origin, max(vehicle.start_s, now_s), 0.0)
            feasibility = with_any_stations(timer, router, index, start, stops, end)
            if feasibility == Feasibility.OK:
                return feasibility
            nearest = feasibility if feasibility.value > nearest.value else nearest
    return nearest


@kernel
def _mark_servable(
    timer: TripTimer, router: Router, depots: Ints, room: Ints, orders: Ints, is_servable: Any
) -> None:
    for at in range(len(orders)):
        is_servable[at] = best_try(timer, router, depots, room, orders[at], 0.0) == Feasibility.OK

"""Why an order is left unserved, in words that a dispatcher can act on."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from ...sim.airspace.sky import is_sealed
from ...sim.jit.kernel import kernel
from ...sim.jit.records import NONE, Ints
from ...sim.plans.network import has_capacities
from ...sim.state.plain_rows import PlainRows
from ...sim.state.world import By, World
from .alone import Alone, limits_on
from .trip.evaluate import may_carry
from .trip.router import Feasibility, Router, depart_home, new_router
from .trip.stations import route_trip
from .unserved_by_trucks import TruckReach, beyond_the_trucks

OUT_OF_TIME = "the planner was stopped before it had found room for it"
_MANY = 200  # orders, for which it pays to compile a first look at them all


def reasons_for(
    world: World,
    orders: Iterable[int],
    known: Mapping[int, str] | None = None,
    otherwise: str | None = None,
) -> dict[int, str]:
    """A reason for each of these orders, which no vehicle was given.

    `otherwise` is the reason for those that are not hopeless.
    """
    orders = list(orders)
    if not orders:
        return {}
    known = hopeless(world, orders) if known is None else known
    left_out = _LeftOut(world)
    return {order: known.get(order) or otherwise or left_out.reason(order) for order in orders}


def hopeless(world: World, orders: Iterable[int]) -> dict[int, str]:
    """Those of the orders that could not be served even alone, and why."""
    listed = np.fromiter(orders, np.int64)
    if (world.has_pickup_rules or world.has_operating_rules) and not world.scenario.trucks:
        alone = Alone(world)
        doubtful = (alone.unservable(listed) if len(listed) > _MANY else listed).tolist()
        return {at: why for at in doubtful if (why := _why_sealed(world, at) or alone.why_not(at))}
    router, vehicles = new_router(world), world.vehicles
    from_depots = ~vehicles["is_truck"] & (vehicles["carrier"] == NONE)
    kinds = np.unique(vehicles["kind"][from_depots])
    doubtful = (_doubtful(router, kinds, listed) if len(listed) > _MANY else listed).tolist()
    return {order: why for order in doubtful if (why := _reason(router, kinds.tolist(), order))}


def _doubtful(router: Router, kinds: Ints, orders: Ints) -> Ints:
    """The orders, less those that a truck or a depot's drone could plainly serve."""
    world, rows = router.world, router.world.orders[orders]
    is_plain = np.zeros(len(orders), bool)
    trucks = world.vehicles[world.vehicles["is_truck"]]
    for truck in world.vehicles[np.unique(trucks["kind"])]:
        is_light = np.maximum(rows["weight_kg"], rows["pickup_kg"]) <= truck.payload_kg
        is_plain |= is_light & np.isin(rows["depot"], (NONE, truck.home))
    is_plain &= (rows["by"] & By.TRUCK) != 0
    _mark_flyable(router, kinds, orders, is_plain)
    return orders[~is_plain | (rows["weight_kg"] > _most_supplied_kg(world))]


@kernel
def _mark_flyable(router: Router, kinds: Ints, orders: Ints, is_flyable: Any) -> None:
    for at in range(len(orders)):
        for kind in kinds:
            if not is_flyable[at]:
                depart_home(router, int(kind), router.world.orders[orders[at]].release_s, 0.0)
                is_flyable[at] = route_trip(router, orders[at : at + 1]) == Feasibility.OK


def _most_supplied_kg(world: World) -> float:
    most_kg = world.sites["capacity_kg"][world.sites["is_depot"]].max()
    return float(min(most_kg, max(world.facilities["capacity_kg"], default=math.inf)))


def _why_sealed(world: World, index: int) -> str | None:
    order = world.orders[index]
    for place in (index, order.pickup):
        if (
            place != NONE
            and is_sealed(world.sky, place)
            and not (world.vehicles["by"] & order.by).any()
        ):
            return str(world.sky.chart.why_sealed(world.sky.spots[place]))
    return None


def _reason(router: Router, kinds: list[int], index: int) -> str | None:
    world = router.world
    order, vehicles = world.orders[index], world.vehicles
    if why := _why_sealed(world, index):
        return why
    if order.by == By.TRUCK and not vehicles["is_truck"].any():
        return "it must go by truck, and there is none"
    allowed = [kind for kind in kinds if may_carry(vehicles[kind], order)]
    if not allowed and order.depot != NONE and order.depot not in vehicles["home"]:
        return f"it must be loaded at {world.place_ids[order.depot]}, which has no vehicle"
    payload_kg = _largest_payload_kg(world, index)
    if not len(vehicles):
        return "the scenario has no vehicle"
    if payload_kg is None:
        return f"it must go by {By(order.by).name.lower()}, and none can take it from its depot"
    heaviest_kg = max(order.weight_kg, order.pickup_kg)
    if heaviest_kg > payload_kg + 1e-6:
        return f"{heaviest_kg:g} kg is more than the largest payload, {payload_kg:g} kg"
    if order.weight_kg > (most_kg := _most_supplied_kg(world)) + 1e-6:
        return f"{order.weight_kg:g} kg is more than any depot can supply, {most_kg:g} kg"
    return None if vehicles["is_truck"].any() else _alone(router, allowed, index)


def _largest_payload_kg(world: World, index: int) -> float | None:
    order, vehicles = world.orders[index], world.vehicles
    allowed = np.ones(len(vehicles), bool)
    if order.by != By.ANY:
        allowed &= vehicles["is_truck"] == (order.by == By.TRUCK)
    if order.depot != NONE:
        allowed &= vehicles["home"] == order.depot
    return float(vehicles["payload_kg"][allowed].max()) if allowed.any() else None


def _alone(router: Router, kinds: list[int], index: int) -> str | None:
    """Why no drone could serve the order even with nothing else to do; None if one could."""
    world, trip = router.world, np.array([index], np.int64)
    order, clock = world.orders[index], world.scenario.clock
    served_s, back_s, feasibilities = math.inf, math.inf, set()
    for kind in kinds:
        depart_home(router, kind, order.release_s, 0.0)
        router.keeps_time = True
        if route_trip(router, trip) == Feasibility.OK:
            return None
        router.keeps_time = False
        feasibilities.add(feasibility := route_trip(router, trip))
        if feasibility == Feasibility.OK:
            served_s, back_s = min(served_s, router.served_s[0]), min(back_s, router.back_s)
    if Feasibility.OK not in feasibilities and Feasibility.BATTERY not in feasibilities:
        return "every drone that could lift it has max_parcels = 0"
    if Feasibility.OK not in feasibilities:
        stations = ", even through the stations" if len(router.stations) else ""
        return f"out of range: no drone can reach it and come back above its reserve{stations}"
    if served_s > order.latest_s:
        return f"no drone can be there before {clock(served_s)}; latest is {clock(order.latest_s)}"
    return f"no drone can serve it and be home by the day's end, {clock(world.end_s)}"


class _LeftOut:
    """Why orders that are not hopeless are left out. Those with the same limits share a reason."""

    def __init__(self, world: World) -> None:
        self._world, self._reach = world, TruckReach(world)
        self._has_trucks = bool(world.scenario.trucks)
        self._orders, self._reasons = PlainRows(world.orders), dict[Any, str]()

    def reason(self, index: int) -> str:
        if self._has_trucks and (why := beyond_the_trucks(self._reach, index)):
            return why
        order = self._orders[index]
        has_weight = order.weight_kg + order.pickup_kg > 0
        limits = order.latest_s, order.origin_latest_s, order.max_transit_s, has_weight
        if limits not in self._reasons:
            self._reasons[limits] = _crowded_out(self._world, index)
        return self._reasons[limits]


def _crowded_out(world: World, index: int) -> str:
    """An order that could be served alone has lost to the others. Name the limits in play."""
    order, vehicles, sites = world.orders[index], world.vehicles, world.sites
    drones, limits = ~vehicles["is_truck"], limits_on(world, index)
    if (vehicles["max_trips"][drones] < len(world.orders)).any():
        limits.append("the limit on trips (max_trips)")
    runs_out = ~sites["recharges"] | ((sites["charge_w"] == 0) & (sites["spares"] < 2**30))
    if runs_out[sites["is_open"]].any() and np.isfinite(vehicles["battery_wh"][drones]).any():
        limits.append("the charge that was left")
    if order.weight_kg + order.pickup_kg > 0 and np.isfinite(vehicles["payload_kg"][~drones]).any():
        limits.append("the trucks' payload")
    if has_capacities(world):
        limits.append("the capacity of depots and facilities")
    if not limits:
        return "no vehicle that can serve it was left in service"
    return f"no vehicle had room for it within {' and '.join(limits)}"

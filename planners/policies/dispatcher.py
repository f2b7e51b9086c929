"""What a dispatcher keeps track of, and the steps that every policy shares."""

from enum import IntEnum

import numpy as np

from ...scenarios import InputError
from ...sim.activities.turnaround import gains_from_recharge
from ...sim.jit.kernel import kernel
from ...sim.jit.records import NONE, UNLIMITED, FloatGrid, Floats, Ints, floats, ints
from ...sim.jit.struct import Bundle
from ...sim.physics.charging import is_full
from ...sim.plans.network import has_tight_capacities
from ...sim.plans.trips import add_trip
from ...sim.state.day import Day
from ...sim.state.order_pool import next_order, take
from ...sim.state.visits import site_at
from ...sim.state.world import TOLERANCE
from ..common.trip.router import Fit, Router, claim_spares, depart, new_router, restock
from ..common.trip.stations import fit_direct, fit_trip

Flags = np.ndarray[tuple[int, int], np.dtype[np.bool_]]


class Rule(IntEnum):
    FIFO = 0
    EARLIEST_DUE = 1
    NEAREST = 2
    INSERTION = 3


class Desk(Bundle):
    day: Day
    router: Router
    rule: Rule
    now_s: float
    kinds: Ints  # one drone of each kind
    kind_of: Ints  # by drone, its position in `kinds`
    is_unfit: Flags  # by kind and order: it cannot be flown, now or later
    bay_free_s: FloatGrid  # by depot and bay, at nominal times
    # The trip being put together
    chosen: Ints
    chosen_count: int
    trial: Ints
    # For `insertion`
    shortlist: Ints
    shortlist_count: int
    worth: Floats  # by order
    best: Ints
    best_count: int
    horizon_s: float
    trip_s: float  # a running mean of the trips sent
    trip_orders: float


def new_desk(day: Day, rule: Rule) -> Desk:
    world, orders = day.world, len(day.world.orders)
    if has_tight_capacities(world):
        raise InputError(
            "A policy cannot keep to the capacities of depots and facilities. "
            "Fly a plan of the planner search, with no rescue."
        )
    kinds, kind_of = np.unique(world.vehicles["kind"], return_inverse=True)
    bays = world.sites["bays"][world.sites["is_depot"]]
    return Desk(
        day=day,
        router=new_router(world),
        rule=rule,
        kinds=kinds,
        kind_of=kind_of,
        is_unfit=np.zeros((len(kinds), orders), np.bool_),
        bay_free_s=np.zeros((len(bays), bays[bays < len(kind_of)].max(initial=0))),
        chosen=ints(orders + 1),
        trial=ints(orders + 1),
        shortlist=ints(orders + 1),
        worth=floats(orders),
        best=ints(orders + 1),
    )


@kernel
def clear_desk(desk: Desk) -> None:
    restock(desk.router)
    desk.trip_s, desk.trip_orders = 0.0, 0.0
    for kind in range(len(desk.is_unfit)):
        for order in range(desk.is_unfit.shape[1]):
            desk.is_unfit[kind, order] = False
    for depot in range(len(desk.bay_free_s)):
        for bay in range(desk.bay_free_s.shape[1]):
            desk.bay_free_s[depot, bay] = 0.0


@kernel
def _first_bay(desk: Desk, drone: int) -> tuple[int, int]:
    """The drone's depot, and its bay that is free first: NONE if there is one for every drone."""
    world = desk.day.world
    depot, first = world.vehicles[drone].home - len(world.orders), 0
    if world.sites[depot].bays >= len(world.vehicles):
        return depot, NONE
    for bay in range(world.sites[depot].bays):
        if desk.bay_free_s[depot, bay] < desk.bay_free_s[depot, first]:
            first = bay
    return depot, first


@kernel
def loading_s(desk: Desk, drone: int) -> float:
    """When the drone would get a bay, if it joined the queue now."""
    depot, bay = _first_bay(desk, drone)
    return desk.now_s if bay == NONE else max(desk.now_s, float(desk.bay_free_s[depot, bay]))


@kernel
def saves_spares(day: Day, drone: int) -> bool:
    """Whether the depot's batteries run out, so that one is taken only when it is needed."""
    home = site_at(day.world, day.world.vehicles[drone].home)
    return home.charge_w == 0 and home.spares < UNLIMITED


@kernel
def send_to_recharge(desk: Desk, drone: int) -> None:
    """The drone asks again once it is full, so its orders are chosen as late as can be."""
    add_trip(desk.day, drone, desk.chosen[:0], desk.now_s, 0.0, True)


@kernel
def open_desk(desk: Desk, drone: int) -> None:
    """Try trips for this drone from now on, with the best battery that it can get."""
    day = desk.day
    used_wh = day.vehicles[drone].used_wh
    if gains_from_recharge(day, drone) or is_full(day.world.vehicles[drone], used_wh):
        used_wh = 0.0
    depart(desk.router, drone, loading_s(desk, drone), used_wh)
    desk.chosen_count = 0


@kernel
def send_fitted(desk: Desk, drone: int, not_before_s: float, recharge: bool) -> None:
    """Give the drone the trip that fitted last."""
    router = desk.router
    depot, bay = _first_bay(desk, drone)
    if bay != NONE:
        desk.bay_free_s[depot, bay] = router.takeoff_s
    claim_spares(router)
    add_trip(desk.day, drone, router.stops[: router.stop_count], desk.now_s, not_before_s, recharge)


@kernel
def send_chosen(desk: Desk, drone: int) -> None:
    """Send the chosen orders, which fit a full battery, or first get the drone one."""
    router, orders = desk.router, desk.chosen[: desk.chosen_count]
    if gains_from_recharge(desk.day, drone):
        router.start_wh = desk.day.vehicles[drone].used_wh
        if fit_direct(router, orders) != Fit.OK:
            send_to_recharge(desk, drone)
            return
    else:
        fit_trip(router, orders)
    send_fitted(desk, drone, 0.0, False)


@kernel
def fits_alone(desk: Desk, order: int) -> bool:
    """Whether the drone can fly this order. One that no drone ever can stops waiting."""
    router = desk.router
    drone, start_s, used_wh = router.drone, router.loading_s, router.start_wh
    if desk.is_unfit[desk.kind_of[drone], order]:
        return False
    desk.trial[0] = order
    if fit_trip(router, desk.trial[:1]) == Fit.OK:
        return True
    is_hopeless = True
    for kind in range(len(desk.kinds)):
        other = desk.kinds[kind]
        if not desk.is_unfit[kind, order]:
            depart(router, other, loading_s(desk, other), 0.0)
            desk.is_unfit[kind, order] = fit_trip(router, desk.trial[:1]) != Fit.OK
            is_hopeless &= desk.is_unfit[kind, order]
    if is_hopeless:
        take(desk.day.pool, order)
    depart(router, drone, start_s, used_wh)
    return False


@kernel
def next_fitting(desk: Desk) -> int:
    """The next order of the pool's scan that the drone can fly alone, or NONE."""
    while True:
        order = next_order(desk.day.world, desk.day.pool)
        if order == NONE or fits_alone(desk, order):
            return order


@kernel
def holds(orders: Ints, order: int) -> bool:
    for other in orders:
        if other == order:
            return True
    return False


@kernel
def room_kg(desk: Desk) -> float:
    """The weight that could still join the chosen orders."""
    world = desk.day.world
    drone, parcels = world.vehicles[desk.router.drone], 0
    left_kg = drone.payload_kg + TOLERANCE
    for order in desk.chosen[: desk.chosen_count]:
        left_kg -= world.orders[order].weight_kg
        parcels += world.orders[order].parcels
    # A full drone can still collect.
    return left_kg if parcels < drone.max_parcels else 0.0

"""What a dispatcher keeps track of, and the steps that every policy shares."""

import math
from enum import IntEnum

import numpy as np

from ...sim.activities.turnaround import gains_from_recharge, used_after_recharge_wh
from ...sim.jit.kernel import kernel
from ...sim.jit.records import NONE, UNLIMITED, FloatGrid, Floats, Ints, floats, ints
from ...sim.jit.struct import Bundle
from ...sim.physics.turnaround import Start, is_full
from ...sim.plans.trips import add_trip, next_origin
from ...sim.state.day import Day
from ...sim.state.order_pool import next_order, take
from ...sim.state.visits import site_at
from ...sim.state.world import TOLERANCE
from ..common.pilots import PilotOutlook, look_at_pilots, new_pilot_outlook, pilot_turn_s
from ..common.trip.router import (
    Feasibility,
    Router,
    claim_spares,
    depart,
    new_router,
    restock,
)
from ..common.trip.stations import route_direct, route_trip

_AMPLE_SPARES_A_DRONE = 20

Flags = np.ndarray[tuple[int, int], np.dtype[np.bool_]]


class Rule(IntEnum):
    FIFO = 0
    EARLIEST_DUE = 1
    NEAREST = 2
    INSERTION = 3
    INSERTION_LAZY = 4


class DispatchState(Bundle):
    day: Day
    router: Router
    rule: Rule
    now_s: float
    kinds: Ints  # one drone of each kind
    kind_of: Ints  # by drone, its position in `kinds`
    is_infeasible: Flags  # by kind and order: it cannot be flown, now or later
    bay_free_s: FloatGrid  # by depot and bay, at nominal times
    pilots: PilotOutlook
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


def new_dispatch_state(day: Day, rule: Rule) -> DispatchState:
    world, orders = day.world, len(day.world.orders)
    kinds, kind_of = np.unique(world.vehicles["kind"], return_inverse=True)
    bays = world.bay_counts[world.sites["is_depot"]]
    return DispatchState(
        day=day,
        router=new_router(world),
        rule=rule,
        kinds=kinds,
        kind_of=kind_of,
        is_infeasible=np.zeros((len(kinds), orders), np.bool_),
        bay_free_s=np.zeros((len(bays), bays[bays < len(kind_of)].max(initial=0))),
        pilots=new_pilot_outlook(day),
        chosen=ints(orders + 1),
        trial=ints(orders + 1),
        shortlist=ints(orders + 1),
        worth=floats(orders),
        best=ints(orders + 1),
    )


@kernel
def reset_dispatch_state(dispatch: DispatchState) -> None:
    restock(dispatch.router)
    dispatch.pilots.now_s = -math.inf
    dispatch.trip_s, dispatch.trip_orders = 0.0, 0.0
    for kind in range(len(dispatch.is_infeasible)):
        for order in range(dispatch.is_infeasible.shape[1]):
            dispatch.is_infeasible[kind, order] = False
    for depot in range(len(dispatch.bay_free_s)):
        for bay in range(dispatch.bay_free_s.shape[1]):
            dispatch.bay_free_s[depot, bay] = 0.0


@kernel
def _first_bay(dispatch: DispatchState, drone: int) -> tuple[int, int]:
    """The drone's depot, and its bay that is free first: NONE if there is one for every drone."""
    world = dispatch.day.world
    site = site_at(world, next_origin(dispatch.day, drone))
    depot, bays, first = site.number, world.resources[site.bay_resource].capacity, 0
    if bays >= len(world.vehicles):
        return depot, NONE
    for bay in range(bays):
        if dispatch.bay_free_s[depot, bay] < dispatch.bay_free_s[depot, first]:
            first = bay
    return depot, first


@kernel
def loading_s(dispatch: DispatchState, drone: int) -> float:
    """When the drone would get a bay, if it joined the queue now."""
    depot, bay = _first_bay(dispatch, drone)
    return (
        dispatch.now_s
        if bay == NONE
        else max(dispatch.now_s, float(dispatch.bay_free_s[depot, bay]))
    )


@kernel
def next_pilot_s(dispatch: DispatchState, drone: int) -> float:
    """When the drone would get a pilot, if it joined the queue now; perhaps never."""
    look_at_pilots(dispatch.pilots, dispatch.now_s)
    return pilot_turn_s(dispatch.pilots, next_origin(dispatch.day, drone), 0)


@kernel
def saves_spares(day: Day, drone: int) -> bool:
    """Whether the depot's batteries run out, so that one is taken only when it is needed."""
    depot = site_at(day.world, next_origin(day, drone))
    return depot.charge_w == 0 and depot.spares < UNLIMITED


@kernel
def is_short_of_spares(day: Day, drone: int) -> bool:
    """Whether the depot has so few batteries left that one is taken only when it is needed."""
    depot = site_at(day.world, next_origin(day, drone))
    is_few = day.spares_left[depot.number] < _AMPLE_SPARES_A_DRONE * len(day.vehicles)
    return depot.charge_w == 0 and is_few


@kernel
def send_to_recharge(dispatch: DispatchState, drone: int) -> None:
    """The drone asks again once it is full, so its orders are chosen as late as can be."""
    add_trip(dispatch.day, drone, dispatch.chosen[:0], NONE, dispatch.now_s, 0.0, True)


@kernel
def depart_next(dispatch: DispatchState, drone: int, loading_s: float, used_wh: float) -> None:
    """Try trips from where the drone's next one will start, to its own depot."""
    start, dispatch.router.pilot_s = (
        Start(next_origin(dispatch.day, drone), loading_s, used_wh),
        0.0,
    )
    depart(dispatch.router, drone, start, dispatch.day.world.vehicles[drone].home)


@kernel
def begin_decision(dispatch: DispatchState, drone: int) -> None:
    """Try trips for this drone from now on, with the best battery that it can get."""
    day = dispatch.day
    used_wh = day.vehicles[drone].used_wh
    if is_full(day.world.vehicles[drone], used_wh):
        used_wh = 0.0
    elif gains_from_recharge(day, drone):
        used_wh = used_after_recharge_wh(day, drone)
    depart_next(dispatch, drone, loading_s(dispatch, drone), used_wh)
    if day.world.vehicles[drone].needs_pilot:
        # If every place is taken until its shift ends, a trip can only hope for an early landing.
        pilot_s = next_pilot_s(dispatch, drone)
        dispatch.router.pilot_s = pilot_s if pilot_s < math.inf else 0.0
    dispatch.chosen_count = 0


@kernel
def book_bay(dispatch: DispatchState, drone: int, until_s: float) -> None:
    depot, bay = _first_bay(dispatch, drone)
    if bay != NONE:
        dispatch.bay_free_s[depot, bay] = until_s


@kernel
def send_routed(dispatch: DispatchState, drone: int, not_before_s: float, recharge: bool) -> None:
    """Give the drone the trip that was routed last."""
    router = dispatch.router
    book_bay(dispatch, drone, router.takeoff_s)
    claim_spares(router)
    stops = router.stops[: router.stop_count]
    add_trip(dispatch.day, drone, stops, router.end, dispatch.now_s, not_before_s, recharge)


@kernel
def send_chosen(dispatch: DispatchState, drone: int) -> None:
    """Send the chosen orders, which a full battery can fly, or first get the drone one."""
    router, orders = dispatch.router, dispatch.chosen[: dispatch.chosen_count]
    if gains_from_recharge(dispatch.day, drone):
        router.start_wh = dispatch.day.vehicles[drone].used_wh
        if route_direct(router, orders) != Feasibility.OK:
            send_to_recharge(dispatch, drone)
            return
    else:
        route_trip(router, orders)
    send_routed(dispatch, drone, 0.0, False)


@kernel
def is_feasible_alone(dispatch: DispatchState, order: int) -> bool:
    """Whether the drone can fly this order. One that no drone ever can stops waiting."""
    router = dispatch.router
    drone, start_s, used_wh = router.drone, router.loading_s, router.start_wh
    if dispatch.is_infeasible[dispatch.kind_of[drone], order]:
        return False
    dispatch.trial[0] = order
    if route_trip(router, dispatch.trial[:1]) == Feasibility.OK:
        return True
    is_hopeless, pilot_s = True, router.pilot_s
    for kind in range(len(dispatch.kinds)):
        other = dispatch.kinds[kind]
        if not dispatch.is_infeasible[kind, order]:
            depart_next(dispatch, other, loading_s(dispatch, other), 0.0)
            dispatch.is_infeasible[kind, order] = (
                route_trip(router, dispatch.trial[:1]) != Feasibility.OK
            )
            is_hopeless &= dispatch.is_infeasible[kind, order]
    if is_hopeless:
        take(dispatch.day.pool, order)
    depart_next(dispatch, drone, start_s, used_wh)
    router.pilot_s = pilot_s
    return False


@kernel
def next_feasible(dispatch: DispatchState) -> int:
    """The next order of the pool's scan that the drone can fly alone, or NONE."""
    while True:
        order = next_order(dispatch.day.world, dispatch.day.pool)
        if order == NONE or is_feasible_alone(dispatch, order):
            return order


@kernel
def holds(orders: Ints, order: int) -> bool:
    for other in orders:
        if other == order:
            return True
    return False


@kernel
def room_kg(dispatch: DispatchState) -> float:
    """The weight that could still join the chosen orders."""
    world = dispatch.day.world
    drone, parcels = world.vehicles[dispatch.router.drone], 0
    left_kg = drone.payload_kg + TOLERANCE
    for order in dispatch.chosen[: dispatch.chosen_count]:
        left_kg -= world.orders[order].weight_kg
        parcels += world.orders[order].parcels
    # A full drone can still collect.
    return left_kg if parcels < drone.max_parcels else 0.0


@kernel
def try_inserting(dispatch: DispatchState, order: int, position: int) -> None:
    """Make `trial` the chosen orders, with one more."""
    for index in range(dispatch.chosen_count):
        dispatch.trial[index + (index >= position)] = dispatch.chosen[index]
    dispatch.trial[position] = order

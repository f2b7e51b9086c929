"""A random-key decoder: turns a priority key for each order and each drone into trips.

Orders are taken by falling key. Each joins the drone that has flown least so far among those that
can take it; of equals, the one with the highest key. Beyond the paper, a drone with trips left
starts another when its open trip cannot take the order, or takes off before its release.
"""

import math

import numpy as np

from ...sim.jit.kernel import kernel
from ...sim.jit.records import NONE, UNLIMITED, Floats, IntGrid, Ints, Row, Table, ints
from ...sim.jit.struct import Bundle
from ...sim.physics.distance import distance_m
from ...sim.physics.leg import leg_s
from ...sim.physics.turnaround import Start, is_full, turnaround
from ...sim.state.visits import site_at
from ...sim.state.world import TOLERANCE, Order, Vehicle, World
from ..common.engine_eval import (
    Listing,
    clear,
    has_queues,
    list_trip,
    new_listing,
    simulate_listing,
)
from ..common.trip.router import Feasibility, Router, claim_spares, depart_home, new_router, restock
from ..common.trip.stations import route_trip
from .sorting import sort_by_falling_key


class OpenTrip(Row):
    """One drone during a decoding: its day so far, and the trip that can still take orders."""

    flown_s: float  # over all its trips; the drone with the least is tried first
    closed_trips: int
    count: int  # of the open trip's orders
    parcels: int
    weight_kg: float
    free_s: float  # when the open trip could start to load, but for its releases
    start_wh: float  # used by then
    recharge: bool  # before the open trip
    loading_s: float
    takeoff_s: float
    back_s: float
    back_wh: float  # used by then
    rejected_order: int  # the last order that it could not take, or NONE


class KeyDecoder(Bundle):
    """The working space of `decode`, and the result of its last call."""

    router: Router
    listing: Listing  # the trips of the last decoding
    needs_engine: bool  # queues or network costs count, so the objective must be simulated
    open_trips: Table[OpenTrip]  # by drone
    open_orders: IntGrid  # by drone, the orders of its open trip
    sequence: Ints  # the orders, by falling key
    fleet: Ints  # the drones, likewise
    spares_left: Ints  # by site
    unserved: int
    objective: float


def new_decoder(world: World) -> KeyDecoder:
    orders, drones = world.orders, world.vehicles
    longest = min(len(orders), drones["max_parcels"].max(initial=0) + sum(orders["parcels"] == 0))
    return KeyDecoder(
        router=new_router(world),
        listing=new_listing(world),
        needs_engine=has_queues(world) or world.weights.weighs_network,
        open_trips=OpenTrip.table(len(drones)),
        open_orders=np.zeros((len(drones), longest + 1), np.int64),
        sequence=np.arange(len(orders)),
        fleet=np.arange(len(drones)),
        spares_left=ints(len(world.sites)),
    )


@kernel
def _next_start(decoder: KeyDecoder, drone: int) -> Start:
    """How a trip after the open one could start: after a recharge, unless the spares are gone."""
    world, trip = decoder.router.world, decoder.open_trips[drone]
    vehicle = world.vehicles[drone]
    landing = Start(vehicle.home, trip.back_s, trip.back_wh)
    has_spare = decoder.spares_left[site_at(world, landing.place).number] > 0
    if has_spare or is_full(vehicle, landing.used_wh):
        return turnaround(world, vehicle, landing)
    return landing


@kernel
def _close_trip(decoder: KeyDecoder, drone: int) -> None:
    """Add the open trip to the listing, and leave the drone with an empty one.

    It drops its last orders if another trip has since taken a spare battery that it needed.
    """
    router, trip = decoder.router, decoder.open_trips[drone]
    depart_home(router, drone, trip.loading_s, trip.start_wh)
    count = trip.count
    while count > 0 and route_trip(router, decoder.open_orders[drone, :count]) != Feasibility.OK:
        count -= 1
    stops = router.stops[: router.stop_count]
    if count > 0 and list_trip(decoder.listing, drone, stops, 0.0, trip.recharge):
        claim_spares(router)
        decoder.unserved -= count
        decoder.objective += router.order_cost + router.flying_cost + router.world.weights.trips
    trip.closed_trips += 1
    trip.count = trip.parcels = 0
    trip.weight_kg = 0.0


@kernel
def _has_room(trip: OpenTrip, vehicle: Vehicle, order: Order) -> bool:
    """Check the limits on load, parcels and trips. Branch-free, as it runs for every drone."""
    within_payload = trip.weight_kg + order.weight_kg <= vehicle.payload_kg + TOLERANCE
    within_parcels = trip.parcels + order.parcels <= vehicle.max_parcels
    return within_payload & within_parcels & (trip.closed_trips < vehicle.max_trips)


@kernel
def _append(decoder: KeyDecoder, drone: int, index: int) -> bool:
    """Make the order the open trip's last stop, if that is feasible. Return whether it was."""
    router, trip = decoder.router, decoder.open_trips[drone]
    world = router.world
    vehicle, order = world.vehicles[drone], world.orders[index]
    if not _has_room(trip, vehicle, order):
        return False
    orders = decoder.open_orders[drone, : trip.count + 1]
    orders[trip.count] = index
    loading_s = max(trip.loading_s if trip.count else trip.free_s, order.release_s)
    depart_home(router, drone, loading_s, trip.start_wh)
    if route_trip(router, orders) != Feasibility.OK:
        return False
    origin = orders[trip.count - 1] if trip.count else vehicle.home
    trip.flown_s += leg_s(vehicle, distance_m(world, origin, index))
    trip.count += 1
    trip.parcels += order.parcels
    trip.weight_kg += order.weight_kg
    trip.loading_s, trip.takeoff_s = loading_s, router.takeoff_s
    trip.back_s, trip.back_wh = router.back_s, router.back_wh
    return True


@kernel
def _start_next_trip(decoder: KeyDecoder, drone: int, index: int) -> bool:
    """Close the open trip and start the next with this order. Return whether that is feasible."""
    router, trip = decoder.router, decoder.open_trips[drone]
    world = router.world
    vehicle = world.vehicles[drone]
    if trip.count == 0 or trip.closed_trips + 1 >= vehicle.max_trips:
        return False
    _, free_s, start_wh = _next_start(decoder, drone)
    recharge = start_wh == 0
    depart_home(router, drone, max(free_s, world.orders[index].release_s), start_wh)
    alone = decoder.open_orders[drone, trip.count : trip.count + 1]
    alone[0] = index
    if route_trip(router, alone) != Feasibility.OK:
        return False
    last = decoder.open_orders[drone, trip.count - 1]
    trip.flown_s += leg_s(vehicle, distance_m(world, last, vehicle.home))
    if recharge and not is_full(vehicle, trip.back_wh):
        decoder.spares_left[site_at(world, vehicle.home).number] -= 1
    _close_trip(decoder, drone)
    trip.free_s, trip.start_wh, trip.recharge = free_s, start_wh, recharge
    return _append(decoder, drone, index)


@kernel
def _least_flown(decoder: KeyDecoder, order: int) -> int:
    """The drone that has flown least of those that might still take the order, or NONE."""
    world, best, least_s = decoder.router.world, NONE, math.inf
    for drone in decoder.fleet:
        trip, vehicle = decoder.open_trips[drone], world.vehicles[drone]
        has_trips_left = trip.closed_trips + 1 < vehicle.max_trips
        may_take = _has_room(trip, vehicle, world.orders[order]) | has_trips_left
        if may_take & (trip.rejected_order != order) & (trip.flown_s < least_s):
            best, least_s = int(drone), trip.flown_s
    return best


@kernel
def _assign(decoder: KeyDecoder, order: int) -> None:
    """Give the order to the first drone that can take it. If none can, it stays unserved."""
    release_s = decoder.router.world.orders[order].release_s
    while True:
        best = _least_flown(decoder, order)
        if best == NONE:
            return
        if release_s > decoder.open_trips[best].takeoff_s and _start_next_trip(
            decoder, best, order
        ):
            return
        if _append(decoder, best, order) or _start_next_trip(decoder, best, order):
            return
        decoder.open_trips[best].rejected_order = order


@kernel
def _reset(decoder: KeyDecoder) -> None:
    world = decoder.router.world
    clear(decoder.listing)
    restock(decoder.router)
    decoder.unserved, decoder.objective = len(world.orders), 0.0
    for index, site in enumerate(world.sites):
        spares = UNLIMITED if site.charge_w > 0 else site.spares
        decoder.spares_left[index] = spares if site.recharges else 0
    for trip in decoder.open_trips:
        trip.flown_s = trip.free_s = trip.takeoff_s = trip.back_s = 0.0
        trip.start_wh = trip.weight_kg = 0.0
        trip.closed_trips = trip.count = trip.parcels = 0
        trip.rejected_order = NONE
        trip.recharge = True


@kernel
def decode(decoder: KeyDecoder, order_keys: Floats, drone_keys: Floats) -> float:
    """Build the trips for these keys, and return their objective.

    The trips are left in `decoder.listing`, and `decoder.unserved` counts the orders left out.
    """
    decode_part(decoder, order_keys, drone_keys, 0, len(decoder.sequence))
    return decoder.objective


@kernel
def decode_part(
    decoder: KeyDecoder, order_keys: Floats, drone_keys: Floats, first: int, end: int
) -> None:
    """One of the consecutive parts of `decode`, by the orders' ranks."""
    if first == 0:
        _reset(decoder)
        sort_by_falling_key(decoder.sequence, order_keys)
        sort_by_falling_key(decoder.fleet, drone_keys)
    for order in decoder.sequence[first:end]:
        _assign(decoder, int(order))
    if end == len(decoder.sequence):
        _finish(decoder)


@kernel
def _finish(decoder: KeyDecoder) -> None:
    weights, makespan_s = decoder.router.world.weights, 0.0
    for drone, trip in enumerate(decoder.open_trips):
        _close_trip(decoder, drone)
        makespan_s = max(makespan_s, trip.back_s)
    decoder.objective += weights.makespan_s * makespan_s + weights.unserved * decoder.unserved
    if decoder.needs_engine:
        decoder.objective = simulate_listing(decoder.listing)
        decoder.unserved += decoder.listing.kpis[0].violations

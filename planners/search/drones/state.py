"""Trips as rings of visits, each drone's day as a ring of trips, and a journal to undo changes.

Visit `orders + t` heads trip `t`, and stands for the depot at both its ends. Trip `d` heads the
ring of drone `d`: it holds when, and with what battery, the drone is first free.
"""

import numpy as np

from ....sim.jit.kernel import kernel
from ....sim.jit.records import NONE, Floats, IntGrid, Ints, Row, Table, floats, ints
from ....sim.jit.struct import Bundle
from ....sim.state.world import EnergyModel, World
from ...common.trip.router import Router, new_router
from ..state import Insertion

_REMEMBERED_ROUTES = 1 << 15
_LONGEST_REMEMBERED = 30


class Node(Row):
    place: int
    before: int
    after: int
    trip: int
    leg_m: float  # to the next visit, in a straight line
    peak_before_kg: float  # the largest load up to the leg that leaves it
    peak_after_kg: float  # and from that leg on
    # Its service starts at max(loading + reach_s, forced_s)
    reach_s: float
    forced_s: float
    service_s: float
    rest_s: float  # from there to the depot, with no waiting
    limit_s: float  # the latest that it can start
    loading_limit_s: float  # the latest loading that keeps the hard windows so far
    # The leg that leaves it
    fixed_wh: float
    wh_per_m: float
    wh_per_kg_m: float
    wh_per_kg_before: float  # for more load on all the legs before that


class RouteTrip(Row):
    drone: int
    origin: int  # the place where it starts, which is where the one before it ends
    end: int
    before: int
    after: int
    count: int  # of orders; at the head of a ring, of trips
    parcels: int
    weight_kg: float
    seen: int
    is_eager: bool  # it starts with a recharge, even one that it does not need
    # Its shape, whenever it starts
    is_infeasible: bool
    has_stations: bool
    release_s: float
    idle_s: float  # loading before this gains nothing
    span_s: float
    forced_s: float
    loading_limit_s: float
    planned_wh: float  # used at the start, when its stations were chosen
    need_wh: float  # up to its first recharge
    end_wh: float  # used since its last one
    wh_per_kg: float
    flying_cost: float
    # Its place in the chain
    is_broken: bool
    loading_s: float
    start_wh: float
    back_s: float
    back_wh: float
    cost: float
    price: float  # of a second, to its own orders
    due_s: float  # the latest loading that makes no more of them late
    # What it would mean to be back later
    refill_s: float  # before the next trip
    slack_s: float
    back_limit_s: float
    back_due_s: float
    price_after: float
    tail_s: float
    end_s: float  # at the head of a ring, when the drone's day ends


class Totals(Row):
    cost: float
    ends_s: float
    broken: int
    trips: int
    free_count: int


class DroneRoutes(Bundle):
    router: Router
    drones: Ints  # those that fly from a depot
    kinds: int
    is_single_trip: bool
    has_energy: bool
    is_timed: bool
    is_plain: bool  # an offer's cost is exact
    bay_wait_s: float  # allowed for on each trip, for want of a queue
    pad_wait_s: float
    trips_left: Ints  # by drone, before any in its chain
    cursors: Ints  # by drone, a trip near the time that was looked at last
    kind_seen: Ints
    nodes: Table[Node]
    trips: Table[RouteTrip]  # the last is for trying things out
    free: Ints
    totals: Table[Totals]  # now, and as kept
    stamp: int
    scanned: Ints
    scanned_count: int
    choice: Table[Insertion]
    # The trip being tried
    trial: Ints
    reach_s: Floats
    forced_s: Floats
    # The stations that sequences of orders were given
    cache_keys: Ints
    cached_stops: IntGrid  # how many stops, then the stops
    # The journal
    kept_nodes: Table[Node]
    kept_trips: Table[RouteTrip]
    touched: Ints
    touched_count: int
    touches: Ints  # by trip: 0, 1 if its row is kept, or 2 if its visits are too
    # The best so far: each drone's orders, with -1 or, if it is eager, -2 after each trip
    best: Ints
    best_ends: Ints


def new_drone_routes(world: World) -> DroneRoutes:
    vehicles, orders, weights = world.vehicles, world.orders, world.weights
    drones = np.flatnonzero(~vehicles["is_truck"] & (vehicles["carrier"] == NONE))
    fleet, count = vehicles[drones], len(orders)
    trips = len(vehicles) + 2 * count + 2
    spends = fleet["model"] != EnergyModel.NONE
    has_energy = (spends & (np.isfinite(fleet["battery_wh"]) | (weights.energy_wh > 0))).any()
    time_weight = weights.lateness_s + weights.waiting_s + weights.early_s + weights.late
    has_time_cost = time_weight + weights.makespan_s > 0
    router = new_router(world)
    remembered = _REMEMBERED_ROUTES if len(router.stations) else 1
    return DroneRoutes(
        router=router,
        drones=drones,
        kinds=len(np.unique(fleet["kind"])),
        is_single_trip=(fleet["max_trips"] == 1).all(),
        has_energy=has_energy,
        is_timed=has_time_cost or world.has_deadlines,
        is_plain=not (has_energy or has_time_cost),
        trips_left=np.array(vehicles["max_trips"]),
        cursors=ints(len(vehicles)),
        kind_seen=ints(len(vehicles)),
        nodes=Node.table(count + trips),
        trips=RouteTrip.table(trips),
        free=ints(trips),
        totals=Totals.table(2),
        scanned=ints(trips),
        choice=Insertion.table(1),
        trial=ints(count + 1),
        reach_s=floats(count + 1),
        forced_s=floats(count + 1),
        cache_keys=ints(remembered),
        cached_stops=np.zeros((remembered, _LONGEST_REMEMBERED + 1), np.int64),
        kept_nodes=Node.table(count + trips),
        kept_trips=RouteTrip.table(trips),
        touched=ints(trips),
        touches=ints(trips),
        best=ints(2 * count),
        best_ends=ints(len(drones)),
    )


@kernel
def head_of(routes: DroneRoutes, trip: int) -> int:
    return len(routes.nodes) - len(routes.trips) + trip


@kernel
def keep_trip(routes: DroneRoutes, index: int) -> RouteTrip:
    """Gives the trip's row, ready to be changed."""
    if routes.touches[index] == 0:
        routes.touches[index], routes.kept_trips[index] = 1, routes.trips[index]
        routes.touched[routes.touched_count] = index
        routes.touched_count += 1
    return routes.trips[index]


@kernel
def keep_nodes(routes: DroneRoutes, index: int) -> RouteTrip:
    """Like `keep_trip`, where its visits change too."""
    trip = keep_trip(routes, index)
    if routes.touches[index] == 1:
        routes.touches[index], at = 2, head_of(routes, index)
        for _ in range(trip.count + 1):
            routes.kept_nodes[at] = routes.nodes[at]
            at = routes.nodes[at].after
    return trip


@kernel
def commit_drone_routes(routes: DroneRoutes) -> None:
    totals = routes.totals[0]
    for index in routes.touched[: routes.touched_count]:
        routes.touches[index] = 0
        if routes.trips[index].drone == NONE:
            routes.free[totals.free_count] = index
            totals.free_count += 1
    routes.touched_count, routes.totals[1] = 0, totals


@kernel
def undo_drone_routes(routes: DroneRoutes) -> None:
    for position in range(routes.touched_count):
        index = routes.touched[position]
        at = head_of(routes, index)
        for _ in range(routes.trips[index].count if routes.touches[index] == 2 else 0):
            at = routes.nodes[at].after
            routes.nodes[at].trip = NONE
    for position in range(routes.touched_count):
        index = routes.touched[position]
        routes.trips[index] = routes.kept_trips[index]
        if routes.touches[index] == 2:
            at = head_of(routes, index)
            for _ in range(routes.trips[index].count + 1):
                routes.nodes[at] = routes.kept_nodes[at]
                at = routes.nodes[at].after
        routes.touches[index] = 0
    routes.touched_count, routes.totals[0] = 0, routes.totals[1]

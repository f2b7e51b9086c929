"""The drones' routes as linked lists, with a journal to undo an iteration's changes.

A trip is a circular, doubly linked list of nodes. Node `i` is order `i`. Node `head_of(routes, t)`
is the head of trip `t`, and stands for the depot at both its ends.

A route is such a list of trips. Trip `d` is the head of the route of drone `d`. It is never flown:
its `back_s` and `back_wh` say when, and with how much battery used, the drone is first free.
"""

from enum import IntEnum

import numpy as np

from ....sim.jit.kernel import kernel
from ....sim.jit.records import NONE, Floats, IntGrid, Ints, Row, Table, floats, ints
from ....sim.jit.struct import Bundle
from ....sim.state.world import EnergyModel, World
from ...common.trip.router import Router, new_router
from ..state import Insertion, has_soft_windows

_CACHED_TRIPS = 1 << 15
_MOST_CACHED_STOPS = 30


class Journaled(IntEnum):
    """How much of a trip the journal has saved in this iteration."""

    NOTHING = 0
    ROW = 1
    ROW_AND_NODES = 2


class RouteNode(Row):
    """An order on a trip, or a trip's head, with what it takes to cost an insertion after it.

    If the trip starts to load at `loading_s`, the node's service starts at
    `max(loading_s + reach_s, forced_s)`.
    """

    place: int
    before: int  # the previous node
    after: int  # the next node
    trip: int  # NONE if the order is on none
    leg_m: float  # to the next node, by way of no station
    peak_before_kg: float  # the largest load up to and on that leg
    peak_after_kg: float  # the largest load from that leg on
    reach_s: float  # from the start of loading to its service, with no waiting
    forced_s: float  # the earliest that time windows let its service start
    service_s: float
    rest_s: float  # from the start of its service to the depot, with no waiting
    limit_s: float  # the latest start of its service that keeps the hard windows from here on
    loading_limit_s: float  # the latest start of loading that keeps those up to here
    # The energy of the leg that leaves it, linearised around its present load
    fixed_wh: float
    wh_per_m: float
    wh_per_kg_m: float
    wh_per_kg_before: float  # for more load on all the legs before that


class RouteTrip(Row):
    """A trip in a drone's route, or the head of a route.

    If it starts to load at `loading_s`, it is back at `max(loading_s + span_s, forced_s)`.
    """

    drone: int  # NONE if the row is not in use
    origin: int  # the place where it starts, which is where the one before it ends
    end: int
    before: int  # the previous trip
    after: int  # the next trip
    count: int  # of orders; at the head of a route, of trips
    parcels: int
    weight_kg: float
    seen: int  # the `stamp` of the last scan that visited it
    # What the search has chosen for it: see `choices.py` and `holds.py`
    forces_recharge: bool  # it starts with a recharge, even one that it does not need
    top_up: int  # a station that it ends by, to leave charge for the next trip; or NONE
    advance_s: float  # by which it may start before `best_start_s`
    yields_until_s: float  # it starts no sooner, so that another drone can load first
    # Its profile, which holds whenever it starts: see `profile.py`
    is_infeasible: bool  # by its load or its energy
    has_stations: bool
    starts_full: bool  # its times count on that
    best_start_s: float  # of loading, for its own orders' soft windows
    ready_s: float  # when its last order is released
    release_s: float  # the same, or the end of a hold
    idle_s: float  # loading before this, or before `release_s`, gains nothing
    span_s: float  # from the start of loading to its return, with no waiting
    forced_s: float  # the earliest that time windows let it return
    loading_limit_s: float  # the latest start of loading that keeps its hard windows
    planned_wh: float  # used at the start, as assumed when its stations were chosen
    need_wh: float  # up to its first recharge
    end_wh: float  # used since its last one
    wh_per_kg: float  # for more load on all its legs
    flying_cost: float
    # Its schedule in the route: see `timing.py`
    is_broken: bool  # it is infeasible, or breaks a limit on time or energy as scheduled
    loading_s: float
    start_wh: float  # used by then
    back_s: float
    back_wh: float  # used by then
    cost: float  # of its flying and of its orders' times
    price: float  # of a second's delay, to its own orders
    due_s: float  # the latest start of loading that makes no more of them late
    # What a later return would do to the trips after it
    refill_s: float  # the recharge before the next trip
    slack_s: float  # the delay that the next trip would not notice
    back_limit_s: float  # the latest return that keeps them feasible
    back_due_s: float  # the latest that makes no more of their orders late
    price_after: float  # of a second beyond `slack_s`
    tail_s: float  # their duration with no waiting, if the makespan counts
    end_s: float  # at the head of a route, when the drone's day ends


class KeptChoices(Row):
    """Those of a trip of the best solution, in the row of its first order."""

    forces_recharge: bool
    top_up: int
    yields_until_s: float


class Totals(Row):
    """Sums over all the routes, which every edit keeps up to date."""

    cost: float
    ends_s: float  # of the drones' days
    broken: int  # trips
    trips: int
    free_count: int  # of `DroneRoutes.free`


class DroneRoutes(Bundle):
    """The routes of all the drones that fly from depots, and the working space to edit them."""

    router: Router  # chooses a trip's stations
    drones: Ints  # those that fly from a depot
    kinds: int  # how many different ones there are among them
    is_single_trip: bool  # no drone may fly a second trip
    has_energy: bool  # energy is limited, or has a cost
    is_timed: bool  # time is limited, or has a cost
    has_soft_windows: bool  # an order can be early, at a cost
    may_top_up: bool  # there are stations, and later trips that a recharge could delay
    may_yield: bool  # the engine times the trials, and drones queue to load
    has_exact_estimates: bool  # so that candidates need no full evaluation
    bay_wait_s: float  # an allowance on each trip, in place of the real queue
    pad_wait_s: float  # the same, on each recharge
    trips_left: Ints  # by drone, the most trips that its route may have
    cursors: Ints  # by drone, where `last_trip_by` last stopped
    kind_seen: Ints  # by kind, the `stamp` of the last scan that tried an unused drone
    nodes: Table[RouteNode]  # the orders, then the trips' heads
    trips: Table[RouteTrip]  # the routes' heads, the trips, and a last row for trials
    free: Ints  # a stack of the rows of `trips` that are not in use
    totals: Table[Totals]  # now, and before this iteration
    stamp: int  # each scan takes a new one, so that `seen` never needs clearing
    scanned: Ints  # the trips that `try_near_trips` last visited
    scanned_count: int
    choice: Table[Insertion]  # one row, filled by `best_drone_insertion`
    chosen_advance_s: float  # that goes with it
    # The trip being evaluated: its orders, and their times as in `RouteNode`
    trial: Ints
    reach_s: Floats
    forced_s: Floats
    # By trip, for `holds.py`
    starts_s: Floats
    advances_s: Floats
    # A hash table of the stations that sequences of orders were given
    cache_keys: Ints
    cached_stops: IntGrid  # how many stops, then the stops
    # The journal: rows as they were before this iteration
    kept_nodes: Table[RouteNode]
    kept_trips: Table[RouteTrip]
    touched: Ints  # the trips that it holds
    touched_count: int
    touches: Ints  # by trip, a `Journaled`
    # The best solution: each drone's orders, with a negative separator after each trip
    best: Ints
    best_choices: Table[KeptChoices]
    best_ends: Ints  # by position in `drones`, where its part of `best` ends


def new_drone_routes(world: World) -> DroneRoutes:
    """Allocate the tables. `recall_drone_routes` must set up the routes before any edit."""
    vehicles = world.vehicles
    orders = world.orders
    weights = world.weights
    drones = np.flatnonzero(~vehicles["is_truck"] & (vehicles["carrier"] == NONE))
    fleet = vehicles[drones]
    count = len(orders)
    # A trip that is emptied keeps its row until the commit, so an order may need two.
    trips = len(vehicles) + 2 * count + 2
    spends = fleet["model"] != EnergyModel.NONE
    has_energy = (spends & (np.isfinite(fleet["battery_wh"]) | (weights.energy_wh > 0))).any()
    time_weight = weights.lateness_s + weights.waiting_s + weights.early_s + weights.late
    has_time_cost = time_weight + weights.makespan_s > 0
    is_timed = has_time_cost or world.has_deadlines
    is_single_trip = (fleet["max_trips"] == 1).all()
    router = new_router(world)
    cache_size = _CACHED_TRIPS if len(router.stations) else 1
    return DroneRoutes(
        router=router,
        drones=drones,
        kinds=len(np.unique(fleet["kind"])),
        is_single_trip=is_single_trip,
        has_soft_windows=has_soft_windows(world),
        may_top_up=len(router.stations) > 0 and is_timed and not is_single_trip,
        has_energy=has_energy,
        is_timed=is_timed,
        has_exact_estimates=not (has_energy or has_time_cost),
        trips_left=np.array(vehicles["max_trips"]),
        cursors=ints(len(vehicles)),
        kind_seen=ints(len(vehicles)),
        nodes=RouteNode.table(count + trips),
        trips=RouteTrip.table(trips),
        free=ints(trips),
        totals=Totals.table(2),
        scanned=ints(trips),
        choice=Insertion.table(1),
        trial=ints(count + 2),
        reach_s=floats(count + 1),
        forced_s=floats(count + 1),
        starts_s=floats(trips),
        advances_s=floats(trips),
        cache_keys=ints(cache_size),
        cached_stops=np.zeros((cache_size, _MOST_CACHED_STOPS + 1), np.int64),
        kept_nodes=RouteNode.table(count + trips),
        kept_trips=RouteTrip.table(trips),
        touched=ints(trips),
        touches=ints(trips),
        best=ints(2 * count),
        best_choices=KeptChoices.table(count),
        best_ends=ints(len(drones)),
    )


@kernel
def head_of(routes: DroneRoutes, trip: int) -> int:
    """The node that stands for the depot on this trip."""
    return len(routes.nodes) - len(routes.trips) + trip


@kernel
def is_route_head(routes: DroneRoutes, trip: int) -> bool:
    """Whether a row of `trips` is the head of a route. There is one for each vehicle."""
    return trip < len(routes.cursors)


@kernel
def journal_trip(routes: DroneRoutes, index: int) -> RouteTrip:
    """Save a trip's row for an undo, once in an iteration. Return the row, ready to be changed."""
    if routes.touches[index] == Journaled.NOTHING:
        routes.touches[index] = Journaled.ROW
        routes.kept_trips[index] = routes.trips[index]
        routes.touched[routes.touched_count] = index
        routes.touched_count += 1
    return routes.trips[index]


@kernel
def journal_nodes(routes: DroneRoutes, index: int) -> RouteTrip:
    """Like `journal_trip`, for a trip whose nodes will change too."""
    trip = journal_trip(routes, index)
    if routes.touches[index] == Journaled.ROW:
        routes.touches[index] = Journaled.ROW_AND_NODES
        at = head_of(routes, index)
        for _ in range(trip.count + 1):
            routes.kept_nodes[at] = routes.nodes[at]
            at = routes.nodes[at].after
    return trip


@kernel
def commit_drone_routes(routes: DroneRoutes) -> None:
    """Keep the changes: clear the journal, and free the rows of the trips that were emptied."""
    totals = routes.totals[0]
    for index in routes.touched[: routes.touched_count]:
        routes.touches[index] = Journaled.NOTHING
        if routes.trips[index].drone == NONE:
            routes.free[totals.free_count] = index
            totals.free_count += 1
    routes.touched_count = 0
    routes.totals[1] = totals


@kernel
def undo_drone_routes(routes: DroneRoutes) -> None:
    """Restore the routes from the journal, as they were at the last commit."""
    for position in range(routes.touched_count):
        index = routes.touched[position]
        if routes.touches[index] == Journaled.ROW_AND_NODES:
            # Orders that were pending before have no saved node, so first take all off the trip.
            at = head_of(routes, index)
            for _ in range(routes.trips[index].count):
                at = routes.nodes[at].after
                routes.nodes[at].trip = NONE
    for position in range(routes.touched_count):
        index = routes.touched[position]
        routes.trips[index] = routes.kept_trips[index]
        if routes.touches[index] == Journaled.ROW_AND_NODES:
            at = head_of(routes, index)
            for _ in range(routes.trips[index].count + 1):
                routes.nodes[at] = routes.kept_nodes[at]
                at = routes.nodes[at].after
        routes.touches[index] = Journaled.NOTHING
    routes.touched_count = 0
    routes.totals[0] = routes.totals[1]

"""The tentative schedule: each drone's next trips, and a journal to undo changes to them."""

import math
from collections.abc import Mapping
from enum import IntEnum

import numpy as np

from ....sim.jit.kernel import kernel
from ....sim.jit.records import NONE, Floats, IntGrid, Ints, Row, Table, floats, ints
from ....sim.jit.struct import Bundle
from ....sim.state.day import Day
from ....sim.state.order_pool import Pool, new_pool
from ...common.rng import Rng, new_rng
from ...common.sequences import copy_row
from ..dispatcher import DispatchState, Rule, new_dispatch_state, reset_dispatch_state
from .parameters import Parameters

MOST_TRIPS = 10  # in one drone's route
MOST_MOVED = 12  # orders, in one change
SMALL_FLEET = 16  # up to this size, an order is tried on every drone
_MOST_STOPS = 200  # in one route

Reaches = np.ndarray[tuple[int, int], np.dtype[np.int8]]


class Reachable(IntEnum):
    """Whether a kind of drone can fly an order alone, on a full battery."""

    NEVER = 0
    DIRECTLY = 1
    THROUGH_STATIONS = 2


class TentativeRoute(Row):
    """One drone's tentative trips. `Schedule.stops` lists their orders, with NONE after each."""

    stop_count: int
    trip_count: int
    cost: float
    end_s: float
    # How it starts, as of the decision `updated_at`
    updated_at: int
    place: int
    free_s: float
    used_wh: float
    trips_left: int
    price: float  # of a second of this drone's time
    bay_free_s: float
    pad_free_s: float
    can_recharge: bool
    recharges_freely: bool  # spares are not short
    energy_margin: float  # the factor by which noise and wind may raise a trip's energy
    alarm_wh: float  # beyond this the drone would divert
    # Its latest answer
    asked_s: float
    answered_trip: int  # a hash of its first trip then
    sent_back_s: float  # when it was expected back, with the queues that were known


class TentativeTrip(Row):
    first: int  # in the route's stops
    end: int  # its landing
    # The drone before it
    free_s: float
    used_wh: float
    cost_before: float
    # The trip itself
    weight_kg: float
    parcels: int
    recharges: bool  # first
    ready_s: float  # when it would ask for a bay
    loading_s: float
    price: float  # of a second, with its discount


class StopTimes(Row):
    """What the quick estimate of an insertion before a stop needs."""

    leg_m: float  # to the stop
    before_s: float  # when that leg starts
    delay_cost: float  # of a second, to this stop and all after it


class KindDemand(Row):
    """The recent arrivals for each drone of one kind, as decaying sums."""

    recent: float
    long_run: float
    declined_s: float  # when one of them last found no work


class Insertion(Row):
    estimate: float
    drone: int
    trip: int
    position: int  # in the route's stops
    is_new_trip: bool


class KeptRoute(Row):
    drone: int
    stop_count: int
    cost: float


class Schedule(Bundle):
    dispatch: DispatchState
    parameters: Parameters
    rng: Rng
    routes: Table[TentativeRoute]
    stops: IntGrid  # by drone
    stop_times: Table[StopTimes]  # by drone, then position
    trips: Table[TentativeTrip]  # by drone, then trip, with one more for the route's end
    owner: Ints  # by order, the drone whose route has it, or NONE
    deferred: Pool  # the waiting orders that are on no route
    reachable: Reaches  # by kind and order
    solo_s: Floats  # by order, the quickest trip to it alone

    # This decision
    decisions: int
    asking: int
    second_cost: float  # what the objective charges for a second's delay to a late order
    log_price: float  # the part that all kinds of drone share
    flight_spread: float
    deferred_until_s: float
    may_defer: bool  # the fleet has trips enough for the orders that it leaves for later

    # What has been seen of the day
    seen_version: int  # of the day's pool
    seen_lost: int
    seen_hour: int
    first_s: float
    demand_s: float  # when the sums were last decayed
    demand: Table[KindDemand]
    kind_sizes: Ints
    arrival_rate: float
    arrivals: float  # a decaying sum
    screened: int
    trip_s: float  # a running mean of the trips to one order
    work_s: float  # and of the time that each order has taken
    trips_left: int  # of the whole fleet
    sent_s: float
    pad_free_s: Floats  # by site
    woken: int  # the last idle drone that was woken in turn at this instant

    # Working space
    reach_s: Floats  # by position on a trip: from take-off to its service, with no waiting
    forced_s: Floats  # and the earliest that windows let that be
    trial: Ints
    candidates: Ints  # drones
    candidate_count: int
    insertions: Table[Insertion]
    insertion_count: int
    nearby: Ints  # orders
    # The change in progress
    moved: Ints  # orders
    moved_from: Ints  # their owners before it
    moved_count: int
    kept: Table[KeptRoute]
    kept_stops: IntGrid
    kept_count: int


def new_schedule(day: Day, parameters: Mapping[str, float]) -> Schedule:
    world, dispatch = day.world, new_dispatch_state(day, Rule.FIFO)
    orders, fleet, kinds = len(world.orders), len(world.vehicles), len(dispatch.kinds)
    room, most_kept = min(orders, _MOST_STOPS) + MOST_TRIPS + 2, 2 * MOST_MOVED + 2
    return Schedule(
        dispatch=dispatch,
        parameters=Parameters(**parameters),
        rng=new_rng(0),
        routes=TentativeRoute.table(fleet),
        stops=np.zeros((fleet, room), np.int64),
        stop_times=StopTimes.table(fleet * room),
        trips=TentativeTrip.table(fleet * (MOST_TRIPS + 1)),
        owner=ints(orders),
        deferred=new_pool(world, orders),
        reachable=np.zeros((kinds, orders), np.int8),
        solo_s=floats(orders),
        demand=KindDemand.table(kinds),
        kind_sizes=np.bincount(dispatch.kind_of, minlength=kinds),
        pad_free_s=floats(len(world.sites)),
        reach_s=floats(room),
        forced_s=floats(room),
        trial=ints(2 * room),
        candidates=ints(2 * SMALL_FLEET),
        insertions=Insertion.table(2 * SMALL_FLEET * (room + MOST_TRIPS + 1)),
        nearby=ints(2 * MOST_MOVED),
        moved=ints(MOST_MOVED),
        moved_from=ints(MOST_MOVED),
        kept=KeptRoute.table(most_kept),
        kept_stops=np.zeros((most_kept, room), np.int64),
    )


def reset_schedule(schedule: Schedule) -> None:
    """Forget the day so far."""
    reset_dispatch_state(schedule.dispatch)
    schedule.rng.counter = np.uint64(0)
    schedule.routes[:] = TentativeRoute.table(1, asked_s=-math.inf)
    schedule.demand[:] = KindDemand.table(1, declined_s=-math.inf)
    schedule.owner[:], schedule.pad_free_s[:] = NONE, 0.0
    schedule.deferred.nodes["first"], schedule.deferred.waiting = NONE, 0
    schedule.decisions, schedule.screened, schedule.arrivals = 0, 0, 0.0
    schedule.seen_version, schedule.seen_lost, schedule.seen_hour = 0, 0, NONE
    schedule.first_s, schedule.demand_s, schedule.sent_s = math.inf, -math.inf, 0.0
    schedule.trip_s, schedule.work_s = 1.0, 1.0
    schedule.trips_left = int(schedule.dispatch.day.world.vehicles["max_trips"].sum())
    schedule.moved_count, schedule.kept_count = 0, 0


@kernel
def trip_of(schedule: Schedule, drone: int, number: int) -> TentativeTrip:
    return schedule.trips[drone * (MOST_TRIPS + 1) + number]


@kernel
def times_of(schedule: Schedule, drone: int, position: int) -> StopTimes:
    return schedule.stop_times[drone * schedule.stops.shape[1] + position]


@kernel
def keep_route(schedule: Schedule, drone: int) -> None:
    """Call before changing a route, so that the change can be undone."""
    for index in range(schedule.kept_count):
        if schedule.kept[index].drone == drone:
            return
    kept, route = schedule.kept[schedule.kept_count], schedule.routes[drone]
    kept.drone, kept.stop_count, kept.cost = drone, route.stop_count, route.cost
    copy_row(schedule.stops[drone, : route.stop_count], schedule.kept_stops[schedule.kept_count])
    schedule.kept_count += 1

"""The tentative schedule: each drone's next trips, and a journal to undo changes to them."""

import math
from collections.abc import Mapping

import numpy as np

from ....sim.jit.kernel import kernel
from ....sim.jit.records import NONE, Floats, IntGrid, Ints, Row, Table, floats, ints
from ....sim.jit.struct import Bundle
from ....sim.state.day import Day
from ....sim.state.order_pool import Pool, new_pool
from ...common.rng import Rng, new_rng
from ...common.sequences import copy_row
from ...policies.fleet.state import FleetState, new_fleet_state, own_values, reset_fleet_state
from .parameters import ScheduleParameters

MOST_TRIPS = 10  # in one drone's route
MOST_MOVED = 12  # orders, in one change
SMALL_FLEET = 16  # up to this size, an order is tried on every drone
_MOST_STOPS = 200  # in one route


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
    refill_s_per_wh: float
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
    fleet: FleetState
    parameters: ScheduleParameters
    iterations: int  # at most, in one decision
    rng: Rng
    routes: Table[TentativeRoute]
    stops: IntGrid  # by drone
    stop_times: Table[StopTimes]  # by drone, then position
    trips: Table[TentativeTrip]  # by drone, then trip, with one more for the route's end
    owner: Ints  # by order, the drone whose route has it, or NONE
    deferred: Pool  # the waiting orders that are on no route
    declined_s: Floats  # by kind, when one of those drones last found no work

    # This decision
    decisions: int
    asking: int
    deferred_until_s: float
    may_defer: bool  # the fleet has trips enough for the orders that it leaves for later

    # What has been seen of the day
    seen_lost: int
    seen_hour: int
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


def new_schedule(day: Day, parameters: Mapping[str, float], iterations: int) -> Schedule:
    world, fleet = day.world, new_fleet_state(day, parameters)
    orders, drones = len(world.orders), len(world.vehicles)
    room, most_kept = min(orders, _MOST_STOPS) + MOST_TRIPS + 2, 2 * MOST_MOVED + 2
    return Schedule(
        fleet=fleet,
        parameters=ScheduleParameters(**own_values(ScheduleParameters, parameters)),
        iterations=iterations,
        rng=new_rng(0),
        routes=TentativeRoute.table(drones),
        stops=np.zeros((drones, room), np.int64),
        stop_times=StopTimes.table(drones * room),
        trips=TentativeTrip.table(drones * (MOST_TRIPS + 1)),
        owner=ints(orders),
        deferred=new_pool(world, orders),
        declined_s=floats(len(fleet.kinds)),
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
    reset_fleet_state(schedule.fleet)
    schedule.rng.counter = np.uint64(0)
    schedule.routes[:] = TentativeRoute.table(1, asked_s=-math.inf)
    schedule.owner[:], schedule.declined_s[:] = NONE, -math.inf
    schedule.deferred.nodes["first"], schedule.deferred.waiting = NONE, 0
    schedule.decisions, schedule.seen_lost, schedule.seen_hour = 0, 0, NONE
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

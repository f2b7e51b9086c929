"""Brings the schedule level with the day: new orders, drones' delays, failures and cancellations."""

import math

from ....sim.jit.kernel import kernel
from ....sim.jit.records import NONE
from ....sim.physics.distance import distance_m
from ....sim.physics.leg import leg_s
from ....sim.state.order_pool import Rank, is_waiting, next_order, scan, take
from ....sim.uncertainty.wind import is_windy
from ...common.trip.router import Feasibility
from ...common.trip.stations import route_trip
from ..dispatcher import depart_next
from .changes import file_order
from .costs import evaluate_route
from .forecast import count_arrival, decay_demand, set_prices
from .insertion import drop_unowned, insert
from .schedule import SMALL_FLEET, Reachable, Schedule, trip_of
from .starts import update_start

_MOST_PLACED_AT_ONCE = 8  # With more new orders, all are deferred and then taken by urgency.
_MOST_RECALLED = 24  # deferred orders, in one decision
_MOST_MISSES = 2


@kernel
def _screen(schedule: Schedule, order: int) -> bool:
    """Note which kinds of drone could fly an order alone. One that none ever can stops waiting."""
    dispatch, router = schedule.dispatch, schedule.dispatch.router
    dispatch.trial[0], quickest_s = order, math.inf
    for kind in range(len(dispatch.kinds)):
        depart_next(dispatch, dispatch.kinds[kind], dispatch.now_s, 0.0)
        reachable = Reachable.NEVER
        if route_trip(router, dispatch.trial[:1]) == Feasibility.OK:
            reachable = Reachable.DIRECTLY if router.stop_count == 1 else Reachable.THROUGH_STATIONS
            flight_s = leg_s(
                router.world.vehicles[router.drone], distance_m(router.world, router.origin, order)
            )
            waited_s = max(router.world.orders[order].earliest_s - router.takeoff_s - flight_s, 0.0)
            quickest_s = min(quickest_s, router.back_s - dispatch.now_s - waited_s)
        schedule.reachable[kind, order] = reachable.value
    schedule.solo_s[order] = max(quickest_s, 1.0)
    if quickest_s == math.inf:
        take(dispatch.day.pool, order)
    return quickest_s < math.inf


@kernel
def _repair(schedule: Schedule, drone: int) -> None:
    """Drop a route's cancelled orders, and defer those of any trip that has become infeasible."""
    route, pool = schedule.routes[drone], schedule.dispatch.day.pool
    for order in schedule.stops[drone, : route.stop_count]:
        if order != NONE and not is_waiting(pool, int(order)):
            schedule.owner[order], route.updated_at = NONE, 0
    if route.updated_at == 0:
        drop_unowned(schedule, drone)
    update_start(schedule, drone)
    while route.cost == math.inf:
        trip = trip_of(schedule, drone, route.trip_count)
        for order in schedule.stops[drone, trip.first : trip.end]:
            schedule.owner[order] = NONE
            file_order(schedule, int(order))
        drop_unowned(schedule, drone)
        evaluate_route(schedule, drone)


@kernel
def _place(schedule: Schedule, order: int) -> bool:
    is_placed = insert(schedule, order, True)
    schedule.kept_count = 0
    file_order(schedule, order)
    return is_placed


@kernel
def _recall_deferred(schedule: Schedule, rank: Rank) -> None:
    """Try the deferred orders in turn: a few, or as many as it takes to find the asking drone one."""
    day, deferred, route = (
        schedule.dispatch.day,
        schedule.deferred,
        schedule.routes[schedule.asking],
    )
    kind, tried, misses = schedule.dispatch.kind_of[schedule.asking], 0, 0
    scan(day.world, deferred, rank, route.place, math.inf)
    while True:
        needs_work = route.trip_count == 0 and route.trips_left > 0 and rank == Rank.URGENCY
        if (tried >= _MOST_RECALLED or misses >= _MOST_MISSES) and not needs_work:
            return
        order = next_order(day.world, deferred)
        if order == NONE:
            return
        tried += 1
        if tried > _MOST_RECALLED and schedule.reachable[kind, order] == Reachable.NEVER.value:
            continue
        if not is_waiting(day.pool, order):
            take(deferred, order)
        elif not _place(schedule, order):
            if _screen(schedule, order):
                misses += schedule.reachable[kind, order] != Reachable.NEVER.value
            else:
                take(deferred, order)


@kernel
def _has_fleet_changed(schedule: Schedule) -> bool:
    """Whether a drone has been lost, or the wind has changed, since this was last asked."""
    day = schedule.dispatch.day
    hour = int(schedule.dispatch.now_s // 3600) if is_windy(day) else 0
    has_changed = day.drones_lost != schedule.seen_lost or hour != schedule.seen_hour
    schedule.seen_lost, schedule.seen_hour = day.drones_lost, hour
    return has_changed


@kernel
def update_schedule(schedule: Schedule) -> None:
    pool, first = schedule.dispatch.day.pool, schedule.seen_version
    schedule.decisions, schedule.seen_version = schedule.decisions + 1, pool.version
    decay_demand(schedule)
    for version in range(first, pool.version):
        order = pool.added[version % len(pool.added)]
        if is_waiting(pool, order) and _screen(schedule, order):
            count_arrival(schedule, order)
    set_prices(schedule)
    _repair(schedule, schedule.asking)
    is_small = len(schedule.routes) <= SMALL_FLEET and pool.waiting > 0
    if _has_fleet_changed(schedule) or is_small:
        for drone in range(len(schedule.routes)):
            _repair(schedule, drone)
    for version in range(first, pool.version):
        order = pool.added[version % len(pool.added)]
        if is_waiting(pool, order) and pool.version - first > _MOST_PLACED_AT_ONCE:
            file_order(schedule, order)
        elif is_waiting(pool, order):
            _place(schedule, order)
    for rank in (Rank.URGENCY, Rank.DISTANCE):
        if schedule.deferred.waiting > 0:
            _recall_deferred(schedule, rank)

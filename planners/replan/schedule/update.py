"""Brings the schedule up to date: new orders, drones' delays, failures and cancellations."""

import math

from ....sim.jit.kernel import kernel
from ....sim.jit.records import NONE
from ....sim.state.order_pool import Rank, is_waiting, next_order, scan, take
from ....sim.uncertainty.wind import is_windy, wind_period
from ...policies.fleet.demand import added_order, count_arrivals, update_prices, working_drones
from ...policies.fleet.orders import can_fly, screen
from .changes import file_order
from .costs import evaluate_route
from .insertion import drop_unowned, insert
from .starts import update_start
from .state import SMALL_FLEET, Schedule, trip_of

_MOST_PLACED_AT_ONCE = 8  # With more new orders, all are deferred and then taken by urgency.
_MOST_RECALLED = 24  # deferred orders, in one decision
_MOST_MISSES = 2


@kernel
def _repair(schedule: Schedule, drone: int) -> None:
    """Drop a route's cancelled orders, and defer those of any trip that has become infeasible."""
    route, pool = schedule.routes[drone], schedule.fleet.dispatch.day.pool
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
    """Try a few deferred orders in turn, or as many as it takes to find the asking drone one."""
    day, deferred, route = (
        schedule.fleet.dispatch.day,
        schedule.deferred,
        schedule.routes[schedule.asking],
    )
    kind, tried, misses = schedule.fleet.dispatch.kind_of[schedule.asking], 0, 0
    scan(day.world, deferred, rank, route.place, math.inf)
    while True:
        needs_work = route.trip_count == 0 and route.trips_left > 0 and rank == Rank.URGENCY
        if (tried >= _MOST_RECALLED or misses >= _MOST_MISSES) and not needs_work:
            return
        order = next_order(day.world, deferred)
        if order == NONE:
            return
        tried += 1
        if tried > _MOST_RECALLED and not can_fly(schedule.fleet, kind, order):
            continue
        if not is_waiting(day.pool, order):
            take(deferred, order)
        elif not _place(schedule, order):
            if screen(schedule.fleet, order):
                misses += can_fly(schedule.fleet, kind, order)
            else:
                take(deferred, order)


@kernel
def _has_fleet_changed(schedule: Schedule) -> bool:
    """Whether a drone has been lost, or the wind has changed, since this was last asked."""
    day = schedule.fleet.dispatch.day
    hour = wind_period(day, schedule.fleet.dispatch.now_s) if is_windy(day) else 0
    has_changed = day.drones_lost != schedule.seen_lost or hour != schedule.seen_hour
    schedule.seen_lost, schedule.seen_hour = day.drones_lost, hour
    return has_changed


@kernel
def _set_deferral(schedule: Schedule) -> None:
    """Work out how long an order that is on no route would wait."""
    fleet, day, tuned = schedule.fleet, schedule.fleet.dispatch.day, schedule.parameters
    drones = working_drones(schedule.fleet)
    wait_s = tuned.deferral_trips * fleet.trip_s
    wait_s += tuned.deferral_per_backlog * day.pool.waiting / drones * fleet.work_s
    schedule.deferred_until_s = fleet.dispatch.now_s + wait_s
    schedule.may_defer = fleet.trips_left > min(day.pool.waiting, 3 * drones)


@kernel
def update_schedule(schedule: Schedule, now_s: float) -> None:
    pool, first = schedule.fleet.dispatch.day.pool, count_arrivals(schedule.fleet, now_s)
    schedule.decisions += 1
    update_prices(schedule.fleet, pool.waiting)
    _set_deferral(schedule)
    _repair(schedule, schedule.asking)
    is_small = len(schedule.routes) <= SMALL_FLEET and pool.waiting > 0
    if _has_fleet_changed(schedule) or is_small:
        for drone in range(len(schedule.routes)):
            _repair(schedule, drone)
    for version in range(first, pool.version):
        order = added_order(schedule.fleet.dispatch.day, version)
        if is_waiting(pool, order) and pool.version - first > _MOST_PLACED_AT_ONCE:
            file_order(schedule, order)
        elif is_waiting(pool, order):
            _place(schedule, order)
    for rank in (Rank.URGENCY, Rank.DISTANCE):
        if schedule.deferred.waiting > 0:
            _recall_deferred(schedule, rank)

"""One tentative change to the schedule: take orders out, put them back, and keep it or undo it."""

import math

from ....sim.jit.kernel import kernel, shared_kernel
from ....sim.jit.records import NONE
from ....sim.physics.turnaround import Start
from ....sim.state.order_pool import is_waiting, put, take
from ...common.rng import below, uniform
from ...common.sequences import copy_row
from ...policies.dispatcher import holds
from .costs import deferral_cost, evaluate_route, route_cost
from .insertion import drop_unowned, insert
from .starts import update_start
from .state import MOST_MOVED, Schedule, keep_route, trip_of

Span = tuple[int, int]  # of positions in a route


@kernel
def take_out(schedule: Schedule, order: int) -> None:
    """Add an order, scheduled or deferred, to those that `reinsert` will place."""
    drone, count = schedule.owner[order], schedule.moved_count
    if count == MOST_MOVED or holds(schedule.moved[:count], order):
        return
    if drone != NONE:
        update_start(schedule, drone)
        if schedule.routes[drone].cost == math.inf:
            return
        keep_route(schedule, drone)
    schedule.moved[count], schedule.moved_from[count] = order, drone
    schedule.moved_count, schedule.owner[order] = count + 1, NONE


@kernel
def file_order(schedule: Schedule, order: int) -> None:
    """Have the pool of deferred orders hold this one if, and only if, it is on no route."""
    is_listed = is_waiting(schedule.deferred, order)
    if schedule.owner[order] == NONE and not is_listed:
        put(schedule.deferred, order)
    elif schedule.owner[order] != NONE and is_listed:
        take(schedule.deferred, order)


@kernel
def _set_owners(schedule: Schedule, drone: int) -> None:
    for order in schedule.stops[drone, : schedule.routes[drone].stop_count]:
        if order != NONE:
            schedule.owner[order] = drone


@kernel
def _undo(schedule: Schedule) -> None:
    for order in schedule.moved[: schedule.moved_count]:
        schedule.owner[order] = NONE
    for index in range(schedule.kept_count):
        kept = schedule.kept[index]
        route = schedule.routes[kept.drone]
        if (
            route.cost != kept.cost
            or route.stop_count != kept.stop_count
            or not _is_as_kept(schedule, index)
        ):
            route.stop_count = kept.stop_count
            copy_row(schedule.kept_stops[index, : kept.stop_count], schedule.stops[kept.drone])
            evaluate_route(schedule, kept.drone)
        _set_owners(schedule, kept.drone)


@kernel
def _is_as_kept(schedule: Schedule, index: int) -> bool:
    kept = schedule.kept[index]
    for position in range(kept.stop_count):
        if schedule.stops[kept.drone, position] != schedule.kept_stops[index, position]:
            return False
    return True


@kernel
def settle(schedule: Schedule, allowance: float) -> float:
    """Keep the change if it adds less than `allowance`, or else undo it. Gives what it added."""
    added = 0.0
    for kept in schedule.kept[: schedule.kept_count]:
        added += schedule.routes[kept.drone].cost - kept.cost
    for index in range(schedule.moved_count):
        order = schedule.moved[index]
        was_deferred, is_deferred = (
            schedule.moved_from[index] == NONE,
            schedule.owner[order] == NONE,
        )
        if was_deferred != is_deferred:
            added += (1 if is_deferred else -1) * deferral_cost(schedule, order)
    if added < allowance:
        for index in range(schedule.kept_count):
            _set_owners(schedule, schedule.kept[index].drone)
        for order in schedule.moved[: schedule.moved_count]:
            file_order(schedule, int(order))
    else:
        _undo(schedule)
        added = 0.0
    schedule.moved_count, schedule.kept_count = 0, 0
    return added


@shared_kernel
def reinsert(schedule: Schedule, is_shuffled: bool, allowance: float) -> float:
    """Place the orders that were taken out, and `settle`."""
    for index in range(schedule.kept_count):
        drop_unowned(schedule, schedule.kept[index].drone)
        evaluate_route(schedule, schedule.kept[index].drone)
    count = schedule.moved_count
    start = below(schedule.rng, count) if is_shuffled else 0
    is_reversed = is_shuffled and uniform(schedule.rng) < 0.5
    for step in range(count):
        index = (start + (count - step if is_reversed else step)) % count
        insert(schedule, schedule.moved[index], False)
    return settle(schedule, allowance)


@kernel
def _splice(schedule: Schedule, at: int, drone: int, span: Span, donor: int, given: Span) -> int:
    """Write in `trial`, from `at` on, the drone's stops with a span replaced by the donor's."""
    for source, first, end in (
        (drone, 0, span[0]),
        (donor, given[0], given[1]),
        (drone, span[1], schedule.routes[drone].stop_count),
    ):
        copy_row(schedule.stops[source, first:end], schedule.trial[at:])
        at += end - first
    return at


@kernel
def trips_span(schedule: Schedule, drone: int, first: int, count: int) -> Span:
    """The positions of some trips in a row, as far as the route has them."""
    last = schedule.routes[drone].trip_count
    first_trip, after = (
        trip_of(schedule, drone, min(first, last)),
        trip_of(schedule, drone, min(first + count, last)),
    )
    return first_trip.first, after.first


@shared_kernel
def exchange(
    schedule: Schedule, one: int, span: Span, other: int, other_span: Span, allowance: float
) -> float:
    """Swap two drones' trips, if that adds less than `allowance`. Gives what it added."""
    middle = _splice(schedule, 0, one, span, other, other_span)
    end = _splice(schedule, middle, other, other_span, one, span)
    if max(middle, end - middle) > schedule.stops.shape[1]:
        return 0.0
    added = -schedule.routes[one].cost - schedule.routes[other].cost
    if added == -math.inf:
        return 0.0
    for drone, first, last in ((one, 0, middle), (other, middle, end)):
        route = schedule.routes[drone]
        start = Start(route.place, route.free_s, route.used_wh)
        added += route_cost(schedule, drone, schedule.trial[first:last], 0, start, False)
        if not added < allowance:
            return 0.0
    for drone, first, last in ((one, 0, middle), (other, middle, end)):
        copy_row(schedule.trial[first:last], schedule.stops[drone])
        schedule.routes[drone].stop_count = last - first
        _set_owners(schedule, drone)
        evaluate_route(schedule, drone)
    return added

"""Changes that the routes' own estimates would not propose, since those know no queues."""

import math

from ...sim.jit.kernel import kernel, shared_kernel
from ...sim.jit.records import NONE, Row, Table
from ..common.rng import below, uniform
from ..common.trip.timing import first_choice, held_until_s, may_take
from .editing import copy_into, note_change, remove_marked, splice, time_or_cut
from .insertion import timed_cost
from .state import Routes, add_pending, end_of_trip, first_of_trip, node_at

_TRIES = 12  # at a feasible position
_NEW_TRIPS = 0.4  # the share of them on a trip of the order's own
_NEAR_IN_TIME = 0.7  # the share near the time when the order is released
_JUST_AFTER_S = 1e-3
_ADVANCED_TRIPS = 8.0


class FlownTrip(Row):
    """As the engine flew it. It is kept for each of its orders."""

    loading_s: float
    loaded_s: float
    ended_s: float


@kernel
def _random_routed_order(routes: Routes) -> int:
    order = below(routes.rng, len(routes.vehicle_of))
    return NONE if routes.vehicle_of[order] == NONE else order


@kernel
def _trip_of(routes: Routes, order: int) -> tuple[int, int]:
    """The positions of its first stop and of its end."""
    visits, at = routes.visits[routes.vehicle_of[order]], 1
    while visits[at] != order:
        at += 1
    return first_of_trip(routes.world, visits, at), end_of_trip(routes.world, visits, at)


@kernel
def _retime(routes: Routes, vehicle: int) -> None:
    note_change(routes, vehicle)
    time_or_cut(routes, vehicle)


@kernel
def change_recharging(routes: Routes, order: int, recharging: int) -> None:
    """Of the order's trip, to the value of a `Recharging`."""
    vehicle, (first, last) = routes.vehicle_of[order], _trip_of(routes, order)
    choice = routes.timer.choices[first_choice(routes.timer, routes.visits[vehicle, first:last])]
    choice.recharging = recharging  # type: ignore[assignment]
    _retime(routes, vehicle)


@kernel
def change_any_recharging(routes: Routes) -> None:
    order = _random_routed_order(routes)
    if order != NONE and routes.has_site_choices:
        change_recharging(routes, order, below(routes.rng, 3))


@kernel
def set_hold(routes: Routes, order: int, until_s: float) -> None:
    """Of the order's trip."""
    vehicle, (first, last) = routes.vehicle_of[order], _trip_of(routes, order)
    for visit in routes.visits[vehicle, first:last]:
        if visit < len(routes.timer.choices):
            routes.timer.choices[visit].not_before_s = until_s
    _retime(routes, vehicle)


@kernel
def change_hold(routes: Routes, flown: Table[FlownTrip]) -> None:
    """Release a trip that is held, or hold one until a later one has had its turn."""
    order = _random_routed_order(routes)
    if order == NONE:
        return
    vehicle, (first, last) = routes.vehicle_of[order], _trip_of(routes, order)
    stops, held_s = routes.visits[vehicle, first:last], 0.0
    own, before_s = flown[order], held_until_s(routes.timer, stops)
    for _ in range(0 if before_s > 0 and uniform(routes.rng) < 0.5 else 4 * _TRIES):
        other = _random_routed_order(routes)
        if other != NONE and routes.vehicle_of[other] != vehicle:
            theirs = flown[other]
            if own.loading_s <= theirs.loaded_s < own.ended_s:
                # Either behind it for the pilots, or behind it for the bay too
                behind_s = theirs.loaded_s - (own.loaded_s - own.loading_s)
                held_s = _JUST_AFTER_S + (behind_s if below(routes.rng, 2) else theirs.loading_s)
                break
    if held_s != before_s:
        set_hold(routes, order, held_s)


@kernel
def advance_holds(routes: Routes, flown: Table[FlownTrip]) -> None:
    """Bring forward, all alike, the holds in the time of a few trips after some trip's start."""
    order = _random_routed_order(routes)
    if order == NONE:
        return
    own = flown[order]
    trip_s = own.ended_s - own.loading_s
    until_s = own.loading_s + _ADVANCED_TRIPS * trip_s * uniform(routes.rng)
    earlier_s = trip_s * uniform(routes.rng) ** 3
    for vehicle in range(len(routes.routes)):
        is_changed = False
        for visit in routes.visits[vehicle, 1 : routes.routes[vehicle].length]:
            if visit >= len(routes.timer.choices):
                continue
            choice = routes.timer.choices[visit]
            if choice.not_before_s > 0 and own.loading_s <= choice.not_before_s < until_s:
                choice.not_before_s, is_changed = max(choice.not_before_s - earlier_s, 0.0), True
        if is_changed:
            _retime(routes, vehicle)


@kernel
def _random_trip_start(routes: Routes, vehicle: int, near_s: float) -> int:
    """The position of a trip's first stop, or the route's end."""
    length, visits = routes.routes[vehicle].length, routes.visits[vehicle]
    at = 1 + below(routes.rng, length)
    if uniform(routes.rng) < _NEAR_IN_TIME:
        at = 1
        while at < length and node_at(routes, vehicle, at).left_s < near_s:
            at += 1
        at = min(at + below(routes.rng, 6), length)
    return first_of_trip(routes.world, visits, at)


@kernel
def _put(routes: Routes, vehicle: int, first: int, stop: int, length: int) -> bool:
    """`routes.trial` in place of some trips, if that is feasible."""
    routes.insertion[0].vehicle = NONE  # so that it may add stations
    cost, length = timed_cost(routes, vehicle, first, stop, length)
    if cost < math.inf:
        splice(routes, vehicle, first, stop, routes.trial[:length])
        time_or_cut(routes, vehicle)
    return cost < math.inf


@kernel
def _usual_end(routes: Routes, vehicle: int, first: int) -> int:
    row = routes.world.vehicles[vehicle]
    return row.home if row.stays_out else node_at(routes, vehicle, first - 1).place


@kernel
def _insert_anywhere(routes: Routes, order: int) -> bool:
    world, rng, trial = routes.world, routes.rng, routes.trial
    for _ in range(_TRIES):
        vehicle = below(rng, len(routes.routes))
        if not may_take(world.vehicles[vehicle], world.orders[order]):
            continue
        visits, pickup = routes.visits[vehicle], world.orders[order].pickup
        first = stop = _random_trip_start(routes, vehicle, world.orders[order].ready_s)
        if first < routes.routes[vehicle].length and uniform(rng) > _NEW_TRIPS:
            stop = end_of_trip(world, visits, first) + 1
        at = first + below(rng, stop - first)
        pickup_at = first + below(rng, at - first + 1)
        length = copy_into(trial, 0, visits[first:pickup_at])
        trial[length] = pickup
        length = copy_into(trial, length + (pickup != NONE), visits[pickup_at:at])
        trial[length], trial[length + 1] = order, _usual_end(routes, vehicle, first)
        length = copy_into(trial, length + 1, visits[at:stop]) + (stop == first)
        if _put(routes, vehicle, first, stop, length):
            return True
    return False


@shared_kernel
def move_orders(routes: Routes, count: int) -> None:
    """Take off some orders, and put them, or as many pending ones, at random feasible positions."""
    for _ in range(count):
        order = _random_routed_order(routes)
        if order != NONE:
            vehicle, routes.is_removed[order] = routes.vehicle_of[order], True
            add_pending(routes, order)
            remove_marked(routes, vehicle)
    pending = routes.pending
    for _ in range(min(routes.pending_count, count + 2)):
        at = below(routes.rng, routes.pending_count)
        order, routes.pending_count = pending[at], routes.pending_count - 1
        pending[at] = pending[routes.pending_count]
        if not _insert_anywhere(routes, order):
            add_pending(routes, order)


@shared_kernel
def move_trip(routes: Routes) -> bool:
    """To another place in any route. Gives False, with the routes to be undone, if it cannot."""
    order, rng = _random_routed_order(routes), routes.rng
    if order == NONE:
        return False
    vehicle, (first, last) = routes.vehicle_of[order], _trip_of(routes, order)
    count = 0
    for visit in routes.visits[vehicle, first:last]:
        routes.best[count] = visit
        count += routes.world.visits[visit].order != NONE  # Its stations are chosen anew.
    near_s = node_at(routes, vehicle, first - 1).left_s * uniform(rng) ** 0.1
    splice(routes, vehicle, first, last + 1, routes.best[:0])
    time_or_cut(routes, vehicle)
    vehicle = below(rng, len(routes.routes))
    first = _random_trip_start(routes, vehicle, near_s)
    routes.trial[copy_into(routes.trial, 0, routes.best[:count])] = _usual_end(
        routes, vehicle, first
    )
    return _put(routes, vehicle, first, first, count + 1)

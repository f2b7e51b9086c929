"""The ruin moves on the drones' routes: remove a string of orders, or move whole trips."""

from ....sim.jit.kernel import kernel, shared_kernel
from ....sim.jit.records import NONE
from ...common.rng import below, uniform
from ..state import SearchState
from .choices import toggle_top_up, toggle_yield
from .editing import link_trip, remove_order, unlink_trip, update_trip
from .insertions import last_trip_by
from .profile import update_profile
from .state import DroneRoutes, head_of, journal_nodes, journal_trip
from .timing import retime

_SPLIT_STRINGS = 0.5  # the share of strings that spare some orders
_STOP_SPARING = 0.1  # the probability, after each order that is spared
_TOP_UPS, _YIELDS = 0.1, 0.1  # shares of the trip moves, on a day that has a use for them
# Cumulative probabilities of the other trip moves. The rest swap two trips.
_REVERSE = 0.1
_TOGGLE_RECHARGE = 0.2
_POSTPONE = 0.3  # until after the drone's next trip
_RELOCATE = 0.5
_SWAP_TAILS = 0.75


@kernel
def remove_string(state: SearchState, routes: DroneRoutes, order: int, longest: float) -> None:
    """Remove a string of consecutive orders around this one, of a random length up to `longest`.

    Some strings are split: a run of orders in their middle is spared.
    """
    rng = state.rng
    index = routes.nodes[order].trip
    count = routes.trips[index].count
    length = 1 + int(uniform(rng) * min(float(count), longest))
    spared = 0
    if 1 < length < count and uniform(rng) < _SPLIT_STRINGS:
        spared = 1
        while length + spared < count and uniform(rng) > _STOP_SPARING:
            spared += 1
    span = length + spared

    head = head_of(routes, index)
    own_position = 0
    at = routes.nodes[order].before
    while at != head:
        own_position += 1
        at = routes.nodes[at].before
    first_start = max(own_position + 1 - span, 0)
    last_start = min(own_position, count - span)
    start = first_start + below(rng, last_start - first_start + 1)
    first_spared = start + 1 + below(rng, length - 1)
    for position in range(start + span):
        at = routes.nodes[at].after
        is_spared = first_spared <= position < first_spared + spared
        if position >= start and not is_spared:
            remove_order(state, routes, at)
    update_trip(state, routes, index)


@kernel
def _restore_feasibility(state: SearchState, routes: DroneRoutes, index: int) -> None:
    """Update a trip that was moved or reversed, removing random orders until it can be flown."""
    trip = journal_nodes(routes, index)
    while trip.count > 0:
        update_profile(state, routes, index)
        if not trip.is_infeasible:
            break
        at = head_of(routes, index)
        for _ in range(1 + below(state.rng, trip.count)):
            at = routes.nodes[at].after
        remove_order(state, routes, at)
    update_trip(state, routes, index)


@kernel
def _relocate(state: SearchState, routes: DroneRoutes, index: int, after: int) -> None:
    """Move a trip to follow the trip or head `after`, if that route has room for it."""
    trip, drone = routes.trips[index], routes.trips[after].drone
    is_full = drone != trip.drone and routes.trips[drone].count >= routes.trips_left[drone]
    if after != index and not is_full:
        unlink_trip(routes, index)
        retime(state, routes, trip.after)
        link_trip(routes, index, after)
        _restore_feasibility(state, routes, index)


@kernel
def _swap(state: SearchState, routes: DroneRoutes, one: int, other: int) -> None:
    """Exchange two trips of different drones."""
    first, second = routes.trips[one].before, routes.trips[other].before
    unlink_trip(routes, one)
    unlink_trip(routes, other)
    link_trip(routes, one, second)
    link_trip(routes, other, first)
    _restore_feasibility(state, routes, one)
    _restore_feasibility(state, routes, other)


@kernel
def _move_trips(routes: DroneRoutes, index: int, count: int, after: int) -> None:
    """Move `count` consecutive trips, from `index` on, to follow `after`. They are not retimed."""
    for _ in range(count):
        following = routes.trips[index].after
        unlink_trip(routes, index)
        link_trip(routes, index, after)
        after = index
        index = following


@kernel
def _trips_after(routes: DroneRoutes, index: int) -> int:
    """How many trips follow this one in its route."""
    count = 0
    drone = routes.trips[index].drone
    while routes.trips[index].after != drone:
        count += 1
        index = routes.trips[index].after
    return count


@kernel
def _swap_tails(state: SearchState, routes: DroneRoutes, one: int, other: int) -> None:
    """2-opt*: two drones of one kind exchange all their trips after these two."""
    drone, other_drone = routes.trips[one].drone, routes.trips[other].drone
    given = _trips_after(routes, one)
    taken = _trips_after(routes, other)
    tail = routes.trips[other].after
    if routes.trips[drone].count + taken - given > routes.trips_left[drone]:
        return
    if routes.trips[other_drone].count + given - taken > routes.trips_left[other_drone]:
        return
    _move_trips(routes, routes.trips[one].after, given, other)
    _move_trips(routes, tail, taken, one)
    for index in (routes.trips[one].after, routes.trips[other].after, drone, other_drone):
        retime(state, routes, index)


@kernel
def _reverse(state: SearchState, routes: DroneRoutes, index: int) -> None:
    """Reverse the sequence of a trip's orders."""
    at = head_of(routes, index)
    for _ in range(journal_nodes(routes, index).count + 1):
        node = routes.nodes[at]
        at = node.after
        node.after = node.before
        node.before = at
    _restore_feasibility(state, routes, index)


@shared_kernel
def move_trip(state: SearchState, routes: DroneRoutes, order: int) -> None:
    """Make a random change to the order's trip: its direction, choices, position or drone."""
    index = routes.nodes[order].trip
    rng = state.rng
    vehicles = state.world.vehicles
    if index == NONE:
        return
    trip = routes.trips[index]
    draw = uniform(rng)
    # The target is a random drone, at about the time of this trip.
    drone = int(routes.drones[below(rng, len(routes.drones))])
    other = last_trip_by(routes, drone, trip.back_s + trip.span_s * (3 * uniform(rng) - 2))
    trips = routes.trips[drone].count
    has_room = trips < routes.trips_left[drone]
    if routes.may_top_up and uniform(rng) < _TOP_UPS:
        toggle_top_up(state, routes, index)
    elif routes.may_yield and uniform(rng) < _YIELDS:
        toggle_yield(state, routes, index)
    elif draw < _REVERSE:
        _reverse(state, routes, index)
    elif draw < _TOGGLE_RECHARGE:
        journal_trip(routes, index).forces_recharge = not trip.forces_recharge
        retime(state, routes, index)
    elif draw < _POSTPONE:
        _relocate(state, routes, index, trip.after)
    elif drone == trip.drone or trips == 0 or (draw < _RELOCATE and has_room):
        _relocate(state, routes, index, other)
    elif draw < _SWAP_TAILS and vehicles[drone].kind == vehicles[trip.drone].kind:
        _swap_tails(state, routes, index, other)
    else:
        _swap(state, routes, index, other if other != drone else routes.trips[drone].after)

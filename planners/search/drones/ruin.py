"""Breaks up part of the chains: strings of orders come out, or whole trips move."""

from ....sim.jit.kernel import kernel, shared_kernel
from ....sim.jit.records import NONE
from ...common.rng import below, uniform
from ..state import SearchState
from .editing import link_trip, release, settle, unlink_trip
from .insertions import last_trip_by
from .profile import measure
from .state import DroneRoutes, head_of, keep_nodes, keep_trip
from .timing import retime


@kernel
def cut_string(state: SearchState, routes: DroneRoutes, order: int, longest: float) -> None:
    """Release orders in a row around this one. Half the time some in their middle stay."""
    rng, index = state.rng, routes.nodes[order].trip
    count = routes.trips[index].count
    length, spared = 1 + int(uniform(rng) * min(float(count), longest)), 0
    if 1 < length < count and uniform(rng) < 0.5:
        spared = 1
        while length + spared < count and uniform(rng) > 0.1:
            spared += 1
    head, span, ahead, at = head_of(routes, index), length + spared, 0, routes.nodes[order].before
    while at != head:
        ahead, at = ahead + 1, routes.nodes[at].before
    low, high = max(ahead + 1 - span, 0), min(ahead, count - span)
    start = low + below(rng, high - low + 1)
    gap = start + 1 + below(rng, length - 1)
    for position in range(start + span):
        at = routes.nodes[at].after
        if position >= start and not gap <= position < gap + spared:
            release(state, routes, at)
    settle(state, routes, index)


@kernel
def _restore_feasibility(state: SearchState, routes: DroneRoutes, index: int) -> None:
    """A trip that has changed drones sheds orders until its new one can fly it."""
    trip = keep_nodes(routes, index)
    while trip.count > 0:
        measure(state, routes, index)
        if not trip.is_infeasible:
            break
        at = head_of(routes, index)
        for _ in range(1 + below(state.rng, trip.count)):
            at = routes.nodes[at].after
        release(state, routes, at)
    settle(state, routes, index)


@kernel
def _relocate(state: SearchState, routes: DroneRoutes, index: int, after: int) -> None:
    trip, drone = routes.trips[index], routes.trips[after].drone
    is_full = drone != trip.drone and routes.trips[drone].count >= routes.trips_left[drone]
    if after != index and not is_full:
        unlink_trip(routes, index)
        retime(state, routes, trip.after)
        link_trip(routes, index, after)
        _restore_feasibility(state, routes, index)


@kernel
def _swap(state: SearchState, routes: DroneRoutes, one: int, other: int) -> None:
    """Of two trips on different drones."""
    first, second = routes.trips[one].before, routes.trips[other].before
    unlink_trip(routes, one)
    unlink_trip(routes, other)
    link_trip(routes, one, second)
    link_trip(routes, other, first)
    _restore_feasibility(state, routes, one)
    _restore_feasibility(state, routes, other)


@kernel
def _hand_over(routes: DroneRoutes, index: int, count: int, after: int) -> None:
    for _ in range(count):
        following = routes.trips[index].after
        unlink_trip(routes, index)
        link_trip(routes, index, after)
        index, after = following, index


@kernel
def _trips_after(routes: DroneRoutes, index: int) -> int:
    count, drone = 0, routes.trips[index].drone
    while routes.trips[index].after != drone:
        count, index = count + 1, routes.trips[index].after
    return count


@kernel
def _swap_tails(state: SearchState, routes: DroneRoutes, one: int, other: int) -> None:
    """Two drones of one kind exchange all their trips after these."""
    a, b = routes.trips[one].drone, routes.trips[other].drone
    given, taken, tail = (
        _trips_after(routes, one),
        _trips_after(routes, other),
        routes.trips[other].after,
    )
    if routes.trips[a].count + taken - given > routes.trips_left[a]:
        return
    if routes.trips[b].count + given - taken > routes.trips_left[b]:
        return
    _hand_over(routes, routes.trips[one].after, given, other)
    _hand_over(routes, tail, taken, one)
    for index in (routes.trips[one].after, routes.trips[other].after, a, b):
        retime(state, routes, index)


@kernel
def _reverse(state: SearchState, routes: DroneRoutes, index: int) -> None:
    at = head_of(routes, index)
    for _ in range(keep_nodes(routes, index).count + 1):
        node = routes.nodes[at]
        at, node.after = node.after, node.before
        node.before = at
    _restore_feasibility(state, routes, index)


@shared_kernel
def move_trip(state: SearchState, routes: DroneRoutes, order: int) -> None:
    """Change when, by whom, which way round or on what battery the order's trip is flown."""
    index, rng, vehicles = routes.nodes[order].trip, state.rng, state.world.vehicles
    if index == NONE:
        return
    trip, roll = routes.trips[index], uniform(rng)
    drone = int(routes.drones[below(rng, len(routes.drones))])
    other = last_trip_by(routes, drone, trip.back_s + trip.span_s * (3 * uniform(rng) - 2))
    trips = routes.trips[drone].count
    if roll < 0.1:
        _reverse(state, routes, index)
    elif roll < 0.2:
        keep_trip(routes, index).is_eager = not trip.is_eager
        retime(state, routes, index)
    elif roll < 0.3:
        _relocate(state, routes, index, trip.after)
    elif drone == trip.drone or trips == 0 or (roll < 0.5 and trips < routes.trips_left[drone]):
        _relocate(state, routes, index, other)
    elif roll < 0.75 and vehicles[drone].kind == vehicles[trip.drone].kind:
        _swap_tails(state, routes, index, other)
    else:
        _swap(state, routes, index, other if other != drone else routes.trips[drone].after)

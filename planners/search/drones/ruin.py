"""Breaks up part of the chains: strings of orders come out, or whole trips move."""

from ....sim.jit.kernel import kernel, shared_kernel
from ....sim.jit.records import NONE
from ...common.rng import below, uniform
from ..state import Core
from .editing import link_trip, release, settle, unlink_trip
from .insertions import last_trip_by
from .profile import measure
from .state import Chains, head_of, keep_trip, keep_visits
from .timing import retime


@kernel
def cut_string(core: Core, chains: Chains, order: int, longest: float) -> None:
    """Release orders in a row around this one. Half the time some in their middle stay."""
    dice, index = core.dice, chains.visits[order].trip
    count = chains.trips[index].count
    length, spared = 1 + int(uniform(dice) * min(float(count), longest)), 0
    if 1 < length < count and uniform(dice) < 0.5:
        spared = 1
        while length + spared < count and uniform(dice) > 0.1:
            spared += 1
    head, span, ahead, at = head_of(chains, index), length + spared, 0, chains.visits[order].before
    while at != head:
        ahead, at = ahead + 1, chains.visits[at].before
    low, high = max(ahead + 1 - span, 0), min(ahead, count - span)
    start = low + below(dice, high - low + 1)
    gap = start + 1 + below(dice, length - 1)
    for position in range(start + span):
        at = chains.visits[at].after
        if position >= start and not gap <= position < gap + spared:
            release(core, chains, at)
    settle(core, chains, index)


@kernel
def _refit(core: Core, chains: Chains, index: int) -> None:
    """A trip that has changed drones sheds orders until its new one can fly it."""
    trip = keep_visits(chains, index)
    while trip.count > 0:
        measure(core, chains, index)
        if not trip.is_unfit:
            break
        at = head_of(chains, index)
        for _ in range(1 + below(core.dice, trip.count)):
            at = chains.visits[at].after
        release(core, chains, at)
    settle(core, chains, index)


@kernel
def _relocate(core: Core, chains: Chains, index: int, after: int) -> None:
    trip, drone = chains.trips[index], chains.trips[after].drone
    is_full = drone != trip.drone and chains.trips[drone].count >= chains.trips_left[drone]
    if after != index and not is_full:
        unlink_trip(chains, index)
        retime(core, chains, trip.after)
        link_trip(chains, index, after)
        _refit(core, chains, index)


@kernel
def _swap(core: Core, chains: Chains, one: int, other: int) -> None:
    """Of two trips on different drones."""
    first, second = chains.trips[one].before, chains.trips[other].before
    unlink_trip(chains, one)
    unlink_trip(chains, other)
    link_trip(chains, one, second)
    link_trip(chains, other, first)
    _refit(core, chains, one)
    _refit(core, chains, other)


@kernel
def _hand_over(chains: Chains, index: int, count: int, after: int) -> None:
    for _ in range(count):
        following = chains.trips[index].after
        unlink_trip(chains, index)
        link_trip(chains, index, after)
        index, after = following, index


@kernel
def _trips_after(chains: Chains, index: int) -> int:
    count, drone = 0, chains.trips[index].drone
    while chains.trips[index].after != drone:
        count, index = count + 1, chains.trips[index].after
    return count


@kernel
def _swap_tails(core: Core, chains: Chains, one: int, other: int) -> None:
    """Two drones of one kind exchange all their trips after these."""
    a, b = chains.trips[one].drone, chains.trips[other].drone
    given, taken, tail = (
        _trips_after(chains, one),
        _trips_after(chains, other),
        chains.trips[other].after,
    )
    if chains.trips[a].count + taken - given > chains.trips_left[a]:
        return
    if chains.trips[b].count + given - taken > chains.trips_left[b]:
        return
    _hand_over(chains, chains.trips[one].after, given, other)
    _hand_over(chains, tail, taken, one)
    for index in (chains.trips[one].after, chains.trips[other].after, a, b):
        retime(core, chains, index)


@kernel
def _reverse(core: Core, chains: Chains, index: int) -> None:
    at = head_of(chains, index)
    for _ in range(keep_visits(chains, index).count + 1):
        visit = chains.visits[at]
        at, visit.after = visit.after, visit.before
        visit.before = at
    _refit(core, chains, index)


@shared_kernel
def move_trip(core: Core, chains: Chains, order: int) -> None:
    """Change when, by whom, which way round or on what battery the order's trip is flown."""
    index, dice, vehicles = chains.visits[order].trip, core.dice, core.world.vehicles
    if index == NONE:
        return
    trip, roll = chains.trips[index], uniform(dice)
    drone = int(chains.drones[below(dice, len(chains.drones))])
    other = last_trip_by(chains, drone, trip.back_s + trip.span_s * (3 * uniform(dice) - 2))
    trips = chains.trips[drone].count
    if roll < 0.1:
        _reverse(core, chains, index)
    elif roll < 0.2:
        keep_trip(chains, index).is_eager = not trip.is_eager
        retime(core, chains, index)
    elif roll < 0.3:
        _relocate(core, chains, index, trip.after)
    elif drone == trip.drone or trips == 0 or (roll < 0.5 and trips < chains.trips_left[drone]):
        _relocate(core, chains, index, other)
    elif roll < 0.75 and vehicles[drone].kind == vehicles[trip.drone].kind:
        _swap_tails(core, chains, index, other)
    else:
        _swap(core, chains, index, other if other != drone else chains.trips[drone].after)

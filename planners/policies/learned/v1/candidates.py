"""Picks the candidates: by turns an urgent order and a near one, or those that suit a trip."""

import math

from .....sim.jit.kernel import kernel
from .....sim.jit.records import NONE
from .....sim.state.world import TOLERANCE
from .....sim.uncertainty.disruptions import released_s
from .backlog import SHORTLIST, gap_m, reach_s
from .drafts import draft_with
from .positions import outline_trip
from .ranking import clear, rank, unpack
from .state import Decision, WaitingOrder, lone_trip

_EARLY_SHARE = 0.15  # of the way to a door, by which a trip aims to be early for its window
_URGENCY_PER_EXTRA_S = 1.5  # An order that suits this vehicle less counts as due that much later.
_MOST_JOINING_WAIT = 1.0  # mean trips, that a trip may wait for a later order's window
# A later order ranks by its time from the trip's last few, its slack, and the trip that it spares.
_NEAR_ORDERS, _SLACK_WEIGHT, _OWN_TRIP_WEIGHT = 3, 0.125, 0.12
_MOST_SLACK = 3.0  # mean trips


@kernel
def _offered_from_s(decision: Decision, row: WaitingOrder, reach: float) -> float:
    """When a trip to the order alone should start, if it takes this long to reach its door."""
    day, order = decision.dispatch.day, decision.timer.world.orders[row.order]
    if order.pickup != NONE and day.world.visits[order.pickup].earliest_s == row.useful_s:
        vehicle = day.world.vehicles[decision.vehicle]
        reach -= reach_s(day.world, vehicle, order.pickup, row.order)
    from_s = max(row.useful_s - (1 + _EARLY_SHARE) * reach, order.ready_s)
    if day.world.has_fallback:
        from_s = min(from_s, released_s(day, row.order) + day.world.fallback_after_s)
    return from_s


@kernel
def _rank_as_first(decision: Decision, first: int, stop: int) -> int:
    """Rank these rows of the backlog for an empty trip. Gives how many each ranking holds."""
    world, number = decision.timer.world, decision.outlooks[decision.vehicle].fleet
    now_s = decision.dispatch.now_s
    clear(decision.by_urgency)
    clear(decision.by_nearness)
    for position in range(first, stop):
        row = decision.backlog[position]
        lone = lone_trip(decision, number, row.order)
        reach, busy_s = lone.reach_s, lone.busy_s
        if busy_s == math.inf:
            continue
        if not decision.fleets[number].is_bound:
            vehicle = world.vehicles[decision.vehicle]
            reach = reach_s(world, vehicle, decision.trip[0].origin, row.order)
            busy_s += reach - lone.reach_s
        if row.useful_s > now_s or decision.has_limits:
            from_s = _offered_from_s(decision, row, reach)
            if from_s > decision.start_s:
                decision.look_again_s = min(decision.look_again_s, from_s)
                continue
        # When it must leave. Of those that are late already, the far ones get no lead.
        leave_s = max(row.urgent_s - reach, min(row.urgent_s, now_s))
        key = leave_s + _URGENCY_PER_EXTRA_S * (busy_s - row.quickest_s)
        rank(decision.by_urgency, key, position)
        rank(decision.by_nearness, busy_s, position)
    unpack(decision.by_urgency)
    return unpack(decision.by_nearness)


@kernel
def _rank_as_later(decision: Decision, first: int, stop: int) -> int:
    """Rank them for a trip that has orders, in `by_nearness` alone."""
    world, number = decision.timer.world, decision.outlooks[decision.vehicle].fleet
    vehicle = world.vehicles[decision.vehicle]
    if decision.parcels >= vehicle.max_parcels and not decision.has_pickups:
        return 0
    room_kg = vehicle.payload_kg + TOLERANCE - decision.depot_kg
    clear(decision.by_nearness)
    until_s = decision.trip[0].end_s + _MOST_JOINING_WAIT * decision.trip_s
    for position in range(first, stop):
        row = decision.backlog[position]
        if row.is_chosen or row.depot_kg > room_kg or row.useful_s > until_s:
            continue
        if lone_trip(decision, number, row.order).busy_s == math.inf:
            continue
        least_m = math.inf
        for at in range(max(decision.order_count - _NEAR_ORDERS, 0), decision.order_count):
            least_m = min(least_m, gap_m(decision, row, decision.backlog[decision.chosen[at]]))
        slack_s = min(max(row.urgent_s - decision.start_s, 0.0), _MOST_SLACK * decision.trip_s)
        key = least_m * decision.per_m + _SLACK_WEIGHT * slack_s - _OWN_TRIP_WEIGHT * row.quickest_s
        rank(decision.by_nearness, key, position)
    return unpack(decision.by_nearness)


@kernel
def _was_tried(decision: Decision, position: int, turn: int) -> bool:
    """Whether the other ranking has already given this row."""
    other = decision.by_nearness if turn % 2 == 0 else decision.by_urgency
    for at in range((turn + 1) // 2):
        if other[at] == position:
            return True
    return False


@kernel
def _draft_ranked(decision: Decision, count: int) -> None:
    for turn in range(2 * count):
        ranked = decision.by_urgency if turn % 2 == 0 else decision.by_nearness
        position = ranked[turn // 2]
        if not _was_tried(decision, position, turn):
            decision.candidate_count += draft_with(decision, decision.candidate_count, position)
            if decision.candidate_count == len(decision.candidates):
                return


@kernel
def pick_candidates(decision: Decision) -> None:
    """An empty trip gets one if any waiting order suits the vehicle now."""
    decision.candidate_count, first = 0, decision.first
    stop = min(first + max(SHORTLIST, 2 * len(decision.candidates)), decision.stop)
    if decision.stop_count > 0:
        count = _rank_as_later(decision, first, stop)
        if count > 0:
            outline_trip(decision)
        for position in decision.by_nearness[:count]:
            decision.candidate_count += draft_with(decision, decision.candidate_count, position)
        return
    count = _rank_as_first(decision, first, stop)
    _draft_ranked(decision, count)
    if count < len(decision.candidates):
        first = stop  # All of the shortlist has been tried.
    while decision.candidate_count == 0 and first < decision.stop:
        stop = min(first + len(decision.candidates), decision.stop)
        _draft_ranked(decision, _rank_as_first(decision, first, stop))
        first = stop

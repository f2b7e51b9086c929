"""Where in a trip an order should go, by straight detours and linear costs of delay."""

import math

from .....sim.jit.kernel import kernel
from .....sim.jit.records import NONE
from .....sim.physics.distance import straight_m
from .prospects import prospect_of
from .state import Decision, TripDraft

_ON_THE_WAY = 0.4  # the longest such detour, as a share of a trip of its own


@kernel
def outline_trip(decision: Decision) -> None:
    """Fill in `outline` for the stops so far, and for the trip's end."""
    world, trip, outline = decision.timer.world, decision.trip[0], decision.outline
    place, time_s, count = trip.origin, 0.0, decision.stop_count
    for at in range(count + 1):
        stop, outline[at].left_s, outline[at].slope = outline[at], time_s, 0.0
        stop.place = decision.stops[at] if at < count else trip.end
        if stop.place != NONE:
            stop.leg_s = straight_m(world, place, stop.place) * decision.per_m
            place, time_s = stop.place, time_s + stop.leg_s + world.visits[stop.place].service_s
    for position in decision.chosen[: decision.order_count]:
        order, slope = decision.backlog[position].order, prospect_of(decision, position).slope
        for at in range(count):
            outline[at].slope += slope
            if outline[at].place == order:
                break


@kernel
def _cheapest(
    decision: Decision, place: int, first: int, stay_s: float, slope: float
) -> tuple[int, float, float]:
    """For a visit whose own delay has this slope: its position from `first`, cost and detour."""
    world, price = decision.timer.world, decision.own_price * decision.per_trip
    before = decision.trip[0].origin if first == 0 else decision.stops[first - 1]
    there_s = straight_m(world, before, place) * decision.per_m
    best, least, best_s = first, math.inf, 0.0
    for at in range(first, decision.stop_count + 1):
        stop, onward_s, detour_s = decision.outline[at], 0.0, there_s
        if stop.place != NONE:
            onward_s = straight_m(world, place, stop.place) * decision.per_m
            detour_s += onward_s - stop.leg_s
        cost = price * detour_s + stop.slope * (detour_s + stay_s) + slope * (stop.left_s + there_s)
        if cost < least:
            best, least, best_s = at, cost, detour_s
        there_s = onward_s
    return best, least, best_s


@kernel
def choose_positions(decision: Decision, draft: TripDraft) -> bool:
    """Gives whether the order is worth offering: it is on the way, or would lose by waiting."""
    prospect, world = prospect_of(decision, draft.position), decision.timer.world
    order, slope, stay_s = decision.backlog[draft.position].order, prospect.slope, prospect.stay_s
    draft.pickup_at, cost, detour_s = 0, 0.0, 0.0
    if world.orders[order].pickup != NONE:
        draft.pickup_at, cost, detour_s = _cheapest(
            decision, world.orders[order].pickup, 0, 0.0, slope
        )
        cost -= slope * decision.outline[draft.pickup_at].left_s
    draft.delivery_at, more, more_s = _cheapest(decision, order, draft.pickup_at, stay_s, slope)
    is_on_the_way = detour_s + more_s <= _ON_THE_WAY * (prospect.out_s + prospect.back_s)
    return (
        is_on_the_way or cost + more - slope * prospect.out_s < prospect.left_cost - prospect.cost
    )

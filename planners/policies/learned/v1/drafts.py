"""The trip as it would be with one more order: where that goes, and what the trip then needs."""

import math

from .....sim.activities.battery import alarm_wh
from .....sim.dispatch.availability import trips_left
from .....sim.jit.kernel import kernel
from .....sim.jit.records import NONE
from .....sim.physics.distance import straight_m
from .....sim.physics.energy import keeps_reserve
from .....sim.physics.turnaround import Start, turnaround
from .....sim.state.visits import site_at
from ....common.trip.recharging import time_next_trip
from ....common.trip.router import Feasibility
from ....common.trip.timing import TimedTrip
from .positions import choose_positions
from .state import Decision, TripDraft, lone_trip
from .timing import insert_order, smooth_cost, time_stops, travel_cost_of


@kernel
def _nearest_depot(decision: Decision, place: int) -> int:
    """Of those from which the asking drone could go on."""
    world, nearest, least_m = decision.timer.world, decision.trip[0].origin, math.inf
    needs_charger = world.vehicles[decision.vehicle].battery_wh < math.inf
    for at in range(len(decision.depots)):
        depot = decision.depots[at]
        length_m = straight_m(world, place, depot)
        if length_m < least_m and (site_at(world, depot).recharges or not needs_charger):
            nearest, least_m = depot, length_m
    return nearest


@kernel
def _is_short(decision: Decision, need_wh: float) -> bool:
    """Whether the battery as it is holds too little for a trip, with a margin for the noise."""
    day, index = decision.dispatch.day, decision.vehicle
    used_wh = day.vehicles[index].used_wh
    if not keeps_reserve(day.world.vehicles[index], used_wh + need_wh):
        return True
    return used_wh + decision.energy_margin * need_wh > alarm_wh(day, index)


@kernel
def _is_ferried(decision: Decision, draft: TripDraft) -> bool:
    return draft.origin != decision.dispatch.day.vehicles[decision.vehicle].place


@kernel
def _read_timer(decision: Decision, draft: TripDraft, trip: TimedTrip, delay_s: float) -> None:
    """Fill in the times and costs of the trip that was timed last, were it this much later."""
    router, order = decision.dispatch.router, decision.backlog[draft.position].order
    draft.end_s, draft.order_cost = trip.end.time_s + delay_s, 0.0
    draft.travel_cost = travel_cost_of(decision, trip)
    for at in range(router.stop_count):
        visit, served_s = router.stops[at], decision.timer.stops[at].served_s + delay_s
        if visit < len(decision.timer.world.orders):
            draft.order_cost += smooth_cost(decision, visit, served_s)
        if visit == order:
            draft.served_s = served_s


@kernel
def _time_draft(decision: Decision, draft: TripDraft, may_add_stations: bool) -> bool:
    """From its start and its positions, fill in the rest. Gives whether it is feasible."""
    index, order = decision.vehicle, decision.backlog[draft.position].order
    count = insert_order(decision, decision.stop_count, order, draft.pickup_at, draft.delivery_at)
    if decision.roams:
        draft.end = _nearest_depot(decision, decision.trial[count - 1])
    start = Start(draft.origin, draft.start_s, draft.start_wh)
    trip = time_stops(decision, index, start, count, draft.end, may_add_stations)
    if trip.feasibility != Feasibility.OK:
        return False
    draft.need_wh = decision.timer.peak_wh - draft.start_wh
    draft.uses_stations = decision.dispatch.router.stop_count > count
    draft.recharges = decision.may_recharge and not _is_ferried(decision, draft)
    draft.recharges &= draft.uses_stations or _is_short(decision, draft.need_wh)
    _read_timer(decision, draft, trip, decision.counted_recharge_s * draft.recharges)
    if not (draft.recharges and decision.has_limits):
        return True
    later = Start(draft.origin, draft.start_s + decision.recharge_s, draft.start_wh)
    trip = time_stops(decision, index, later, count, draft.end, may_add_stations)
    if trip.feasibility != Feasibility.OK:
        # There is no time to recharge, so it goes without a margin if it can.
        used_wh, draft.recharges = decision.dispatch.day.vehicles[index].used_wh, False
        as_it_is = Start(draft.origin, draft.start_s, used_wh)
        trip = time_stops(decision, index, as_it_is, count, draft.end, may_add_stations)
    if trip.feasibility == Feasibility.OK:
        _read_timer(decision, draft, trip, 0.0)
    return trip.feasibility == Feasibility.OK


@kernel
def time_ferry(decision: Decision, depot: int) -> TimedTrip:
    """The asking drone's flight to another depot, after any recharge that it needs."""
    state, timer = decision.dispatch.day.vehicles[decision.vehicle], decision.timer
    start = Start(state.place, decision.dispatch.now_s, state.used_wh)
    vehicle = timer.world.vehicles[decision.vehicle]
    return time_next_trip(timer, vehicle, start, decision.trial[:0], depot)


@kernel
def _time_after_ferry(decision: Decision, draft: TripDraft, index: int) -> bool:
    """From the order's own depot, or else from the one nearest to where it starts."""
    world, order = decision.timer.world, decision.timer.world.orders[index]
    depot = order.depot
    if depot == NONE or order.pickup != NONE:
        depot = _nearest_depot(decision, index if order.pickup == NONE else order.pickup)
    is_elsewhere = depot != draft.origin and site_at(world, depot).is_open
    if not is_elsewhere or trips_left(decision.dispatch.day, decision.vehicle) < 2:
        return False
    ferry = time_ferry(decision, depot)
    if ferry.feasibility != Feasibility.OK:
        return False
    start = turnaround(world, world.vehicles[decision.vehicle], ferry.end)
    draft.origin, draft.start_s, draft.start_wh = start
    return _time_draft(decision, draft, True)


@kernel
def _draft_alone(decision: Decision, draft: TripDraft, order: int) -> bool:
    lone = lone_trip(decision, decision.outlooks[decision.vehicle].fleet, order)
    draft.pickup_at, draft.delivery_at = 0, 0
    if not (lone.is_timeless and draft.start_wh == 0):
        if _time_draft(decision, draft, True):
            return True
        return decision.roams and _time_after_ferry(decision, draft, order)
    draft.need_wh, draft.travel_cost = lone.need_wh, lone.travel_cost
    draft.uses_stations = lone.uses_stations
    draft.recharges = decision.may_recharge and (
        lone.uses_stations or _is_short(decision, lone.need_wh)
    )
    start_s = draft.start_s + decision.counted_recharge_s * draft.recharges
    draft.served_s, draft.end_s = start_s + lone.reach_s, start_s + lone.busy_s
    draft.order_cost = smooth_cost(decision, order, draft.served_s)
    return True


@kernel
def _draft_joined(decision: Decision, draft: TripDraft, order: int) -> bool:
    """Where it is estimated to cost least or, if that breaks a limit on time, last."""
    if not choose_positions(decision, draft):
        return False
    lone = lone_trip(decision, decision.outlooks[decision.vehicle].fleet, order)
    may_add_stations = draft.uses_stations or lone.uses_stations
    if _time_draft(decision, draft, may_add_stations):
        return True
    if draft.delivery_at == decision.stop_count or not decision.has_limits:
        return False
    draft.delivery_at = decision.stop_count
    return _time_draft(decision, draft, may_add_stations)


@kernel
def draft_with(decision: Decision, slot: int, position: int) -> bool:
    """Make a slot the trip with this row of the backlog. Gives whether it keeps every rule."""
    decision.candidates[slot] = decision.trip[0]
    draft, order = decision.candidates[slot], decision.backlog[position].order
    draft.position = position
    if decision.stop_count == 0:
        return _draft_alone(decision, draft, order)
    return _draft_joined(decision, draft, order)

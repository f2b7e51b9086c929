"""The trip that a first order could grow into, by straight detours and linear costs of delay.

Without this, an agent would have to pick a trip's first order blind to what could join it.
"""

import math
from typing import NamedTuple

import numpy as np

from .....sim.jit.kernel import inline_kernel, kernel
from .....sim.jit.records import NONE
from .backlog import SHORTLIST, gap_m
from .prospects import prospect_of, rate_of
from .ranking import clear, rank, unpack
from .state import NEIGHBOURS, Decision, TripDraft, lone_trip

_LOADING_SHARE = 0.3  # of a joining order's stay, which delays the others wherever it goes
_ENERGY_MARGIN = 1.2  # for the weight of those that join


class GrownTrip(NamedTuple):
    gain: float
    work: float
    first: int  # the positions of its first and last orders in the backlog
    last: int
    out_s: float  # the way to its first door
    left_s: float  # from its start until it leaves its last
    back_s: float  # and the way from there
    slope: float  # the cost of a second's delay to all its orders
    spare_s: float  # of flying, that its battery leaves
    room_kg: float


@kernel
def _rank_neighbours(decision: Decision, position: int, room_kg: float) -> int:
    """List the nearest orders that could join, with NONE for any that the vehicle cannot take."""
    row, fleet = decision.backlog[position], decision.outlooks[decision.vehicle].fleet
    until_s, neighbours = decision.start_s + decision.trip_s, decision.neighbours[:NEIGHBOURS]
    clear(neighbours)
    for at in range(decision.first, min(decision.stop, decision.first + SHORTLIST)):
        other = decision.backlog[np.uint64(at)]
        if at != position and other.depot_kg <= room_kg and other.useful_s <= until_s:
            rank(neighbours, gap_m(decision, row, other), at)
    count = unpack(neighbours)
    for at in range(count):
        if lone_trip(decision, fleet, decision.backlog[neighbours[at]].order).busy_s == math.inf:
            neighbours[at] = NONE
    return count


@inline_kernel
def _joined(decision: Decision, trip: GrownTrip, position: int) -> GrownTrip:
    """With one more order, at whichever end costs less."""
    row, other = decision.backlog[position], prospect_of(decision, position)
    price = decision.own_price * decision.per_trip
    after_s = before_s = gap_m(decision, row, decision.backlog[trip.last]) * decision.per_m
    if trip.first != trip.last:
        before_s = gap_m(decision, row, decision.backlog[trip.first]) * decision.per_m
    last_s, first_s = after_s + other.back_s - trip.back_s, before_s + other.out_s - trip.out_s
    last_cost = price * last_s + other.slope * max(trip.left_s + after_s - other.out_s, 0.0)
    first_cost = price * first_s + trip.slope * (first_s + other.stay_s)
    is_first = first_cost < last_cost
    detour_s = first_s if is_first else last_s
    cost = min(first_cost, last_cost) + (price + _LOADING_SHARE * trip.slope) * other.stay_s
    return GrownTrip(
        gain=trip.gain + other.left_cost - other.cost - cost,
        work=trip.work + (detour_s + other.stay_s) * decision.per_trip,
        first=position if is_first else trip.first,
        last=trip.last if is_first else position,
        out_s=other.out_s if is_first else trip.out_s,
        left_s=trip.left_s + other.stay_s + (first_s if is_first else after_s),
        back_s=trip.back_s if is_first else other.back_s,
        slope=trip.slope + other.slope,
        spare_s=trip.spare_s - detour_s,
        room_kg=trip.room_kg - row.depot_kg,
    )


@inline_kernel
def _alone(decision: Decision, draft: TripDraft, gain: float, work: float) -> GrownTrip:
    vehicle, spare_s = decision.timer.world.vehicles[decision.vehicle], math.inf
    own = prospect_of(decision, draft.position)
    if draft.need_wh > 0 and not draft.uses_stations:
        spare_share = vehicle.usable_wh / (_ENERGY_MARGIN * draft.need_wh) - 1
        spare_s = (own.out_s + own.back_s) * spare_share
    return GrownTrip(
        gain=gain,
        work=work,
        first=draft.position,
        last=draft.position,
        out_s=own.out_s,
        left_s=own.out_s + own.stay_s,
        back_s=own.back_s,
        slope=own.slope,
        spare_s=spare_s,
        room_kg=vehicle.payload_kg - decision.backlog[draft.position].depot_kg,
    )


@kernel
def best_rate(decision: Decision, draft: TripDraft, gain: float, work: float) -> float:
    """Its neighbours join one by one, for as long as the best of them raises the rate."""
    rate, places = rate_of(gain, work), decision.timer.world.vehicles[decision.vehicle].max_parcels
    if places < 2 or decision.stop - decision.first < 2:
        return rate
    trip = _alone(decision, draft, gain, work)
    count = _rank_neighbours(decision, draft.position, trip.room_kg)
    for _ in range(min(places - 1, count)):
        best, best_trip = NONE, trip
        for at in range(count):
            position = decision.neighbours[at]
            if position != NONE and decision.backlog[position].depot_kg <= trip.room_kg:
                longer = _joined(decision, trip, position)
                if longer.spare_s >= 0 and rate_of(longer.gain, longer.work) > rate:
                    best, best_trip, rate = at, longer, rate_of(longer.gain, longer.work)
        if best == NONE:
            break
        trip, decision.neighbours[best] = best_trip, NONE
    return rate

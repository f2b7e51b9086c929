"""What became of an order that was not served, in words."""

import math
from collections.abc import Mapping

from ..jit.records import NONE
from ..state.day import Day, Failure, OrderStatus
from .kpis import was_cancelled

_FAILURES = {
    Failure.FORCED_LANDING: "{drone} ran out of battery and made a forced landing at {when}",
    Failure.GROUNDED: "{drone} stayed on the ground at {place} at {when}, short of battery",
    Failure.WIND: "{drone} stayed on the ground at {place} from {when}, in {weather}",
    Failure.BREAKDOWN: "{drone} broke down at {place} at {when}",
}


def why_unserved(day: Day, order: int, left_out: Mapping[int, str]) -> str:
    """`left_out` has the reasons for the orders that no vehicle was given."""
    world, outcome = day.world, day.outcomes[order]
    if was_cancelled(day, order):
        return f"it was cancelled at {world.scenario.clock(day.disruptions[order].cancel_s)}"
    if outcome.status in (OrderStatus.OPEN, OrderStatus.WITHHELD):
        return left_out.get(order, "the plan leaves it out")
    if outcome.status in (OrderStatus.FAILED, OrderStatus.RETURNED):
        if world.orders[order].pickup != NONE and math.isnan(outcome.picked_up_s):
            return "its vehicle had no room at the pickup, with other parcels going back"
        attempts = day.disruptions[order].attempts
        if attempts > 1:
            return f"all {attempts} attempts at the door failed"
        return "the attempt at the door failed, and no other was made"
    state, drone = day.vehicles[outcome.vehicle], world.vehicle_ids[outcome.vehicle]
    if state.lacks_pilot:
        return f"no pilot had a shift left for {drone} at {world.place_ids[state.place]}"
    weather = "bad weather" if world.scenario.uncertainty.weather else "too much wind"
    if outcome.status == OrderStatus.STRANDED and outcome.called_off != Failure.NONE:
        why = f"in {weather}" if outcome.called_off == Failure.WIND else "short of battery"
        return f"it rode home on the truck: {drone} could not take off, {why}"
    failure = _FAILURES[Failure(state.failure)].format(
        drone=drone,
        weather=weather,
        place=world.place_ids[state.place],
        when=world.scenario.clock(state.back_s),
    )
    return failure if outcome.status == OrderStatus.LOST else f"its trip was never flown: {failure}"

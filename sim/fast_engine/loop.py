"""The compiled engine's one loop: run to the next decision, and stop."""

import math

from ..dispatch.release import next_release_s, release_orders
from ..jit.kernel import inline_kernel, kernel, shared_kernel
from ..jit.records import NONE
from .drone import step_drone, wake_next
from .lookahead import deliver_ahead, may_look_ahead
from .state import Engine, schedule
from .trucks_entry import step_truck_at


@inline_kernel
def _take_turn(engine: Engine, vehicle: int, looks_ahead: bool) -> None:
    """A vehicle goes on until something takes time, or makes it wait."""
    is_truck, next_s = engine.day.world.vehicles[vehicle].is_truck, engine.now_s
    while next_s <= engine.now_s:
        if is_truck:
            next_s = step_truck_at(engine.truck_address, engine, vehicle)
        else:
            next_s = step_drone(engine, vehicle)
    if looks_ahead:
        next_s = deliver_ahead(engine, vehicle, next_s)
    schedule(engine, vehicle, next_s)


@shared_kernel
def advance(engine: Engine, until_s: float) -> int:
    """Run what is due before `until_s`. Gives a vehicle that asks for work, or NONE.

    The next call takes whatever trips or steps that vehicle has by then as the answer.
    """
    vehicle, engine.asking = engine.asking, NONE
    looks_ahead = may_look_ahead(engine, until_s)
    while True:
        if vehicle != NONE:
            _take_turn(engine, vehicle, looks_ahead)
            if engine.asking != NONE or (engine.stops_at_incidents and engine.day.has_incident):
                return engine.asking
        release_s, turn_s = next_release_s(engine.day), engine.turn_s[1]
        if min(release_s, turn_s) >= until_s:
            return NONE
        if release_s <= turn_s:
            engine.now_s, vehicle = release_s, NONE
            release_orders(engine.day, release_s)
            wake_next(engine, NONE)
        else:
            engine.now_s, vehicle = turn_s, engine.winner[1]


@kernel
def is_over(engine: Engine) -> bool:
    nothing_due = min(next_release_s(engine.day), engine.turn_s[1]) == math.inf
    return nothing_due and engine.asking == NONE

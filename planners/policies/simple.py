"""The simple policies, each a fixed rule for one drone at a time, as dispatchers."""

from ...sim.activities.turnaround import gains_from_recharge
from ...sim.dispatch.ask_policy import cannot_start, wait_to_start
from ...sim.dispatch.idle import decline_for_kind
from ...sim.fast_engine.loop import advance
from ...sim.fast_engine.state import Engine
from ...sim.jit.background import compile_in_background
from ...sim.jit.kernel import kernel, shared_kernel
from ...sim.jit.records import NONE
from ...sim.plans.trips import has_room
from ...sim.state.day import Day
from ..features import DEPOT_DRONES, OPERATING_RULES
from .dispatcher import (
    DispatchState,
    Rule,
    begin_decision,
    is_short_of_spares,
    new_dispatch_state,
    reset_dispatch_state,
    saves_spares,
    send_chosen,
    send_to_recharge,
)
from .greedy import choose_greedily
from .insertion import choose_by_insertion

SUPPORTS = DEPOT_DRONES | {"order_penalties", "fallback", *OPERATING_RULES}

RULES = {rule.name.lower().replace("_", "-"): rule for rule in Rule}


class SimpleDispatcher:
    def __init__(self, day: Day, rule: Rule) -> None:
        self.dispatch = new_dispatch_state(day, rule)
        compile_in_background((_decide, self.dispatch, 0, 0.0))

    def restart(self) -> None:
        reset_dispatch_state(self.dispatch)

    def decide(self, day: Day, drone: int, now_s: float) -> None:
        if not _decide(self.dispatch, drone, now_s):
            day.make_room(len(self.dispatch.router.stops) + 1, 1)
            _decide(self.dispatch, drone, now_s)

    def run(self, engine: Engine, until_s: float) -> None:
        while (drone := _run(self.dispatch, engine, until_s)) != NONE:
            self.decide(engine.day, drone, engine.now_s)


@shared_kernel
def _decide(dispatch: DispatchState, drone: int, now_s: float) -> bool:
    """Answer a drone. Gives False, having done nothing, if the day's tables must grow first."""
    day = dispatch.day
    if not has_room(day, len(dispatch.router.stops) + 1, 1):
        return False
    dispatch.now_s = now_s
    is_lazy, may_recharge = dispatch.rule == Rule.INSERTION_LAZY, gains_from_recharge(day, drone)
    if may_recharge and not is_lazy and not saves_spares(day, drone):
        send_to_recharge(dispatch, drone)
        return True
    dispatch.chosen_count, place = 0, day.vehicles[drone].place
    if is_lazy and day.pool.waiting > 0 and cannot_start(day, drone, place, now_s):
        wait_to_start(day, drone, now_s)
    elif day.pool.waiting > 0:
        begin_decision(dispatch, drone)
        choose(dispatch)
        if dispatch.chosen_count > 0:
            send_chosen(dispatch, drone)
        elif dispatch.router.start_wh == 0:
            decline_for_kind(day, drone)
    if (
        is_lazy
        and dispatch.chosen_count == 0
        and may_recharge
        and not is_short_of_spares(day, drone)
    ):
        send_to_recharge(dispatch, drone)
    return True


@kernel
def choose(dispatch: DispatchState) -> None:
    """Fill in `chosen` by the dispatcher's rule."""
    if dispatch.rule == Rule.INSERTION or dispatch.rule == Rule.INSERTION_LAZY:
        choose_by_insertion(dispatch)
    else:
        choose_greedily(dispatch)


@kernel
def _run(dispatch: DispatchState, engine: Engine, until_s: float) -> int:
    """Run the day. Gives NONE at `until_s`, or a drone that `_decide` had no room for."""
    while True:
        drone = advance(engine, until_s)
        if drone == NONE or not _decide(dispatch, drone, engine.now_s):
            return drone

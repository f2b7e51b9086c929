"""The four compiled policies, as dispatchers."""

from ...sim.activities.turnaround import gains_from_recharge
from ...sim.dispatch.idle import decline_for_kind
from ...sim.fast_engine.loop import advance
from ...sim.fast_engine.state import Engine
from ...sim.jit.kernel import kernel, shared_kernel
from ...sim.jit.records import NONE
from ...sim.plans.trips import has_room
from ...sim.state.day import Day
from ..features import DEPOT_DRONES
from .dispatcher import (
    DispatchState,
    Rule,
    begin_decision,
    new_dispatch_state,
    reset_dispatch_state,
    saves_spares,
    send_chosen,
    send_to_recharge,
)
from .greedy import choose_greedily
from .insertion import choose_by_insertion

SUPPORTS = DEPOT_DRONES

RULES = {rule.name.lower().replace("_", "-"): rule for rule in Rule}


class SimpleDispatcher:
    def __init__(self, day: Day, rule: Rule) -> None:
        self.dispatch = new_dispatch_state(day, rule)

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
    if gains_from_recharge(day, drone) and not saves_spares(day, drone):
        send_to_recharge(dispatch, drone)
    elif day.pool.waiting > 0:
        begin_decision(dispatch, drone)
        if dispatch.rule == Rule.INSERTION:
            choose_by_insertion(dispatch)
        else:
            choose_greedily(dispatch)
        if dispatch.chosen_count > 0:
            send_chosen(dispatch, drone)
        elif dispatch.router.start_wh == 0:
            decline_for_kind(day, drone)
    return True


@kernel
def _run(dispatch: DispatchState, engine: Engine, until_s: float) -> int:
    """Run the day. Gives NONE at `until_s`, or a drone that `_decide` had no room for."""
    while True:
        drone = advance(engine, until_s)
        if drone == NONE or not _decide(dispatch, drone, engine.now_s):
            return drone

"""The four compiled policies, as dispatchers."""

from ...sim.activities.turnaround import gains_from_recharge
from ...sim.dispatch.idle import decline_for_kind
from ...sim.fast_engine.loop import advance
from ...sim.fast_engine.state import Engine
from ...sim.jit.kernel import kernel, shared_kernel
from ...sim.jit.records import NONE
from ...sim.plans.trips import has_room
from ...sim.state.day import Day
from .dispatcher import (
    Desk,
    Rule,
    clear_desk,
    new_desk,
    open_desk,
    saves_spares,
    send_chosen,
    send_to_recharge,
)
from .greedy import choose_greedily
from .insertion import choose_by_insertion

RULES = {rule.name.lower().replace("_", "-"): rule for rule in Rule}


class SimpleDispatcher:
    def __init__(self, day: Day, rule: Rule) -> None:
        self.desk = new_desk(day, rule)

    def restart(self) -> None:
        clear_desk(self.desk)

    def decide(self, day: Day, drone: int, now_s: float) -> None:
        if not _decide(self.desk, drone, now_s):
            day.make_room(len(self.desk.router.stops) + 1, 1)
            _decide(self.desk, drone, now_s)

    def run(self, engine: Engine, until_s: float) -> None:
        while (drone := _run(self.desk, engine, until_s)) != NONE:
            self.decide(engine.day, drone, engine.now_s)


@shared_kernel
def _decide(desk: Desk, drone: int, now_s: float) -> bool:
    """Answer a drone. Gives False, having done nothing, if the day's tables must grow first."""
    day = desk.day
    if not has_room(day, len(desk.router.stops) + 1, 1):
        return False
    desk.now_s = now_s
    if gains_from_recharge(day, drone) and not saves_spares(day, drone):
        send_to_recharge(desk, drone)
    elif day.pool.waiting > 0:
        open_desk(desk, drone)
        if desk.rule == Rule.INSERTION:
            choose_by_insertion(desk)
        else:
            choose_greedily(desk)
        if desk.chosen_count > 0:
            send_chosen(desk, drone)
        elif desk.router.start_wh == 0:
            decline_for_kind(day, drone)
    return True


@kernel
def _run(desk: Desk, engine: Engine, until_s: float) -> int:
    """Run the day. Gives NONE at `until_s`, or a drone that `_decide` had no room for."""
    while True:
        drone = advance(engine, until_s)
        if drone == NONE or not _decide(desk, drone, engine.now_s):
            return drone

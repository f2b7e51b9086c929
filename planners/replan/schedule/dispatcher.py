"""`auto` as a dispatcher for both engines."""

from collections.abc import Mapping

from ....sim.fast_engine.loop import advance
from ....sim.fast_engine.state import Engine
from ....sim.jit.kernel import kernel, shared_kernel
from ....sim.jit.records import NONE
from ....sim.plans.trips import has_room
from ....sim.state.day import Day
from ...features import DEPOT_DRONES
from .answer import answer
from .local_search import anneal, improve_first_trip
from .parameters import AUTO
from .schedule import Schedule, new_schedule, reset_schedule
from .update import update_schedule

SUPPORTS = DEPOT_DRONES | {"order_penalties"}


class AutoDispatcher:
    def __init__(self, day: Day, parameters: Mapping[str, float] = AUTO) -> None:
        self.schedule = new_schedule(day, parameters)
        self.restart()

    def restart(self) -> None:
        reset_schedule(self.schedule)

    def decide(self, day: Day, drone: int, now_s: float) -> None:
        day.make_room(len(self.schedule.dispatch.router.stops) + 1, 1)
        _decide(self.schedule, drone, now_s)

    def run(self, engine: Engine, until_s: float) -> None:
        while (drone := _run(self.schedule, engine, until_s)) != NONE:
            self.decide(engine.day, drone, engine.now_s)


@kernel
def prepare(schedule: Schedule, drone: int, now_s: float) -> bool:
    """Update the schedule for a drone that asks. Gives whether it may still be improved.

    A drone improves it only once at each instant, or two could pass a trip to and fro for ever.
    """
    if now_s > schedule.dispatch.now_s or schedule.decisions == 0:
        schedule.woken = NONE
    schedule.dispatch.now_s, schedule.asking = now_s, drone
    update_schedule(schedule)
    return schedule.routes[drone].asked_s < now_s and schedule.dispatch.day.pool.waiting > 0


@shared_kernel
def _decide(schedule: Schedule, drone: int, now_s: float) -> None:
    if prepare(schedule, drone, now_s):
        improve_first_trip(schedule)
        anneal(
            schedule,
            int(schedule.parameters.effort * min(schedule.dispatch.day.pool.waiting - 1, 20)),
        )
    answer(schedule)


@kernel
def _run(schedule: Schedule, engine: Engine, until_s: float) -> int:
    """Run the day. Gives NONE at `until_s`, or a drone for whose trip the tables must grow first."""
    while True:
        drone = advance(engine, until_s)
        if drone == NONE or not has_room(engine.day, len(schedule.dispatch.router.stops) + 1, 1):
            return drone
        _decide(schedule, drone, engine.now_s)

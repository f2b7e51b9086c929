"""The schedule as a dispatcher for both engines."""

from ....sim.fast_engine.loop import advance
from ....sim.fast_engine.state import Engine
from ....sim.jit.kernel import kernel
from ....sim.jit.records import NONE
from ....sim.state.day import Day
from .annealing import anneal
from .answer import answer
from .parameters import REPLAN
from .state import Schedule, new_schedule, reset_schedule
from .update import update_schedule


class ScheduleDispatcher:
    def __init__(self, day: Day, iterations: int) -> None:
        self.state = new_schedule(day, REPLAN, iterations)
        self.restart()

    def restart(self) -> None:
        reset_schedule(self.state)

    def decide(self, day: Day, drone: int, now_s: float) -> None:
        day.make_room(len(self.state.fleet.dispatch.router.stops) + 1, 1)
        _decide(self.state, drone, now_s)

    def run(self, engine: Engine, until_s: float) -> None:
        # A day takes seconds, so Python sees each decision and Ctrl-C is heard.
        while (drone := advance(engine, until_s)) != NONE:
            self.decide(engine.day, drone, engine.now_s)


@kernel
def _decide(schedule: Schedule, drone: int, now_s: float) -> None:
    if now_s > schedule.fleet.dispatch.now_s or schedule.decisions == 0:
        schedule.woken = NONE
    schedule.asking = drone
    update_schedule(schedule, now_s)
    # A drone searches only once at each instant, or two could pass a trip to and fro for ever.
    if schedule.routes[drone].asked_s < now_s and schedule.fleet.dispatch.day.pool.waiting > 0:
        anneal(schedule)
    answer(schedule)

"""The schedule as a dispatcher for both engines."""

from collections.abc import Mapping

from ....sim.fast_engine.loop import advance
from ....sim.fast_engine.state import Engine
from ....sim.jit.kernel import kernel
from ....sim.jit.records import NONE
from ....sim.plans.trips import has_room
from ....sim.state.day import Day
from .answer import decide
from .state import Schedule, new_schedule, reset_schedule

_DECISIONS_A_CALL = 200  # Then Python has a turn, so that Ctrl-C is heard.


class PickupDispatcher:
    def __init__(self, day: Day, parameters: Mapping[str, float]) -> None:
        self.state = new_schedule(day, parameters)
        self.restart()

    def restart(self) -> None:
        reset_schedule(self.state)

    def decide(self, day: Day, drone: int, now_s: float) -> None:
        day.make_room(len(self.state.routes.trial), 1)
        decide(self.state, drone, now_s)

    def run(self, engine: Engine, until_s: float) -> None:
        while (vehicle := _run(self.state, engine, until_s)) != NONE:
            self.decide(engine.day, vehicle, engine.now_s)


@kernel
def _run(schedule: Schedule, engine: Engine, until_s: float) -> int:
    """Gives NONE at `until_s`, or a vehicle that has yet to be answered."""
    vehicle = advance(engine, until_s)
    for _ in range(_DECISIONS_A_CALL):
        if vehicle == NONE or not has_room(engine.day, len(schedule.routes.trial), 1):
            break
        decide(schedule, vehicle, engine.now_s)
        vehicle = advance(engine, until_s)
    return vehicle

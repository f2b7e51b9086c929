"""`auto` as a dispatcher for both engines."""

from collections.abc import Mapping

from ....sim.fast_engine.loop import advance
from ....sim.fast_engine.state import Engine
from ....sim.jit.background import compile_in_background
from ....sim.jit.kernel import kernel, shared_kernel
from ....sim.jit.records import NONE
from ....sim.plans.trips import has_room
from ....sim.state.day import Day
from ...features import DEPOT_DRONES, OPERATING_RULES
from .answer import answer
from .parameters import AUTO
from .state import AutoState, new_auto_state, reset_auto_state

SUPPORTS = DEPOT_DRONES | {"order_penalties", "fallback", *OPERATING_RULES}


class AutoDispatcher:
    def __init__(self, day: Day, parameters: Mapping[str, float] = AUTO) -> None:
        self.state = new_auto_state(day, parameters)
        compile_in_background((_decide, self.state, 0, 0.0))
        self.restart()

    def follow_orders(self) -> None:
        """The day has been given other orders."""
        pool, ready = self.state.fleet.dispatch.day.pool, self.state.ready
        ready.nodes, ready.leaves = pool.nodes.copy(), pool.leaves

    def restart(self) -> None:
        reset_auto_state(self.state)

    def decide(self, day: Day, drone: int, now_s: float) -> None:
        day.make_room(len(self.state.fleet.dispatch.router.stops) + 1, 1)
        _decide(self.state, drone, now_s)

    def run(self, engine: Engine, until_s: float) -> None:
        while (drone := _run(self.state, engine, until_s)) != NONE:
            self.decide(engine.day, drone, engine.now_s)


@shared_kernel
def _decide(auto: AutoState, drone: int, now_s: float) -> None:
    answer(auto, drone, now_s)


@kernel
def _run(auto: AutoState, engine: Engine, until_s: float) -> int:
    """Run the day. Gives NONE at `until_s`, or a drone for whose trip the tables must grow."""
    while True:
        drone = advance(engine, until_s)
        if drone == NONE or not has_room(engine.day, len(auto.fleet.dispatch.router.stops) + 1, 1):
            return drone
        _decide(auto, drone, engine.now_s)

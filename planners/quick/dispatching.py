"""Flies a nominal day under a policy, to take its decisions as a plan."""

import math
from collections.abc import Callable
from typing import Any

from ...sim.fast_engine.loop import advance
from ...sim.fast_engine.state import new_engine, reset
from ...sim.jit.records import NONE
from ...sim.restart import restart
from ...sim.state.day import Day, new_day
from ...sim.state.world import World
from ..budget import Budget, OutOfTime


def dispatched_day(
    world: World,
    dispatcher_for: Callable[[Day], Any],
    budget: Budget | None = None,
    is_logged: bool = False,
) -> Day:
    """With a budget, raises `OutOfTime` at the first decision after its time is up."""
    day = new_day(world, dispatched=True)
    day.is_logged = is_logged
    day.make_room(3 * len(world.orders), len(world.orders))
    engine, dispatcher = new_engine(day), dispatcher_for(day)
    restart(day, 0, 0)
    reset(engine)
    if budget is None:
        dispatcher.run(engine, math.inf)
        return day
    while (vehicle := advance(engine, math.inf)) != NONE:
        if budget.is_time_up():
            raise OutOfTime
        dispatcher.decide(day, vehicle, engine.now_s)
    return day

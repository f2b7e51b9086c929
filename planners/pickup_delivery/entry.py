"""The way in for `auto` and `replan`. It imports the rest only for a day that needs it."""

from collections.abc import Callable, Mapping
from typing import Any

from ...sim.state.day import Day

# `dispatch/state.py` says what each means.
QUICK = {
    "iterations": 2,
    "most_removed": 4,
    "idle_price": 0.1,
    "busy_price": 0.3,
    "waiting_price": 0.05,
}
THOROUGH = QUICK | {"iterations": 50, "most_removed": 8}


def dispatcher_for(usual: Callable[[Day], Any], parameters: Mapping[str, float], day: Day) -> Any:
    if not day.world.has_pickup_rules:
        return usual(day)
    from .dispatch.dispatcher import PickupDispatcher

    return PickupDispatcher(day, parameters)

"""The way in for `auto` and `replan`. It imports the rest only for a day that needs it."""

from collections.abc import Callable, Mapping
from typing import Any

from ...sim.state.day import Day

# `dispatch/state.py` says what each means.
_PRICES = {"idle_price": 0.0, "busy_price": 0.12, "waiting_price": 0.05}
QUICK = _PRICES | {"iterations": 16, "full_effort_fleet": 60}
THOROUGH = _PRICES | {"iterations": 60, "full_effort_fleet": 200}


def dispatcher_for(
    usual: Callable[[Day], Any], parameters: Mapping[str, float], takes_operations: bool, day: Day
) -> Any:
    """`takes_operations`: it is also for the days with operating rules, and no trucks."""
    is_operation = takes_operations and day.world.has_operating_rules
    if not (day.world.has_pickup_rules or (is_operation and not day.world.scenario.trucks)):
        return usual(day)
    from .dispatch.dispatcher import PickupDispatcher

    return PickupDispatcher(day, parameters)

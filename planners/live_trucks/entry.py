"""The way in for the policies that take trucks. It imports the rest only for a day that has any."""

from collections.abc import Callable
from typing import Any

from ...sim.state.day import Day
from ..features import GROUND_TRAVEL

SUPPORTS = GROUND_TRAVEL | {"trucks", "truck_batteries", "if_grounded"}

DispatcherFor = Callable[[Day], Any]
Wrap = Callable[[Day, DispatcherFor], Any]


def dispatcher_for(for_drones: DispatcherFor, wrap: Wrap, day: Day) -> Any:
    """The dispatcher of the depots' drones, inside that of the trucks if there are any."""
    return wrap(day, for_drones) if day.first_truck < len(day.vehicles) else for_drones(day)


def quick_dispatcher(day: Day, for_drones: DispatcherFor) -> Any:
    from .rolling import QUICK, RollingDispatcher

    return RollingDispatcher(day, for_drones, QUICK)


def thorough_dispatcher(day: Day, for_drones: DispatcherFor, scale: float) -> Any:
    """`scale` is a factor on its iterations."""
    from .rolling import RollingDispatcher, thorough

    return RollingDispatcher(day, for_drones, thorough(scale))


def own_dispatcher(
    day: Day, for_drones: DispatcherFor, name: str, send_truck: Callable[..., Any]
) -> Any:
    from .custom import CustomTruckDispatcher

    return CustomTruckDispatcher(day, for_drones, name, send_truck)

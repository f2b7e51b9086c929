"""What the versions of a decision share."""

from typing import Any

import numpy as np

from ....sim.jit.kernel import inline_kernel, kernel
from ....sim.plans.trips import has_room
from ..dispatcher import DispatchState

NO_ACTION = -1  # never legal
ActionMask = np.ndarray[tuple[int], np.dtype[np.bool_]]


@inline_kernel
def squashed(value: float) -> float:
    """Map any number into (-1, 1), keeping its order."""
    value = min(max(value, -1e9), 1e9)
    return value / (1 + abs(value))


@kernel
def legal_action(mask: ActionMask, action: int) -> int:
    """The action itself, or in place of an illegal one the first that is legal."""
    if 0 <= action < len(mask) and mask[action]:
        return action
    action = 0
    while not mask[action]:
        action += 1
    return action


@kernel
def has_room_to_decide(dispatch: DispatchState) -> bool:
    """Whether the day's tables have room for a trip, its ferry and a recharge by every drone."""
    trips = len(dispatch.day.vehicles) + 2
    return has_room(dispatch.day, len(dispatch.router.stops) + trips, trips)


def make_room_to_decide(dispatch: DispatchState) -> None:
    """Grow the day's tables until `has_room_to_decide`. Kernels cannot allocate."""
    trips = len(dispatch.day.vehicles) + 2
    dispatch.day.make_room(len(dispatch.router.stops) + trips, trips)


def as_action(action: Any, count: int) -> int:
    """The action as an integer below `count`, or `NO_ACTION` if it is anything else."""
    try:
        index = int(action)
        return index if 0 <= index < count and index == action else NO_ACTION
    except (TypeError, ValueError, OverflowError):
        return NO_ACTION

"""The random draws of a day."""

import numpy as np

from ..jit.kernel import kernel
from ..state.day import Day
from ..state.uncertainty import Luck
from .variates import draw, factor, uniform


@kernel
def luck(day: Day, activity: Luck, owner: np.uint64, occurrence: int) -> float:
    """A factor with mean 1."""
    if not day.is_noisy:
        return 1.0
    hazards = day.world.hazards
    noise = hazards.noise[activity.value]
    shared = day.shared_factor if noise.is_shared else 1.0
    if noise.cv == 0:
        return shared
    bits = draw(day.key, owner, activity.value, occurrence)
    return shared * factor(hazards, activity.value, bits)


@kernel
def roll(day: Day, activity: Luck, owner: np.uint64, occurrence: int) -> float:
    """A share between 0 and 1."""
    return uniform(draw(day.key, owner, activity.value, occurrence))

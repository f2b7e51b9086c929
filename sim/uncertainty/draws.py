"""The random draws of a day."""

import numpy as np

from ..jit.kernel import kernel
from ..state.day import Day
from ..state.uncertainty import Stream
from .variates import draw, factor, uniform


@kernel
def random_factor(day: Day, stream: Stream, owner: np.uint64, occurrence: int) -> float:
    """A factor with mean 1, which is exactly 1 on a nominal day.

    A draw depends only on the replication and on these arguments, where `owner` is the key of an
    order, a site or a vehicle. So two plans meet common random numbers, whatever else they draw.
    """
    if not day.is_noisy:
        return 1.0
    uncertainty = day.world.uncertainty
    noise = uncertainty.noise[stream.value]
    shared = day.shared_factor if noise.is_shared else 1.0
    if noise.cv == 0:
        return shared
    bits = draw(day.key, owner, stream.value, occurrence)
    return shared * factor(uncertainty, stream.value, bits)


@kernel
def random_share(day: Day, stream: Stream, owner: np.uint64, occurrence: int) -> float:
    """A uniform variate between 0 and 1, keyed as `random_factor` is."""
    return uniform(draw(day.key, owner, stream.value, occurrence))


@kernel
def noise_cv(day: Day, stream: Stream) -> float:
    """The coefficient of variation that the scenario states for an activity."""
    return day.world.uncertainty.noise[stream.value].cv if day.is_noisy else 0.0

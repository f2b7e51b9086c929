"""The random draws of a day."""

import numpy as np

from ..jit.kernel import inline_kernel, kernel
from ..state.day import Day
from ..state.uncertainty import DRAWN_AHEAD, Stream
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
def draw_ahead(day: Day) -> None:
    """Fill in `first_factors`. In a row, the processor overlaps draws that would each stall it."""
    day.has_first_factors = day.is_noisy and not day.is_dispatched
    if day.has_first_factors:
        for order, factors in enumerate(day.first_factors):
            for column, stream in enumerate(DRAWN_AHEAD):
                factors[column] = random_factor(day, stream, day.world.places[order].key, 0)


@inline_kernel
def place_factor(day: Day, stream: Stream, place: int, occurrence: int) -> float:
    """`random_factor` under a place's key."""
    is_drawn = day.is_noisy and day.has_first_factors and occurrence == 0
    for column, drawn in enumerate(DRAWN_AHEAD):
        if is_drawn and stream == drawn and place < len(day.first_factors):
            return float(day.first_factors[np.uint64(place), column])
    return random_factor(day, stream, day.world.places[place].key, occurrence)


@kernel
def random_share(day: Day, stream: Stream, owner: np.uint64, occurrence: int) -> float:
    """A uniform variate between 0 and 1, keyed as `random_factor` is."""
    return uniform(draw(day.key, owner, stream.value, occurrence))


@kernel
def noise_cv(day: Day, stream: Stream) -> float:
    """The coefficient of variation that the scenario states for an activity."""
    return day.world.uncertainty.noise[stream.value].cv if day.is_noisy else 0.0

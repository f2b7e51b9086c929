"""A stream of random numbers that a compiled search carries with it."""

import numpy as np

from ...sim.jit.kernel import kernel
from ...sim.jit.records import Ints
from ...sim.jit.struct import Bundle
from ...sim.uncertainty import variates

_STEP = np.uint64(0xD1342543DE82EF95)  # odd, so the counter visits every value


class Rng(Bundle):
    counter: np.uint64


def new_rng(seed: int, stream: int = 0) -> Rng:
    return Rng(counter=np.random.SeedSequence([seed, stream]).generate_state(1, np.uint64)[0])


@kernel
def uniform(rng: Rng) -> float:
    """Strictly between 0 and 1."""
    rng.counter += _STEP
    return variates.uniform(variates.mix(rng.counter))


@kernel
def below(rng: Rng, count: int) -> int:
    """One of 0 to `count - 1`."""
    return int(uniform(rng) * count)


@kernel
def normal(rng: Rng) -> float:
    return variates.normal(uniform(rng))


@kernel
def shuffle(rng: Rng, values: Ints) -> None:
    for index in range(1, len(values)):
        other = below(rng, index + 1)
        values[index], values[other] = values[other], values[index]

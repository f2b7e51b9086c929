"""A stream of random numbers that a compiled search carries with it."""

import numpy as np

from ...sim.jit.kernel import kernel
from ...sim.jit.records import Ints
from ...sim.jit.struct import Bundle
from ...sim.uncertainty import variates as chance

_STEP = np.uint64(0xD1342543DE82EF95)  # odd, so the counter visits every value


class Dice(Bundle):
    counter: np.uint64


def new_dice(seed: int, stream: int = 0) -> Dice:
    return Dice(counter=np.random.SeedSequence([seed, stream]).generate_state(1, np.uint64)[0])


@kernel
def uniform(dice: Dice) -> float:
    """Strictly between 0 and 1."""
    dice.counter += _STEP
    return chance.uniform(chance.mix(dice.counter))


@kernel
def below(dice: Dice, count: int) -> int:
    """One of 0 to `count - 1`."""
    return int(uniform(dice) * count)


@kernel
def normal(dice: Dice) -> float:
    return chance.normal(uniform(dice))


@kernel
def shuffle(dice: Dice, values: Ints) -> None:
    for index in range(1, len(values)):
        other = below(dice, index + 1)
        values[index], values[other] = values[other], values[index]

"""Keeps the few items with the least keys, in order.

A ranking is a row of integers, each a key with its item in the low bits. So an insertion is a few
minima and maxima, with no branch for the processor to mispredict. Ties go to the lower item.
"""

import numpy as np

from .....sim.jit.kernel import inline_kernel, kernel
from .....sim.jit.records import Ints

_ITEM_BITS = 22
_STEPS_A_UNIT, _MOST_KEY = 100.0, 1e10  # Keys are seconds or metres.
_EMPTY = 2**63 - 1


@kernel
def clear(ranking: Ints) -> None:
    for at in range(len(ranking)):
        ranking[at] = _EMPTY


@inline_kernel
def rank(ranking: Ints, key: float, item: int) -> None:
    entry = int(_STEPS_A_UNIT * min(max(key, -_MOST_KEY), _MOST_KEY)) << _ITEM_BITS | item
    for at in range(len(ranking)):
        kept = ranking[np.uint64(at)]
        ranking[np.uint64(at)], entry = min(kept, entry), max(kept, entry)


@kernel
def unpack(ranking: Ints) -> int:
    """Leave the items alone in it. Gives how many there are."""
    count = 0
    while count < len(ranking) and ranking[count] != _EMPTY:
        ranking[count] &= (1 << _ITEM_BITS) - 1
        count += 1
    return count

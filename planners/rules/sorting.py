"""Puts the orders in sequence by falling key, without allocating. Ties go by row."""

from ...sim.jit.kernel import kernel
from ...sim.jit.records import Floats, Ints

_MOST_TO_COUNT = 150


@kernel
def _sort_by_counting(sequence: Ints, keys: Floats) -> None:
    """Quadratic, but with no branch to mispredict, which wins on few keys."""
    for row in range(len(keys)):
        key, ahead = keys[row], 0
        for other in range(len(keys)):
            ahead += (keys[other] > key) | ((keys[other] == key) & (other < row))
        sequence[ahead] = row


@kernel
def _shell_sort(sequence: Ints, keys: Floats) -> None:
    gap = 1
    while gap < len(sequence) // 3:
        gap = 3 * gap + 1
    while gap > 0:
        for index in range(gap, len(sequence)):
            moving, at = sequence[index], index
            while at >= gap:
                other = sequence[at - gap]
                if keys[other] > keys[moving] or (keys[other] == keys[moving] and other < moving):
                    break
                sequence[at] = other
                at -= gap
            sequence[at] = moving
        gap //= 3


@kernel
def sort_by_falling_key(sequence: Ints, keys: Floats) -> None:
    """`sequence` must hold each row once."""
    if len(keys) <= _MOST_TO_COUNT:
        _sort_by_counting(sequence, keys)
    else:
        _shell_sort(sequence, keys)

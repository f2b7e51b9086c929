"""Changes to a row of numbers, in place."""

from typing import Any

from numpy.typing import NDArray

from ...sim.jit.kernel import kernel
from ...sim.jit.records import Ints


@kernel
def copy_row(source: NDArray[Any], target: NDArray[Any]) -> None:
    """As much as both have room for. A kernel cannot assign to a slice."""
    for position in range(min(len(source), len(target))):
        target[position] = source[position]


@kernel
def reverse(row: Ints) -> None:
    for position in range(len(row) // 2):
        row[position], row[-1 - position] = row[-1 - position], row[position]


@kernel
def relocate(row: Ints, origin: int, position: int) -> None:
    step = 1 if origin < position else -1
    for at in range(origin, position, step):
        row[at], row[at + step] = row[at + step], row[at]

"""A stable sort for kernels, which cannot allocate."""

from numpy import uint64 as unsigned

from ..jit.kernel import kernel, shared_kernel
from ..jit.records import Row, Table

_RUN = 8


class Keyed(Row):
    key: float
    row: int


def sorting_space(count: int) -> Table[Keyed]:
    return Keyed.table(2 * count)


@kernel
def _is_sorted(items: Table[Keyed]) -> bool:
    for at in range(1, len(items)):
        if items[at].key < items[at - 1].key:
            return False
    return True


@kernel
def _sort_runs(items: Table[Keyed]) -> None:
    """Insertion sort within each `_RUN` rows."""
    for start in range(len(items)):
        at, key, row = start, items[start].key, items[start].row
        while at % _RUN > 0 and key < items[unsigned(at - 1)].key:
            items[unsigned(at)] = items[unsigned(at - 1)]
            at -= 1
        items[unsigned(at)].key, items[unsigned(at)].row = key, row


@kernel
def _merge(source: Table[Keyed], target: Table[Keyed], first: int, middle: int, end: int) -> None:
    """No branch depends on a key, since the processor could not predict it."""
    left, right = first, middle
    while left < middle and right < end:
        takes_right = int(source[unsigned(right)].key < source[unsigned(left)].key)
        taken = left + ((right - left) & -takes_right)
        target[unsigned(left + right - middle)] = source[unsigned(taken)]
        left, right = left + 1 - takes_right, right + takes_right
    rest = left if left < middle else right
    for at in range(left + right - middle, end):
        target[unsigned(at)] = source[unsigned(rest)]
        rest += 1


@shared_kernel
def sort_keyed(space: Table[Keyed], count: int) -> None:
    """Merge sort the first `count` rows of a `sorting_space` by their keys."""
    source, target, width = space[:count], space[count : 2 * count], _RUN
    if _is_sorted(source):
        return
    _sort_runs(source)
    while width < count:
        for pair in range((count - 1) // (2 * width) + 1):
            first = 2 * width * pair
            _merge(source, target, first, min(first + width, count), min(first + 2 * width, count))
        source, target, width = target, source, 2 * width
    for at in range(count):
        space[at] = source[at]

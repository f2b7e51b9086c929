"""Percentiles in linear time, without allocating."""

from numpy import uint64 as unsigned

from ..jit.kernel import kernel
from ..jit.records import Floats


@kernel
def _partition(values: Floats, low: int, high: int, pivot: float, takes_equal: bool) -> int:
    """Move the values below the pivot to the front, with no branch. Gives where they end."""
    end = low
    for at in range(low, high):
        value = values[unsigned(at)]
        values[unsigned(at)] = values[unsigned(end)]
        values[unsigned(end)] = value
        end += (value <= pivot) if takes_equal else (value < pivot)
    return end


@kernel
def _select(values: Floats, rank: int, low: int) -> None:
    """Put the value of this rank in its place. The `low` least values are at the front already."""
    high = len(values)
    while high - low > 1:
        first, middle, last = values[low], values[(low + high) // 2], values[high - 1]
        pivot = max(min(first, middle), min(max(first, middle), last))
        end = _partition(values, low, high, pivot, False)
        if end == low:
            end = _partition(values, low, high, pivot, True)
            if rank < end:
                return
        if rank < end:
            high = end
        else:
            low = end


@kernel
def _percentile(values: Floats, share: float, low: int) -> float:
    position = share * (len(values) - 1)
    rank = int(position)
    _select(values, rank, low)
    following = values[len(values) - 1]
    for value in values[rank + 1 :]:
        following = min(following, value)
    return float(values[rank] + (position - rank) * (following - values[rank]))


@kernel
def p50_and_p95(values: Floats) -> tuple[float, float]:
    """As NumPy's default, and 0 with no values. It reorders them."""
    if len(values) == 0:
        return 0.0, 0.0
    return _percentile(values, 0.5, 0), _percentile(values, 0.95, (len(values) - 1) // 2)

"""A truck's table of roads, and the day's traffic."""

from collections import Counter
from collections.abc import Mapping
from numbers import Real
from typing import Self

from pydantic import model_validator

from ..errors import show
from ..messages import Faults
from .base import Amount, Frozen, Id
from .clocks import DAY_S, format_clock, read_moment

_LEAST_FACTOR, _MOST_FACTOR = 0.01, 100


class RoadTimes(Frozen):
    """Driving times: `times_s[i][j]` is from `ids[i]` to `ids[j]`, or null if there is no road.

    `distances_m` has the same shape. Where it gives none, the distance is the straight line.
    """

    ids: tuple[Id, ...]
    times_s: tuple[tuple[Amount | None, ...], ...]
    distances_m: tuple[tuple[Amount | None, ...], ...] | None = None

    @model_validator(mode="after")
    def _is_square(self) -> Self:
        size = len(self.ids)
        for name, times in Counter(self.ids).items():
            if times > 1:
                raise Faults([(("ids",), f"{show(name)} is there {times} times. Keep one.")])
        for key, rows in (("times_s", self.times_s), ("distances_m", self.distances_m)):
            if rows is not None and (len(rows) != size or any(len(row) != size for row in rows)):
                problem = (
                    f"there are {size} ids, so it needs {size} rows of {size} {key[:-2]} each."
                )
                raise Faults([((key,), problem)])
        return self


def checked_traffic(value: object) -> dict[str, float]:
    """A scenario's `traffic`, in order and with its clock times written as `07:30`."""
    if not isinstance(value, Mapping):
        example = '{"07:30" = 1.4, "09:30" = 1}'
        raise ValueError(f"{show(value)} is not factors by clock time. Write {example}.")
    factors: dict[str, float] = {}
    for written, factor in value.items():
        moment = read_moment(written)
        if moment is None or moment.days or moment.zone or moment.seconds > DAY_S:
            raise ValueError(f'{show(written)} is not a time of day. Write one such as "07:30".')
        clock = format_clock(round(moment.seconds) % DAY_S).removesuffix(":00")
        if clock in factors:
            raise ValueError(f"{clock} is there twice. Keep one.")
        is_number = isinstance(factor, Real) and not isinstance(factor, bool)
        if not (is_number and _LEAST_FACTOR <= float(factor) <= _MOST_FACTOR):
            raise ValueError(
                f"{show(factor)}, at {clock}, is not a factor from {_LEAST_FACTOR} to "
                f"{_MOST_FACTOR}. Write 1.4 for drives that take 40% longer."
            )
        factors[clock] = float(factor)
    return dict(sorted(factors.items()))

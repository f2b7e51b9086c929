"""How the engines and planners ask about a leg among zones.

They call the kernel in `ways` through its address, so a day without zones never compiles it, and
no other kernel holds a copy of it.
"""

import math
from typing import Any

from ..jit.indirect import address_of, declare_stub
from ..jit.kernel import kernel

LENGTH = -1  # in place of a class of drone, whose risk is asked for


@kernel
def arc_m(radius_m: float, dx_m: float, dy_m: float, dz_m: float) -> float:
    """A straight line on a plane, whose radius is zero, or the great circle over that chord."""
    chord_m = math.sqrt(dx_m * dx_m + dy_m * dy_m + dz_m * dz_m)
    if radius_m == 0:
        return chord_m
    return 2 * radius_m * math.asin(min(1.0, chord_m / (2 * radius_m)))


def ask(address: int, sky: Any, asked: int, origin: int, place: int) -> float:
    """`ways.measure`, whose `address` is the sky's."""
    from .ways import measure

    return measure(sky, asked, origin, place)


def address_of_measure(sky: Any) -> int:
    """It is good only in this process."""
    from .ways import measure

    return address_of(measure, sky, 3)


declare_stub(ask)

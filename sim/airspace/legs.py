"""How the engines and planners ask about a leg among zones.

They call the kernel in `ways` through its address, so a day without zones never compiles it, and
no other kernel holds a copy of it.
"""

import math
from typing import Any

from numba import config, types
from numba.extending import lower_builtin, type_callable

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
    from . import ways

    if config.DISABLE_JIT:
        return 0
    measure: Any = ways.measure
    measure.compile(arguments := (sky._numba_type_, *[types.int64] * 3))
    compiled = measure.overloads[arguments]
    return int(compiled.library.get_pointer_to_function(compiled.fndesc.llvm_func_name))


def _typer(context: Any) -> Any:
    return lambda address, sky, asked, origin, place: types.float64


def _lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    kinds = signature.args[1], *[types.int64] * 3
    arguments = [
        context.cast(builder, *each)
        for each in zip(values[1:], signature.args[1:], kinds, strict=True)
    ]
    function = context.call_conv.get_function_type(types.float64, kinds)
    pointer = builder.inttoptr(values[0], function.as_pointer())
    return context.call_conv.call_function(builder, pointer, types.float64, kinds, arguments)[1]


type_callable(ask)(_typer)
lower_builtin(ask, *[types.Any] * 5)(_lower)

"""A digest of a kernel as it is in memory: its code, all that it calls, and their constants.

numba freezes the value of a global into the machine code. The text of the imported files does not
always show that value: it may come from `scenarios`, an installed package or the environment.
"""

import hashlib
import inspect
from collections.abc import Iterator, Mapping
from enum import Enum, EnumType
from functools import cache
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

_SCALARS = (int, float, complex, str, bytes, np.generic, np.dtype, type(None))


def fingerprint(kernel: Any) -> str:
    reached, seen = [kernel], {kernel}
    digest = hashlib.sha256()
    for caller in reached:  # It grows on the way.
        description, callees = _contents(caller)
        digest.update(description)
        for callee in callees:
            if callee not in seen:
                seen.add(callee)
                reached.append(callee)
    return digest.hexdigest()


@cache
def _contents(caller: Any) -> tuple[bytes, list[Any]]:
    """One function's digest, and the functions that it names."""
    function = inspect.unwrap(caller)
    if hasattr(caller, "py_func"):
        code = function.__code__
        names = list(dict.fromkeys(_names_in(code)))
        cells = [cell.cell_contents for cell in function.__closure__ or ()]
        scope = function.__globals__ | dict(zip(code.co_freevars, cells, strict=True))
        values = (code, function.__defaults__, *_look_up(names, scope, ()))
    else:
        # An overload or an intrinsic stands in for this function. Its code is out of sight, but
        # is written beside the function, so take every constant of the module.
        values = tuple(
            (name, value)
            for name, value in function.__globals__.items()
            if isinstance(value, (*_SCALARS, tuple, EnumType)) and not name.startswith("__")
        )
    callees: list[Any] = []
    return hashlib.sha256(_describe(values, callees).encode()).digest(), callees


def _names_in(code: CodeType) -> Iterator[str]:
    yield from (*code.co_names, *code.co_freevars)
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names_in(constant)


def _look_up(
    names: list[str], scope: Mapping[str, Any], inside: tuple[ModuleType, ...]
) -> Iterator[tuple[str, Any]]:
    """What these names mean in a scope, and in the modules that they lead to."""
    for name in names:
        value = scope.get(name)
        if isinstance(value, ModuleType):
            if value not in inside:
                yield from _look_up(names, vars(value), (*inside, value))
        elif name in scope:
            yield name, value


def _describe(value: Any, callees: list[Any]) -> str:
    """Text that is the same in every process. Functions met on the way are added to `callees`."""
    if isinstance(value, Enum):
        return f"{value!r} of {_describe(type(value), callees)}"
    if isinstance(value, _SCALARS):
        return repr(value)
    if isinstance(value, tuple):
        items = [_describe(item, callees) for item in value]
        return f"{getattr(value, '_fields', '')}({','.join(items)})"
    if isinstance(value, frozenset):
        return str(sorted(_describe(item, callees) for item in value))
    if isinstance(value, np.ndarray):
        return f"{value.dtype}{value.shape}{hashlib.sha256(value.tobytes()).hexdigest()}"
    if isinstance(value, CodeType):
        return _describe((value.co_code, value.co_consts, value.co_names), callees)
    if isinstance(value, EnumType):
        return repr(value.__members__)
    if isinstance(value, type):
        return f"{value.__qualname__}{getattr(value, '_fields', '')}"  # A named tuple has fields.
    if callable(value) and isinstance(inspect.unwrap(value), FunctionType):
        callees.append(value)
    return str(getattr(value, "__name__", type(value).__name__))

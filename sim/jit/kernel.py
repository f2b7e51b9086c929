"""The decorators that compile a function.

On a version of numba that `linking` is known to fit, it shortens the first run. On any other,
kernels are plain `njit` functions, and `linking` is not even imported.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

from .cache import attach_cache

Function = TypeVar("Function", bound=Callable[..., Any])

# Add a version once the whole test suite passes with it listed here.
LINKING_VERSIONS = ("0.68",)
USES_LINKING = ".".join(numba.__version__.split(".")[:2]) in LINKING_VERSIONS


def kernel(function: Function) -> Function:
    """Compile on first use. A kernel allocates nothing, so it need count no references."""
    return _compile(function)


def inline_kernel(function: Function) -> Function:
    """Like `kernel`, but always inlined, so that a caller pays only for the results it uses."""
    return _compile(function, is_inlined=True)


def shared_kernel(function: Function) -> Function:
    """Like `kernel`, for a large one with many callers, which then hold no copy of it."""
    return _compile(function, is_shared=True)


def _compile(function: Function, is_inlined: bool = False, is_shared: bool = False) -> Function:
    if numba.config.DISABLE_JIT:
        return function
    options = {"nogil": True, "error_model": "numpy", "forceinline": is_inlined}
    if USES_LINKING:
        from .linking import linked

        dispatcher = linked(function, options, is_shared)
    else:
        # Never with cache=True: numba's own cache watches only the kernel's file.
        dispatcher = numba.njit(**options)(function)
    attach_cache(dispatcher, mode="linked" if USES_LINKING else "plain")
    return cast(Function, dispatcher)

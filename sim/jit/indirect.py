"""Calls a kernel through its address, so that only the days that use it compile it.

A *stub* is a Python function of an address, a bundle and some integers, which gives a float. The
interpreter runs its body. Compiled code calls the address instead, with the other arguments.
"""

from collections.abc import Callable
from typing import Any

from numba import config, types
from numba.extending import lower_builtin, type_callable


def address_of(function: Any, bundle: Any, integers: int) -> int:
    """Compile a kernel of this bundle and so many integers. It is good only in this process."""
    if config.DISABLE_JIT:
        return 0
    function.compile(arguments := (bundle._numba_type_, *[types.int64] * integers))
    compiled = function.overloads[arguments]
    return int(compiled.library.get_pointer_to_function(compiled.fndesc.llvm_func_name))


def declare_stub(stub: Callable[..., float]) -> None:
    """Let kernels call a stub."""

    def typer(*arguments: Any) -> Any:
        return types.float64

    typer.__wrapped__ = stub  # type: ignore[attr-defined]  # numba reads its signature.
    type_callable(stub)(lambda context: typer)
    lower_builtin(stub, *[types.Any] * stub.__code__.co_argcount)(_lower)


def _lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    kinds = signature.args[1], *[types.int64] * (len(values) - 2)
    arguments = [
        context.cast(builder, *each)
        for each in zip(values[1:], signature.args[1:], kinds, strict=True)
    ]
    function = context.call_conv.get_function_type(types.float64, kinds)
    pointer = builder.inttoptr(values[0], function.as_pointer())
    return context.call_conv.call_function(builder, pointer, types.float64, kinds, arguments)[1]

"""Calls to kernels, named tuples and built-in functions."""

import operator
from collections.abc import Mapping, Sequence
from typing import Any

from numba import types
from numba.core.cgutils import alloca_once
from numba.core.dispatcher import Dispatcher
from numba.cpython.builtins import do_minmax

from .values import Emitter, Unsupported, Value, is_c_array, tuple_of


def call(
    code: Emitter, function: Any, arguments: Sequence[Value], keywords: Mapping[str, Value]
) -> Value:
    if isinstance(function, type) and hasattr(function, "_fields"):
        names = function._fields[len(arguments) :]
        if len(arguments) > len(function._fields) or set(names) != set(keywords):
            raise Unsupported(f"the defaults of {function}")
        return tuple_of([*arguments, *(keywords[name] for name in names)], function)
    if keywords:
        raise Unsupported("keyword arguments")
    if isinstance(function, Dispatcher):
        return _call_kernel(code, function, arguments)
    # numba would compile a function of its own for each of these, and each set of types.
    kinds = [argument.kind for argument in arguments]
    are_numbers = all(isinstance(kind, types.Integer | types.Float) for kind in kinds)
    if function in (min, max) and len(arguments) > 1 and are_numbers:
        return _extreme(code, arguments, operator.lt if function is min else operator.gt)
    if function is int and len(arguments) == 1 and (are_numbers or kinds == [types.boolean]):
        is_whole = isinstance(kinds[0], types.Integer)
        return arguments[0] if is_whole else code.cast(arguments[0], types.intp)
    if function is len and len(arguments) == 1 and is_c_array(kinds[0]):
        return Value(types.intp, arguments[0].parts[1:2])
    return code.apply(function, *arguments)


def _extreme(code: Emitter, arguments: Sequence[Value], beats: Any) -> Value:
    best = arguments[0]
    for rival in arguments[1:]:
        kinds, natives = (best.kind, rival.kind), (best.scalar, rival.scalar)
        native = do_minmax(code.context, code.builder, kinds, natives, beats)
        best = Value(code.unify(*kinds), (native,))
    return best


def _call_kernel(code: Emitter, kernel: Any, arguments: Sequence[Value]) -> Value:
    callee, kinds = getattr(kernel, "callee", None), tuple(each.kind for each in arguments)
    if callee is None or callee.is_compiling or None in kinds:
        raise Unsupported("recursion, or a function that is no kernel")
    if len(kinds) != kernel.py_func.__code__.co_argcount:
        raise Unsupported("default arguments")
    if kinds not in callee.overloads:
        callee.compile(kinds)
    compiled, context, builder = callee.overloads[kinds], code.context, code.builder
    context.add_linking_libs([compiled.library])
    function = builder.module.globals.get(compiled.fndesc.mangled_name)
    function = function or context.declare_function(builder.module, compiled.fndesc)
    natives, result_kind = [code.native(each) for each in arguments], compiled.fndesc.restype
    result = alloca_once(builder, function.args[0].type.pointee)
    flat = context.get_arg_packer(kinds).as_arguments(builder, natives)
    # The callee describes any exception in the caller's own slot for one.
    status = builder.call(function, [result, builder.function.args[1], *flat])
    if compiled.library.may_raise:
        raised, returned = code.block(), code.block()
        has_raised = builder.icmp_signed("!=", status, status.type(0))
        builder.cbranch(has_raised, raised, returned).set_weights([1, 99])
        builder.position_at_end(raised)
        builder.ret(status)
        builder.position_at_end(returned)
    if result_kind is types.none:
        return Value(types.none)
    native = context.get_returned_value(builder, result_kind, builder.load(result))
    return code.from_native(result_kind, native)

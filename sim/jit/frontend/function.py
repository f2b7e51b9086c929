"""Translates a whole kernel, to a function with numba's calling convention."""

import ast
from contextlib import suppress
from types import FunctionType
from typing import Any, NamedTuple

from llvmlite import ir
from numba import types
from numba.core.bytecode import FunctionIdentity
from numba.core.callconv import RETCODE_OK
from numba.core.funcdesc import PythonFunctionDescriptor

from .expressions import Expressions
from .source import definition_of
from .statements import LoopTypes, Statements, Widened
from .values import Emitter, Unsupported


class Translation(NamedTuple):
    module: Any
    description: Any  # numba's, of the function
    may_raise: bool


def translate(
    context: Any, function: FunctionType, kinds: tuple[Any, ...], is_inlined: bool
) -> Translation:
    """What it calls is linked into the context's active library."""
    definition = definition_of(function)
    names = tuple(parameter.arg for parameter in definition.args.args)
    if len(names) != len(kinds) or any(isinstance(kind, types.Omitted) for kind in kinds):
        raise Unsupported("default or starred parameters")
    identity = FunctionIdentity.from_function(function)
    description = PythonFunctionDescriptor(
        native=True,
        modname=function.__module__,
        qualname=identity.func_qualname,
        unique_name=identity.unique_name,
        doc="",
        typemap=None,
        restype=types.none,  # until it is known. The result is behind a pointer either way.
        calltypes=None,
        args=names,
        kws=(),
        argtypes=kinds,
        inline=is_inlined,
        uid=identity.unique_id,
    )
    loop_types: LoopTypes = {}
    while True:
        with suppress(Widened):
            return _attempt(context, function, definition, description, loop_types)


def _attempt(
    context: Any,
    function: FunctionType,
    definition: ast.FunctionDef,
    description: Any,
    loop_types: LoopTypes,
) -> Translation:
    module = context.active_code_library.create_ir_module(description.unique_name)
    target = context.declare_function(module, description)
    builder = ir.IRBuilder(target.append_basic_block())
    code = Emitter(context, builder)
    natives = context.call_conv.decode_arguments(builder, description.argtypes, target)
    arguments = map(code.from_native, description.argtypes, natives)
    variables = dict(zip(description.args, arguments, strict=True))
    code.jump([builder.block], code.block())  # numba puts its stack slots in the first block.
    statements = Statements(Expressions(code, function, variables), loop_types)
    statements.function_body(definition.body)

    may_raise = any(isinstance(block.terminator, ir.Ret) for block in target.blocks)
    if not statements.returns:
        raise Unsupported("a function that never returns")
    result = code.either(statements.returns)
    if _holds_array(result.kind):
        raise Unsupported("returning an array")
    returned = context.get_return_value(builder, result.kind, code.native(result))
    builder.store(returned, builder.bitcast(target.args[0], returned.type.as_pointer()))
    builder.ret(RETCODE_OK)
    description.restype = result.kind
    return Translation(module, description, may_raise)


def _holds_array(kind: Any) -> bool:
    if isinstance(kind, types.BaseTuple):
        return any(_holds_array(item) for item in kind)
    return isinstance(kind, types.Array)

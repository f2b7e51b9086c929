"""What a `for` loop goes through: a range, an array, a tuple, or an enumeration of one."""

import ast
from collections.abc import Callable
from typing import Any, NamedTuple

from numba import types

from .expressions import Expressions
from .memory import element_at, load
from .values import WORD, Emitter, Unsupported, Value, is_c_array, items_of, tuple_of


class Iteration(NamedTuple):
    """A counter that goes from `start` until `stop`, and the item that each count gives."""

    start: Any
    stop: Any
    step: int
    item: Callable[[Any], Value]


def iteration(expressions: Expressions, node: ast.expr) -> Iteration:
    code = expressions.code
    if isinstance(node, ast.Call) and not node.keywords:
        function = expressions.value(node.func).known
        if function is range:
            return _range(code, expressions.values(node.args))
        if function is enumerate and len(node.args) == 1:
            return _enumerated(code, iteration(expressions, node.args[0]))
    whole = expressions.value(node)
    if is_c_array(whole.kind) and whole.kind.ndim > 0:
        return Iteration(
            WORD(0), whole.parts[1], 1, lambda at: load(code, element_at(code, whole, at))
        )
    if isinstance(whole.kind, types.UniTuple) and len(whole.kind) > 0:
        return Iteration(WORD(0), WORD(len(whole.kind)), 1, lambda at: _pick(code, whole, at))
    raise Unsupported(f"a loop over {whole.kind}")


def _range(code: Emitter, bounds: list[Value]) -> Iteration:
    kind = code.signature(range, bounds)[1].args[0]
    step = bounds.pop().known if len(bounds) == 3 else 1
    if type(step) is not int or step == 0:
        raise Unsupported("a step that may be zero")
    start, stop = (code.cast(each, kind).scalar for each in [code.constant(0), *bounds][-2:])
    return Iteration(start, stop, step, lambda count: Value(kind, (count,)))


def _enumerated(code: Emitter, inner: Iteration) -> Iteration:
    if inner.step != 1 or inner.start.type != WORD:
        raise Unsupported("enumerating a range with a step")

    def item(count: Any) -> Value:
        position = Value(types.intp, (code.builder.sub(count, inner.start),))
        return tuple_of([position, inner.item(count)])

    return inner._replace(item=item)


def _pick(code: Emitter, whole: Value, position: Any) -> Value:
    first, *others = items_of(whole)
    parts = first.parts
    for at, item in enumerate(others, 1):
        is_it = code.builder.icmp_signed("==", position, WORD(at))
        parts = tuple(
            code.builder.select(is_it, *two) for two in zip(item.parts, parts, strict=True)
        )
    return Value(first.kind, parts)

"""Typed values, and the `Emitter`, which applies numba's operations and casts to them."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from enum import Enum
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numba import types
from numba.core.cgutils import unpack_tuple

from ..struct import array_value

WORD = ir.IntType(64)
_IMPLEMENTATIONS: dict[Any, Any] = {}  # numba's, which depend on no option that kernels differ in


class Unsupported(Exception):
    """The kernel needs numba's own passes."""


class Value(NamedTuple):
    """`parts` are LLVM's scalars. A C array has its data and its shape; a tuple has its items'."""

    kind: Any  # numba's type; None for a module, a class or a function
    parts: tuple[Any, ...] = ()
    known: Any = None  # the Python object, if it is a constant

    @property
    def scalar(self) -> Any:
        (part,) = self.parts
        return part


Edge = tuple[Any, Value]  # a block that is still open, and a value at its end


def is_c_array(kind: Any) -> bool:
    return isinstance(kind, types.Array) and kind.layout == "C" and kind.aligned


def tuple_of(items: Sequence[Value], named: type | None = None) -> Value:
    if any(item.kind is None for item in items):
        raise Unsupported("a tuple of functions")
    kind = _tuple_kind(tuple(item.kind for item in items), named)
    return Value(kind, tuple(part for item in items for part in item.parts))


_tuple_kind = cache(types.BaseTuple.from_types)


def items_of(value: Value) -> list[Value]:
    if not isinstance(value.kind, types.BaseTuple):
        raise Unsupported(f"unpacking {value.kind}")
    items, first = [], 0
    for kind in value.kind:
        items.append(Value(kind, value.parts[first : first + _width(kind)]))
        first += _width(kind)
    return items


@cache
def _width(kind: Any) -> int:
    """How many parts a value of this type has."""
    if isinstance(kind, types.BaseTuple):
        return sum(_width(item) for item in kind)
    if is_c_array(kind):
        return int(1 + kind.ndim)
    return 0 if kind is types.none else 1


@cache
def _signature(typing: Any, function: Any, kinds: tuple[Any, ...]) -> tuple[Any, Any]:
    function_kind = typing.resolve_value_type(function)
    return function_kind, typing.resolve_function_type(function_kind, kinds, {})


@cache
def _unified(typing: Any, kinds: tuple[Any, ...]) -> Any:
    return None if None in kinds else typing.unify_types(*kinds)


class Emitter:
    """Writes the instructions of one function."""

    def __init__(self, context: Any, builder: Any) -> None:
        self.context, self.builder = context, builder
        self._dominators: dict[Any, Any] = {}  # by block, one that is on every way to it
        self._made: dict[tuple[Hashable, Any], tuple[Any, ...]] = {}  # by key and block

    def block(self) -> Any:
        """A new block, which is reached only through the current one, or else by `jump`."""
        block = self.builder.append_basic_block()
        self._dominators[block] = self.builder.block
        return block

    def once(self, key: Hashable, make: Callable[[], tuple[Any, ...]]) -> tuple[Any, ...]:
        """Values that never change, which are made again only if some way here lacks them."""
        for block in self._way_to(self.builder.block):
            if (key, block) in self._made:
                return self._made[key, block]
        made = self._made[key, self.builder.block] = make()
        return made

    def _way_to(self, block: Any) -> Iterator[Any]:
        """A block, and those that are known to come before it, the nearest first."""
        while block is not None:
            yield block
            block = self._dominators.get(block)

    def constant(self, known: Any) -> Value:
        if known is None:
            return Value(types.none)
        if isinstance(known, tuple):
            named = type(known) if hasattr(known, "_fields") else None
            return tuple_of([self.constant(item) for item in known], named)
        if not isinstance(known, int | float | np.generic | np.ndarray | Enum):
            return Value(None, (), known)
        kind = self.context.typing_context.resolve_value_type(known)
        if isinstance(kind, types.Array):
            kind = kind.copy(readonly=True)
        native = self.context.get_constant_generic(self.builder, kind, known)
        return self.from_native(kind, native)._replace(known=known)

    def from_native(self, kind: Any, native: Any) -> Value:
        """From the one LLVM value in which numba holds it."""
        if isinstance(kind, types.Optional):
            raise Unsupported("a value that may be None")
        if isinstance(kind, types.BaseTuple):
            items = map(self.from_native, kind, unpack_tuple(self.builder, native, len(kind)))
            return Value(kind, tuple(part for item in items for part in item.parts))
        if is_c_array(kind):
            position = self.context.data_model_manager[kind].get_field_position
            data = self.builder.extract_value(native, position("data"))
            shape = self.builder.extract_value(native, position("shape"))
            return Value(kind, (data, *unpack_tuple(self.builder, shape)))
        return Value(types.unliteral(kind), () if kind is types.none else (native,))

    def native(self, value: Value) -> Any:
        if value.kind is None:
            raise Unsupported(f"{value.known!r} as a value")
        if isinstance(value.kind, types.BaseTuple):
            items = [self.native(item) for item in items_of(value)]
            return self.context.make_tuple(self.builder, value.kind, items)
        if is_c_array(value.kind):
            return array_value(self.context, self.builder, value.kind, value.parts)
        return self.context.get_dummy_value() if value.kind is types.none else value.scalar

    def cast(self, value: Value, kind: Any) -> Value:
        if value.kind is kind:
            return value
        if isinstance(kind, types.BaseTuple):
            items = [self.cast(*pair) for pair in zip(items_of(value), kind, strict=True)]
            return Value(kind, tuple_of(items).parts)
        native = self.context.cast(self.builder, self.native(value), value.kind, kind)
        return self.from_native(kind, native)

    def signature(self, function: Any, arguments: Sequence[Value]) -> tuple[Any, Any]:
        """numba's type for the function, and the signature that it picks."""
        kinds = tuple(argument.kind for argument in arguments)
        if None not in kinds:
            function_kind, signature = _signature(self.context.typing_context, function, kinds)
            if signature is not None:
                return function_kind, signature
        raise Unsupported(f"{function} of {kinds}")

    def apply(self, function: Any, *arguments: Value) -> Value:
        """Call an operator or a function that numba implements."""
        function_kind, signature = self.signature(function, arguments)
        if len(signature.args) != len(arguments):
            raise Unsupported(f"the defaults or starred parameters of {function}")
        natives = [
            self.native(self.cast(*pair)) for pair in zip(arguments, signature.args, strict=True)
        ]
        if (key := (function_kind, signature.args)) not in _IMPLEMENTATIONS:
            _IMPLEMENTATIONS[key] = self.context.get_function(function_kind, signature)
        result = _IMPLEMENTATIONS[key](self.builder, natives)
        return self.from_native(signature.return_type, result)

    def truth(self, value: Value) -> Any:
        return (value if value.kind is types.boolean else self.apply(bool, value)).scalar

    def unify(self, *kinds: Any) -> Any:
        """The type that holds all of these, or None."""
        kind = _unified(self.context.typing_context, kinds)
        return None if isinstance(kind, types.Optional) else kind

    def merge(self, edges: Sequence[Edge], target: Any) -> Value | None:
        """The value in `target` of whichever edge led there, or None if their types clash."""
        first = edges[0][1]
        if all(value is first for _, value in edges):
            return first
        if (kind := self.unify(*(value.kind for _, value in edges))) is None:
            return None
        merged = self.phi(edges[0], kind, target)
        for edge in edges[1:]:
            self.add_incoming(merged, edge)
        return merged

    def phi(self, edge: Edge, kind: Any, target: Any) -> Value:
        """A value in `target` that comes along this edge, and any that are added later."""
        parts = self._parts_at_end(edge, kind)
        self.builder.position_at_end(target)
        phis = tuple(self.builder.phi(part.type) for part in parts)
        for phi, part in zip(phis, parts, strict=True):
            phi.add_incoming(part, edge[0])
        return Value(kind, phis)

    def add_incoming(self, merged: Value, edge: Edge) -> None:
        for phi, part in zip(merged.parts, self._parts_at_end(edge, merged.kind), strict=True):
            phi.add_incoming(part, edge[0])

    def _parts_at_end(self, edge: Edge, kind: Any) -> tuple[Any, ...]:
        block, value = edge
        self.builder.position_at_end(block)
        parts = self.cast(value, kind).parts
        if self.builder.block is not block:
            raise Unsupported(f"a cast to {kind} that branches")
        return parts

    def jump(self, blocks: Sequence[Any], target: Any) -> None:
        """End these blocks with a jump to `target`, and go on there."""
        common = list(self._way_to(blocks[0]))
        for block in blocks[1:]:
            way = set(self._way_to(block))
            common = [each for each in common if each in way]
        self._dominators[target] = common[0] if common else None
        for block in blocks:
            self.builder.position_at_end(block)
            self.builder.branch(target)
        self.builder.position_at_end(target)

    def either(self, edges: Sequence[Edge]) -> Value:
        """Join the branches of an expression."""
        target = self.block()
        if (merged := self.merge(edges, target)) is None:
            raise Unsupported("branches of different types")
        self.jump([block for block, _ in edges], target)
        return merged

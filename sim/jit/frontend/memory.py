"""Reads and writes the fields of bundles and rows, and the items of arrays."""

from collections.abc import Sequence
from functools import lru_cache, partial
from typing import Any, NamedTuple

from numba import types
from numba.core.cgutils import raw_memmove

from ..struct import BundleType, fixed_parts, number_pointer, pointer_into
from .values import WORD, Emitter, Unsupported, Value, is_c_array


class Span(NamedTuple):
    """A slice with no step."""

    start: Value | None
    stop: Value | None


class Location(NamedTuple):
    """A number or a row in memory. Numbers with different labels never overlap."""

    kind: Any
    pointer: Any
    label: str


def field(code: Emitter, owner: Value, name: str) -> Location | Value:
    """A field of a bundle or a row: a value if no kernel can replace it."""
    context, builder = code.context, code.builder
    if not isinstance(owner.kind, BundleType | types.Record) or name not in owner.kind.fields:
        raise Unsupported(f"{name} of {owner.kind}")
    if isinstance(owner.kind, BundleType):
        kind, word = owner.kind.fields[name]
        if isinstance(kind, types.Array | BundleType):
            read = partial(fixed_parts, context, builder, owner.scalar, kind, word)
            return Value(kind, code.once((owner.scalar, word), read))
        pointer = number_pointer(context, builder, owner.scalar, kind, word)
        return Location(kind, pointer, f"{owner.kind}.{name}")
    kind = owner.kind.typeof(name)
    is_array = isinstance(kind, types.NestedArray)
    item = kind.dtype if is_array else kind
    if not owner.kind.aligned or not isinstance(item, types.Number | types.Boolean):
        raise Unsupported(f"{name} of {owner.kind}")
    pointer = pointer_into(
        builder, owner.scalar, owner.kind.offset(name), context.get_data_type(item)
    )
    if is_array:
        return Value(kind, (pointer, *map(WORD, kind.shape)))
    return Location(kind, pointer, name)


def element(code: Emitter, array: Value, indices: Sequence[Value | Span]) -> Location | Value:
    """An item of a C array or, as a value, a part of it that is contiguous too."""
    if not is_c_array(array.kind) or len(indices) > array.kind.ndim:
        raise Unsupported(f"indexing {array.kind}")
    *outer, last = indices
    for index in outer:
        inner = None if isinstance(index, Span) else element(code, array, [index])
        if not isinstance(inner, Value):
            raise Unsupported("a slice across rows")
        array = inner
    length = array.parts[1]
    if not isinstance(last, Span):
        return element_at(code, array, _position(code, last, length))
    start = WORD(0) if last.start is None else _clamped(code, last.start, length)
    stop = length if last.stop is None else _clamped(code, last.stop, length)
    count = code.builder.sub(_larger(code, stop, start), start)
    parts = _pointer_to(code, array, start), count, *array.parts[2:]
    return Value(_view_kind(array.kind, array.kind.ndim), parts)


def element_at(code: Emitter, array: Value, position: Any) -> Location | Value:
    """By a position along the first axis that is not negative."""
    pointer, kind = _pointer_to(code, array, position), array.kind
    if kind.ndim == 1:
        return Location(kind.dtype, pointer, f"{kind.dtype}[]")
    return Value(_view_kind(kind, kind.ndim - 1), (pointer, *array.parts[2:]))


def load(code: Emitter, place: Location | Value) -> Value:
    if isinstance(place, Value):
        return place
    if isinstance(place.kind, types.Record):
        return Value(place.kind, (place.pointer,))  # A row is a view.
    data = _labelled(code.builder.load(place.pointer), place)
    native = code.context.data_model_manager[place.kind].from_data(code.builder, data)
    return Value(place.kind, (native,))


def store(code: Emitter, place: Location | Value, value: Value) -> None:
    if isinstance(place, Value):
        raise Unsupported("assigning a whole array or bundle")
    native = code.cast(value, place.kind).scalar
    if isinstance(place.kind, types.Record):
        raw_memmove(code.builder, place.pointer, native, WORD(1), place.kind.size)
    else:
        data = code.context.data_model_manager[place.kind].as_data(code.builder, native)
        _labelled(code.builder.store(data, place.pointer), place)


def _labelled(access: Any, place: Location) -> Any:
    """Tell LLVM's alias analysis that a write to one field leaves all others as they are."""
    access.set_metadata("tbaa", _tag(access.module, place.label))
    return access


@lru_cache(256)
def _tag(module: Any, label: str) -> Any:
    kind = module.add_metadata([label, module.add_metadata(["skyhaul"]), WORD(0)])
    return module.add_metadata([kind, kind, WORD(0)])


def _view_kind(kind: Any, ndim: int) -> Any:
    return types.Array(kind.dtype, ndim, "C", readonly=not kind.mutable)


def _pointer_to(code: Emitter, array: Value, position: Any) -> Any:
    for length in array.parts[2:]:
        position = code.builder.mul(position, length)
    return code.builder.gep(array.parts[0], [position])


def _position(code: Emitter, index: Value, length: Any) -> Any:
    """A negative index counts from the end."""
    if not isinstance(index.kind, types.Integer):
        raise Unsupported(f"an index of {index.kind}")
    builder, position = code.builder, code.cast(index, types.int64).scalar
    if not index.kind.signed or (index.known is not None and index.known >= 0):
        return position
    is_negative = builder.icmp_signed("<", position, WORD(0))
    return builder.select(is_negative, builder.add(position, length), position)


def _clamped(code: Emitter, bound: Value, length: Any) -> Any:
    position = _larger(code, _position(code, bound, length), WORD(0))
    return code.builder.select(code.builder.icmp_signed(">", position, length), length, position)


def _larger(code: Emitter, first: Any, second: Any) -> Any:
    return code.builder.select(code.builder.icmp_signed(">", first, second), first, second)

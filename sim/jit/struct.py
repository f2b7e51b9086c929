"""Named tables and numbers that a kernel receives as a single pointer.

A tuple of arrays is copied field by field on every call, and a jitclass cannot be cached.
A bundle keeps the addresses of its arrays in one small header, which kernels read in place.
Kernels may assign its numbers; only Python may replace its arrays.
"""

import copy
import hashlib
from functools import reduce
from typing import Any, ClassVar, Self, get_args, get_origin

import numpy as np
from llvmlite import ir
from numba import from_dtype, types
from numba.core.cgutils import pack_array
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    NativeValue,
    infer_getattr,
    lower_getattr_generic,
    lower_setattr_generic,
    models,
    register_model,
    unbox,
)

from .records import Table, scalar_dtype

_WORD = ir.IntType(64)


class Bundle:
    """Subclasses list their fields. Those that kernels cannot use stay plain attributes."""

    _numba_type_: ClassVar[Any]
    _words: ClassVar[int]

    def __init_subclass__(cls) -> None:
        fields, cls._words = [], 0
        for name, annotation in cls.__annotations__.items():
            if (slot := _slot(name, annotation, cls._words)) is not None:
                setattr(cls, name, slot)
                fields.append((name, slot.numba_type, cls._words))
                cls._words += 1 + getattr(slot.numba_type, "ndim", 0)
        cls._numba_type_ = BundleType(f"{cls.__module__}.{cls.__name__}", tuple(fields))

    def __init__(self, **fields: Any) -> None:
        """Numbers that are left out start at zero. Every array and bundle must be given."""
        self.__setstate__(fields)

    def shorten(self, name: str, length: int) -> None:
        """Let a field be the first rows of the array that it was given, which it keeps whole."""
        whole = self._whole.get(name)
        if whole is None:
            whole = self._whole[name] = vars(self)[name]
        part = vars(self)[name] = whole[:length]
        self._header[vars(type(self))[name].word + 1] = len(part)

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        """It copies the header whole, and checks nothing again: re-planning makes many copies."""
        twin = memo[id(self)] = object.__new__(type(self))
        header, slots = self._header.copy(), vars(type(self))
        fields = vars(twin)
        fields.update(_header=header, _whole={}, _address=header.ctypes.data)
        for name, value in vars(self).items():
            if name in fields:
                continue
            slot = slots.get(name)
            if not isinstance(slot, _Pointer) or slot.dtype is None or id(value) in memo:
                setattr(twin, name, copy.deepcopy(value, memo))
            else:
                fields[name] = memo[id(value)] = value.copy()
                header[slot.word] = fields[name].ctypes.data
        return twin

    def __getstate__(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in type(self).__annotations__}

    def __setstate__(self, fields: dict[str, Any]) -> None:
        self._header = np.zeros(self._words, np.int64)
        self._whole: dict[str, Any] = {}  # the arrays that have been shortened
        self._address = self._header.ctypes.data
        for name, value in fields.items():
            if name not in type(self).__annotations__:
                raise TypeError(f"{type(self).__name__} has no field {name!r}")
            setattr(self, name, value)
        for name, slot in vars(type(self)).items():
            if isinstance(slot, _Pointer) and name not in fields:
                raise TypeError(f"{type(self).__name__} needs {name!r}")


class _Number:
    def __init__(self, dtype: np.dtype[Any], word: int) -> None:
        self.dtype, self.numba_type = dtype, from_dtype(dtype)
        self.index = word * 8 // dtype.itemsize

    def __get__(self, bundle: Bundle, owner: type) -> Any:
        return bundle._header.view(self.dtype).item(self.index)

    def __set__(self, bundle: Bundle, value: Any) -> None:
        bundle._header.view(self.dtype)[self.index] = value


class _Pointer:
    """Has no __get__, so that reading the field is an ordinary lookup."""

    def __init__(self, name: str, numba_type: Any, word: int, dtype: Any = None) -> None:
        self.name, self.numba_type, self.word, self.dtype = name, numba_type, word, dtype

    def __set__(self, bundle: Bundle, value: Any) -> None:
        if self.dtype is None:
            is_suitable = value._numba_type_ == self.numba_type
            words = [value._address]
        else:
            if type(value) is not np.ndarray or not value.flags.carray:
                value = np.require(value, requirements=["C", "W"])
            is_suitable = value.dtype == self.dtype and value.ndim == self.numba_type.ndim
            words = [value.ctypes.data, *value.shape]
        if not is_suitable:
            raise TypeError(f"{type(bundle).__name__}.{self.name} must be {self.numba_type}")
        bundle._header[self.word : self.word + len(words)] = words
        bundle._whole.pop(self.name, None)
        vars(bundle)[self.name] = value


def _slot(name: str, annotation: Any, word: int) -> _Number | _Pointer | None:
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is Table:
        dtype, ndim = arguments[0].dtype, 1
    elif origin is np.ndarray:
        dtype, ndim = np.dtype(get_args(arguments[1])[0]), len(get_args(arguments[0]))
    elif origin is None and isinstance(annotation, type) and issubclass(annotation, Bundle):
        return _Pointer(name, annotation._numba_type_, word)
    else:
        scalar = scalar_dtype(annotation) if origin is None else None
        return None if scalar is None else _Number(scalar, word)
    return _Pointer(name, types.Array(from_dtype(dtype), ndim, "C"), word, dtype)


class BundleType(types.Type):  # type: ignore[misc]
    def __init__(self, name: str, fields: tuple[tuple[str, Any, int], ...]) -> None:
        self.fields = {field: (kind, word) for field, kind, word in fields}
        # An inner bundle prints as its name alone, and cached code depends on its layout too.
        inner = [kind.layout for _, kind, _ in fields if isinstance(kind, BundleType)]
        self.layout: str = hashlib.sha256(f"{fields}{inner}".encode()).hexdigest()
        super().__init__(name)

    @property
    def key(self) -> tuple[str, str]:
        return self.name, self.layout


class _Fields(AttributeTemplate):  # type: ignore[misc]
    key = BundleType

    def generic_resolve(self, bundle: BundleType, name: str) -> Any:
        return bundle.fields[name][0] if name in bundle.fields else None


def _unbox(bundle: BundleType, value: Any, c: Any) -> Any:
    address = c.pyapi.object_getattr_string(value, "_address")
    pointer = c.pyapi.long_as_voidptr(address)
    c.pyapi.decref(address)
    return NativeValue(pointer)


def pointer_into(builder: Any, start: Any, offset: int, kind: Any) -> Any:
    """To a value of this type, so many bytes after `start`."""
    pointer = builder.gep(start, [_WORD(offset)], inbounds=True, source_etype=ir.IntType(8))
    pointer.type = kind.as_pointer()  # LLVM's pointers have no type, so this needs no cast.
    return pointer


def _word_pointer(builder: Any, header: Any, word: int, kind: Any) -> Any:
    return pointer_into(builder, header, 8 * word, kind)


def _load_fixed(builder: Any, header: Any, word: int, kind: Any) -> Any:
    """Load a word that no kernel changes, which lets the compiler keep it in a register."""
    value = builder.load(_word_pointer(builder, header, word, kind))
    value.set_metadata("invariant.load", builder.module.add_metadata([]))
    return value


def number_pointer(context: Any, builder: Any, header: Any, kind: Any, word: int) -> Any:
    return _word_pointer(builder, header, word, context.get_data_type(kind))


def fixed_parts(context: Any, builder: Any, header: Any, kind: Any, word: int) -> tuple[Any, ...]:
    """The header of an inner bundle, or the data and the shape of an array."""
    if isinstance(kind, BundleType):
        return (_load_fixed(builder, header, word, context.get_value_type(kind)),)
    data = _load_fixed(builder, header, word, context.get_data_type(kind.dtype).as_pointer())
    shape = [_load_fixed(builder, header, word + 1 + axis, _WORD) for axis in range(kind.ndim)]
    return data, *shape


def array_value(context: Any, builder: Any, kind: Any, parts: tuple[Any, ...]) -> Any:
    """A C array as numba holds it, from its data and its shape."""
    data, *shape = parts
    strides = [_WORD(context.get_abi_sizeof(context.get_data_type(kind.dtype)))]
    for length in reversed(shape[1:]):
        strides.insert(0, builder.mul(strides[0], length))
    # numba's own `populate_array` goes through memory, with four times the instructions to compile.
    model, array = context.data_model_manager[kind], context.get_value_type(kind)(None)
    members = {
        "data": data,
        "nitems": reduce(builder.mul, shape),
        "itemsize": strides[-1],
        "shape": pack_array(builder, shape),
        "strides": pack_array(builder, strides),
    }
    for member, value in members.items():
        array = builder.insert_value(array, value, model.get_field_position(member))
    return array


def _get(context: Any, builder: Any, bundle: BundleType, header: Any, name: str) -> Any:
    kind, word = bundle.fields[name]
    if not isinstance(kind, types.Array | BundleType):
        pointer = number_pointer(context, builder, header, kind, word)
        return context.unpack_value(builder, kind, pointer)
    parts = fixed_parts(context, builder, header, kind, word)
    return parts[0] if isinstance(kind, BundleType) else array_value(context, builder, kind, parts)


def _set(context: Any, builder: Any, signature: Any, args: Any, name: str) -> None:
    kind, word = signature.args[0].fields[name]
    if isinstance(kind, types.Array | BundleType):
        raise TypeError(f"a kernel cannot replace {name!r}")
    value = context.cast(builder, args[1], signature.args[1], kind)
    context.pack_value(builder, kind, value, number_pointer(context, builder, args[0], kind, word))


register_model(BundleType)(models.OpaqueModel)
infer_getattr(_Fields)
unbox(BundleType)(_unbox)
lower_getattr_generic(BundleType)(_get)
lower_setattr_generic(BundleType)(_set)

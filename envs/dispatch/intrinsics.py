"""Compiler intrinsics and threads for stepping a batch: addresses, prefetching and atomics.

A kernel cannot take a list of bundles, so it gets their addresses. The functions that kernels
call each have a Python body, for when the compiler is off, and an intrinsic below.
"""

import os
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import Any, TypeVar
from weakref import WeakValueDictionary

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, overload

from ...sim.jit.records import Ints
from ...sim.jit.struct import Bundle
from ...sim.state.world import World

AnyBundle = TypeVar("AnyBundle", bound=Bundle)

ADDRESSES = 176  # for each episode: its own, and then cache lines to prefetch
LINE_BYTES, _SMALL_BYTES = 64, 1100
_BUNDLES: WeakValueDictionary[int, Any] = WeakValueDictionary()  # by address, for Python


def addresses_of(bundle: Bundle) -> Ints:
    """The bundle's own address, and then those of its small parts, which every step reads.

    They hold for as long as the caller keeps the bundle, and not in a copy.
    """
    _BUNDLES[bundle._address] = bundle
    starts = dict.fromkeys(start - start % LINE_BYTES for start in _small_parts(bundle))
    return np.resize(np.array([bundle._address, *starts], np.int64), ADDRESSES)


def _small_parts(bundle: Bundle) -> Iterator[int]:
    parts = list(vars(bundle).values())
    for part in parts:
        if isinstance(part, np.ndarray) and 0 < part.nbytes < _SMALL_BYTES:
            start = part.ctypes.data
            yield from (*range(start, start + part.nbytes, LINE_BYTES), start + part.nbytes - 1)
        elif isinstance(part, np.ndarray) and part.dtype == np.int64 and part.size:
            yield part.ctypes.data  # Lists of stops are long, but few rows are in use.
    for part in reversed(parts):
        if isinstance(part, Bundle) and not isinstance(part, World):
            yield from _small_parts(part)


@cache
def thread_pool() -> ThreadPoolExecutor:
    """The pool that all batches share. A forked process starts its own."""
    return ThreadPoolExecutor(thread_name_prefix="skyhaul")


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=thread_pool.cache_clear)


def bundle_at(like: AnyBundle, address: int) -> AnyBundle:
    """The bundle at this address. `like` is any bundle of the same class, to give its type."""
    found: AnyBundle = _BUNDLES[address]
    return found


def prefetch(address: int) -> None:
    """Have the processor start loading this memory. A stale address does no harm."""


def address_at(table: Any, index: int) -> int:
    """Of a row, which may be past the table's end."""
    return int(table.ctypes.data + index * table.itemsize)


def atomic_add(counts: Ints, index: int, step: int) -> int:
    """Add to a count that other threads share. Return its value before."""
    counts[index] += step
    return int(counts[index] - step)


def _cast(context: Any, like: Any, address: Any) -> Any:
    def generate(target: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.inttoptr(arguments[1], target.get_value_type(like))

    return like(like, address), generate


def _prefetch(context: Any, address: Any) -> Any:
    def generate(target: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        word, pointer = ir.IntType(32), builder.inttoptr(arguments[0], cgutils.voidptr_t)
        kind = ir.FunctionType(ir.VoidType(), [pointer.type, word, word, word])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        builder.call(function, [pointer, word(0), word(2), word(1)])  # read, into L2, data
        return target.get_dummy_value()

    return types.none(address), generate


def _address(context: Any, table: Any, index: Any) -> Any:
    def generate(target: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = target.make_array(table)(target, builder, arguments[0]).data
        return builder.ptrtoint(builder.gep(data, [arguments[1]]), ir.IntType(64))

    return types.int64(table, types.int64), generate


def _atomic_add(context: Any, counts: Any, index: Any, step: Any) -> Any:
    def generate(target: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = target.make_array(counts)(target, builder, arguments[0]).data
        return builder.atomic_rmw("add", builder.gep(data, [arguments[1]]), arguments[2], "acq_rel")

    return types.int64(counts, types.int64, types.int64), generate


_CAST, _PREFETCH, _ADD = intrinsic(_cast), intrinsic(_prefetch), intrinsic(_atomic_add)
overload(bundle_at)(lambda like, address: lambda like, address: _CAST(like, address))
_ADDRESS = intrinsic(_address)
overload(address_at)(lambda table, index: lambda table, index: _ADDRESS(table, index))
overload(prefetch)(lambda address: lambda address: _PREFETCH(address))
overload(atomic_add)(
    lambda counts, index, step: lambda counts, index, step: _ADD(counts, index, step)
)

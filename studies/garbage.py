"""Keeps Python's cycle collector from eating a time limit."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

_ALLOCATIONS = 500_000  # between collections


@contextmanager
def collecting_seldom() -> Iterator[None]:
    """A large plan is many small objects with no cycles. Each full pass would visit them all."""
    usual = gc.get_threshold()
    if 0 < usual[0] < _ALLOCATIONS:
        gc.set_threshold(_ALLOCATIONS, *usual[1:])
    try:
        yield
    finally:
        if 0 < usual[0] < _ALLOCATIONS:
            gc.set_threshold(*usual)

"""Structured arrays, declared as classes so that their fields have names and types."""

from collections.abc import Iterator
from enum import IntEnum
from typing import (
    TYPE_CHECKING,
    Annotated,
    Any,
    ClassVar,
    Generic,
    Self,
    TypeVar,
    cast,
    get_args,
    get_origin,
    overload,
)

import numpy as np
from numpy.typing import NDArray

NONE = -1  # an index that points nowhere
UNLIMITED = 2**40  # a count that nothing reaches

Floats = np.ndarray[tuple[int], np.dtype[np.float64]]
Ints = np.ndarray[tuple[int], np.dtype[np.int64]]
FloatGrid = np.ndarray[tuple[int, int], np.dtype[np.float64]]
IntGrid = np.ndarray[tuple[int, int], np.dtype[np.int64]]
Singles = np.ndarray[tuple[int], np.dtype[np.float32]]
SingleGrid = np.ndarray[tuple[int, int], np.dtype[np.float32]]

AnyRow = TypeVar("AnyRow", bound="Row")


def scalar_dtype(annotation: Any) -> np.dtype[Any] | None:
    """How a field with this annotation is stored, if it is a number."""
    if isinstance(annotation, type) and issubclass(annotation, IntEnum):
        return np.dtype(np.int64)
    return np.dtype(annotation) if annotation in (float, int, bool, np.uint64) else None


def _field_dtype(annotation: Any) -> Any:
    """A number or, as `Annotated[Floats, 8]`, so many of them."""
    if get_origin(annotation) is Annotated:
        return np.dtype((np.float64, get_args(annotation)[1:]))
    return scalar_dtype(annotation)


class Table(Generic[AnyRow]):
    """The type of a structured array: an index gives a row, and a name gives a column."""

    if TYPE_CHECKING:

        @overload
        def __getitem__(self, key: int | np.integer[Any]) -> AnyRow: ...
        @overload
        def __getitem__(self, key: str) -> NDArray[Any]: ...
        @overload
        def __getitem__(self, key: slice | NDArray[Any]) -> Self: ...
        def __getitem__(self, key: Any) -> Any: ...
        def __setitem__(self, key: Any, value: Any) -> None: ...
        def __len__(self) -> int: ...
        def __iter__(self) -> Iterator[AnyRow]: ...
        def copy(self) -> Self: ...


class Row:
    """One row of a table. Subclasses only list their fields."""

    dtype: ClassVar[np.dtype[Any]]

    def __init_subclass__(cls) -> None:
        fields = [(name, _field_dtype(kind)) for name, kind in cls.__annotations__.items()]
        # The interpreter would find np.record's own attribute first, and kernels the field.
        if clashes := [name for name, _ in fields if hasattr(np.record, name)]:
            raise TypeError(f"{cls.__name__} cannot have fields named {clashes}")
        cls.dtype = np.dtype((np.record, np.dtype(fields, align=True)))

    @classmethod
    def table(cls, length: int, **columns: Any) -> Table[Self]:
        """Rows of zeros, but for the given columns."""
        rows = np.zeros(length, cls.dtype)
        for name, values in columns.items():
            rows[name] = values
        return cast(Table[Self], rows)


def grown(rows: Table[AnyRow], length: int) -> Table[AnyRow]:
    """The same rows, with zeros after them up to at least this length."""
    if len(rows) >= length:
        return rows
    longer = cast(Table[AnyRow], np.zeros(length, cast(Any, rows).dtype))
    longer[: len(rows)] = rows
    return longer


def floats(length: int) -> Floats:
    return np.zeros(length, np.float64)


def ints(length: int) -> Ints:
    return np.zeros(length, np.int64)

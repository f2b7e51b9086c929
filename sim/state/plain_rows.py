"""A table's rows as named tuples, whose fields Python reads a hundred times faster."""

from collections import namedtuple
from functools import cache
from typing import Any, NamedTuple, Self, cast

from ..jit.records import AnyRow, Table
from .world import Order, Vehicle, Visit, World


class PlainRows(dict[int, AnyRow]):
    """Each row is copied when it is first read, so later changes to the table do not show."""

    def __init__(self, table: Table[AnyRow]) -> None:
        self._table = cast(Any, table)
        self._kind = _tuple_of(self._table.dtype.names)

    def __missing__(self, index: int) -> AnyRow:
        row: AnyRow = tuple.__new__(self._kind, self._table.item(index))
        self[index] = row
        return row


class WorldRows(NamedTuple):
    orders: PlainRows[Order]
    visits: PlainRows[Visit]
    vehicles: PlainRows[Vehicle]

    @classmethod
    def of(cls, world: World) -> Self:
        return cls(PlainRows(world.orders), PlainRows(world.visits), PlainRows(world.vehicles))


@cache
def _tuple_of(names: tuple[str, ...]) -> Any:
    return namedtuple("PlainRow", names)

"""Where orders start and end, when they name other rows for that, and where couriers start."""

from collections.abc import Iterator, Mapping
from functools import cache
from typing import TYPE_CHECKING, Any

from ..errors import show, suggest
from ..messages import Fault
from .rows import POSITION_KEYS, Courier, Depot, Order, Place, position_of

if TYPE_CHECKING:
    from .scenario import Scenario

FALLBACK = "fallback"  # the outside carrier's name, where results name a vehicle


def pickup_id(order: Order) -> str:
    return f"{order.id}.pickup"


def start_id(courier: Courier) -> str:
    return f"{courier.id}.start"


def named_places(scenario: "Scenario") -> dict[str, Place]:
    """What an `origin` or a `destination` may name."""
    return {row.id: row for row in (*scenario.depots, *scenario.stations, *scenario.places)}


def has_pickup(order: Order, named: Mapping[str, Place]) -> bool:
    """Whether the order is loaded on the way, and not at a depot."""
    if order.origin is None:
        return order.has_origin_position
    return order.origin in named and not isinstance(named[order.origin], Depot)


def with_destinations(scenario: "Scenario") -> tuple[Order, ...]:
    """The orders, with the position of each one's `destination` filled in."""
    named, orders = named_places(scenario), []
    for order in scenario.orders:
        if order.destination in named:
            place, order = named[order.destination], order.model_copy()
            order.__dict__.update({key: getattr(place, key) for key in POSITION_KEYS})
        orders.append(order)
    return tuple(orders)


def picked_up(scenario: "Scenario") -> list[int]:
    """The rows of the orders that have a pickup."""
    named = named_places(scenario)
    return [index for index, order in enumerate(scenario.orders) if has_pickup(order, named)]


def pickups(scenario: "Scenario") -> list[tuple[int, Place]]:
    """For each order with a pickup, its row, and the stop `ID.pickup` with its position."""
    named, found = named_places(scenario), []
    position_at = cache(lambda name: position_of(named[name]))
    for index in picked_up(scenario):
        order = scenario.orders[index]
        at = position_at(order.origin) if order.origin else position_of(order, "origin_")
        found.append((index, _place(pickup_id(order), at)))
    return found


def courier_starts(scenario: "Scenario") -> list[Place]:
    rows = [row for row in scenario.couriers if row.has_position]
    return [_place(start_id(row), position_of(row)) for row in rows]


def _place(name: str, position: dict[str, Any]) -> Place:
    return Place.trusted(id=name, **position)


def origin_faults(scenario: "Scenario") -> Iterator[Fault]:
    named = named_places(scenario)
    for index, order in enumerate(scenario.orders):
        for key, name in (("origin", order.origin), ("destination", order.destination)):
            if name is not None and name not in named:
                hint = suggest(name, list(named)[:200]) or " Add it to places."
                problem = f"{show(name)} is not a place, a depot or a station.{hint}"
                yield ("orders", index, key), problem
        has_origin = order.origin is not None or order.has_origin_position
        if has_origin and order.depot not in (None, order.origin):
            yield ("orders", index, "depot"), "it has both an origin and a depot. Keep one of them."
        if order.has_origin_position and (order.origin_lat is not None) != scenario.geographic:
            keys = (
                "origin_lat and origin_lon" if scenario.geographic else "origin_x_m and origin_y_m"
            )
            yield ("orders", index), f"its origin has the other kind of position. Give {keys}."

"""Turns each order's `pad_swap_s` into a station at the order's position.

The simulator and the planners then need to know only about stations.
"""

from collections.abc import Iterable

from .rows import Order, Station, position_of


def pad_id(order: Order) -> str:
    return f"{order.id}.pad"


def pads_at(orders: Iterable[Order]) -> list[Station]:
    return [
        Station.model_construct(
            id=pad_id(order),
            swap_s=order.pad_swap_s,
            **position_of(order),
        )
        for order in orders
        if order.pad_swap_s is not None
    ]

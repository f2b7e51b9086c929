"""Classes of order, and the defaults that they and the scenario give to orders."""

from typing import TYPE_CHECKING, Any

from .base import Amount, Frozen, Name

if TYPE_CHECKING:
    from .rows import Order
    from .scenario import Scenario


class OrderDefaults(Frozen):
    """Values for the orders that have none of their own. `promise_s` counts from the release."""

    priority: Amount | None = None
    promise_s: Amount | None = None
    setup_s: Amount | None = None
    service_s: Amount | None = None
    weight_kg: Amount | None = None
    max_transit_s: Amount | None = None
    unserved_penalty: Amount | None = None


class OrderClass(OrderDefaults):
    """Defaults for the orders whose `class` is this `id`. They go before `order_defaults`."""

    id: Name


def _given(defaults: OrderDefaults | None) -> dict[str, Any]:
    return {key: value for key, value in defaults or () if value is not None and key != "id"}


def with_defaults(scenario: "Scenario") -> tuple["Order", ...]:
    """The orders with their defaults filled in. These count as unset, so they follow a change."""
    if not scenario.orders:
        return ()
    fields = type(scenario.orders[0]).model_fields
    usual = {key: fields[key].default for key in OrderDefaults.model_fields if key in fields}
    usual |= _given(scenario.order_defaults)
    by_class = {row.id: usual | _given(row) for row in scenario.classes}
    return tuple(_filled(row, by_class.get(row.class_ or "", usual)) for row in scenario.orders)


def _filled(order: "Order", defaults: dict[str, Any]) -> "Order":
    values, own = order.__dict__, order.model_fields_set
    promise_s = defaults.get("promise_s")
    changes = {
        key: value
        for key, value in defaults.items()
        if values.get(key, value) != value and key not in own
    }
    due_s = None if promise_s is None else order.release_s + promise_s
    if order.due_s != due_s and "due_s" not in own:
        changes["due_s"] = due_s
    if changes:
        order = order.model_copy()
        order.__dict__.update(changes)
    return order

"""Generators of random scenarios. The same kind, sizes and seed always give the same one.

Each generator takes the number of orders, the number of drones (or None) and a `Random`, and
returns the keys of a `Scenario`.
"""

from numbers import Integral
from random import Random

from ..errors import InputError, show, unknown
from ..model.rows import MOST_ORDERS, MOST_VEHICLES
from ..model.scenario import Scenario
from .city import city
from .hub import hub
from .lateness import lateness
from .meals import meals
from .medical import medical
from .network import network
from .parcels import parcels
from .rural import rural
from .truck import truck

__all__ = ["KINDS", "generate"]

# Each kind's generator, and its usual number of orders.
_GENERATORS = {
    "city": (city, 400),
    "hub": (hub, 300),
    "lateness": (lateness, 20),
    "meals": (meals, 150),
    "medical": (medical, 60),
    "network": (network, 12),
    "parcels": (parcels, 100),
    "rural": (rural, 11),
    "truck": (truck, 30),
}
KINDS = tuple(_GENERATORS)


def generate(
    kind: str, orders: int | None = None, drones: int | None = None, seed: int = 0
) -> Scenario:
    """A made-up scenario. Without `drones`, the fleet is in proportion to the orders."""
    if kind not in _GENERATORS:
        raise InputError(unknown(kind, "a kind of scenario", KINDS))
    generator, usual = _GENERATORS[kind]
    orders = usual if orders is None else _within("orders", orders, 1, MOST_ORDERS)
    drones = None if drones is None else _within("drones", drones, 1, MOST_VEHICLES)
    seed = _within("seed", seed, 0, 2**64 - 1)
    name = f"{kind}-{orders}, seed {seed} (made up)"
    return Scenario(name=name, **generator(orders, drones, Random(seed)))


def _within(key: str, value: object, low: int, high: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or not low <= int(value) <= high:
        raise InputError(f"{key}: {show(value)} is not a whole number from {low} to {high:,}.")
    return int(value)

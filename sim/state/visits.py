"""Visits."""

from ..jit.kernel import kernel
from ..jit.records import Ints
from .world import Order, Site, Vehicle, World


@kernel
def site_at(world: World, place: int) -> Site:
    return world.sites[place - len(world.orders)]


@kernel
def truck_service_s(truck: Vehicle, order: Order) -> float:
    return truck.service_s if truck.service_s >= 0 else order.service_s


@kernel
def start_load_kg(world: World, stops: Ints) -> float:
    load_kg = 0.0
    for place in stops:
        if place < len(world.orders):
            load_kg += world.orders[place].weight_kg
    return load_kg


@kernel
def load_after(order: Order, load_kg: float) -> float:
    # Rounding must not leave an empty drone with a negative load.
    return max(load_kg - order.weight_kg, 0.0) + order.pickup_kg

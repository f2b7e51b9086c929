"""Named accessors for visits, places and sites, and the load that visits change."""

import numpy as np

from ..jit.kernel import kernel
from ..jit.records import NONE, Ints
from .world import By, Order, Site, Vehicle, Visit, VisitKind, World


@kernel
def order_of(world: World, visit: int) -> int:
    """The order that a visit is for; NONE at a depot or a station."""
    return world.visits[visit].order


@kernel
def is_pickup(world: World, visit: int) -> bool:
    return world.visits[visit].kind == VisitKind.PICKUP


@kernel
def is_same_location(world: World, place: int, other: int) -> bool:
    return world.places[place].location == world.places[other].location


@kernel
def is_site(world: World, place: int) -> bool:
    return world.places[place].site != NONE


@kernel
def site_at(world: World, place: int) -> Site:
    return world.sites[world.places[place].site]


@kernel
def allows(order: Order, vehicle: By) -> bool:
    """Whether a drone, a courier or a truck may serve the order."""
    return (order.by & vehicle.value) != 0


@kernel
def truck_service_s(truck: Vehicle, usual_s: float) -> float:
    """The truck's own time at a door, if it has one, or else the visit's usual time."""
    return truck.service_s if truck.service_s >= 0 else usual_s


@kernel
def start_load_kg(world: World, stops: Ints) -> float:
    """What a vehicle takes on at its depot for these visits."""
    load_kg = 0.0
    for visit in stops:
        load_kg += world.visits[np.uint64(visit)].depot_kg
    return load_kg


@kernel
def takes_bay(world: World, stops: Ints) -> bool:
    """Whether a trip starts with loading. One that only picks up, or ferries, does not."""
    has_pickups = False
    for visit in stops:
        order = world.visits[visit].order
        if order != NONE:
            if world.orders[order].pickup == NONE:
                return True
            has_pickups = True
    return len(stops) > 0 and not has_pickups


@kernel
def load_after(visit: Visit, load_kg: float) -> float:
    # Rounding must not leave an empty drone with a negative load.
    return max(load_kg - visit.unload_kg, 0.0) + visit.collect_kg

"""Where the orders of a trip are loaded."""

from ..jit.kernel import kernel
from ..jit.records import NONE, Ints
from .world import Order, VisitKind, World


@kernel
def origin_of(world: World, order: Order) -> int:
    """The location where an order is loaded; NONE for a depot."""
    return NONE if order.pickup == NONE else world.places[order.pickup].location


@kernel
def has_origin(world: World, stops: Ints, origin: int) -> bool:
    for visit in stops:
        if world.visits[visit].kind == VisitKind.DELIVERY:  # noqa: SIM102
            if origin_of(world, world.orders[world.visits[visit].order]) == origin:
                return True
    return False


@kernel
def count_origins(world: World, stops: Ints) -> int:
    count = 0
    for at in range(len(stops)):
        visit = world.visits[stops[at]]
        if visit.kind == VisitKind.DELIVERY:
            count += not has_origin(world, stops[:at], origin_of(world, world.orders[visit.order]))
    return count

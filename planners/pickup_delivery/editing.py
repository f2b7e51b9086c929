"""Changes to routes, which can be kept or undone."""

from ...sim.jit.kernel import kernel, shared_kernel
from ...sim.jit.records import NONE, Ints, Table
from ...sim.state.world import VisitKind
from ..common.trip.timing import TripChoice
from .state import Routes, add_pending, end_of_trip, is_trip_end
from .timing import time_route


@kernel
def copy_into(target: Ints, at: int, source: Ints) -> int:
    """Gives the position after the copy."""
    for index in range(len(source)):
        target[at + index] = source[index]
    return at + len(source)


@kernel
def copy_choices(target: Table[TripChoice], source: Table[TripChoice]) -> None:
    for visit in range(len(source)):
        target[visit] = source[visit]


@kernel
def note_change(routes: Routes, vehicle: int) -> None:
    route = routes.routes[vehicle]
    if not route.is_changed:
        route.is_changed, route.kept_length = True, route.length
        copy_into(routes.kept_visits[vehicle], 0, routes.visits[vehicle, : route.length])
        routes.changed[routes.changed_count] = vehicle
        routes.changed_count += 1


@kernel
def claim_orders(routes: Routes, vehicle: int, visits: Ints) -> None:
    for visit in visits:
        if routes.world.visits[visit].order != NONE:
            routes.vehicle_of[routes.world.visits[visit].order] = vehicle


@shared_kernel
def splice(routes: Routes, vehicle: int, first: int, stop: int, trips: Ints) -> None:
    """Put `trips` in place of the positions `first` to `stop - 1`. The route is not timed."""
    note_change(routes, vehicle)
    route, visits = routes.routes[vehicle], routes.visits[vehicle]
    shift = len(trips) - (stop - first)
    if shift > 0:
        for at in range(route.length - 1, stop - 1, -1):
            visits[at + shift] = visits[at]
    else:
        copy_into(visits, stop + shift, visits[stop : route.length])
    copy_into(visits, first, trips)
    route.length += shift
    claim_orders(routes, vehicle, trips)


@shared_kernel
def time_or_cut(routes: Routes, vehicle: int) -> None:
    """Time the route. Any trip that has become infeasible goes, and its orders are pending."""
    while True:
        first = time_route(routes, vehicle)
        if first == NONE:
            return
        visits = routes.visits[vehicle]
        last = end_of_trip(routes.world, visits, first)
        for visit in visits[first:last]:
            if routes.world.visits[visit].kind == VisitKind.DELIVERY:
                add_pending(routes, routes.world.visits[visit].order)
        splice(routes, vehicle, first, last + 1, visits[:0])


@shared_kernel
def remove_marked(routes: Routes, vehicle: int) -> None:
    """Take the orders that are marked in `is_removed` off the route, and clear their marks.

    A trip that loses all its orders goes too, unless the next one may need to start at its end.
    """
    note_change(routes, vehicle)
    world, route, visits = routes.world, routes.routes[vehicle], routes.visits[vehicle]
    length, first, has_orders, had_orders = 1, 1, False, False
    for at in range(1, route.length):
        visit = world.visits[visits[at]]
        had_orders |= visit.order != NONE
        if visit.order != NONE and routes.is_removed[visit.order]:
            if visit.kind == VisitKind.DELIVERY:
                routes.is_removed[visit.order], routes.vehicle_of[visit.order] = False, NONE
            continue
        has_orders |= visit.order != NONE
        ends_trip = is_trip_end(world, visits[at])
        is_emptied = ends_trip and had_orders and not has_orders
        if is_emptied:
            length = first
        if not is_emptied or route.roams:
            visits[length] = visits[at]
            length += 1
        if ends_trip:
            first, has_orders, had_orders = length, False, False
    route.length = length
    time_or_cut(routes, vehicle)


@kernel
def keep(routes: Routes) -> None:
    """Make the routes as they are those that `undo` goes back to."""
    for vehicle in routes.changed[: routes.changed_count]:
        routes.routes[vehicle].is_changed = False
    routes.changed_count = 0
    copy_choices(routes.kept_choices, routes.timer.choices)
    routes.kept_pending_count = copy_into(
        routes.kept_pending, 0, routes.pending[: routes.pending_count]
    )


@kernel
def undo(routes: Routes) -> None:
    copy_choices(routes.timer.choices, routes.kept_choices)
    for vehicle in routes.changed[: routes.changed_count]:
        route = routes.routes[vehicle]
        kept = routes.kept_visits[vehicle, : route.kept_length]
        route.length, route.is_changed = copy_into(routes.visits[vehicle], 0, kept), False
        claim_orders(routes, vehicle, kept)
        time_route(routes, vehicle)
    routes.changed_count, routes.pending_count = 0, 0
    for order in routes.kept_pending[: routes.kept_pending_count]:
        add_pending(routes, order)

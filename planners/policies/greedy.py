"""`fifo`, `earliest-due` and `nearest`: start a trip with one order, then add what fits."""

from ...sim.jit.kernel import kernel, shared_kernel
from ...sim.jit.records import NONE
from ...sim.state.order_pool import Rank, next_order, scan
from ..common.trip.router import Feasibility
from ..common.trip.stations import route_direct, route_trip
from .dispatcher import DispatchState, Rule, holds, next_feasible, room_kg

# A trip is taken to be full after this many orders that do not fit, however many more wait.
_MOST_INFEASIBLE = 8


@kernel
def _append_next(dispatch: DispatchState, rank: Rank, uses_stations: bool) -> bool:
    world, pool, count = dispatch.day.world, dispatch.day.pool, dispatch.chosen_count
    scan(world, pool, rank, dispatch.chosen[count - 1], room_kg(dispatch))
    infeasible = 0
    while infeasible < _MOST_INFEASIBLE:
        order = next_order(world, pool)
        if order == NONE:
            break
        if holds(dispatch.chosen[:count], order):
            continue
        dispatch.chosen[count] = order
        orders = dispatch.chosen[: count + 1]
        feasibility = (
            route_trip(dispatch.router, orders)
            if uses_stations
            else route_direct(dispatch.router, orders)
        )
        if feasibility == Feasibility.OK:
            dispatch.chosen_count += 1
            return True
        infeasible += feasibility != Feasibility.BARRED
    return False


@shared_kernel
def choose_greedily(dispatch: DispatchState) -> None:
    world, first, then = dispatch.day.world, Rank.RELEASE, Rank.RELEASE
    if dispatch.rule != Rule.FIFO:
        first = Rank.URGENCY if dispatch.rule == Rule.EARLIEST_DUE else Rank.DISTANCE
        then = Rank.DISTANCE
    scan(
        world,
        dispatch.day.pool,
        first,
        dispatch.router.origin,
        room_kg(dispatch),
    )
    seed = next_feasible(dispatch)
    if seed == NONE:
        return
    dispatch.chosen[0], dispatch.chosen_count = seed, 1
    # Only a trip that needs a station anyway is stretched with more of them.
    uses_stations = dispatch.router.stop_count > 1
    while _append_next(dispatch, then, uses_stations):
        pass

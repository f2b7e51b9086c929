"""`fifo`, `earliest-due` and `nearest`: start a trip with one order, then add what fits."""

from ...sim.jit.kernel import kernel, shared_kernel
from ...sim.jit.records import NONE
from ...sim.state.order_pool import Rank, next_order, scan
from ..common.trip.router import Fit
from ..common.trip.stations import fit_direct, fit_trip
from .dispatcher import Desk, Rule, holds, next_fitting, room_kg

# A trip is taken to be full after this many orders that do not fit, however many more wait.
_MOST_MISFITS = 8


@kernel
def _append_next(desk: Desk, rank: Rank, uses_stations: bool) -> bool:
    world, pool, count = desk.day.world, desk.day.pool, desk.chosen_count
    scan(world, pool, rank, desk.chosen[count - 1], room_kg(desk))
    misfits = 0
    while misfits < _MOST_MISFITS:
        order = next_order(world, pool)
        if order == NONE:
            break
        if holds(desk.chosen[:count], order):
            continue
        desk.chosen[count] = order
        orders = desk.chosen[: count + 1]
        fit = fit_trip(desk.router, orders) if uses_stations else fit_direct(desk.router, orders)
        if fit == Fit.OK:
            desk.chosen_count += 1
            return True
        misfits += fit != Fit.BARRED
    return False


@shared_kernel
def choose_greedily(desk: Desk) -> None:
    world, first, then = desk.day.world, Rank.RELEASE, Rank.RELEASE
    if desk.rule != Rule.FIFO:
        first = Rank.URGENCY if desk.rule == Rule.EARLIEST_DUE else Rank.DISTANCE
        then = Rank.DISTANCE
    scan(world, desk.day.pool, first, world.vehicles[desk.router.drone].home, room_kg(desk))
    seed = next_fitting(desk)
    if seed == NONE:
        return
    desk.chosen[0], desk.chosen_count = seed, 1
    # Only a trip that needs a station anyway is stretched with more of them.
    uses_stations = desk.router.stop_count > 1
    while _append_next(desk, then, uses_stations):
        pass

"""Between the chains and a plan's trips."""

from collections.abc import Mapping, Sequence

from ....scenarios import Trip
from ....sim.jit.kernel import kernel, shared_kernel
from ....sim.jit.records import NONE, Floats
from ...common.engine_eval import Listing, list_trip
from ..state import Core
from .editing import link_visit, open_trip, release, settle
from .profile import find_stations, gather
from .state import Chains, commit_chains, head_of
from .timing import retime

_END, _EAGER_END = -1, -2


@kernel
def remember_chains(chains: Chains) -> None:
    count = 0
    for position in range(len(chains.drones)):
        index = chains.drones[position]
        for _ in range(chains.trips[index].count):
            index = chains.trips[index].after
            for order in chains.trial[: gather(chains, index, NONE, NONE)]:
                chains.best[count], count = order, count + 1
            chains.best[count] = _EAGER_END if chains.trips[index].is_eager else _END
            count += 1
        chains.best_ends[position] = count


def note_trips(core: Core, chains: Chains, trips: Mapping[int, Sequence[Trip]]) -> None:
    """Make these the best trips, less their stations and any order that is not being planned."""
    world, wanted, listed = core.world, set(core.orders.tolist()), list[int]()
    for position, drone in enumerate(chains.drones.tolist()):
        for trip in trips.get(drone, ()):
            places = (world.place_index[stop] for stop in trip.stops)
            if orders := [place for place in places if place in wanted]:
                listed += [*orders, _END]
        chains.best_ends[position] = len(listed)
    chains.best[: len(listed)] = listed


@kernel
def _empty(core: Core, chains: Chains, free_s: Floats, used_wh: Floats) -> None:
    totals, orders, fleet = chains.totals[0], len(core.world.orders), len(chains.cursors)
    totals.cost, totals.ends_s, totals.broken, totals.trips, totals.free_count = 0.0, 0.0, 0, 0, 0
    chains.touched_count = 0
    for order in range(orders):
        visit = chains.visits[order]
        visit.place, visit.trip, visit.service_s = order, NONE, core.world.orders[order].service_s
    for index in range(len(chains.trips) - 1):
        trip = chains.trips[index]
        trip.drone, trip.count, chains.touches[index] = NONE, 0, 0
        chains.visits[orders + index].trip = index
        if index >= fleet:
            chains.free[totals.free_count] = index
            totals.free_count += 1
    for drone in range(fleet):
        head = chains.trips[drone]
        head.drone, head.before, head.after, head.end_s = drone, drone, drone, 0.0
        head.back_s, head.back_wh, chains.cursors[drone] = free_s[drone], used_wh[drone], drone
        retime(core, chains, drone)


@kernel
def recall_chains(core: Core, chains: Chains, free_s: Floats, used_wh: Floats) -> None:
    """Rebuild the best trips, on drones that are free at these times. What cannot fly is shed."""
    _empty(core, chains, free_s, used_wh)
    start, index = 0, NONE
    for position in range(len(chains.drones)):
        head = chains.trips[chains.drones[position]]
        for at in range(start, chains.best_ends[position]):
            if chains.best[at] >= 0 and head.count < chains.trips_left[head.drone] + (
                index != NONE
            ):
                index = open_trip(chains, head.before) if index == NONE else index
                link_visit(chains, chains.best[at], chains.visits[head_of(chains, index)].before)
            elif index != NONE:
                trip = chains.trips[index]
                trip.is_eager = chains.best[at] == _EAGER_END
                settle(core, chains, index)
                while trip.is_broken and trip.count > 0:
                    core.pending_count = 0
                    release(core, chains, chains.visits[head_of(chains, index)].before)
                    settle(core, chains, index)
                index = NONE
        start = chains.best_ends[position]
    commit_chains(chains)


@shared_kernel
def list_chains(core: Core, chains: Chains, listing: Listing, not_before_s: float) -> None:
    """Add every trip to the listing, with its stations."""
    router = chains.router
    for position in range(len(chains.drones)):
        index = chains.drones[position]
        for _ in range(chains.trips[index].count):
            index = chains.trips[index].after
            trip, stops = chains.trips[index], chains.trial[: gather(chains, index, NONE, NONE)]
            if trip.has_stations and find_stations(core, chains, trip, stops):
                stops = router.stops[: router.stop_count]
            list_trip(listing, trip.drone, stops, not_before_s, trip.start_wh == 0)

"""List scheduling, under pickup rules too: each order goes to a vehicle that is free early."""

import numpy as np

from ...scenarios import Trip
from ...sim.jit.kernel import kernel
from ...sim.jit.records import NONE, Floats, Ints, Row, Table, floats, ints
from ...sim.jit.struct import Bundle
from ...sim.physics.turnaround import Start, turnaround
from ...sim.state.visits import is_site
from ...sim.state.world import World
from ..common.alone import with_any_stations
from ..common.trip.router import Feasibility, Router, new_router
from ..common.trip.timing import TripTimer, may_take, new_trip_timer, time_trip

_MOST_STOPS = 24  # on a trip
_MOST_TRIES = 8  # vehicles, for one order


class ListedTrip(Row):
    vehicle: int
    stop_count: int
    held_s: float
    # Where and how it starts, after its recharge
    place: int
    start_s: float
    start_wh: float


class Lister(Bundle):
    timer: TripTimer
    router: Router
    trips: Table[ListedTrip]
    trip_count: int
    stops: Ints  # `_MOST_STOPS` for each trip
    trial: Ints
    # By vehicle
    last_trip: Ints
    trips_left: Ints
    places: Ints
    free_s: Floats
    used_wh: Floats
    turns_s: Floats  # `free_s`, or later for one that has failed to fit more on its last trip
    queue: Ints  # a min-heap of the vehicles, by `turns_s`


def listed_trips(world: World) -> dict[int, list[Trip]]:
    orders, vehicles, router = world.orders, world.vehicles, new_router(world)
    working = np.flatnonzero(vehicles["max_trips"] > 0)
    lister = Lister(
        timer=new_trip_timer(world, len(router.stops)),
        router=router,
        trips=ListedTrip.table(len(orders)),
        stops=ints(len(orders) * _MOST_STOPS),
        trial=ints(_MOST_STOPS + 2),
        last_trip=np.full(len(vehicles), NONE),
        trips_left=vehicles["max_trips"].copy(),
        places=vehicles["home"].copy(),
        free_s=vehicles["start_s"].copy(),
        turns_s=vehicles["start_s"].copy(),
        used_wh=floats(len(vehicles)),
        queue=working[np.argsort(vehicles["start_s"][working], kind="stable")],
    )
    _list_orders(lister, np.argsort(np.maximum(orders["ready_s"], orders["earliest_s"])))
    ids, trips = world.place_ids, dict[int, list[Trip]]()
    rows, grid = lister.trips[: lister.trip_count], lister.stops.reshape(-1, _MOST_STOPS)
    grid = grid[: len(rows), : rows["stop_count"].max(initial=0)]
    columns = (rows[name].tolist() for name in ("vehicle", "stop_count", "held_s"))
    for vehicle, count, held_s, stops in zip(*columns, grid.tolist(), strict=True):
        trip = Trip.trusted(stops=tuple(map(ids.__getitem__, stops[:count])), not_before_s=held_s)
        trips.setdefault(vehicle, []).append(trip)
    return trips


@kernel
def _sift_down(lister: Lister, at: int) -> None:
    queue, turns_s = lister.queue, lister.turns_s
    while 2 * at + 1 < len(queue):
        child = 2 * at + 1
        if child + 1 < len(queue) and turns_s[queue[child + 1]] < turns_s[queue[child]]:
            child += 1
        if turns_s[queue[at]] <= turns_s[queue[child]]:
            return
        queue[at], queue[child] = queue[child], queue[at]
        at = child


@kernel
def _give(lister: Lister, index: int, order: int) -> bool:
    """On a new trip or, if the vehicle may make no more, at the end of its last one."""
    world, router = lister.timer.world, lister.router
    vehicle, is_new = world.vehicles[index], lister.trips_left[index] > 0
    number = lister.trip_count if is_new else lister.last_trip[index]
    trip, stops = lister.trips[number], lister.stops[number * _MOST_STOPS :]
    if is_new:
        trip.vehicle, trip.stop_count, trip.place = index, 0, lister.places[index]
        trip.start_s, trip.start_wh = lister.free_s[index], lister.used_wh[index]
    count = trip.stop_count
    for at in range(count):
        lister.trial[at] = stops[at]
    if world.orders[order].pickup != NONE:
        lister.trial[count] = world.orders[order].pickup
        count += 1
    lister.trial[count] = order
    start = Start(trip.place, trip.start_s, trip.start_wh)
    end = NONE if vehicle.stays_out else vehicle.home
    visits = lister.trial[: count + 1]
    feasibility = with_any_stations(lister.timer, router, index, start, visits, end)
    if feasibility != Feasibility.OK or router.stop_count > _MOST_STOPS:
        return False
    timed = time_trip(lister.timer, vehicle, start, router.stops[: router.stop_count], end, 0.0)
    trip.stop_count, trip.held_s = router.stop_count, timed.loading_s * timed.is_held
    for at in range(router.stop_count):
        stops[at] = router.stops[at]
    free = timed.end
    if is_site(world, free.place):
        free = turnaround(world, vehicle, free)
    lister.places[index], lister.free_s[index], lister.used_wh[index] = free
    lister.last_trip[index], lister.turns_s[index] = number, free.time_s
    lister.trips_left[index] -= is_new
    lister.trip_count += is_new
    return True


@kernel
def _list_orders(lister: Lister, orders: Ints) -> None:
    """The heap is read from its top, so those that are tried are about the first to be free."""
    world = lister.timer.world
    for order in orders:
        tries = 0
        for at in range(len(lister.queue)):
            index = lister.queue[at]
            vehicle = world.vehicles[index]
            is_off_duty = max(lister.free_s[index], world.orders[order].ready_s) > min(
                vehicle.end_s, vehicle.last_pickup_s
            )
            if is_off_duty or not may_take(vehicle, world.orders[order]):
                continue
            if _give(lister, index, int(order)):
                _sift_down(lister, at)
                break
            if lister.trips_left[index] == 0:
                lister.turns_s[index] = 2 * lister.turns_s[index] + 1
                _sift_down(lister, at)
            tries += 1
            if tries == _MOST_TRIES:
                break

"""The working space in which trips are tried, at nominal times."""

from enum import IntEnum

import numpy as np

from ....sim.jit.kernel import kernel
from ....sim.jit.records import NONE, UNLIMITED, Floats, Ints, Row, Table, floats, ints
from ....sim.jit.struct import Bundle
from ....sim.physics.turnaround import Start
from ....sim.state.visits import site_at
from ....sim.state.world import World

_MOST_LABELS = 200_000
_MOST_RELAYS = 2_000
_FEW_STATIONS = 30


class Feasibility(IntEnum):
    """Whether a trip can be flown, or the first reason why not."""

    OK = 0
    BARRED = 1  # by an order's `by` or `depot`
    LOAD = 2
    BATTERY = 3
    TIME = 4


class Label(Row):
    """One way to have come as far as a place."""

    visit: int
    place: int
    parent: int
    cost: float
    time_s: float  # when it leaves
    used_wh: float
    is_settled: bool
    ahead: float  # at a station, in a directed search: at most the cost from there to the gap's end


class Router(Bundle):
    """Say how a trip starts with `depart`, try it with `route_trip`, and read the results here."""

    world: World
    stations: Ints  # the visits at which a drone may recharge on its way
    swaps_left: Ints  # by station, the batteries that no trip has claimed
    keeps_time: bool  # whether a missed `latest_s` or `end_s` makes a trip infeasible
    has_deadlines: bool
    # The start and the end of the trip: set with `depart`
    drone: int
    origin: int
    end: int
    loading_s: float  # when its loading starts
    start_wh: float  # used by then
    pilot_s: float  # before which it has no pilot; `depart` leaves this as it is
    # The trip that was routed last
    stops: Ints
    stop_count: int
    served_s: Floats  # by position among its orders
    takeoff_s: float
    back_s: float
    back_wh: float  # used by then
    flying_cost: float
    order_cost: float
    # The search for stations
    cost_per_s: float
    is_hurried: bool  # only time counts
    is_directed: bool  # it heads for each gap's end, where there are many stations
    least_swap_s: float  # at any station
    labels: Table[Label]
    label_count: int
    is_banned: Ints  # by station


def new_router(world: World) -> Router:
    sites, weights = world.sites, world.weights
    orders = int(np.sum(world.visits["order"] != NONE))  # and their pickups
    stations = np.ascontiguousarray(sites["visit"][sites["recharges"] & ~sites["is_depot"]])
    most_stops = orders + min((orders + 1) * len(stations), 2 * orders + _MOST_RELAYS)
    has_time_cost = weights.lateness_s + weights.waiting_s + weights.late > 0
    router = Router(
        world=world,
        stations=stations,
        swaps_left=ints(len(stations)),
        keeps_time=True,
        has_deadlines=world.has_deadlines,
        stops=ints(most_stops + 1),
        served_s=floats(orders),
        # A second lost on one trip delays the next too; and of equal ways, take the quickest.
        cost_per_s=weights.makespan_s + (1.0 if has_time_cost else 1e-9),
        labels=Label.table(min(_MOST_LABELS, 4 * (orders + 2) ** 2 * len(stations)) + 2),
        is_banned=ints(len(stations)),
        least_swap_s=min(sites["swap_s"][sites["recharges"] & ~sites["is_depot"]], default=0.0),
        is_directed=len(stations) > _FEW_STATIONS,
    )
    restock(router)
    return router


@kernel
def restock(router: Router) -> None:
    """Forget the trips that claimed spare batteries."""
    for index, visit in enumerate(router.stations):
        site = site_at(router.world, router.world.visits[visit].place)
        router.swaps_left[index] = UNLIMITED if site.charge_w > 0 else site.spares


@kernel
def depart(router: Router, drone: int, start: Start, end: int) -> None:
    """The next trips to be tried start to load at `start`, and land at the place `end`."""
    router.drone, router.end = drone, end
    router.origin, router.loading_s, router.start_wh = start


@kernel
def depart_home(router: Router, drone: int, loading_s: float, used_wh: float) -> None:
    """Like `depart`, for a round trip from the drone's own depot."""
    home = router.world.vehicles[drone].home
    depart(router, drone, Start(home, loading_s, used_wh), home)


@kernel
def stops_at(router: Router, station: int) -> int:
    """How often the trip that was routed last stops at the station with this index."""
    count = 0
    for place in router.stops[: router.stop_count]:
        count += place == router.stations[station]
    return count


@kernel
def claim_spares(router: Router) -> None:
    """Set aside the batteries that the trip that was routed last will take."""
    for station in range(len(router.stations)):
        router.swaps_left[station] -= stops_at(router, station)

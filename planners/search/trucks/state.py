"""Each truck's day as a list of steps, with the times that follow from it."""

from enum import IntEnum

import numpy as np

from ....sim.jit.kernel import kernel
from ....sim.jit.records import NONE, Ints, Row, Table, ints
from ....sim.jit.struct import Bundle
from ....sim.physics.distance import MOST_TABLED_PLACES, straight_m
from ....sim.physics.leg import drive_s
from ....sim.state.world import World
from ..state import SearchState

_MOST_CREW = 62  # the drones aboard are the bits of one number
_MOST_STEPS = 2_000_000
Cube = np.ndarray[tuple[int, int, int], np.dtype[np.float64]]


class StepType(IntEnum):
    DRIVE = 0
    SERVE = 1
    LAUNCH = 2
    CARRY = 3  # a stop of the sortie whose launch it follows
    RECOVER = 4


class RouteStep(Row):
    step_type: StepType
    place: int  # for a launch and its recovery, the sortie's first order
    kind: int  # of drone


class StepTimes(Row):
    """A step, timed."""

    place: int  # of the truck
    end_s: float
    busy_s: float
    idle_s: float  # the driver's waits so far
    aboard: int  # a bit for each of the crew, after the step
    drives: int  # so far
    loaded_at: int  # the step where the truck was last at its depot
    partner: int  # a launch's recovery, or the reverse
    drone: int
    hold_s: float  # a launch or a loading starts no earlier
    load_kg: float  # taken on at a depot
    # What it would mean if the next step began later
    tail_s: float  # the longest chain of work that is left
    limit_s: float  # the latest that keeps every hard window
    due_s: float  # the latest that makes no more orders late
    price: float  # of a second, to the orders that already pay for time
    patience_s: float  # the delay that the drones in the air can hover through


class Sortie(Row):
    """By order. The flight is that of the sortie which starts with the order."""

    route: int
    at: int  # the step that serves it
    launch_at: int
    reach_s: float  # from take-off to its service, with no waiting
    forced_s: float  # the earliest that windows let its service start
    served_s: float
    key: int  # of the flight worked out below
    flight_s: float
    arrival_s: float  # the earliest that windows let it arrive
    flying_cost: float
    hover_w: float
    hover_s: float  # the most that the battery allows; negative if it cannot be flown


class Route(Row):
    truck: int
    first: int
    count: int
    first_crew: int
    end_crew: int
    road: int  # its kind's table of driving times
    end_s: float
    cost: float
    is_broken: bool
    is_touched: bool
    kept_count: int
    best_count: int


class Rider(Row):
    drone: int
    alike: int  # a bit for each of the crew of its kind
    trips: int
    # With the order that is being placed
    out_wh: float
    out_wh_per_m: float
    back_wh: float
    back_wh_per_m: float
    service_wh: float
    hover_w: float


class TruckRoutes(Bundle):
    by_truck: Table[Route]
    crew: Table[Rider]
    room: int  # steps for each route
    steps: Table[RouteStep]
    kept_steps: Table[RouteStep]
    best_steps: Table[RouteStep]
    step_times: Table[StepTimes]
    sorties: Table[Sortie]
    drives_s: Cube  # by kind of truck; empty if there are too many places
    stops: Ints
    has_cargo_rules: bool
    # Drawn anew in each iteration, so that orders are not always put back the same way
    busy_price: float
    aloft_price: float


def new_truck_routes(world: World, with_drones: bool = True) -> TruckRoutes:
    vehicles, orders = world.vehicles, world.orders
    trucks = np.flatnonzero(vehicles["is_truck"])
    crews = [np.flatnonzero(vehicles["carrier"] == truck)[:_MOST_CREW] for truck in trucks]
    crews = crews if with_drones else [crew[:0] for crew in crews]
    ends = np.cumsum([len(crew) for crew in crews])
    kinds, tables = np.unique(vehicles["kind"][trucks], return_inverse=True)
    size = len(world.places) if len(kinds) * len(world.places) ** 2 <= MOST_TABLED_PLACES**2 else 0
    drives_s = np.zeros((len(kinds), size, size))
    _fill_drives(world, kinds, drives_s)
    room = min(4 * len(orders) + 16, max(_MOST_STEPS // len(trucks), 64))
    has_cargo_rules = orders["release_s"].any() or orders["setup_s"].any()
    return TruckRoutes(
        by_truck=Route.table(
            len(trucks),
            truck=trucks,
            first=room * np.arange(len(trucks)),
            first_crew=np.concatenate([[0], ends[:-1]]),
            end_crew=ends,
            road=tables,
        ),
        crew=Rider.table(
            ends[-1],
            drone=np.concatenate(crews),
            alike=[mask for crew in crews for mask in _alike(vehicles["kind"][crew].tolist())],
        ),
        room=room,
        steps=RouteStep.table(room * len(trucks)),
        kept_steps=RouteStep.table(room * len(trucks)),
        best_steps=RouteStep.table(room * len(trucks)),
        step_times=StepTimes.table(room * len(trucks)),
        sorties=Sortie.table(len(orders), route=NONE, key=NONE),
        drives_s=drives_s,
        stops=ints(len(orders)),
        has_cargo_rules=has_cargo_rules or np.isfinite(vehicles["payload_kg"][trucks]).any(),
    )


def _alike(kinds: list[int]) -> list[int]:
    return [sum(1 << bit for bit, other in enumerate(kinds) if other == kind) for kind in kinds]


@kernel
def _fill_drives(world: World, kinds: Ints, drives_s: Cube) -> None:
    for table in range(len(kinds)):
        truck = world.vehicles[kinds[table]]
        for origin in range(drives_s.shape[1]):
            for place in range(drives_s.shape[1]):
                drives_s[table, origin, place] = drive_s(world, truck, origin, place)


@kernel
def road_s(world: World, routes: TruckRoutes, route: Route, origin: int, place: int) -> float:
    if routes.drives_s.shape[1] == 0:
        return drive_s(world, world.vehicles[route.truck], origin, place)
    time_s: float = routes.drives_s[np.uint64(route.road), np.uint64(origin), np.uint64(place)]
    return time_s


@kernel
def road_m(state: SearchState, origin: int, place: int) -> float:
    return straight_m(state.world, origin, place)


@kernel
def last_drive(routes: TruckRoutes, route: Route) -> int:
    at = route.first + route.count - 1
    while routes.steps[at].step_type != StepType.DRIVE:
        at -= 1
    return at


@kernel
def copy_steps(source: Table[RouteStep], target: Table[RouteStep], first: int, count: int) -> None:
    for at in range(first, first + count):
        target[at] = source[at]


@kernel
def touch(routes: TruckRoutes, route: Route) -> None:
    """Call before changing a route, so that the change can be undone."""
    if not route.is_touched:
        route.is_touched, route.kept_count = True, route.count
        copy_steps(routes.steps, routes.kept_steps, route.first, route.count)


@kernel
def insert_step(
    routes: TruckRoutes, route: Route, at: int, step_type: StepType, place: int, kind: int
) -> None:
    for index in range(route.first + route.count, at, -1):
        routes.steps[index] = routes.steps[index - 1]
    step = routes.steps[at]
    step.step_type, step.place, step.kind = step_type, place, kind
    route.count += 1


@kernel
def delete_steps(routes: TruckRoutes, route: Route, at: int, count: int) -> None:
    route.count -= count
    for index in range(at, route.first + route.count):
        routes.steps[index] = routes.steps[index + count]

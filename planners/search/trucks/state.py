"""The trucks' routes as lists of steps, with the times that follow from them.

All routes share one table of steps, in which each has a block of `room` rows. By convention, `at`
is an index in that table, and `number` is that of a route.

A route starts with a drive to its `origin`, which stands for any first loading, and its last drive
is to the depot. A sortie is a LAUNCH, at once a CARRY for each of its orders, and later a RECOVER.
"""

from enum import IntEnum

import numpy as np

from ....sim.jit.kernel import kernel
from ....sim.jit.records import NONE, FloatGrid, Floats, Ints, Row, Table, floats, ints
from ....sim.jit.struct import Bundle
from ....sim.physics.driving import drive_m, drive_s
from ....sim.state.world import World
from ..state import has_soft_windows
from .roads import Cube, Roads
from .sortie_stations import SortieRouter, new_sortie_router

_MOST_CARRIED = 62  # the drones aboard are the bits of one number
_MOST_STEPS = 2_000_000  # of all routes together


class StepType(IntEnum):
    """What a step of a route does."""

    DRIVE = 0
    SERVE = 1
    LAUNCH = 2
    CARRY = 3  # a stop of the sortie whose launch it follows
    RECOVER = 4


class RouteStep(Row):
    """One step of a truck's route. The steps alone define a solution."""

    step_type: StepType
    place: int  # driven to or served; for a launch and its recovery, the sortie's first order
    kind: int  # of drone, on the steps of a sortie; on a drive, its way


class StepTimes(Row):
    """The state of the truck after a step, from `retime`, and its slack, from `find_slack`."""

    place: int  # of the truck
    end_s: float
    busy_s: float  # the step's duration, without any wait
    idle_s: float  # the driver's waits so far
    aboard: int  # a bit for each of the truck's drones that is on it
    drives: int  # so far
    loaded_at: int  # the step where the truck was last at its depot
    partner: int  # a launch's recovery, or the reverse
    drone: int  # the row of `TruckRoutes.carried` that is launched or recovered
    hold_s: float  # a launch or a loading starts no earlier
    load_kg: float  # taken on at a depot
    # Only under road rules
    way: int  # that a drive really takes
    loading_s: float  # the part of a drive's `busy_s` that is spent at the depot
    length_m: float  # of a drive, if the objective weighs it
    target_s: float  # a drive or a launch is held so that it ends no sooner
    held_until_s: float  # for that, the `not_before_s` of the drive's last road; or 0
    # Forward time slack: what it would mean if the next step began later
    tail_s: float  # the critical path from here to the end of the route
    limit_s: float  # the latest that keeps every hard window
    due_s: float  # the latest that makes no more orders late
    price: float  # of a second, to the later orders that already pay for time
    growth: float  # the share by which traffic lengthens a delay before the route ends
    hover_slack_s: float  # the delay that the drones in the air can hover through


class TruckOrder(Row):
    """Where an order is in the trucks' routes. A sortie's first order also holds its flight."""

    route: int  # NONE if it is on none
    at: int  # the step that serves it
    launch_at: int  # of the sortie that starts with it
    reach_s: float  # from take-off to its service, with no waiting
    forced_s: float  # the earliest that windows let its service start
    served_s: float
    is_aboard: bool  # as its holder's route starts
    # The flight of the sortie that starts with it
    key: int  # of the kind of drone and the two ends that this is cached for, or NONE
    has_stations: bool
    flight_s: float  # with no waiting
    arrival_s: float  # the earliest that windows let it arrive
    flying_cost: float
    used_wh: float  # by its arrival, since any recharge
    peak_wh: float  # with what `safe_return` keeps in hand
    hover_w: float  # while it waits for the truck
    hover_s: float  # the most that the battery allows; negative if it cannot be flown


class TruckRoute(Row):
    """One truck's route: where its steps and its drones are in the tables, and its totals."""

    truck: int
    first: int  # of its steps
    count: int
    first_carried: int  # its drones are these rows of `TruckRoutes.carried`
    end_carried: int
    road: int  # its kind's table of driving times
    # How it starts, which on a running day may be away from its depot
    origin: int
    start_s: float
    aboard_kg: float
    first_visited: int  # it has been to these rows of `TruckRoutes.visited`
    end_visited: int
    crew: int  # a bit for each of its drones that can fly
    start_spares: int
    spares: int  # left in a stock that runs out, while the route is being timed
    end_s: float
    cost: float
    is_broken: bool  # it is infeasible
    is_touched: bool  # it has changed in this iteration, and `kept_steps` has the old steps
    kept_count: int
    best_count: int


class CarriedDrone(Row):
    """A drone that a truck carries."""

    drone: int
    same_kind: int  # a bit for each of the truck's drones of its kind
    # As the route starts
    start_trips: int
    start_used_wh: float
    start_charged_s: float
    # The same, while a route is being timed
    trips: int
    used_wh: float
    charged_s: float  # when it is full
    # Its energy rates out to the order that is being inserted, and back from it
    out_wh: float
    out_wh_per_m: float
    back_wh: float
    back_wh_per_m: float
    service_wh: float
    hover_w: float
    station: int  # the place of the one nearest to that order, or NONE
    recharge_s: float  # there, of a spent battery


class Kink(Row):
    """Where the cost of a route rises more steeply with the driver's total wait."""

    waited_s: float
    price: float


class TruckRoutes(Bundle):
    """The routes of all the trucks, and the working space to edit them."""

    by_truck: Table[TruckRoute]
    carried: Table[CarriedDrone]
    room: int  # steps for each route
    steps: Table[RouteStep]
    kept_steps: Table[RouteStep]  # as they were before this iteration
    best_steps: Table[RouteStep]
    step_times: Table[StepTimes]  # by step
    by_order: Table[TruckOrder]
    roads: Roads
    drives_s: Cube  # that of `roads`, one pointer nearer
    start_shelves: FloatGrid  # by route, a heap of the times when its spares are full
    shelf: Floats  # the same, while a route is being timed
    visited: Ints  # the places that trucks drove to before their routes start
    has_cargo_rules: bool  # release times, setup times or payloads make loading matter
    has_traffic: bool
    has_holds: bool  # it may pay to wait for a soft window
    has_road_rules: bool  # there are ways, traffic or holds, so `driving.py` times the drives
    # Working space
    stops: Ints
    sortie_router: SortieRouter
    hops: Ints
    claims: Ints  # by place: `claim` if the route that is being timed goes there
    claim: int
    kinks: Table[Kink]
    kink_count: int
    way: int  # that new drives take, drawn for each order
    # Random prices that estimates include, drawn in each iteration to vary the insertions
    busy_price: float  # of a second of a driver's work
    aloft_price: float  # of a second of a drone's time in the air


def new_truck_routes(world: World, roads: Roads, with_drones: bool = True) -> TruckRoutes:
    """Allocate the tables. Without `with_drones`, the trucks fly no sorties."""
    vehicles, orders = world.vehicles, world.orders
    trucks = np.flatnonzero(vehicles["is_truck"])
    most_carried = _MOST_CARRIED if with_drones else 0
    fleets = [np.flatnonzero(vehicles["carrier"] == truck)[:most_carried] for truck in trucks]
    ends = np.cumsum([len(fleet) for fleet in fleets])
    masks = [
        mask for fleet in fleets for mask in _same_kind_masks(vehicles["kind"][fleet].tolist())
    ]
    room = min(4 * len(orders) + 16, max(_MOST_STEPS // len(trucks), 64))
    has_cargo_rules = orders["release_s"].any() or orders["setup_s"].any()
    has_traffic = len(world.traffic_clock_s) > 0
    has_holds = has_soft_windows(world)
    stops = ints(len(orders))
    return TruckRoutes(
        by_truck=TruckRoute.table(
            len(trucks),
            truck=trucks,
            first=room * np.arange(len(trucks)),
            first_carried=np.concatenate([[0], ends[:-1]]),
            end_carried=ends,
            road=np.searchsorted(roads.kinds, vehicles["kind"][trucks]),
            origin=vehicles["home"][trucks],
            start_s=vehicles["start_s"][trucks],
            crew=[(1 << len(fleet)) - 1 for fleet in fleets],
            start_spares=vehicles["spares"][trucks],
        ),
        carried=CarriedDrone.table(ends[-1], drone=np.concatenate(fleets), same_kind=masks),
        room=room,
        steps=RouteStep.table(room * len(trucks)),
        kept_steps=RouteStep.table(room * len(trucks)),
        best_steps=RouteStep.table(room * len(trucks)),
        step_times=StepTimes.table(room * len(trucks)),
        by_order=TruckOrder.table(len(orders), route=NONE, key=NONE),
        roads=roads,
        drives_s=roads.drives_s,
        has_traffic=has_traffic,
        has_holds=has_holds,
        has_road_rules=has_traffic or has_holds or roads.ways > 0,
        start_shelves=np.zeros((len(trucks), world.truck_shelf)),
        shelf=floats(world.truck_shelf),
        visited=ints(0),
        stops=stops,
        sortie_router=new_sortie_router(world, stops, has_drones=bool(ends[-1])),
        hops=ints(len(world.places)),
        claims=ints(len(world.places)),
        kinks=Kink.table(3 * len(orders) + 1 if has_holds else 0),
        has_cargo_rules=has_cargo_rules or np.isfinite(vehicles["payload_kg"][trucks]).any(),
    )


def _same_kind_masks(kinds: list[int]) -> list[int]:
    """For each of a truck's drones, a bit mask of those of its kind."""
    return [sum(1 << bit for bit, other in enumerate(kinds) if other == kind) for kind in kinds]


@kernel
def road_s(world: World, routes: TruckRoutes, route: TruckRoute, origin: int, place: int) -> float:
    """The time of the truck's quickest way with no traffic, from the table if there is one."""
    if routes.drives_s.shape[1] == 0:
        return drive_s(world, world.vehicles[route.truck], origin, place)
    # Unsigned indices spare the test for a negative one.
    time_s: float = routes.drives_s[np.uint64(route.road), np.uint64(origin), np.uint64(place)]
    return time_s


@kernel
def road_m(world: World, route: TruckRoute, origin: int, place: int) -> float:
    """The length of the direct road."""
    return drive_m(world, world.vehicles[route.truck], origin, place)


@kernel
def last_drive(routes: TruckRoutes, route: TruckRoute) -> int:
    """The step of the route's final drive to its depot."""
    at = route.first + route.count - 1
    while routes.steps[at].step_type != StepType.DRIVE:
        at -= 1
    return at


@kernel
def copy_steps(source: Table[RouteStep], target: Table[RouteStep], first: int, count: int) -> None:
    for at in range(first, first + count):
        target[at] = source[at]


@kernel
def journal_route(routes: TruckRoutes, route: TruckRoute) -> None:
    """Save a route's steps for an undo, once in an iteration. Call before changing it."""
    if not route.is_touched:
        route.is_touched = True
        route.kept_count = route.count
        copy_steps(routes.steps, routes.kept_steps, route.first, route.count)


@kernel
def insert_step(
    routes: TruckRoutes, route: TruckRoute, at: int, step_type: StepType, place: int, kind: int
) -> None:
    """Insert a step before the one at `at`. The step times are stale until `retime`."""
    for index in range(route.first + route.count, at, -1):
        routes.steps[index] = routes.steps[index - 1]
    step = routes.steps[at]
    step.step_type = step_type
    step.place = place
    step.kind = kind
    route.count += 1


@kernel
def delete_steps(routes: TruckRoutes, route: TruckRoute, at: int, count: int) -> None:
    """Delete `count` steps from `at` on. The step times are stale until `retime`."""
    route.count -= count
    for index in range(at, route.first + route.count):
        routes.steps[index] = routes.steps[index + count]

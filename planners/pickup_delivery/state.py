"""The routes of a fleet, and the orders that are on none.

A route is a list of visits. Position 0 stands for the vehicle's start. Each trip is its stops and
then its *end*: a depot or, for a courier that stays out, its own start, where it never returns.
A trip with no stops is a ferry flight or, if it ends where it starts, a recharge.
"""

import math

import numpy as np

from ...sim.jit.kernel import inline_kernel, kernel
from ...sim.jit.records import NONE, Floats, IntGrid, Ints, Row, Table, floats, ints
from ...sim.jit.struct import Bundle
from ...sim.physics.turnaround import Start
from ...sim.state.world import VisitKind, World
from ..common.rng import Rng
from ..common.trip.router import Router, new_router
from ..common.trip.timing import Recharging, TripChoice, TripTimer, new_trip_timer
from .legs import Legs, new_legs

_TIE_SHARE = 1e-6  # of the price of a second to an order, for a second of a vehicle's work
_TIE_PRICE = 1e-9


class Node(Row):
    """What is known at one position of a route."""

    served_s: float  # at a trip's end, when it ends
    left_s: float
    unwaited_s: float  # from the start of its trip's loading to `left_s`
    load_kg: float  # as it leaves
    # The leg that leads here, with no load
    leg_s: float
    leg_cost: float
    # What a later `served_s` would do to this position and all that follow
    latest_s: float  # beyond which it breaks a hard window
    delay_price: float  # of the first second
    slack_s: float  # until one more order is late
    # Only at the start and at a trip's end
    next_end: int  # the position of the next trip's end
    place: int
    used_wh: float
    cost: float  # of the route so far
    trips: int  # so far
    loading_s: float
    takeoff_s: float
    depot_kg: float
    is_held: bool
    level: float  # to which it recharges first; 0 if it does not


class Route(Row):
    length: int  # with the start
    max_trips: int  # that are left to it
    roams: bool
    is_changed: bool  # since the last `keep`
    kept_length: int


class Insertion(Row):
    """The cheapest way found so far to add an order: `Routes.best` in place of some trips."""

    cost: float
    vehicle: int
    first: int
    stop: int
    length: int
    station_tries: int  # that are left
    trusts_bounds: bool  # `cost` is only a bound


class Routes(Bundle):
    world: World
    timer: TripTimer
    router: Router  # only to put stations into a trip
    legs: Legs
    rng: Rng
    routes: Table[Route]  # by vehicle
    visits: IntGrid  # by vehicle and position
    nodes: Table[Node]  # the same, in one row
    vehicle_of: Ints  # by order; NONE if it is on no route
    last_vehicle: Ints  # by order, where it was last inserted
    pending: Ints  # the orders to plan that are on no route
    pending_count: int
    depots: Ints  # the open ones
    has_site_choices: bool  # stations, recharges or trips' ends are worth choosing
    late_price: float  # the least that a second costs an order that is late
    makespan_s: float
    inexact_share: float  # of the recent insertions whose least bound was not their cost
    skip_rate: float  # the probability that a position is ignored, for diversity
    opens_routes: bool  # whether an order may go to a vehicle that has none
    # As they were at the last `keep`
    kept_choices: Table[TripChoice]
    kept_visits: IntGrid
    kept_pending: Ints
    kept_pending_count: int
    changed: Ints  # vehicles
    changed_count: int
    # Working space
    trial: Ints
    best: Ints
    insertion: Table[Insertion]  # one row
    is_removed: Ints  # by order
    nearest: Ints  # by vehicle
    keys: Floats  # by order or by vehicle


def new_routes(world: World, rng: Rng, most_visits: int, makes_choices: bool = False) -> Routes:
    """Empty routes from the start of the day, each with room for so many visits."""
    fleet, orders, weights = len(world.vehicles), len(world.orders), world.weights
    sites, timer = world.sites, new_trip_timer(world, most_visits)
    timer.choices = TripChoice.table(orders * makes_choices)
    timer.time_price = _TIE_SHARE * (weights.lateness_s + weights.waiting_s + weights.makespan_s)
    timer.time_price += _TIE_PRICE
    has_batteries = np.isfinite(world.vehicles["battery_wh"]).any()
    routes = Routes(
        world=world,
        timer=timer,
        router=new_router(world),
        legs=new_legs(world),
        rng=rng,
        routes=Route.table(fleet),
        visits=np.zeros((fleet, most_visits), np.int64),
        nodes=Node.table(fleet * most_visits),
        vehicle_of=ints(orders),
        last_vehicle=ints(orders),
        pending=ints(orders),
        depots=sites["visit"][sites["is_depot"] & sites["is_open"]],
        has_site_choices=has_batteries or world.vehicles["roams"].any(),
        late_price=weights.lateness_s * world.orders["priority"].min(initial=1.0),
        opens_routes=True,
        kept_choices=timer.choices.copy(),
        kept_visits=np.zeros((fleet, most_visits), np.int64),
        kept_pending=ints(orders),
        changed=ints(fleet),
        trial=ints(most_visits + 4),
        best=ints(most_visits + 4),
        insertion=Insertion.table(1),
        is_removed=ints(orders),
        nearest=ints(fleet),
        keys=floats(max(orders, fleet)),
    )
    clear_routes(routes)
    return routes


@kernel
def _forget(choice: TripChoice) -> None:
    choice.not_before_s, choice.recharging = 0.0, Recharging.BY_RULE


@kernel
def clear_routes(routes: Routes) -> None:
    world = routes.world
    routes.pending_count, routes.changed_count, routes.makespan_s = 0, 0, 0.0
    routes.inexact_share = 0.0
    for choice in routes.timer.choices:
        _forget(choice)
    for order in range(len(routes.vehicle_of)):
        routes.vehicle_of[order], routes.last_vehicle[order] = NONE, 0
    for index in range(len(routes.routes)):
        route, vehicle = routes.routes[index], world.vehicles[index]
        route.length, route.is_changed, route.roams = 1, False, vehicle.roams
        can_work = vehicle.stays_out or world.sites[world.places[vehicle.home].site].is_open
        route.max_trips = vehicle.max_trips if can_work else 0
        routes.visits[index, 0] = vehicle.home
        set_start(routes, index, Start(vehicle.home, vehicle.start_s, 0.0))


@kernel
def set_start(routes: Routes, vehicle: int, start: Start) -> None:
    """A route that has trips must then be timed again."""
    node = node_at(routes, vehicle, 0)
    node.place, node.left_s, node.used_wh = start
    node.served_s, node.latest_s, node.slack_s, node.delay_price = (
        start.time_s,
        math.inf,
        math.inf,
        0,
    )


@inline_kernel
def node_at(routes: Routes, vehicle: int, position: int) -> Node:
    # An unsigned index spares the test for a negative one.
    return routes.nodes[np.uint64(vehicle * routes.visits.shape[1] + position)]


@inline_kernel
def last_node(routes: Routes, vehicle: int) -> Node:
    return node_at(routes, vehicle, routes.routes[vehicle].length - 1)


@inline_kernel
def start_after(node: Node) -> Start:
    """Of the trip that follows the start or a trip's end."""
    return Start(node.place, node.left_s, node.used_wh)


@inline_kernel
def is_trip_end(world: World, visit: int) -> bool:
    return world.visits[visit].kind in (VisitKind.DEPOT, VisitKind.START)


@inline_kernel
def end_place(world: World, visit: int) -> int:
    """Where a trip with this end goes after its last stop; NONE if nowhere."""
    return NONE if world.visits[visit].kind == VisitKind.START else world.visits[visit].place


@kernel
def end_of_trip(world: World, visits: Ints, position: int) -> int:
    """The position of the end of the trip that holds this one."""
    while not is_trip_end(world, visits[position]):
        position += 1
    return position


@kernel
def first_of_trip(world: World, visits: Ints, position: int) -> int:
    while not is_trip_end(world, visits[position - 1]):
        position -= 1
    return position


@kernel
def add_pending(routes: Routes, order: int) -> None:
    routes.vehicle_of[order] = NONE
    if len(routes.timer.choices) > 0:
        _forget(routes.timer.choices[order])
    routes.pending[routes.pending_count] = order
    routes.pending_count += 1

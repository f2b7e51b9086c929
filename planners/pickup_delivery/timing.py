"""Times whole routes, and prices a change to some of a route's trips."""

import math

from ...sim.jit.kernel import inline_kernel, kernel, shared_kernel
from ...sim.jit.records import NONE, Ints
from ...sim.physics.turnaround import Start
from ...sim.state.world import TOLERANCE, VisitKind
from ..common.trip.recharging import time_next_trip
from ..common.trip.router import Feasibility
from ..common.trip.timing import TimedTrip
from .legs import LeastLeg, least_leg
from .state import (
    Routes,
    end_of_trip,
    end_place,
    is_trip_end,
    last_node,
    node_at,
    start_after,
)


@inline_kernel
def priced_leg(routes: Routes, vehicle: int, origin: int, place: int) -> LeastLeg:
    """`least_leg`, with the price of its time."""
    time_s, cost = least_leg(routes.legs, vehicle, origin, place)
    return LeastLeg(time_s, cost + routes.timer.time_price * time_s)


@kernel
def _trip(routes: Routes, vehicle: int, start: Start, visits: Ints) -> TimedTrip:
    """`visits` are the trip's stops and its end."""
    end = end_place(routes.world, visits[-1])
    return time_next_trip(routes.timer, routes.world.vehicles[vehicle], start, visits[:-1], end)


@kernel
def _moves(start: Start, trip: TimedTrip, visit_count: int) -> bool:
    return visit_count > 1 or trip.end.place != start.place


@shared_kernel
def time_route(routes: Routes, vehicle: int) -> int:
    """Fill in the route's nodes. Gives where its first infeasible trip starts, or NONE."""
    visits, route, timer = routes.visits[vehicle], routes.routes[vehicle], routes.timer
    first = 1
    while first < route.length:
        last, before = end_of_trip(routes.world, visits, first), node_at(routes, vehicle, first - 1)
        trip = _trip(routes, vehicle, start_after(before), visits[first : last + 1])
        trips = before.trips + _moves(start_after(before), trip, last + 1 - first)
        if trip.feasibility != Feasibility.OK or trips > route.max_trips:
            return first
        origin, before.next_end = before.place, last
        for at in range(first, last + 1):
            node = node_at(routes, vehicle, at)
            node.leg_s, node.leg_cost = priced_leg(routes, vehicle, origin, visits[at])
            if at < last:
                stop = timer.stops[at - first]
                node.served_s, node.left_s = stop.served_s, stop.left_s
                node.unwaited_s, node.load_kg = stop.unwaited_s, stop.load_kg
            origin = visits[at]
        end = node_at(routes, vehicle, last)
        end.place, end.left_s, end.used_wh = trip.end
        end.served_s, end.unwaited_s, end.load_kg = end.left_s, timer.unwaited_s, 0.0
        end.cost, end.trips = before.cost + trip.cost, trips
        end.loading_s, end.takeoff_s, end.depot_kg = trip.loading_s, timer.takeoff_s, timer.depot_kg
        end.is_held, end.level = trip.is_held, trip.level
        first = last + 1
    _look_back(routes, vehicle)
    return NONE


@kernel
def _look_back(routes: Routes, index: int) -> None:
    """Work out, from the route's end, what a delay at each position would do."""
    world, vehicle, visits = routes.world, routes.world.vehicles[index], routes.visits[index]
    length, weights = routes.routes[index].length, world.weights
    latest_s, price, slack_s = vehicle.end_s, 0.0, math.inf
    for at in range(length - 1, -1, -1):
        node, visit = node_at(routes, index, at), world.visits[visits[at]]
        if at + 1 < length:
            after = node_at(routes, index, at + 1)
            apart_s = node.left_s - node.served_s + after.leg_s
            if is_trip_end(world, visits[at]):
                # The trip that ended here has spent the place's `visit_s`.
                apart_s -= world.places[node.place].visit_s
            waits_s = after.served_s - node.served_s - apart_s
            latest_s, slack_s = latest_s - apart_s, slack_s + waits_s
            price = price if waits_s <= TOLERANCE else 0.0
        if visit.kind == VisitKind.PICKUP:
            latest_s = min(latest_s, visit.latest_s, vehicle.last_pickup_s)
        elif visit.kind == VisitKind.DELIVERY:
            order, latest_s = world.orders[visit.order], min(latest_s, visit.latest_s)
            price += order.priority * weights.waiting_s
            if node.served_s >= order.due_s:
                price += order.priority * weights.lateness_s
            else:
                slack_s = min(slack_s, order.due_s - node.served_s)
        node.latest_s, node.delay_price, node.slack_s = latest_s, price, slack_s


@kernel
def _makespan_cost(routes: Routes, end_s: float) -> float:
    return routes.world.weights.makespan_s * max(end_s - routes.makespan_s, 0.0)


@shared_kernel
def change_cost(
    routes: Routes, vehicle: int, first: int, stop: int, trips: Ints
) -> tuple[Feasibility, float]:
    """What it adds to put `trips` in place of the whole trips at positions `first` to `stop - 1`.

    The feasibility is that of `trips` alone. The cost is infinite if any trip is infeasible.
    """
    route, visits = routes.routes[vehicle], routes.visits[vehicle]
    if route.length + len(trips) - (stop - first) > len(visits):
        return Feasibility.LOAD, math.inf
    before = node_at(routes, vehicle, first - 1)
    start, cost, count, at = start_after(before), before.cost, before.trips, 0
    while at < len(trips):
        last = end_of_trip(routes.world, trips, at)
        trip = _trip(routes, vehicle, start, trips[at : last + 1])
        if trip.feasibility != Feasibility.OK:
            return trip.feasibility, math.inf
        count += _moves(start, trip, last + 1 - at)
        start, cost, at = trip.end, cost + trip.cost, last + 1
    # The later trips stay as they are from the first one that starts as it did.
    while stop < route.length and start != start_after(node_at(routes, vehicle, stop - 1)):
        last = end_of_trip(routes.world, visits, stop)
        trip = _trip(routes, vehicle, start, visits[stop : last + 1])
        if trip.feasibility != Feasibility.OK:
            return Feasibility.OK, math.inf
        count += _moves(start, trip, last + 1 - stop)
        start, cost, stop = trip.end, cost + trip.cost, last + 1
    old = node_at(routes, vehicle, stop - 1)
    if count - old.trips + last_node(routes, vehicle).trips > route.max_trips:
        return Feasibility.OK, math.inf
    cost += routes.world.weights.vehicles_used * (route.length == 1)
    return Feasibility.OK, cost - old.cost + _makespan_cost(routes, start.time_s)


@kernel
def total_cost(routes: Routes) -> float:
    """The objective of all routes, with the price of their time. It also notes their makespan."""
    cost, routes.makespan_s = 0.0, 0.0
    for vehicle in range(len(routes.routes)):
        if routes.routes[vehicle].length > 1:
            node = last_node(routes, vehicle)
            cost += node.cost + routes.world.weights.vehicles_used
            routes.makespan_s = max(routes.makespan_s, node.left_s)
    return cost + routes.world.weights.makespan_s * routes.makespan_s

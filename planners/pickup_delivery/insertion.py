"""Adds an order to the routes where it costs least.

Each position gets a quick lower bound. Only one whose bound beats the best so far is timed in full,
so no limit needs a check of its own here. On a day whose bounds keep proving exact, only the
position with the least bound is timed.
"""

import math

from ...sim.jit.kernel import inline_kernel, kernel, shared_kernel
from ...sim.jit.records import NONE, UNLIMITED
from ...sim.state.objective import order_cost
from ...sim.state.origins import count_origins, has_origin, origin_of
from ...sim.state.world import TOLERANCE, Order
from ..common.rng import uniform
from ..common.trip.router import Feasibility
from ..common.trip.timing import may_take
from .editing import copy_into, splice, time_or_cut
from .sites import nearest_depot, with_stations
from .state import Node, Routes, last_node, node_at, start_after
from .timing import change_cost, priced_leg

_STATION_TRIES = 8  # for one order, once it has some feasible position
_TRUST_MEMORY = 50  # insertions
_TIE = 1e-10  # A later candidate must be this much cheaper.


@inline_kernel
def _delay_cost(routes: Routes, node: Node, arrival_s: float) -> float:
    """The least that it costs to come to a position at this time."""
    if arrival_s > node.latest_s + TOLERANCE:
        return math.inf
    delay_s = max(arrival_s - node.served_s, 0.0)
    return node.delay_price * delay_s + routes.late_price * max(delay_s - node.slack_s, 0.0)


@inline_kernel
def _least_order_cost(routes: Routes, order: Order, served_s: float) -> float:
    """Of an order that is served no sooner than this. A hold can always spare it its earliness."""
    weights = routes.world.weights
    return order_cost(weights, order, served_s) - weights.early_s * max(
        order.from_s - served_s, 0.0
    )


@shared_kernel
def timed_cost(
    routes: Routes, vehicle: int, first: int, stop: int, length: int
) -> tuple[float, int]:
    """Of `routes.trial` in place of some trips, and its length with any stations that it needs."""
    best = routes.insertion[0]
    feasibility, cost = change_cost(routes, vehicle, first, stop, routes.trial[:length])
    if feasibility == Feasibility.BATTERY and (best.station_tries > 0 or best.vehicle == NONE):
        best.station_tries -= 1
        length = with_stations(routes, vehicle, first, length)
        if length > 0:
            cost = change_cost(routes, vehicle, first, stop, routes.trial[:length])[1]
    return cost, length


@kernel
def _offer(routes: Routes, vehicle: int, first: int, stop: int, length: int, cost: float) -> None:
    """Keep `routes.trial` in place of some trips, if it is the best so far. `cost` is its bound."""
    best = routes.insertion[0]
    if best.vehicle != NONE and uniform(routes.rng) < routes.skip_rate:
        return
    if not best.trusts_bounds:
        cost, length = timed_cost(routes, vehicle, first, stop, length)
    if cost < best.cost:
        best.cost, best.vehicle, best.first, best.stop = cost - _TIE, vehicle, first, stop
        best.length = copy_into(routes.best, 0, routes.trial[:length])


@shared_kernel
def _offer_within(
    routes: Routes, vehicle: int, order: int, positions: tuple[int, int, int], at: int, bound: float
) -> None:
    """The trip, with the order's delivery before position `at`."""
    visits, trial, pickup = routes.visits[vehicle], routes.trial, routes.world.orders[order].pickup
    first, last, pickup_at = positions
    length = copy_into(trial, 0, visits[first:pickup_at])
    trial[length] = pickup
    length = copy_into(trial, length + (pickup != NONE), visits[pickup_at:at])
    trial[length] = order
    length = copy_into(trial, length + 1, visits[at : last + 1])
    _offer(routes, vehicle, first, last + 1, length, bound)


@inline_kernel
def _try_deliveries(
    routes: Routes,
    vehicle: int,
    index: int,
    positions: tuple[int, int, int],
    place: int,
    left_s: float,
    cost: float,
) -> None:
    """The order is loaded at `place` by `left_s`, which has added `cost` to the route.

    `positions` are the trip's first, its end, and the one that follows the loading.
    """
    world, order, best = routes.world, routes.world.orders[index], routes.insertion[0]
    _, last, pickup_at = positions
    room_kg = world.vehicles[vehicle].payload_kg + TOLERANCE - order.weight_kg
    for at in range(pickup_at, last + 1):
        node, following = node_at(routes, vehicle, at), routes.visits[vehicle, at]
        there = priced_leg(routes, vehicle, place, index)
        served_s = max(left_s + there.time_s, order.earliest_s)
        if served_s <= order.latest_s + TOLERANCE:
            onward = priced_leg(routes, vehicle, index, following)
            bound = cost + there.cost + onward.cost - node.leg_cost
            if bound < best.cost:
                bound += _delay_cost(routes, node, served_s + order.service_s + onward.time_s)
            if bound < best.cost:
                bound += _least_order_cost(routes, order, served_s)
            if bound < best.cost:
                _offer_within(routes, vehicle, index, positions, at, bound)
        leg_s = node.leg_s
        if at == pickup_at:
            leg_s, leg_cost = priced_leg(routes, vehicle, place, following)
            cost += leg_cost - node.leg_cost
        arrival_s = max(left_s + leg_s, world.visits[following].earliest_s)
        if node.load_kg > room_kg or arrival_s > order.latest_s:
            return
        if cost + _delay_cost(routes, node, arrival_s) >= best.cost:
            return
        place, left_s = following, arrival_s + node.left_s - node.served_s


@kernel
def _try_trip(routes: Routes, vehicle: int, index: int, first: int, last: int) -> None:
    """Every way to add the order to one trip."""
    world, order, row = routes.world, routes.world.orders[index], routes.world.vehicles[vehicle]
    before, end = node_at(routes, vehicle, first - 1), node_at(routes, vehicle, last)
    if _delay_cost(routes, end, order.ready_s + end.unwaited_s) >= routes.insertion[0].cost:
        return
    if row.max_origins < UNLIMITED:
        stops = routes.visits[vehicle, first:last]
        is_new = not has_origin(world, stops, origin_of(world, order))
        if is_new and count_origins(world, stops) >= row.max_origins:
            return
    place, load_kg = before.place, end.depot_kg
    left_s = max(end.takeoff_s, order.ready_s) - world.places[place].visit_s
    room_kg = row.payload_kg + TOLERANCE - order.weight_kg
    if order.pickup == NONE:
        if load_kg <= room_kg and order.depot in (NONE, place):
            left_s += order.setup_s
            _try_deliveries(routes, vehicle, index, (first, last, first), place, left_s, 0.0)
        return
    pickup = world.visits[order.pickup]
    for at in range(first, last + 1):
        if left_s > min(pickup.latest_s, order.latest_s):
            return
        node = node_at(routes, vehicle, at)
        there = priced_leg(routes, vehicle, place, order.pickup)
        loading_s = max(left_s + there.time_s, pickup.earliest_s)
        place = routes.visits[vehicle, at]
        if load_kg <= room_kg and loading_s <= pickup.latest_s + TOLERANCE:
            # Going on by way of the door is no quicker and no cheaper.
            onward, loaded_s = (
                priced_leg(routes, vehicle, order.pickup, place),
                loading_s + pickup.service_s,
            )
            is_in_time = loaded_s + onward.time_s <= node.latest_s + TOLERANCE
            if is_in_time and there.cost + onward.cost - node.leg_cost < routes.insertion[0].cost:
                _try_deliveries(
                    routes, vehicle, index, (first, last, at), order.pickup, loaded_s, there.cost
                )
        load_kg = node.load_kg
        left_s = max(node.left_s, order.ready_s + node.unwaited_s)


@kernel
def _try_new_trip(routes: Routes, vehicle: int, index: int, at: int, origin: int, end: int) -> None:
    """A trip of its own at position `at`, from the place `origin`, to which it may first ferry."""
    world, order, trial = routes.world, routes.world.orders[index], routes.trial
    before, length, cost = node_at(routes, vehicle, at - 1), 0, routes.world.weights.trips
    place, time_s = before.place, before.left_s - world.places[before.place].visit_s
    if origin != place:
        ferry = priced_leg(routes, vehicle, place, origin)
        place, time_s, cost = origin, time_s + ferry.time_s, 2 * cost + ferry.cost
        trial[0], length = origin, 1
    time_s = max(time_s, order.ready_s - world.places[place].visit_s)
    if order.pickup != NONE:
        there, pickup = priced_leg(routes, vehicle, place, order.pickup), world.visits[order.pickup]
        time_s, cost = max(time_s + there.time_s, pickup.earliest_s), cost + there.cost
        if time_s > min(pickup.latest_s, world.vehicles[vehicle].last_pickup_s) + TOLERANCE:
            return
        place, trial[length], length = order.pickup, order.pickup, length + 1
    there, back = priced_leg(routes, vehicle, place, index), priced_leg(routes, vehicle, index, end)
    time_s = max(time_s + order.setup_s + there.time_s, order.earliest_s)
    cost += there.cost + back.cost + _least_order_cost(routes, order, time_s)
    if at < routes.routes[vehicle].length:
        node, place = (
            node_at(routes, vehicle, at),
            index if world.vehicles[vehicle].stays_out else end,
        )
        onward = priced_leg(routes, vehicle, place, routes.visits[vehicle, at])
        cost += onward.cost - node.leg_cost
        done_s = time_s + order.service_s + back.time_s - world.places[place].visit_s
        cost += _delay_cost(routes, node, done_s + onward.time_s)
    if cost < routes.insertion[0].cost and time_s <= order.latest_s + TOLERANCE:
        trial[length], trial[length + 1] = index, end
        _offer(routes, vehicle, at, at, length + 2, cost)


@kernel
def _try_new_trips(routes: Routes, vehicle: int, index: int, at: int) -> None:
    world, order, row = routes.world, routes.world.orders[index], routes.world.vehicles[vehicle]
    place = node_at(routes, vehicle, at - 1).place
    if not routes.routes[vehicle].roams:
        _try_new_trip(routes, vehicle, index, at, place, row.home if row.stays_out else place)
        return
    first = index if order.pickup == NONE else order.pickup
    ferry_to = nearest_depot(routes, vehicle, first) if order.depot == NONE else order.depot
    nearest_end = nearest_depot(routes, vehicle, index)
    for origin in (place, ferry_to):
        if order.depot in (NONE, origin) and world.sites[world.places[origin].site].is_open:
            _try_new_trip(routes, vehicle, index, at, origin, nearest_end)
            if place != nearest_end:
                _try_new_trip(routes, vehicle, index, at, origin, place)
        if ferry_to == place:
            return


@kernel
def _is_like_previous(routes: Routes, vehicle: int) -> bool:
    """Whether it and the vehicle before it are alike, and have the same empty route."""
    if vehicle == 0 or routes.routes[vehicle].length + routes.routes[vehicle - 1].length > 2:
        return False
    starts = start_after(node_at(routes, vehicle, 0)), start_after(node_at(routes, vehicle - 1, 0))
    is_same_kind = routes.world.vehicles[vehicle].kind == routes.world.vehicles[vehicle - 1].kind
    has_same_trips = routes.routes[vehicle].max_trips == routes.routes[vehicle - 1].max_trips
    return is_same_kind and has_same_trips and starts[0] == starts[1]


@kernel
def _try_route(routes: Routes, vehicle: int, index: int) -> None:
    route, order = routes.routes[vehicle], routes.world.orders[index]
    has_trips_left, first = last_node(routes, vehicle).trips < route.max_trips, 1
    while True:
        start_s = node_at(routes, vehicle, first - 1).left_s
        if start_s > order.latest_s:
            return
        if _least_order_cost(routes, order, start_s) >= routes.insertion[0].cost:
            return
        if has_trips_left:
            _try_new_trips(routes, vehicle, index, first)
        if first == route.length:
            return
        last = node_at(routes, vehicle, first - 1).next_end
        _try_trip(routes, vehicle, index, first, last)
        first = last + 1


@shared_kernel
def _try_routes(routes: Routes, index: int) -> None:
    world, order = routes.world, routes.world.orders[index]
    # Its last vehicle is likely to be cheap, and a cheap start rules out more of the others.
    likely = routes.last_vehicle[index]
    for turn in range(len(routes.routes)):
        vehicle = likely if turn == 0 else turn - (turn <= likely)
        row = world.vehicles[vehicle]
        is_working = routes.routes[vehicle].max_trips > 0 and order.ready_s <= row.last_pickup_s
        is_working &= routes.opens_routes or routes.routes[vehicle].length > 1
        if is_working and may_take(row, order) and not _is_like_previous(routes, vehicle):
            _try_route(routes, vehicle, index)


@kernel
def _is_found_by_bounds(routes: Routes, index: int) -> bool:
    """Find the position with the least bound. Gives whether that bound is its cost."""
    best, order = routes.insertion[0], routes.world.orders[index]
    best.trusts_bounds = True
    _try_routes(routes, index)
    best.trusts_bounds = False
    if best.vehicle == NONE:
        return True
    bound = best.cost + routes.timer.time_price * (order.setup_s + order.service_s)
    best.cost = change_cost(
        routes, best.vehicle, best.first, best.stop, routes.best[: best.length]
    )[1]
    is_exact = best.cost <= bound + TOLERANCE * abs(bound) + 2 * _TIE
    routes.inexact_share += (1 - is_exact - routes.inexact_share) / _TRUST_MEMORY
    if best.cost == math.inf:
        best.vehicle = NONE
    return is_exact


@shared_kernel
def insert(routes: Routes, index: int) -> bool:
    """Put an order where it costs least. Gives whether it fits anywhere."""
    best = routes.insertion[0]
    best.cost, best.vehicle, best.station_tries = math.inf, NONE, _STATION_TRIES
    if routes.inexact_share > 0.5 or not _is_found_by_bounds(routes, index):
        _try_routes(routes, index)
    if best.vehicle == NONE:
        return False
    routes.last_vehicle[index] = best.vehicle
    splice(routes, best.vehicle, best.first, best.stop, routes.best[: best.length])
    time_or_cut(routes, best.vehicle)
    routes.makespan_s = max(routes.makespan_s, last_node(routes, best.vehicle).left_s)
    return True

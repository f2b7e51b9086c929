"""Puts orders and trips into the chains, and takes them out."""

import math

from ....sim.jit.kernel import kernel, shared_kernel
from ....sim.jit.records import NONE
from ....sim.state.objective import order_cost
from ...common.rng import uniform
from ..state import Insertion, Score, SearchState, clear_insertions, set_aside
from .insertions import DroneMove, try_everywhere, try_near_trips, try_new_trips
from .profile import gather, measure, shape
from .state import DroneRoutes, head_of, keep_nodes, keep_trip
from .timing import knock_on, next_start, outcome, retime

_MOST_TRIES = 6


@kernel
def link_trip(routes: DroneRoutes, index: int, after: int) -> None:
    trip, before = keep_trip(routes, index), keep_trip(routes, after)
    trip.drone, trip.before, trip.after = before.drone, after, before.after
    trip.origin = trip.end = before.end
    keep_trip(routes, before.after).before = index
    before.after = index
    keep_trip(routes, trip.drone).count += 1


@kernel
def unlink_trip(routes: DroneRoutes, index: int) -> None:
    """The trip keeps its own links, which say where it was."""
    trip = routes.trips[index]
    keep_trip(routes, trip.before).after = trip.after
    keep_trip(routes, trip.after).before = trip.before
    keep_trip(routes, trip.drone).count -= 1


@kernel
def open_trip(routes: DroneRoutes, after: int) -> int:
    totals = routes.totals[0]
    totals.free_count, totals.trips = totals.free_count - 1, totals.trips + 1
    index = int(routes.free[totals.free_count])
    trip, head = keep_nodes(routes, index), routes.nodes[head_of(routes, index)]
    trip.cost, trip.is_broken, trip.is_eager, trip.back_limit_s = 0.0, False, False, math.nan
    head.before = head.after = head_of(routes, index)
    link_trip(routes, index, after)
    return index


@kernel
def link_node(routes: DroneRoutes, order: int, after: int) -> None:
    node, before = routes.nodes[order], routes.nodes[after]
    keep_nodes(routes, before.trip).count += 1
    node.trip, node.before, node.after = before.trip, after, before.after
    routes.nodes[before.after].before = order
    before.after = order


@kernel
def release(state: SearchState, routes: DroneRoutes, order: int) -> None:
    """Take an order off its trip. `settle` must follow."""
    node = routes.nodes[order]
    keep_nodes(routes, node.trip).count -= 1
    routes.nodes[node.before].after = node.after
    routes.nodes[node.after].before = node.before
    node.trip = NONE
    set_aside(state, order)


@kernel
def settle(state: SearchState, routes: DroneRoutes, index: int) -> None:
    """Bring a trip that has changed, and its chain, up to date. An empty one goes."""
    trip, totals = routes.trips[index], routes.totals[0]
    if trip.count > 0:
        measure(state, routes, index)
    else:
        unlink_trip(routes, index)
        totals.cost, totals.broken = totals.cost - trip.cost, totals.broken - trip.is_broken
        totals.trips, trip.drone, index = totals.trips - 1, NONE, trip.after
    retime(state, routes, index)


@kernel
def _true_cost(state: SearchState, routes: DroneRoutes, insertion: Insertion, order: int) -> float:
    old, new = routes.trips[insertion.until], routes.trips[len(routes.trips) - 1]
    new.drone, new.is_eager, cost, before, count = old.drone, False, 0.0, old, 1
    new.origin = new.end = old.end
    routes.trial[0] = order
    if insertion.move == DroneMove.JOIN:
        new.is_eager, cost, before = old.is_eager, -old.cost, routes.trips[old.before]
        new.origin = old.origin
        count = gather(routes, insertion.until, insertion.at, order)
    if not shape(state, routes, new, routes.trial[:count], before.back_wh):
        return math.inf
    ready_s, start_wh = next_start(state, routes, new, before.back_s, before.back_wh)
    loading_s = max(ready_s, new.release_s)
    back_s, back_wh, is_broken = outcome(state, new, loading_s, start_wh)
    if is_broken:
        return math.inf
    for position in range(count if state.has_time_cost else 0):
        served_s = max(loading_s + routes.reach_s[position], routes.forced_s[position])
        cost += order_cost(
            state.world.weights, state.world.orders[routes.trial[position]], served_s
        )
    return cost + new.flying_cost + knock_on(state, routes, old.after, back_s, back_wh)


@kernel
def _choose(state: SearchState, routes: DroneRoutes, order: int) -> None:
    """Make `choice` the truly cheapest of the offers, if that beats it."""
    choice = routes.choice[0]
    for insertion in state.insertions[: state.insertion_count]:
        if insertion.cost >= choice.cost:
            return
        if not routes.is_plain:
            insertion.cost = _true_cost(state, routes, insertion, order)
        if insertion.cost < choice.cost:
            routes.choice[0] = insertion


@shared_kernel
def best_drone_insertion(state: SearchState, routes: DroneRoutes, order: int) -> float:
    """The least cost of adding the order, which `insert_on_drone` then pays."""
    choice, most = routes.choice[0], 1 if routes.is_plain else _MOST_TRIES
    choice.cost = math.inf
    # A trip that pays only once it has several orders would otherwise never be opened.
    goes_alone, routes.scanned_count = uniform(state.rng) < state.skip_rate, 0
    for is_new in (goes_alone, not goes_alone):
        clear_insertions(state, most, choice.cost)
        if is_new:
            try_new_trips(state, routes, order)
        else:
            try_near_trips(state, routes, order)
        _choose(state, routes, order)
        if goes_alone and choice.cost < math.inf:
            break
    if choice.cost == math.inf and (
        state.skip_rate == 0 or len(state.orders) > state.neighbours.shape[1]
    ):
        clear_insertions(state, len(state.insertions), math.inf)
        try_everywhere(state, routes, order)
        _choose(state, routes, order)
    return choice.cost


@kernel
def insert_on_drone(state: SearchState, routes: DroneRoutes, order: int) -> None:
    choice = routes.choice[0]
    index, after = choice.until, choice.at
    if choice.move == DroneMove.ALONE:
        index = open_trip(routes, choice.until)
        after = head_of(routes, index)
    link_node(routes, order, after)
    settle(state, routes, index)
    state.makespan_s = max(state.makespan_s, routes.trips[choice.vehicle].end_s)


@kernel
def score_drone_routes(state: SearchState, routes: DroneRoutes, score: Score) -> bool:
    """Add their share. Gives whether they keep every rule."""
    totals = routes.totals[0]
    score.objective += totals.cost
    score.search_objective += state.end_price * totals.ends_s
    if state.world.weights.makespan_s > 0:
        for drone in routes.drones:
            state.makespan_s = max(state.makespan_s, routes.trips[drone].end_s)
    return totals.broken == 0

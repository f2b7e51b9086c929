"""Edits to the drones' routes: link and unlink trips and orders, and choose the best insertion."""

import math

from ....sim.jit.kernel import kernel, shared_kernel
from ....sim.jit.records import NONE
from ...common.rng import uniform
from ..state import Insertion, Score, SearchState, add_pending, clear_insertions
from .insertions import DroneMove, try_everywhere, try_near_trips, try_new_trips
from .profile import fill_profile, gather, trial_cost, update_profile
from .state import DroneRoutes, RouteTrip, head_of, journal_nodes, journal_trip
from .timing import knock_on_cost, next_start, retime, trip_outcome

_MOST_TRIES = 6  # candidates of each kind that are evaluated in full


@kernel
def link_trip(routes: DroneRoutes, index: int, after: int) -> None:
    """Put a trip in a route, after the trip or head `after`."""
    trip = journal_trip(routes, index)
    before = journal_trip(routes, after)
    trip.drone = before.drone
    trip.before = after
    trip.after = before.after
    trip.origin = trip.end = before.end
    journal_trip(routes, before.after).before = index
    before.after = index
    journal_trip(routes, trip.drone).count += 1


@kernel
def unlink_trip(routes: DroneRoutes, index: int) -> None:
    """Take a trip out of its route. It keeps its own links, which say where it was."""
    trip = routes.trips[index]
    journal_trip(routes, trip.before).after = trip.after
    journal_trip(routes, trip.after).before = trip.before
    journal_trip(routes, trip.drone).count -= 1


@kernel
def clear_choices(trip: RouteTrip) -> None:
    trip.forces_recharge, trip.top_up = False, NONE
    trip.advance_s, trip.yields_until_s = 0.0, 0.0


@kernel
def open_trip(routes: DroneRoutes, after: int) -> int:
    """Start an empty trip after the trip or head `after`, and return its index."""
    totals = routes.totals[0]
    totals.free_count -= 1
    totals.trips += 1
    index = int(routes.free[totals.free_count])
    trip = journal_nodes(routes, index)
    head = routes.nodes[head_of(routes, index)]
    trip.cost = 0.0
    trip.is_broken = False
    clear_choices(trip)
    trip.back_limit_s = math.nan  # It equals nothing, so `retime` sees the slack as changed.
    head.before = head.after = head_of(routes, index)
    link_trip(routes, index, after)
    return index


@kernel
def link_node(routes: DroneRoutes, order: int, after: int) -> None:
    """Put an order on a trip, after the node `after`. `update_trip` must follow."""
    node, before = routes.nodes[order], routes.nodes[after]
    journal_nodes(routes, before.trip).count += 1
    node.trip = before.trip
    node.before = after
    node.after = before.after
    routes.nodes[before.after].before = order
    before.after = order


@kernel
def remove_order(state: SearchState, routes: DroneRoutes, order: int) -> None:
    """Take an order off its trip, and make it pending. `update_trip` must follow."""
    node = routes.nodes[order]
    journal_nodes(routes, node.trip).count -= 1
    routes.nodes[node.before].after = node.after
    routes.nodes[node.after].before = node.before
    node.trip = NONE
    add_pending(state, order)


@kernel
def update_trip(state: SearchState, routes: DroneRoutes, index: int) -> None:
    """Update a changed trip's profile and its route's schedule. An empty trip is deleted."""
    trip, totals = routes.trips[index], routes.totals[0]
    if trip.count > 0:
        update_profile(state, routes, index)
    else:
        unlink_trip(routes, index)
        totals.cost -= trip.cost
        totals.broken -= int(trip.is_broken)
        totals.trips -= 1
        trip.drone = NONE
        index = trip.after
    retime(state, routes, index)


@kernel
def _exact_cost(
    state: SearchState, routes: DroneRoutes, insertion: Insertion, order: int, is_unheld: bool
) -> float:
    """What an insertion adds to the search objective, or infinity if it is infeasible.

    The new trip is built in the last row of `trips`, so the routes stay unchanged.
    """
    old = routes.trips[insertion.until]
    new = routes.trips[len(routes.trips) - 1]
    new.drone = old.drone
    new.end = old.end
    if insertion.move == DroneMove.JOIN:
        before = routes.trips[old.before]
        new.origin = old.origin
        new.forces_recharge, new.top_up = old.forces_recharge, old.top_up
        new.advance_s, new.yields_until_s = old.advance_s, old.yields_until_s
        count = gather(routes, insertion.until, insertion.at, order)
        cost = -old.cost
    else:
        before = old
        new.origin = old.end
        clear_choices(new)
        routes.trial[0] = order
        count = 1
        cost = 0.0
    if is_unheld:
        new.advance_s = math.inf
    if not fill_profile(state, routes, new, count, before.back_wh):
        return math.inf
    ready_s, start_wh = next_start(state, routes, new, before.back_s, before.back_wh)
    loading_s = max(ready_s, new.release_s)
    back_s, back_wh, is_broken = trip_outcome(state, new, loading_s, start_wh)
    if is_broken:
        return math.inf
    if state.has_time_cost:
        cost += trial_cost(state.world, routes, count, loading_s)
    return cost + new.flying_cost + knock_on_cost(state, routes, old.after, back_s, back_wh)


@kernel
def _choose(state: SearchState, routes: DroneRoutes, order: int) -> None:
    """Evaluate the candidates in full, and put the cheapest in `routes.choice` if it beats that."""
    choice, new = routes.choice[0], routes.trips[len(routes.trips) - 1]
    for insertion in state.insertions[: state.insertion_count]:
        if insertion.cost >= choice.cost:
            return
        # A hold that suits the trip's own orders may be too dear for the later trips.
        for is_unheld in (False, True):
            if not routes.has_exact_estimates:
                insertion.cost = _exact_cost(state, routes, insertion, order, is_unheld)
            if insertion.cost < choice.cost:
                routes.choice[0], routes.chosen_advance_s = insertion, new.advance_s
            if not (routes.has_soft_windows and new.release_s > new.ready_s):
                break


@shared_kernel
def best_drone_insertion(state: SearchState, routes: DroneRoutes, order: int) -> float:
    """Find the order's cheapest insertion, for `insert_on_drone` to make.

    Return its cost, which is infinite if none was found.
    """
    choice = routes.choice[0]
    choice.cost = math.inf
    routes.scanned_count = 0
    most = 1 if routes.has_exact_estimates else _MOST_TRIES
    # A trip that pays only once it has several orders would otherwise never be opened.
    prefers_new_trip = uniform(state.rng) < state.skip_rate
    for tries_new_trips in (prefers_new_trip, not prefers_new_trip):
        clear_insertions(state, most, choice.cost)
        if tries_new_trips:
            try_new_trips(state, routes, order)
        else:
            try_near_trips(state, routes, order)
        _choose(state, routes, order)
        if prefers_new_trip and choice.cost < math.inf:
            break
    # Scan everything if nothing may be skipped, or if the neighbours do not cover every trip.
    has_far_orders = len(state.orders) > state.neighbours.shape[1]
    if choice.cost == math.inf and (state.skip_rate == 0 or has_far_orders):
        clear_insertions(state, len(state.insertions), math.inf)
        try_everywhere(state, routes, order)
        _choose(state, routes, order)
    return choice.cost


@kernel
def insert_on_drone(state: SearchState, routes: DroneRoutes, order: int) -> None:
    """Make the insertion that `best_drone_insertion` has just chosen."""
    choice = routes.choice[0]
    index, after = choice.until, choice.at
    if choice.move == DroneMove.NEW_TRIP:
        index = open_trip(routes, choice.until)
        after = head_of(routes, index)
    link_node(routes, order, after)
    routes.trips[index].advance_s = routes.chosen_advance_s
    update_trip(state, routes, index)
    state.makespan_s = max(state.makespan_s, routes.trips[choice.vehicle].end_s)


@kernel
def score_drone_routes(state: SearchState, routes: DroneRoutes, score: Score) -> bool:
    """Add the drones' costs to the score. Return whether all their trips are feasible."""
    totals = routes.totals[0]
    score.objective += totals.cost
    score.search_objective += state.end_price * totals.ends_s
    if state.world.weights.makespan_s > 0:
        for drone in routes.drones:
            state.makespan_s = max(state.makespan_s, routes.trips[drone].end_s)
    return totals.broken == 0

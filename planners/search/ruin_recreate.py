"""The search's move: remove some orders that are near each other, and insert them greedily.

This is string removal (Christiaens and Vanden Berghe 2020), for whichever fleets are not None.
"""

import math

from ...sim.jit.kernel import kernel
from ...sim.jit.records import NONE, Floats, Ints
from ...sim.physics.distance import distance_m
from ..common.rng import below, shuffle, uniform
from .drones.editing import best_drone_insertion, insert_on_drone, score_drone_routes
from .drones.holds import choose_starts
from .drones.ruin import move_trip, remove_string
from .drones.state import DroneRoutes
from .state import SearchState
from .trucks.editing import (
    insert_on_truck,
    ruin_truck_route,
    score_truck_routes,
    settle_truck_routes,
)
from .trucks.reshaping import reshape
from .trucks.state import TruckRoutes

# Shares of the iterations, where there are trucks
_RESHAPES = 0.15
_SMALL_RUINS = 0.45
_LARGE_RUINS = 0.05
_PENDING_SEEDS = 0.3  # the share of ruins that are centred on an unserved order, if there is one
# Cumulative probabilities of the sequences for insertion. The rest take the nearest first.
_AT_RANDOM = 0.35
_HEAVIEST_FIRST = 0.55
_MOST_URGENT_FIRST = 0.7
_FARTHEST_FIRST = 0.9
_DEAREST_FIRST = 0.5  # the share of iterations, where it matters which orders are left out


@kernel
def _sort_in(keys: Floats, orders: Ints, position: int, key: float) -> None:
    """One step of a stable insertion sort, since a kernel cannot allocate."""
    order = orders[position]
    at = position
    while at > 0 and keys[at - 1] > key:
        keys[at] = keys[at - 1]
        orders[at] = orders[at - 1]
        at -= 1
    keys[at] = key
    orders[at] = order


@kernel
def sort_pending(state: SearchState, first: int) -> None:
    """Sort the pending orders from `first` on for insertion, by a key chosen at random."""
    world = state.world
    pending = state.pending[first : state.pending_count]
    draw = uniform(state.rng)
    shuffle(state.rng, pending)
    if draw <= _AT_RANDOM:
        return
    is_timed = state.has_deadlines or state.has_time_cost
    home = world.vehicles[0].home
    for position in range(len(pending)):
        index = pending[position]
        order = world.orders[index]
        if draw < _HEAVIEST_FIRST or (draw < _MOST_URGENT_FIRST and not is_timed):
            key = -max(order.weight_kg, order.pickup_kg)
        elif draw < _MOST_URGENT_FIRST:
            key = min(order.due_s, order.latest_s)
        elif draw < _FARTHEST_FIRST:
            key = -distance_m(world, index, home)
        else:
            key = distance_m(world, index, home) / (order.priority + 1e-9)
        _sort_in(state.keys, pending, position, key)


@kernel
def favour_dearest(state: SearchState, first: int) -> None:
    """Perhaps sort the pending orders from `first` on by falling penalty, and then priority.

    Those that are inserted first get the room. Equal ones keep their sequence.
    """
    if uniform(state.rng) >= _DEAREST_FIRST:
        return
    orders = state.world.orders
    pending = state.pending[first : state.pending_count]
    if state.breaks_ties:
        for position in range(len(pending)):
            _sort_in(state.keys, pending, position, -orders[pending[position]].priority)
    for position in range(len(pending)):
        _sort_in(state.keys, pending, position, -orders[pending[position]].unserved_penalty)


@kernel
def _reshape_or_resize(
    state: SearchState, truck_routes: TruckRoutes, seed: int, wanted: int
) -> int:
    """Perhaps reshape the seed's truck route. Return how many orders to remove, for `wanted`."""
    draw = uniform(state.rng)
    number = truck_routes.by_order[seed].route
    if draw < _RESHAPES and number != NONE:
        reshape(state, truck_routes, number)
        return 0 if below(state.rng, 2) == 0 else wanted
    if draw > 1 - _LARGE_RUINS:
        return 4 * wanted  # A whole cluster may have to go from truck to drones at once.
    if draw < _RESHAPES + _SMALL_RUINS:
        return 1 + wanted // 3
    return wanted


@kernel
def ruin(
    state: SearchState, drone_routes: DroneRoutes | None, truck_routes: TruckRoutes | None
) -> None:
    """Remove strings of orders near a random seed order, and make them pending.

    Some iterations first move the seed's trip, or reshape its truck route. Half of those remove
    nothing more.
    """
    rng = state.rng
    pending_before = state.pending_count
    seed = int(state.orders[below(rng, len(state.orders))])
    if pending_before > 0 and uniform(rng) < _PENDING_SEEDS:
        seed = state.pending[pending_before - 1]
    wanted = 1 + below(rng, state.most_removed)
    if drone_routes is not None:
        if uniform(rng) < state.trip_moves:
            move_trip(state, drone_routes, seed)
            if below(rng, 2) == 0:
                wanted = 0
        orders_per_trip = len(state.orders) / max(drone_routes.totals[0].trips, 1)
        longest = min(state.longest_string, orders_per_trip)
        drone_routes.stamp += 1
    if truck_routes is not None:
        wanted = _reshape_or_resize(state, truck_routes, seed, wanted)
    pending_wanted = pending_before + wanted
    for order in state.neighbours[seed]:
        if state.pending_count >= pending_wanted:
            break
        if drone_routes is not None:
            index = drone_routes.nodes[order].trip
            if index != NONE and drone_routes.trips[index].seen != drone_routes.stamp:
                drone_routes.trips[index].seen = drone_routes.stamp
                remove_string(state, drone_routes, int(order), longest)
        if truck_routes is not None:
            count = 1 + below(rng, pending_wanted - state.pending_count)
            ruin_truck_route(state, truck_routes, int(order), count)
    if truck_routes is not None:
        settle_truck_routes(state, truck_routes)


@kernel
def recreate(
    state: SearchState,
    drone_routes: DroneRoutes | None,
    truck_routes: TruckRoutes | None,
    first: int,
    most_unserved: int,
    threshold: float,
) -> None:
    """Insert each pending order from `first` on where it costs least, on a drone or on a truck.

    The rest stay pending once more than `most_unserved` have failed, or once the search objective
    has reached `threshold`.
    """
    if drone_routes is not None:
        if drone_routes.has_soft_windows:
            threshold = math.inf  # The trips' starts are chosen last, and may lower the cost.
    left = first
    count = state.pending_count
    for position in range(first, count):
        order = state.pending[position]
        cost = math.inf
        is_placed = False
        score_trial(state, drone_routes, truck_routes)
        if left <= most_unserved and state.trial[0].search_objective < threshold:
            if drone_routes is not None:
                if state.holders[order] == NONE:
                    cost = best_drone_insertion(state, drone_routes, order)
            if truck_routes is not None:
                is_placed = insert_on_truck(state, truck_routes, order, cost)
            if drone_routes is not None:
                if cost < math.inf and not is_placed:
                    insert_on_drone(state, drone_routes, order)
                    is_placed = True
        if not is_placed:
            state.pending[left] = order
            left += 1
    state.pending_count = left
    if drone_routes is not None:
        if drone_routes.has_soft_windows:
            choose_starts(state, drone_routes, False)


@kernel
def score_trial(
    state: SearchState, drone_routes: DroneRoutes | None, truck_routes: TruckRoutes | None
) -> bool:
    """Score the routes as they are into `state.trial`. Return whether they are feasible."""
    score = state.trial[0]
    is_feasible = True
    score.unserved = state.pending_count
    score.objective = 0.0
    score.search_objective = 0.0
    state.makespan_s = 0.0
    if drone_routes is not None:
        is_feasible &= score_drone_routes(state, drone_routes, score)
    if truck_routes is not None:
        is_feasible &= score_truck_routes(state, truck_routes, score)
    score.objective += state.world.weights.makespan_s * state.makespan_s
    score.search_objective += score.objective
    score.estimate = score.search_objective
    if state.ranks_by_search_objective:
        score.objective = score.search_objective
    return is_feasible

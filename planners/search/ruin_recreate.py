"""Ruin and recreate (Christiaens and Vanden Berghe 2020), for whichever fleets are not None."""

import math

from ...sim.jit.kernel import kernel
from ...sim.jit.records import NONE
from ...sim.physics.distance import distance_m
from ..common.rng import below, shuffle, uniform
from .drones.editing import best_drone_insertion, insert_on_drone, score_drone_routes
from .drones.ruin import cut_string, move_trip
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
_RESHAPES, _SMALL_RUINS, _LARGE_RUINS = 0.15, 0.45, 0.05


@kernel
def sort_pending(state: SearchState, first: int) -> None:
    """By one of several keys, chosen at random."""
    world, pending, roll = (
        state.world,
        state.pending[first : state.pending_count],
        uniform(state.rng),
    )
    shuffle(state.rng, pending)
    is_timed, home = state.has_deadlines or state.has_time_cost, world.vehicles[0].home
    for position in range(len(pending) if roll > 0.35 else 0):
        index, at = pending[position], position
        order = world.orders[index]
        if roll < 0.55 or (roll < 0.7 and not is_timed):
            key = -max(order.weight_kg, order.pickup_kg)
        elif roll < 0.7:
            key = min(order.due_s, order.latest_s)
        elif roll < 0.9:
            key = -distance_m(state.world, index, home)
        else:
            key = distance_m(state.world, index, home) / (order.priority + 1e-9)
        while at > 0 and state.keys[at - 1] > key:
            state.keys[at], pending[at] = state.keys[at - 1], pending[at - 1]
            at -= 1
        state.keys[at], pending[at] = key, index


@kernel
def _reshape_or_resize(
    state: SearchState, truck_routes: TruckRoutes, seed: int, wanted: int
) -> int:
    """Gives how many orders to take out. A whole village may have to go from truck to drones."""
    roll, number = uniform(state.rng), truck_routes.sorties[seed].route
    if roll < _RESHAPES and number != NONE:
        reshape(state, truck_routes, number)
        return wanted * below(state.rng, 2)
    if roll > 1 - _LARGE_RUINS:
        return 4 * wanted
    return 1 + wanted // 3 if roll < _RESHAPES + _SMALL_RUINS else wanted


@kernel
def ruin(
    state: SearchState, drone_routes: DroneRoutes | None, truck_routes: TruckRoutes | None
) -> None:
    rng, already = state.rng, state.pending_count
    seed = int(state.orders[below(rng, len(state.orders))])
    if already > 0 and uniform(rng) < 0.3:
        seed = state.pending[already - 1]
    wanted = 1 + below(rng, state.most_removed)
    if drone_routes is not None:
        if uniform(rng) < state.trip_moves:
            move_trip(state, drone_routes, seed)
            wanted *= below(rng, 2)
        longest = min(
            state.longest_string, len(state.orders) / max(drone_routes.totals[0].trips, 1)
        )
        drone_routes.stamp += 1
    if truck_routes is not None:
        wanted = _reshape_or_resize(state, truck_routes, seed, wanted)
    for order in state.neighbours[seed]:
        if state.pending_count - already >= wanted:
            break
        if drone_routes is not None:
            index = drone_routes.nodes[order].trip
            if index != NONE and drone_routes.trips[index].seen != drone_routes.stamp:
                drone_routes.trips[index].seen = drone_routes.stamp
                cut_string(state, drone_routes, int(order), longest)
        if truck_routes is not None:
            ruin_truck_route(
                state,
                truck_routes,
                int(order),
                1 + below(rng, wanted + already - state.pending_count),
            )
    if truck_routes is not None:
        settle_truck_routes(state, truck_routes)


@kernel
def recreate(
    state: SearchState,
    drone_routes: DroneRoutes | None,
    truck_routes: TruckRoutes | None,
    first: int,
    most: int,
    threshold: float,
) -> None:
    """Place the pending orders from `first` on.

    Give up once more than `most` are left, or once the guide has reached the bar.
    """
    left, count = first, state.pending_count
    for position in range(first, count):
        order, cost, is_placed = state.pending[position], math.inf, False
        score_trial(state, drone_routes, truck_routes)
        if left <= most and state.trial[0].search_objective < threshold:
            if drone_routes is not None:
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


@kernel
def score_trial(
    state: SearchState, drone_routes: DroneRoutes | None, truck_routes: TruckRoutes | None
) -> bool:
    """Fill in `trial`. Gives whether every rule is kept."""
    score, is_sound = state.trial[0], True
    score.unserved, score.objective, score.search_objective, state.makespan_s = (
        state.pending_count,
        0.0,
        0.0,
        0.0,
    )
    if drone_routes is not None:
        is_sound &= score_drone_routes(state, drone_routes, score)
    if truck_routes is not None:
        is_sound &= score_truck_routes(state, truck_routes, score)
    score.objective += state.world.weights.makespan_s * state.makespan_s
    score.search_objective += score.objective
    score.estimate = score.search_objective
    if state.ranks_by_search_objective:
        score.objective = score.search_objective
    return is_sound

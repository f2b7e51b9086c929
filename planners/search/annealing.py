"""One annealing loop for every fleet. A scenario compiles only the parts that it has."""

import math

from ...sim.jit.kernel import kernel
from ...sim.jit.records import NONE
from ..common.engine_eval import Listing, simulate_listing
from ..common.rng import shuffle, uniform
from .drones.convert import list_drone_routes, remember_drone_routes
from .drones.state import DroneRoutes, commit_drone_routes, undo_drone_routes
from .ruin_recreate import recreate, ruin, score_trial, sort_pending
from .state import Score, SearchState, set_aside
from .trucks.editing import begin_truck_iteration, remember_truck_routes, undo_truck_routes
from .trucks.state import TruckRoutes
from .unserved_penalty import LEEWAY, absence_cost, steer_prices

_MOST_RETRIED = 6  # unserved orders, in one iteration
_EQUAL = 1e-9
# Most iterations put each order in its best place. The careless ones find what that never would.
_SKIP_RATE, _HIGH_SKIP_RATE, _HIGH_SKIP_SHARE = 0.01, 0.2, 0.2


@kernel
def _simulate(
    state: SearchState, drone_routes: DroneRoutes | None, listing: Listing | None
) -> None:
    """Replace the trial's objective with the fast engine's, which knows the queues."""
    if listing is not None:
        if drone_routes is not None:
            score, kpis = state.trial[0], listing.kpis[0]
            listing.trip_count, listing.stop_count = state.fixed_trips, state.fixed_stops
            list_drone_routes(state, drone_routes, listing, state.now_s)
            simulate_listing(listing)
            score.unserved = kpis.unserved + 2 * listing.broken
            objective = kpis.objective - kpis.unserved * state.world.weights.unserved
            score.objective, score.search_objective = (
                objective,
                score.search_objective + (objective - score.objective),
            )


@kernel
def is_better(score: Score, other: Score) -> bool:
    if score.unserved != other.unserved:
        return score.unserved < other.unserved
    if abs(score.objective - other.objective) > _EQUAL * max(other.objective, 1.0):
        return score.objective < other.objective
    return score.search_objective < other.search_objective * (1 - _EQUAL)


@kernel
def _accept(
    state: SearchState, drone_routes: DroneRoutes | None, truck_routes: TruckRoutes | None
) -> None:
    state.current[0] = state.trial[0]
    is_best = is_better(state.trial[0], state.best[0])
    if is_best:
        state.best[0] = state.trial[0]
    if drone_routes is not None:
        commit_drone_routes(drone_routes)
        if is_best:
            remember_drone_routes(drone_routes)
    if truck_routes is not None:
        if is_best:
            remember_truck_routes(truck_routes)


@kernel
def _undo(
    state: SearchState,
    drone_routes: DroneRoutes | None,
    truck_routes: TruckRoutes | None,
    absent: int,
) -> None:
    state.pending_count = absent
    for position in range(absent):
        state.pending[position] = state.kept_pending[position]
    if drone_routes is not None:
        undo_drone_routes(drone_routes)
    if truck_routes is not None:
        undo_truck_routes(state, truck_routes)


@kernel
def _try_change(
    state: SearchState,
    drone_routes: DroneRoutes | None,
    truck_routes: TruckRoutes | None,
    most: int,
    threshold: float,
) -> bool:
    """Gives whether the trial keeps every rule, and leaves out no more than `most` orders."""
    absent = state.pending_count
    state.skip_rate = _HIGH_SKIP_RATE if uniform(state.rng) < _HIGH_SKIP_SHARE else _SKIP_RATE
    shuffle(state.rng, state.pending[:absent])
    for position in range(absent):
        state.kept_pending[position] = state.pending[position]
    if truck_routes is not None:
        begin_truck_iteration(state, truck_routes)
    ruin(state, drone_routes, truck_routes)
    first = max(absent - _MOST_RETRIED, 0)
    sort_pending(state, first)
    recreate(state, drone_routes, truck_routes, first, most, threshold)
    return score_trial(state, drone_routes, truck_routes) and state.pending_count <= most


@kernel
def _iterate(
    state: SearchState,
    drone_routes: DroneRoutes | None,
    truck_routes: TruckRoutes | None,
    listing: Listing | None,
) -> None:
    trial, current, best, absent = (
        state.trial[0],
        state.current[0],
        state.best[0],
        state.pending_count,
    )
    order_cost = (best.search_objective - state.sunk_cost) / len(state.orders)
    temperature = state.relative_temperature * order_cost
    allowance = -temperature * math.log(uniform(state.rng))
    fewest, most, threshold = absent, absent, current.estimate + allowance
    if not state.uses_engine:
        steer_prices(state, temperature)
        fewest, most = best.unserved, best.unserved + LEEWAY
        threshold += absence_cost(state, order_cost)
    else:
        # The engine is slow, so it sees only what looks promising without the queues.
        threshold += (
            state.estimate_margin * temperature
            if current.unserved <= absent + state.beyond
            else math.inf
        )
    # No cost is too high for a plan that serves more.
    is_good = _try_change(
        state, drone_routes, truck_routes, most, threshold if fewest == 0 else math.inf
    )
    estimate = trial.estimate + (0.0 if state.uses_engine else absence_cost(state, order_cost))
    is_good &= state.pending_count < fewest or estimate < threshold
    if is_good and state.uses_engine:
        _simulate(state, drone_routes, listing)
        is_fair = (
            trial.unserved == current.unserved
            and trial.search_objective < current.search_objective + allowance
        )
        is_good = is_fair or trial.unserved < current.unserved
    if is_good:
        _accept(state, drone_routes, truck_routes)
    else:
        _undo(state, drone_routes, truck_routes, absent)


@kernel
def _complete(
    state: SearchState, drone_routes: DroneRoutes | None, truck_routes: TruckRoutes | None
) -> None:
    """Try every order that is on no vehicle, in the sequence of `orders`, overlooking nothing."""
    state.pending_count, state.skip_rate = 0, 0.0
    for order in state.orders:
        is_placed = False
        if drone_routes is not None:
            is_placed |= drone_routes.nodes[order].trip != NONE
        if truck_routes is not None:
            is_placed |= truck_routes.sorties[order].route != NONE
        if not is_placed:
            set_aside(state, int(order))
    if truck_routes is not None:
        begin_truck_iteration(state, truck_routes)
    recreate(
        state, drone_routes, truck_routes, 0, len(state.orders) if state.completes else -1, math.inf
    )


@kernel
def anneal(
    state: SearchState,
    drone_routes: DroneRoutes | None,
    truck_routes: TruckRoutes | None,
    listing: Listing | None,
    evaluates_start: bool,
    iterations: int,
) -> None:
    """Run some iterations. With `evaluates_start`, first complete and accept the present routes.

    Both jobs are in one kernel so that their shared parts are compiled once.
    """
    if evaluates_start:
        _complete(state, drone_routes, truck_routes)
        score_trial(state, drone_routes, truck_routes)
        if state.uses_engine:
            _simulate(state, drone_routes, listing)
        _accept(state, drone_routes, truck_routes)
    for _ in range(iterations):
        _iterate(state, drone_routes, truck_routes, listing)
    state.iterations += iterations

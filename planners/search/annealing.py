"""The compiled simulated-annealing loop: change the routes, then accept or undo the change.

A fleet that the scenario lacks is passed as None, and numba then compiles nothing for it. It drops
such a branch only where the test for None stands alone, hence the nested `if`s.
"""

import math

from ...sim.jit.kernel import kernel
from ...sim.jit.records import NONE
from ...sim.results.kpis import unserved_sums
from ..common.engine_eval import Listing, simulate_listing
from ..common.ranking import EQUAL_OBJECTIVES, EQUAL_SUMS, compare
from ..common.rng import shuffle, uniform
from .drones.choices import yield_for_more
from .drones.convert import list_drone_routes, remember_drone_routes
from .drones.state import DroneRoutes, commit_drone_routes, undo_drone_routes
from .ruin_recreate import favour_dearest, recreate, ruin, score_trial, sort_pending
from .state import Score, SearchState, add_pending, compare_service, pending_sums
from .trucks.editing import begin_truck_iteration, remember_truck_routes, undo_truck_routes
from .trucks.state import TruckRoutes
from .unserved_penalty import EXTRA_UNSERVED, adapt_penalties, unserved_cost

_MOST_RETRIED = 6  # unserved orders, in one iteration
_VIOLATION_AS_UNSERVED = 2  # A broken hard rule counts as this many unserved orders.
# Most iterations insert almost greedily. Some skip many candidates, to reach other solutions.
_SKIP_RATE = 0.01
_HIGH_SKIP_RATE = 0.2
_HIGH_SKIP_SHARE = 0.2  # of the iterations


@kernel
def _simulate(
    state: SearchState, drone_routes: DroneRoutes | None, listing: Listing | None
) -> None:
    """Replace the trial's objective with the fast engine's, which includes the queues."""
    if listing is not None:
        if drone_routes is not None:
            score, kpis = state.trial[0], listing.kpis[0]
            listing.trip_count = state.fixed_trips
            listing.stop_count = state.fixed_stops
            list_drone_routes(state, drone_routes, listing, state.now_s)
            simulate_listing(listing)
            penalty, score.priority = unserved_sums(listing.engine.day)
            as_unserved = _VIOLATION_AS_UNSERVED * listing.broken
            score.unserved = kpis.unserved + as_unserved
            score.penalty = penalty + as_unserved * state.largest_penalty
            objective = kpis.objective - penalty
            score.search_objective += objective - score.objective
            score.objective = objective


@kernel
def _compare_scores(state: SearchState, score: Score, other: Score) -> int:
    """-1 if `score` is the better, 1 if it is the worse, and 0 if the user would see a tie."""
    sign = compare_service(score, other.penalty, other.unserved)
    if sign == 0:
        sign = compare(score.objective, other.objective, EQUAL_OBJECTIVES)
    if sign == 0 and state.breaks_ties:
        sign = compare(score.priority, other.priority, EQUAL_SUMS)
    return sign


@kernel
def _is_better(state: SearchState, score: Score, other: Score) -> bool:
    sign = _compare_scores(state, score, other)
    if sign != 0:
        return sign < 0
    return score.search_objective < other.search_objective * (1 - EQUAL_OBJECTIVES)


@kernel
def _accept(
    state: SearchState, drone_routes: DroneRoutes | None, truck_routes: TruckRoutes | None
) -> None:
    """Make the trial the current solution, and the best one too if it is better."""
    state.current[0] = state.trial[0]
    is_best = _is_better(state, state.trial[0], state.best[0])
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
    pending_before: int,
) -> None:
    """Put the routes and the pending orders back as they were before this iteration."""
    state.pending_count = pending_before
    for position in range(pending_before):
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
    most_unserved: int,
    threshold: float,
) -> bool:
    """Ruin and recreate once. Return whether the trial is feasible.

    Insertion stops once more than `most_unserved` orders have failed, or its cost is `threshold`.
    """
    pending_before = state.pending_count
    state.skip_rate = _HIGH_SKIP_RATE if uniform(state.rng) < _HIGH_SKIP_SHARE else _SKIP_RATE
    shuffle(state.rng, state.pending[:pending_before])
    for position in range(pending_before):
        state.kept_pending[position] = state.pending[position]
    if truck_routes is not None:
        begin_truck_iteration(state, truck_routes)
    ruin(state, drone_routes, truck_routes)
    first = max(pending_before - _MOST_RETRIED, 0)
    sort_pending(state, first)
    if pending_before > 0 and (state.has_own_penalties or state.breaks_ties):
        favour_dearest(state, first)
    recreate(state, drone_routes, truck_routes, first, most_unserved, threshold)
    if drone_routes is not None:
        if drone_routes.may_yield and state.pending_count < pending_before:
            yield_for_more(state, drone_routes)
    state.trial[0].penalty, state.trial[0].priority = pending_sums(state)
    return score_trial(state, drone_routes, truck_routes)


@kernel
def _may_serve_more(state: SearchState) -> bool:
    """Whether the engine found orders unserved, or rules broken, that the routes do not show."""
    return state.current[0].unserved > state.pending_count + state.excluded_count


@kernel
def _iterate(
    state: SearchState,
    drone_routes: DroneRoutes | None,
    truck_routes: TruckRoutes | None,
    listing: Listing | None,
) -> None:
    """One iteration. A trial that costs d more is accepted with probability exp(-d / temperature).

    The allowed increase is drawn first, so that a trial can be abandoned as soon as it is too
    costly. The engine is slow, so it simulates only the trials whose estimate is promising.
    """
    trial = state.trial[0]
    current = state.current[0]
    best = state.best[0]
    pending_before = state.pending_count
    mean_order_cost = (best.search_objective - state.sunk_cost) / len(state.orders)
    temperature = state.relative_temperature * mean_order_cost
    allowance = -temperature * math.log(uniform(state.rng))
    threshold = current.estimate + allowance
    may_serve_fewer = not (state.uses_engine or state.breaks_ties)
    if may_serve_fewer:
        adapt_penalties(state, temperature)
        penalty_to_beat, priority_to_beat = best.penalty, best.priority
        unserved_to_beat = best.unserved
        most_unserved = best.unserved + EXTRA_UNSERVED
        threshold += unserved_cost(state, current, mean_order_cost)
    else:
        penalty_to_beat, priority_to_beat = pending_sums(state)
        unserved_to_beat = most_unserved = pending_before
        if state.uses_engine and _may_serve_more(state):
            threshold = math.inf  # Serving another order is worth any cost.
        else:
            threshold += state.estimate_margin * temperature

    # While orders are unserved, a costly trial may yet win by serving more, so it is finished.
    cutoff = threshold if unserved_to_beat == 0 else math.inf
    # One dear order may be worth any number of cheap ones.
    may_trade = state.has_own_penalties and unserved_to_beat > 0
    most_failures = len(state.orders) if may_trade else most_unserved
    is_accepted = _try_change(state, drone_routes, truck_routes, most_failures, cutoff)
    service = compare_service(trial, penalty_to_beat, unserved_to_beat)
    if service == 0 and state.breaks_ties:
        service = compare(trial.priority, priority_to_beat, EQUAL_SUMS)
    if service >= 0:
        estimate = trial.estimate
        if may_serve_fewer:
            estimate += unserved_cost(state, trial, mean_order_cost)
        is_accepted &= state.pending_count <= most_unserved and estimate < threshold
    if is_accepted and not may_serve_fewer:
        if state.uses_engine:
            _simulate(state, drone_routes, listing)
        if state.breaks_ties:
            sign = _compare_scores(state, trial, current)
        else:
            sign = compare_service(trial, current.penalty, current.unserved)
        is_allowed = trial.search_objective < current.search_objective + allowance
        is_accepted = sign < 0 or (sign == 0 and is_allowed)
    if is_accepted:
        _accept(state, drone_routes, truck_routes)
    else:
        _undo(state, drone_routes, truck_routes, pending_before)


@kernel
def _list_unplaced(
    state: SearchState,
    drone_routes: DroneRoutes | None,
    truck_routes: TruckRoutes | None,
    first: int,
    end: int,
) -> None:
    """Make pending each order on no route, between these positions of `state.orders`."""
    for order in state.orders[first:end]:
        is_placed = False
        if drone_routes is not None:
            is_placed |= drone_routes.nodes[order].trip != NONE
        if truck_routes is not None:
            is_placed |= truck_routes.by_order[order].route != NONE
        if not is_placed:
            add_pending(state, int(order))


@kernel
def _complete(
    state: SearchState, drone_routes: DroneRoutes | None, truck_routes: TruckRoutes | None
) -> None:
    """List the pending orders anew, and try to insert those from `first_tried` to `end_tried`.

    They are tried in the sequence of `state.orders`, and no candidate is skipped.
    """
    state.pending_count = 0
    state.skip_rate = 0.0
    _list_unplaced(state, drone_routes, truck_routes, 0, state.first_tried)
    first = state.pending_count
    _list_unplaced(state, drone_routes, truck_routes, state.first_tried, state.end_tried)
    if truck_routes is not None:
        if state.first_tried == 0:
            begin_truck_iteration(state, truck_routes)
    recreate(state, drone_routes, truck_routes, first, len(state.orders), math.inf)
    _list_unplaced(state, drone_routes, truck_routes, state.end_tried, len(state.orders))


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
        state.trial[0].penalty, state.trial[0].priority = pending_sums(state)
        score_trial(state, drone_routes, truck_routes)
        if state.uses_engine:
            _simulate(state, drone_routes, listing)
        _accept(state, drone_routes, truck_routes)
    for _ in range(iterations):
        _iterate(state, drone_routes, truck_routes, listing)
    state.iterations += iterations

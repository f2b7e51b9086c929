"""One annealing loop for every fleet. A scenario compiles only the parts that it has."""

import math

from ...sim.jit.kernel import kernel
from ...sim.jit.records import NONE
from ..common.engine_eval import Listing, judge
from ..common.rng import shuffle, uniform
from .drones.convert import list_chains, remember_chains
from .drones.state import Chains, commit_chains, undo_chains
from .ruin_recreate import recreate, ruin, score_trial, sort_pending
from .state import Core, Score, set_aside
from .trucks.editing import begin_rounds, remember_rounds, undo_rounds
from .trucks.state import Rounds
from .unserved_penalty import LEEWAY, absence_cost, steer_prices

_MOST_RETRIED = 6  # unserved orders, in one iteration
_EQUAL = 1e-9
# Most iterations put each order in its best place. The careless ones find what that never would.
_BLINK, _CARELESS_BLINK, _CARELESS_SHARE = 0.01, 0.2, 0.2


@kernel
def _simulate(core: Core, chains: Chains | None, listing: Listing | None) -> None:
    """Replace the trial's objective with the fast engine's, which knows the queues."""
    if listing is not None:
        if chains is not None:
            score, kpis = core.trial[0], listing.kpis[0]
            listing.trip_count, listing.stop_count = core.fixed_trips, core.fixed_stops
            list_chains(core, chains, listing, core.now_s)
            judge(listing)
            score.unserved = kpis.unserved + 2 * listing.broken
            objective = kpis.objective - kpis.unserved * core.world.weights.unserved
            score.objective, score.guide = objective, score.guide + (objective - score.objective)


@kernel
def is_better(score: Score, other: Score) -> bool:
    if score.unserved != other.unserved:
        return score.unserved < other.unserved
    if abs(score.objective - other.objective) > _EQUAL * max(other.objective, 1.0):
        return score.objective < other.objective
    return score.guide < other.guide * (1 - _EQUAL)


@kernel
def _accept(core: Core, chains: Chains | None, rounds: Rounds | None) -> None:
    core.current[0] = core.trial[0]
    is_best = is_better(core.trial[0], core.best[0])
    if is_best:
        core.best[0] = core.trial[0]
    if chains is not None:
        commit_chains(chains)
        if is_best:
            remember_chains(chains)
    if rounds is not None:
        if is_best:
            remember_rounds(rounds)


@kernel
def _undo(core: Core, chains: Chains | None, rounds: Rounds | None, absent: int) -> None:
    core.pending_count = absent
    for position in range(absent):
        core.pending[position] = core.kept_pending[position]
    if chains is not None:
        undo_chains(chains)
    if rounds is not None:
        undo_rounds(core, rounds)


@kernel
def _try_change(
    core: Core, chains: Chains | None, rounds: Rounds | None, most: int, bar: float
) -> bool:
    """Gives whether the trial keeps every rule, and leaves out no more than `most` orders."""
    absent = core.pending_count
    core.blink = _CARELESS_BLINK if uniform(core.dice) < _CARELESS_SHARE else _BLINK
    shuffle(core.dice, core.pending[:absent])
    for position in range(absent):
        core.kept_pending[position] = core.pending[position]
    if rounds is not None:
        begin_rounds(core, rounds)
    ruin(core, chains, rounds)
    first = max(absent - _MOST_RETRIED, 0)
    sort_pending(core, first)
    recreate(core, chains, rounds, first, most, bar)
    return score_trial(core, chains, rounds) and core.pending_count <= most


@kernel
def _iterate(
    core: Core, chains: Chains | None, rounds: Rounds | None, listing: Listing | None
) -> None:
    trial, current, best, absent = core.trial[0], core.current[0], core.best[0], core.pending_count
    order_cost = (best.guide - core.sunk_cost) / len(core.orders)
    temperature = core.heat * order_cost
    allowance = -temperature * math.log(uniform(core.dice))
    fewest, most, bar = absent, absent, current.rough + allowance
    if not core.is_judged:
        steer_prices(core, temperature)
        fewest, most = best.unserved, best.unserved + LEEWAY
        bar += absence_cost(core, order_cost)
    else:
        # The engine is slow, so it sees only what looks promising without the queues.
        bar += core.doubt * temperature if current.unserved <= absent + core.beyond else math.inf
    # No cost is too high for a plan that serves more.
    is_good = _try_change(core, chains, rounds, most, bar if fewest == 0 else math.inf)
    rough = trial.rough + (0.0 if core.is_judged else absence_cost(core, order_cost))
    is_good &= core.pending_count < fewest or rough < bar
    if is_good and core.is_judged:
        _simulate(core, chains, listing)
        is_fair = trial.unserved == current.unserved and trial.guide < current.guide + allowance
        is_good = is_fair or trial.unserved < current.unserved
    if is_good:
        _accept(core, chains, rounds)
    else:
        _undo(core, chains, rounds, absent)


@kernel
def _complete(core: Core, chains: Chains | None, rounds: Rounds | None) -> None:
    """Try every order that is on no vehicle, in the sequence of `orders`, overlooking nothing."""
    core.pending_count, core.blink = 0, 0.0
    for order in core.orders:
        is_placed = False
        if chains is not None:
            is_placed |= chains.visits[order].trip != NONE
        if rounds is not None:
            is_placed |= rounds.sorties[order].route != NONE
        if not is_placed:
            set_aside(core, int(order))
    if rounds is not None:
        begin_rounds(core, rounds)
    recreate(core, chains, rounds, 0, len(core.orders) if core.completes else -1, math.inf)


@kernel
def anneal(
    core: Core, chains: Chains | None, rounds: Rounds | None, listing: Listing | None, count: int
) -> None:
    """Run this many iterations. With none, take the vehicles as they are for a new start."""
    for _ in range(count):
        _iterate(core, chains, rounds, listing)
    core.iterations += max(count, 0)
    if count == 0:
        _complete(core, chains, rounds)
        score_trial(core, chains, rounds)
        if core.is_judged:
            _simulate(core, chains, listing)
        _accept(core, chains, rounds)

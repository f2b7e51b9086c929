"""Adaptive penalties that let the search leave an order unserved for a while.

On a tight fleet, often the only path between two good solutions is through one that serves an order
less. Each unserved order pays a common price, adapted so that the search serves fewer orders than
its best solution about half the time. It also pays a penalty of its own, which grows while it is
unserved, so that different orders are left out in turn.

Where orders differ in their `unserved_penalty`, leaving out dearer ones counts as serving fewer.
"""

import math

from ...sim.jit.kernel import kernel
from ..common.rng import below
from .state import Score, SearchState, compare_service

EXTRA_UNSERVED = 1  # orders that may be unserved, beyond those of the best solution
_TARGET_SHARE = 0.5  # of iterations that serve fewer orders than the best solution
_ADAPTATION_RATE = 0.003
# The common price, in costs of an average order
_FIRST_PRICE = 3.0
_LEAST_PRICE = 0.5
_MOST_PRICE = 1000.0
# An order's own penalty
_GROWTH = 0.5  # in temperatures, for each iteration that it is unserved
_DECAY = 0.9  # a factor, for one random order in each iteration


def reset_penalties(state: SearchState) -> None:
    state.unserved_price = _FIRST_PRICE
    state.unserved_penalties[:] = 0.0


@kernel
def _extra_unserved(state: SearchState, score: Score) -> float:
    """How much more the score leaves out than the best solution does, in orders."""
    best = state.best[0]
    extra = float(score.unserved - best.unserved)
    if state.has_own_penalties and compare_service(score, best.penalty, best.unserved) > 0:
        # A logarithm leads back to the best at every scale, and penalties span many.
        excess = max(score.penalty - best.penalty, 0.0)
        return max(extra, 1.0) + math.log1p(excess / state.least_penalty)
    return extra


@kernel
def unserved_cost(state: SearchState, score: Score, mean_order_cost: float) -> float:
    """The penalty for the pending orders, given their score and the cost of an average order."""
    cost = state.unserved_price * mean_order_cost * _extra_unserved(state, score)
    for order in state.pending[: state.pending_count]:
        cost += state.unserved_penalties[order]
    return cost


@kernel
def adapt_penalties(state: SearchState, temperature: float) -> None:
    """Update the common price and the orders' own penalties. Call once in each iteration."""
    best = state.best[0]
    serves_fewer = compare_service(state.current[0], best.penalty, best.unserved) > 0
    error = 1 - _TARGET_SHARE if serves_fewer else -_TARGET_SHARE
    price = state.unserved_price * (1 + _ADAPTATION_RATE * error)
    state.unserved_price = min(max(price, _LEAST_PRICE), _MOST_PRICE)
    for order in state.pending[: state.pending_count]:
        state.unserved_penalties[order] += _GROWTH * temperature
    decaying = state.orders[below(state.rng, len(state.orders))]
    state.unserved_penalties[decaying] *= _DECAY

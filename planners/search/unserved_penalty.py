"""What it costs the search to leave an order out for a while.

On a tight fleet the good plans are islands, and the way between them is to serve one order less.
Each missing order pays a common price, steered so that the search is short half the time, and a
toll of its own, which grows while it is missing, so that others take their turn.
"""

from ...sim.jit.kernel import kernel
from ..common.rng import below
from .state import SearchState

LEEWAY = 1  # orders that may be missing, beyond those that the best plan leaves out
_SHORT_SHARE = 0.5
_STEERING = 0.003
_PRICES = 0.5, 1000.0  # the least and the most, in average orders
_FIRST_PRICE = 3.0
_TOLL = 0.5  # for each iteration, in temperatures
_FADING = 0.9


def reset_prices(state: SearchState) -> None:
    state.absence_price, state.tolls[:] = _FIRST_PRICE, 0.0


@kernel
def absence_cost(state: SearchState, order_cost: float) -> float:
    """Of the pending orders, if an average order costs this much."""
    cost = state.absence_price * order_cost * (state.pending_count - state.best[0].unserved)
    for order in state.pending[: state.pending_count]:
        cost += state.tolls[order]
    return cost


@kernel
def steer_prices(state: SearchState, temperature: float) -> None:
    is_short = state.pending_count > state.best[0].unserved
    price = state.absence_price * (1 + _STEERING * (is_short - _SHORT_SHARE))
    state.absence_price = min(max(price, _PRICES[0]), _PRICES[1])
    for order in state.pending[: state.pending_count]:
        state.tolls[order] += _TOLL * temperature
    state.tolls[state.orders[below(state.rng, len(state.orders))]] *= _FADING

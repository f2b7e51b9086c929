"""Which idle vehicle is asked next: the one that could reach the order at stake soonest.

So an agent seldom has to pass an order along a row of worse placed vehicles.
"""

import math

from .....sim.dispatch.ask_policy import cannot_start
from .....sim.dispatch.idle import next_idle
from .....sim.jit.kernel import kernel
from .....sim.jit.records import NONE
from .....sim.state.order_pool import is_waiting
from .backlog import reach_s
from .state import Decision, lone_trip

_MOST_LEAVES = 8  # in a round. The idle vehicles that are still worse placed then sleep on.
_UNSUITED_S, _GROUNDED_S = 1e12, 1e13


@kernel
def _order_at_stake(decision: Decision) -> int:
    if decision.newest != NONE and is_waiting(decision.dispatch.day.pool, decision.newest):
        return decision.newest
    return decision.backlog[decision.first].order


@kernel
def _rank_s(decision: Decision, index: int, order: int) -> float:
    """One that cannot start comes last, since it is only told when to wake."""
    day, outlook = decision.dispatch.day, decision.outlooks[index]
    lone = lone_trip(decision, outlook.fleet, order)
    if cannot_start(day, index, outlook.place, decision.dispatch.now_s):
        return _GROUNDED_S
    if lone.busy_s == math.inf:
        return _UNSUITED_S
    if decision.fleets[outlook.fleet].is_bound:
        return lone.reach_s
    return min(reach_s(day.world, day.world.vehicles[index], outlook.place, order), _UNSUITED_S)


@kernel
def next_to_ask(decision: Decision, first: int) -> int:
    """Among the idle vehicles that have not seen this round, and `first`, which wins a tie."""
    day = decision.dispatch.day
    if decision.stop == decision.first or decision.round_leaves >= _MOST_LEAVES:
        return first
    order, index = _order_at_stake(decision), next_idle(day, NONE)
    best, best_s = first, math.inf
    if first != NONE and index != NONE:
        best_s = _rank_s(decision, first, order)
    while index != NONE:
        outlook = decision.outlooks[index]
        has_declined = decision.fleets[outlook.fleet].declined_in == decision.round_number
        if not has_declined and outlook.asked_in != decision.round_number:
            rank_s = _rank_s(decision, index, order)
            if rank_s < best_s:
                best, best_s = index, rank_s
        index = next_idle(day, index)
    return best

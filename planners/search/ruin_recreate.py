"""Ruin and recreate (Christiaens and Vanden Berghe 2020), for whichever fleets are not None."""

import math

from ...sim.jit.kernel import kernel
from ...sim.jit.records import NONE
from ..common.rng import below, shuffle, uniform
from .drones.editing import best_in_chains, place_in_chains, score_chains
from .drones.ruin import cut_string, move_trip
from .drones.state import Chains
from .state import Core, gap_m
from .trucks.editing import cut_rounds, place_in_rounds, score_rounds, settle_rounds
from .trucks.reshaping import reshape
from .trucks.state import Rounds

# Shares of the iterations, where there are trucks
_RESHAPES, _SMALL_RUINS, _LARGE_RUINS = 0.15, 0.45, 0.05


@kernel
def sort_pending(core: Core, first: int) -> None:
    """By one of several keys, chosen at random."""
    world, pending, roll = core.world, core.pending[first : core.pending_count], uniform(core.dice)
    shuffle(core.dice, pending)
    is_timed, home = core.has_deadlines or core.has_time_cost, world.vehicles[0].home
    for position in range(len(pending) if roll > 0.35 else 0):
        index, at = pending[position], position
        order = world.orders[index]
        if roll < 0.55 or (roll < 0.7 and not is_timed):
            key = -max(order.weight_kg, order.pickup_kg)
        elif roll < 0.7:
            key = min(order.due_s, order.latest_s)
        elif roll < 0.9:
            key = -gap_m(core, index, home)
        else:
            key = gap_m(core, index, home) / (order.priority + 1e-9)
        while at > 0 and core.keys[at - 1] > key:
            core.keys[at], pending[at] = core.keys[at - 1], pending[at - 1]
            at -= 1
        core.keys[at], pending[at] = key, index


@kernel
def _reshape_or_resize(core: Core, rounds: Rounds, seed: int, wanted: int) -> int:
    """Gives how many orders to take out. A whole village may have to go from truck to drones."""
    roll, number = uniform(core.dice), rounds.sorties[seed].route
    if roll < _RESHAPES and number != NONE:
        reshape(core, rounds, number)
        return wanted * below(core.dice, 2)
    if roll > 1 - _LARGE_RUINS:
        return 4 * wanted
    return 1 + wanted // 3 if roll < _RESHAPES + _SMALL_RUINS else wanted


@kernel
def ruin(core: Core, chains: Chains | None, rounds: Rounds | None) -> None:
    dice, already = core.dice, core.pending_count
    seed = int(core.orders[below(dice, len(core.orders))])
    if already > 0 and uniform(dice) < 0.3:
        seed = core.pending[already - 1]
    wanted = 1 + below(dice, core.most_removed)
    if chains is not None:
        if uniform(dice) < core.trip_moves:
            move_trip(core, chains, seed)
            wanted *= below(dice, 2)
        longest = min(core.longest_string, len(core.orders) / max(chains.totals[0].trips, 1))
        chains.stamp += 1
    if rounds is not None:
        wanted = _reshape_or_resize(core, rounds, seed, wanted)
    for order in core.neighbours[seed]:
        if core.pending_count - already >= wanted:
            break
        if chains is not None:
            index = chains.visits[order].trip
            if index != NONE and chains.trips[index].seen != chains.stamp:
                chains.trips[index].seen = chains.stamp
                cut_string(core, chains, int(order), longest)
        if rounds is not None:
            cut_rounds(
                core, rounds, int(order), 1 + below(dice, wanted + already - core.pending_count)
            )
    if rounds is not None:
        settle_rounds(core, rounds)


@kernel
def recreate(
    core: Core, chains: Chains | None, rounds: Rounds | None, first: int, most: int, bar: float
) -> None:
    """Place the pending orders from `first` on.

    Give up once more than `most` are left, or once the guide has reached the bar.
    """
    left, count = first, core.pending_count
    for position in range(first, count):
        order, cost, is_placed = core.pending[position], math.inf, False
        score_trial(core, chains, rounds)
        if left <= most and core.trial[0].guide < bar:
            if chains is not None:
                cost = best_in_chains(core, chains, order)
            if rounds is not None:
                is_placed = place_in_rounds(core, rounds, order, cost)
            if chains is not None:
                if cost < math.inf and not is_placed:
                    place_in_chains(core, chains, order)
                    is_placed = True
        if not is_placed:
            core.pending[left] = order
            left += 1
    core.pending_count = left


@kernel
def score_trial(core: Core, chains: Chains | None, rounds: Rounds | None) -> bool:
    """Fill in `trial`. Gives whether every rule is kept."""
    score, is_sound = core.trial[0], True
    score.unserved, score.objective, score.guide, core.makespan_s = (
        core.pending_count,
        0.0,
        0.0,
        0.0,
    )
    if chains is not None:
        is_sound &= score_chains(core, chains, score)
    if rounds is not None:
        is_sound &= score_rounds(core, rounds, score)
    score.objective += core.world.weights.makespan_s * core.makespan_s
    score.guide += score.objective
    score.rough = score.guide
    if core.objective_is_guide:
        score.objective = score.guide
    return is_sound

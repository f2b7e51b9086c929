"""Puts orders and trips into the chains, and takes them out."""

import math

from ....sim.jit.kernel import kernel, shared_kernel
from ....sim.jit.records import NONE
from ....sim.state.objective import order_cost
from ...common.rng import uniform
from ..state import Core, Offer, Score, open_offers, set_aside
from .insertions import How, offer_everywhere, offer_near_trips, offer_new_trips
from .profile import gather, measure, shape
from .state import Chains, head_of, keep_trip, keep_visits
from .timing import knock_on, next_start, outcome, retime

_MOST_TRIES = 6


@kernel
def link_trip(chains: Chains, index: int, after: int) -> None:
    trip, before = keep_trip(chains, index), keep_trip(chains, after)
    trip.drone, trip.before, trip.after = before.drone, after, before.after
    keep_trip(chains, before.after).before = index
    before.after = index
    keep_trip(chains, trip.drone).count += 1


@kernel
def unlink_trip(chains: Chains, index: int) -> None:
    """The trip keeps its own links, which say where it was."""
    trip = chains.trips[index]
    keep_trip(chains, trip.before).after = trip.after
    keep_trip(chains, trip.after).before = trip.before
    keep_trip(chains, trip.drone).count -= 1


@kernel
def open_trip(chains: Chains, after: int) -> int:
    totals = chains.totals[0]
    totals.free_count, totals.trips = totals.free_count - 1, totals.trips + 1
    index = int(chains.free[totals.free_count])
    trip, head = keep_visits(chains, index), chains.visits[head_of(chains, index)]
    trip.cost, trip.is_broken, trip.is_eager, trip.back_limit_s = 0.0, False, False, math.nan
    head.before = head.after = head_of(chains, index)
    link_trip(chains, index, after)
    return index


@kernel
def link_visit(chains: Chains, order: int, after: int) -> None:
    visit, before = chains.visits[order], chains.visits[after]
    keep_visits(chains, before.trip).count += 1
    visit.trip, visit.before, visit.after = before.trip, after, before.after
    chains.visits[before.after].before = order
    before.after = order


@kernel
def release(core: Core, chains: Chains, order: int) -> None:
    """Take an order off its trip. `settle` must follow."""
    visit = chains.visits[order]
    keep_visits(chains, visit.trip).count -= 1
    chains.visits[visit.before].after = visit.after
    chains.visits[visit.after].before = visit.before
    visit.trip = NONE
    set_aside(core, order)


@kernel
def settle(core: Core, chains: Chains, index: int) -> None:
    """Bring a trip that has changed, and its chain, up to date. An empty one goes."""
    trip, totals = chains.trips[index], chains.totals[0]
    if trip.count > 0:
        measure(core, chains, index)
    else:
        unlink_trip(chains, index)
        totals.cost, totals.broken = totals.cost - trip.cost, totals.broken - trip.is_broken
        totals.trips, trip.drone, index = totals.trips - 1, NONE, trip.after
    retime(core, chains, index)


@kernel
def _true_cost(core: Core, chains: Chains, offer: Offer, order: int) -> float:
    old, new = chains.trips[offer.until], chains.trips[len(chains.trips) - 1]
    new.drone, new.is_eager, cost, before, count = old.drone, False, 0.0, old, 1
    chains.trial[0] = order
    if offer.how == How.JOIN:
        new.is_eager, cost, before = old.is_eager, -old.cost, chains.trips[old.before]
        count = gather(chains, offer.until, offer.at, order)
    if not shape(core, chains, new, chains.trial[:count], before.back_wh):
        return math.inf
    ready_s, start_wh = next_start(core, chains, new, before.back_s, before.back_wh)
    loading_s = max(ready_s, new.release_s)
    back_s, back_wh, is_broken = outcome(core, new, loading_s, start_wh)
    if is_broken:
        return math.inf
    for position in range(count if core.has_time_cost else 0):
        served_s = max(loading_s + chains.reach_s[position], chains.forced_s[position])
        cost += order_cost(core.world.weights, core.world.orders[chains.trial[position]], served_s)
    return cost + new.flying_cost + knock_on(core, chains, old.after, back_s, back_wh)


@kernel
def _choose(core: Core, chains: Chains, order: int) -> None:
    """Make `choice` the truly cheapest of the offers, if that beats it."""
    choice = chains.choice[0]
    for offer in core.offers[: core.offer_count]:
        if offer.cost >= choice.cost:
            return
        if not chains.is_plain:
            offer.cost = _true_cost(core, chains, offer, order)
        if offer.cost < choice.cost:
            chains.choice[0] = offer


@shared_kernel
def best_in_chains(core: Core, chains: Chains, order: int) -> float:
    """The least cost of adding the order, which `place_in_chains` then pays."""
    choice, most = chains.choice[0], 1 if chains.is_plain else _MOST_TRIES
    choice.cost = math.inf
    # A trip that pays only once it has several orders would otherwise never be opened.
    goes_alone, chains.scanned_count = uniform(core.dice) < core.blink, 0
    for is_new in (goes_alone, not goes_alone):
        open_offers(core, most, choice.cost)
        if is_new:
            offer_new_trips(core, chains, order)
        else:
            offer_near_trips(core, chains, order)
        _choose(core, chains, order)
        if goes_alone and choice.cost < math.inf:
            break
    if choice.cost == math.inf and (core.blink == 0 or len(core.orders) > core.neighbours.shape[1]):
        open_offers(core, len(core.offers), math.inf)
        offer_everywhere(core, chains, order)
        _choose(core, chains, order)
    return choice.cost


@kernel
def place_in_chains(core: Core, chains: Chains, order: int) -> None:
    choice = chains.choice[0]
    index, after = choice.until, choice.at
    if choice.how == How.ALONE:
        index = open_trip(chains, choice.until)
        after = head_of(chains, index)
    link_visit(chains, order, after)
    settle(core, chains, index)
    core.makespan_s = max(core.makespan_s, chains.trips[choice.vehicle].end_s)


@kernel
def score_chains(core: Core, chains: Chains, score: Score) -> bool:
    """Add their share. Gives whether they keep every rule."""
    totals = chains.totals[0]
    score.objective += totals.cost
    score.guide += core.end_price * totals.ends_s
    if core.world.weights.makespan_s > 0:
        for drone in chains.drones:
            core.makespan_s = max(core.makespan_s, chains.trips[drone].end_s)
    return totals.broken == 0

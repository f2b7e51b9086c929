"""A Dispatch-v1 episode in compiled code: take an action, run to the next choice, and reward it."""

import math

from ...planners.policies.learned.common import has_room_to_decide, legal_action
from ...planners.policies.learned.v1.actions import act, ask
from ...planners.policies.learned.v1.backlog import SHORTLIST
from ...planners.policies.learned.v1.state import Decision, reset_decision
from ...planners.policies.learned.v1.timing import smooth_cost
from ...sim.fast_engine.loop import advance
from ...sim.fast_engine.state import Engine, reset
from ...sim.jit.kernel import kernel
from ...sim.jit.records import NONE, IntGrid, Ints, Table
from ...sim.jit.struct import Bundle
from ...sim.restart import restart
from ...sim.results.kpis import Kpis, score
from .intrinsics import bundle_at
from .ledger import Ledger, record_launch, record_return, reset_ledger
from .steps import (
    StepRecord,
    claim_chunk,
    finish_chunks,
    prefetch_episode,
    prefetch_new_rows,
    prefetch_order,
    reward_step,
    show_end,
)

_SHARED_WORK = 0.7  # of its own trip, that a waiting order is taken to need
_WORK_PRICE = 0.2  # of a vehicle's second, as a share of a late order's
_MOST_COSTED = 4 * SHORTLIST  # waiting orders. The rest count once they are among these.


class EpisodeV1(Bundle):
    engine: Engine
    decision: Decision
    ledger: Ledger
    kpis: Table[Kpis]
    paused: int  # the vehicle that waits for larger tables, or NONE
    is_over: bool


@kernel
def _waiting_cost(decision: Decision) -> float:
    """Of the waiting orders, if they were served by urgency after the work that is in hand.

    All that work has a price too, for the orders that are yet to come.
    """
    trip, now_s, cost = decision.trip[0], decision.dispatch.now_s, 0.0
    start_s = decision.mean_free_s + (trip.end_s - trip.start_s) / decision.working
    share = _SHARED_WORK / decision.working
    for row in decision.backlog[decision.first : min(decision.first + _MOST_COSTED, decision.stop)]:
        if not row.is_chosen:
            cost += smooth_cost(
                decision, row.order, max(start_s + row.quickest_s / 2, row.useful_s)
            )
            start_s += share * row.quickest_s
    return cost + _WORK_PRICE * decision.delay_price * (start_s - now_s) * decision.working


@kernel
def _cost_so_far(episode: EpisodeV1) -> float:
    if episode.is_over:
        return episode.kpis[0].objective
    decision, ledger = episode.decision, episode.ledger
    cost = ledger.trips_cost + decision.timer.world.weights.makespan_s * ledger.back_s
    cost += decision.trip[0].order_cost + decision.trip[0].travel_cost
    return cost + decision.expired_cost + _waiting_cost(decision)


@kernel
def _run_to_choice(episode: EpisodeV1) -> None:
    """Run the day until the agent has a choice, or the tables are full. At its end, score it."""
    engine, decision = episode.engine, episode.decision
    vehicle, episode.paused = episode.paused, NONE
    if vehicle == NONE:
        vehicle = advance(engine, math.inf)
    while vehicle != NONE:
        if not has_room_to_decide(decision.dispatch):
            episode.paused = vehicle
            return
        record_return(episode.ledger, engine.day, vehicle)
        if ask(decision, vehicle, engine.now_s):
            return
        vehicle = advance(engine, math.inf)
    score(engine.day, episode.kpis, 0)
    episode.is_over = True
    show_end(decision.observation, decision.mask, len(decision.mask) - 1)


@kernel
def _take(episode: EpisodeV1, action: int) -> bool:
    """Take a legal action. Gives whether it ends the vehicle's decision."""
    decision, day = episode.decision, episode.engine.day
    before, vehicle = day.trip_count, decision.vehicle
    prefetch_new_rows(day)
    if action < decision.candidate_count:
        prefetch_order(day, decision.backlog[decision.candidates[action].position].order)
    is_decided = act(decision, action)
    if day.trip_count > before and day.trips[day.trip_count - 1].moves:
        expected = (
            decision.trip[0].order_cost
            + decision.trip[0].travel_cost
            - episode.ledger.world.weights.trips
        )
        record_launch(episode.ledger, day, vehicle, expected, decision.outlooks[vehicle].free_s)
    return is_decided


@kernel
def _step(episode: EpisodeV1, step: StepRecord) -> None:
    """A step that has paused for room goes on where it was."""
    goes_on = True
    if not step.needs_room and step.replication != NONE:
        restart(episode.engine.day, step.seed, step.replication)
        reset(episode.engine)
        reset_decision(episode.decision)
        reset_ledger(episode.ledger)
        episode.paused, episode.is_over = NONE, False
    elif not step.needs_room:
        action = legal_action(episode.decision.mask, step.action)
        step.was_illegal = action != step.action
        goes_on = not episode.is_over and _take(episode, action)
    if goes_on:
        _run_to_choice(episode)
    step.is_over, step.needs_room = episode.is_over, episode.paused != NONE
    if not step.needs_room:
        reward_step(step, episode.ledger, _cost_so_far(episode))


@kernel
def step_all(
    like: EpisodeV1, addresses: IntGrid, steps: Table[StepRecord], claims: Ints, first: int
) -> None:
    """As in `stepping_v0.py`."""
    done = 0
    for chunk in range(first, first + len(claims) - 1):
        start, end = claim_chunk(claims, chunk, len(steps))
        for index in range(start, end):
            prefetch_episode(addresses, index + 1)
            _step(bundle_at(like, addresses[index, 0]), steps[index])
        done += end - start
    finish_chunks(claims, done, len(steps), first == 0)

"""A Dispatch-v0 episode in compiled code: take an action, run to the next choice, and reward it."""

import math

from ...planners.policies.learned.common import has_room_to_decide, legal_action
from ...planners.policies.learned.v0.actions import act, ask
from ...planners.policies.learned.v0.backlog import is_unservable
from ...planners.policies.learned.v0.state import (
    CANDIDATES,
    Action,
    TripBuilder,
    reset_trip_builder,
)
from ...sim.fast_engine.loop import advance
from ...sim.fast_engine.state import Engine, reset
from ...sim.jit.kernel import kernel
from ...sim.jit.records import NONE, IntGrid, Ints, Table
from ...sim.jit.struct import Bundle
from ...sim.restart import restart
from ...sim.results.kpis import Kpis, score
from ...sim.state.objective import order_cost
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

_ORDERS_A_TRIP = 2.0  # assumed, to estimate when a waiting order will be served


class EpisodeV0(Bundle):
    engine: Engine
    builder: TripBuilder
    ledger: Ledger
    kpis: Table[Kpis]
    cost: float  # so far: of the trips, the makespan and the waiting orders
    is_over: bool


@kernel
def _estimated_service_s(builder: TripBuilder, position: int) -> float:
    """Roughly when a waiting order will be served, by its place in the queue."""
    turns = position / (_ORDERS_A_TRIP * len(builder.dispatch.day.vehicles))
    return builder.dispatch.now_s + builder.trip_s * (1 + turns)


@kernel
def _estimate_cost(episode: EpisodeV0) -> None:
    """Set `episode.cost` from the trips launched and the orders still waiting."""
    builder, world = episode.builder, episode.engine.day.world
    weights = world.weights
    cost = episode.ledger.trips_cost + weights.makespan_s * episode.ledger.back_s
    for position in range(builder.backlog_count):
        row, later_s = builder.backlog[position], _estimated_service_s(builder, position)
        if (row.due_s < later_s or weights.waiting_s > 0) and not is_unservable(row):
            cost += order_cost(weights, world.orders[row.order], later_s)
    episode.cost = cost


@kernel
def _run_to_choice(episode: EpisodeV0) -> None:
    """Run the day until the agent has a choice. At its end, score it and leave only WAIT legal."""
    engine, builder = episode.engine, episode.builder
    while True:
        drone = advance(engine, math.inf)
        if drone == NONE:
            break
        record_return(episode.ledger, engine.day, drone)
        if ask(builder, drone, engine.now_s):
            _estimate_cost(episode)
            return
    score(engine.day, episode.kpis, 0)
    episode.cost, episode.is_over = episode.kpis[0].objective, True
    show_end(builder.observation, builder.mask, Action.WAIT.value)


@kernel
def _take(episode: EpisodeV0, action: int) -> bool:
    """Take a legal action, and update the cost. Return whether it ends the drone's decision."""
    builder, world = episode.builder, episode.engine.day.world
    prefetch_new_rows(episode.engine.day)
    if action < CANDIDATES:
        candidate = builder.candidates[action]
        order = world.orders[candidate.order]
        prefetch_order(episode.engine.day, candidate.order)
        episode.cost += order_cost(world.weights, order, candidate.served_s)
        episode.cost -= order_cost(
            world.weights, order, _estimated_service_s(builder, candidate.position)
        )
    is_decided = act(builder, action)
    if action == Action.LAUNCH.value:
        router = builder.dispatch.router
        expected = router.order_cost + router.flying_cost
        record_launch(episode.ledger, episode.engine.day, builder.drone, expected, router.back_s)
    return is_decided


@kernel
def _begin(episode: EpisodeV0, seed: int, replication: int) -> None:
    restart(episode.engine.day, seed, replication)
    reset(episode.engine)
    reset_trip_builder(episode.builder)
    reset_ledger(episode.ledger)
    episode.is_over = False


@kernel
def _step(episode: EpisodeV0, step: StepRecord) -> None:
    if step.replication != NONE:
        _begin(episode, step.seed, step.replication)
        is_decided = True
    else:
        action = legal_action(episode.builder.mask, step.action)
        step.was_illegal = action != step.action
        is_decided = not episode.is_over and _take(episode, action)
    if is_decided:
        _run_to_choice(episode)
    reward_step(step, episode.ledger, episode.cost)
    step.is_over = episode.is_over
    step.needs_room = is_decided and not has_room_to_decide(episode.builder.dispatch)


@kernel
def step_all(
    like: EpisodeV0, addresses: IntGrid, steps: Table[StepRecord], claims: Ints, first: int
) -> None:
    """Step every episode, in chunks. Any number of threads may join, each from chunk `first`.

    `like` is any episode, and `addresses` has a row from `addresses_of` for each. The thread that
    starts at chunk 0 returns only when all are done.
    """
    done = 0
    for chunk in range(first, first + len(claims) - 1):
        start, end = claim_chunk(claims, chunk, len(steps))
        for index in range(start, end):
            prefetch_episode(addresses, index + 1)
            _step(bundle_at(like, addresses[index, 0]), steps[index])
        done += end - start
    finish_chunks(claims, done, len(steps), first == 0)

"""A Dispatch episode in compiled code: take an action, run to the next choice, and price it.

A reward is the fall in the cost so far: what the finished trips cost, what those under way are
expected to, and what the waiting orders would if they were served in their turn. So sending an
order pays at once, and even a learner that discounts gains nothing by putting it off. At the end
the cost is set to the objective.
"""

import math

import numpy as np

from ...planners.policies.learned.actions import act, ask, has_room_to_answer, legal
from ...planners.policies.learned.backlog import is_hopeless
from ...planners.policies.learned.state import CANDIDATES, Action, TripBuilder, reset_trip_builder
from ...sim.fast_engine.loop import advance
from ...sim.fast_engine.state import Engine, reset
from ...sim.jit.kernel import kernel
from ...sim.jit.records import NONE, IntGrid, Ints, Row, Table
from ...sim.jit.struct import Bundle
from ...sim.restart import restart
from ...sim.results.kpis import Kpis, score
from ...sim.state.day import OrderStatus
from ...sim.state.objective import flying_cost, order_cost
from .lanes import bundle_at, count_up, fetch_ahead

_ORDERS_A_TRIP = 2.0


class Account(Row):
    """A drone's part in the cost so far."""

    trip: int  # under way, or NONE
    expected: float  # of that trip
    flown: float  # the cost of its flying before that trip


class Step(Row):
    action: int
    seed: int
    replication: int  # to begin in place of a step, or NONE
    saving: float
    was_illegal: bool
    is_over: bool
    needs_room: bool


class Episode(Bundle):
    engine: Engine
    builder: TripBuilder
    accounts: Table[Account]
    kpis: Table[Kpis]
    booked: float  # the cost of the trips sent
    back_s: float  # when the last of them should be home
    cost: float
    charged: float  # the cost as of the latest reward
    is_over: bool


@kernel
def _book(episode: Episode) -> None:
    """Enter the trip that has just been sent."""
    day, router = episode.engine.day, episode.builder.dispatch.router
    account = episode.accounts[episode.builder.drone]
    account.trip, account.expected = day.trip_count - 1, router.order_cost + router.flying_cost
    episode.booked += account.expected + day.world.weights.trips
    episode.back_s = max(episode.back_s, router.back_s)


@kernel
def _settle(episode: Episode, drone: int) -> None:
    """Replace what was expected of the drone's last trip with what happened."""
    day, account = episode.engine.day, episode.accounts[drone]
    weights, state, trip = day.world.weights, day.vehicles[drone], day.trips[account.trip]
    flown = flying_cost(weights, state.distance_m, state.energy_wh)
    episode.booked += flown - account.flown - account.expected
    for at in range(trip.first_stop, trip.last_stop):
        order = day.stops[at].order
        if order != NONE and day.outcomes[order].status == OrderStatus.SERVED:
            served_s = day.outcomes[order].served_s
            episode.booked += order_cost(weights, day.world.orders[order], served_s)
    account.trip, account.flown = NONE, flown


@kernel
def _later_s(builder: TripBuilder, position: int) -> float:
    """Roughly when a waiting order will be served, by its place in the queue."""
    turns = position / (_ORDERS_A_TRIP * len(builder.dispatch.day.vehicles))
    return builder.dispatch.now_s + builder.trip_s * (1 + turns)


@kernel
def _reckon(episode: Episode) -> None:
    builder, world = episode.builder, episode.engine.day.world
    weights = world.weights
    cost = episode.booked + weights.makespan_s * episode.back_s
    for position in range(builder.backlog_count):
        row, later_s = builder.backlog[position], _later_s(builder, position)
        if (row.due_s < later_s or weights.waiting_s > 0) and not is_hopeless(row):
            cost += order_cost(weights, world.orders[row.order], later_s)
    episode.cost = cost


@kernel
def _run_to_choice(episode: Episode) -> None:
    engine, builder = episode.engine, episode.builder
    while True:
        drone = advance(engine, math.inf)
        if drone == NONE:
            break
        if episode.accounts[drone].trip != NONE:
            _settle(episode, drone)
        if ask(builder, drone, engine.now_s):
            _reckon(episode)
            return
    score(engine.day, episode.kpis, 0)
    episode.cost, episode.is_over = episode.kpis[0].objective, True
    for at in range(len(builder.observation)):
        builder.observation[at] = np.float32(0)
    for action in range(len(builder.mask)):
        builder.mask[action] = action == Action.WAIT.value


@kernel
def _take(episode: Episode, action: int) -> bool:
    """Gives whether the drone has its answer."""
    builder, world = episode.builder, episode.engine.day.world
    if action < CANDIDATES:
        candidate = builder.candidates[action]
        order = world.orders[candidate.order]
        episode.cost += order_cost(world.weights, order, candidate.served_s)
        episode.cost -= order_cost(world.weights, order, _later_s(builder, candidate.position))
    is_answered = act(builder, action)
    if action == Action.LAUNCH.value:
        _book(episode)
    return is_answered


@kernel
def _begin(episode: Episode, seed: int, replication: int) -> None:
    restart(episode.engine.day, seed, replication)
    reset(episode.engine)
    reset_trip_builder(episode.builder)
    episode.booked, episode.back_s, episode.charged, episode.is_over = 0.0, 0.0, 0.0, False
    for account in episode.accounts:
        account.trip, account.flown = NONE, 0.0


@kernel
def _step(episode: Episode, step: Step) -> None:
    if step.replication != NONE:
        _begin(episode, step.seed, step.replication)
        is_answered = True
    else:
        action = legal(episode.builder, step.action)
        step.was_illegal = action != step.action
        is_answered = not episode.is_over and _take(episode, action)
    if is_answered:
        _run_to_choice(episode)
    step.saving = 0.0
    if step.replication == NONE:
        step.saving, episode.charged = episode.charged - episode.cost, episode.cost
    step.is_over, step.replication = episode.is_over, NONE
    step.needs_room = is_answered and not has_room_to_answer(episode.builder)


@kernel
def step_all(like: Episode, lines: IntGrid, steps: Table[Step], shares: Ints, first: int) -> None:
    """Step every episode. Any number of threads may join in, each from its `first` share.

    `shares` starts as zeros: for each share, the threads that have claimed it, and last the number
    of episodes done. The thread that starts at share 0 returns only when they all are.
    """
    count = len(shares) - 1
    for turn in range(count):
        share = (first + turn) % count
        if count_up(shares, share, 1) > 0:
            continue
        start, end = share * len(steps) // count, (share + 1) * len(steps) // count
        for index in range(start, end):
            for address in lines[index + 1] if index + 1 < len(steps) else lines[0, :0]:
                fetch_ahead(address)
            _step(bundle_at(like, lines[index, 0]), steps[index])
        count_up(shares, count, end - start)
    while first == 0 and count_up(shares, count, 0) < len(steps):
        pass

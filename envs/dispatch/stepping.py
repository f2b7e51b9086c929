"""A Dispatch episode in compiled code: take an action, run to the next choice, and reward it.

A reward is the fall in the cost so far: what the finished trips cost, what those under way are
expected to, and what the waiting orders would if they were served in their turn. So sending an
order pays at once, and even a learner that discounts gains nothing by putting it off. At the end
the cost is set to the objective.
"""

import math

import numpy as np

from ...planners.policies.learned.actions import act, ask, has_room_to_decide, legal_action
from ...planners.policies.learned.backlog import is_unservable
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
from .intrinsics import atomic_add, bundle_at, prefetch

_ORDERS_A_TRIP = 2.0  # assumed, to estimate when a waiting order will be served


class DroneCost(Row):
    """A drone's part in the cost so far."""

    trip: int  # under way, or NONE
    expected: float  # of that trip
    flown: float  # the cost of its flying before that trip


class StepRecord(Row):
    """The arguments and results of one episode's step, as Python and the kernel exchange them."""

    # In
    action: int
    seed: int
    replication: int  # to begin in place of a step, or NONE
    # Out
    saving: float  # the fall in the cost: the reward before scaling
    was_illegal: bool
    is_over: bool
    needs_room: bool  # Python must grow the day's tables before the next step


class Episode(Bundle):
    """A day under way, with the running estimate of its cost from which rewards are taken."""

    engine: Engine
    builder: TripBuilder
    drone_costs: Table[DroneCost]  # by drone
    kpis: Table[Kpis]
    trips_cost: float  # the cost of the trips sent
    back_s: float  # when the last of them should be home
    cost: float  # that, with the makespan and the waiting orders
    rewarded_cost: float  # the cost as of the latest reward
    is_over: bool


@kernel
def _record_launch(episode: Episode) -> None:
    """Add the expected cost of the trip that has just been launched."""
    day, router = episode.engine.day, episode.builder.dispatch.router
    drone_cost = episode.drone_costs[episode.builder.drone]
    drone_cost.trip = day.trip_count - 1
    drone_cost.expected = router.order_cost + router.flying_cost
    episode.trips_cost += drone_cost.expected + day.world.weights.trips
    episode.back_s = max(episode.back_s, router.back_s)


@kernel
def _record_return(episode: Episode, drone: int) -> None:
    """Replace what was expected of the drone's last trip with what happened."""
    day, drone_cost = episode.engine.day, episode.drone_costs[drone]
    weights, state, trip = day.world.weights, day.vehicles[drone], day.trips[drone_cost.trip]
    flown = flying_cost(weights, state.distance_m, state.energy_wh)
    episode.trips_cost += flown - drone_cost.flown - drone_cost.expected
    for at in range(trip.first_stop, trip.last_stop):
        order = day.stops[at].order
        if order != NONE and day.outcomes[order].status == OrderStatus.SERVED:
            served_s = day.outcomes[order].served_s
            episode.trips_cost += order_cost(weights, day.world.orders[order], served_s)
    drone_cost.trip, drone_cost.flown = NONE, flown


@kernel
def _estimated_service_s(builder: TripBuilder, position: int) -> float:
    """Roughly when a waiting order will be served, by its place in the queue."""
    turns = position / (_ORDERS_A_TRIP * len(builder.dispatch.day.vehicles))
    return builder.dispatch.now_s + builder.trip_s * (1 + turns)


@kernel
def _estimate_cost(episode: Episode) -> None:
    """Set `episode.cost` from the trips launched and the orders still waiting."""
    builder, world = episode.builder, episode.engine.day.world
    weights = world.weights
    cost = episode.trips_cost + weights.makespan_s * episode.back_s
    for position in range(builder.backlog_count):
        row, later_s = builder.backlog[position], _estimated_service_s(builder, position)
        if (row.due_s < later_s or weights.waiting_s > 0) and not is_unservable(row):
            cost += order_cost(weights, world.orders[row.order], later_s)
    episode.cost = cost


@kernel
def _run_to_choice(episode: Episode) -> None:
    """Run the day until the agent has a choice. At its end, score it and leave only WAIT legal."""
    engine, builder = episode.engine, episode.builder
    while True:
        drone = advance(engine, math.inf)
        if drone == NONE:
            break
        if episode.drone_costs[drone].trip != NONE:
            _record_return(episode, drone)
        if ask(builder, drone, engine.now_s):
            _estimate_cost(episode)
            return
    score(engine.day, episode.kpis, 0)
    episode.cost, episode.is_over = episode.kpis[0].objective, True
    for at in range(len(builder.observation)):
        builder.observation[at] = np.float32(0)
    for action in range(len(builder.mask)):
        builder.mask[action] = action == Action.WAIT.value


@kernel
def _take(episode: Episode, action: int) -> bool:
    """Take a legal action, and update the cost. Return whether it ends the drone's decision."""
    builder, world = episode.builder, episode.engine.day.world
    if action < CANDIDATES:
        candidate = builder.candidates[action]
        order = world.orders[candidate.order]
        episode.cost += order_cost(world.weights, order, candidate.served_s)
        episode.cost -= order_cost(
            world.weights, order, _estimated_service_s(builder, candidate.position)
        )
    is_decided = act(builder, action)
    if action == Action.LAUNCH.value:
        _record_launch(episode)
    return is_decided


@kernel
def _begin(episode: Episode, seed: int, replication: int) -> None:
    restart(episode.engine.day, seed, replication)
    reset(episode.engine)
    reset_trip_builder(episode.builder)
    episode.trips_cost = episode.back_s = episode.rewarded_cost = 0.0
    episode.is_over = False
    for drone_cost in episode.drone_costs:
        drone_cost.trip, drone_cost.flown = NONE, 0.0


@kernel
def _step(episode: Episode, step: StepRecord) -> None:
    if step.replication != NONE:
        _begin(episode, step.seed, step.replication)
        is_decided = True
    else:
        action = legal_action(episode.builder, step.action)
        step.was_illegal = action != step.action
        is_decided = not episode.is_over and _take(episode, action)
    if is_decided:
        _run_to_choice(episode)
    step.saving = 0.0
    if step.replication == NONE:
        step.saving = episode.rewarded_cost - episode.cost
        episode.rewarded_cost = episode.cost
    step.is_over = episode.is_over
    step.replication = NONE
    step.needs_room = is_decided and not has_room_to_decide(episode.builder)


@kernel
def step_all(
    like: Episode, addresses: IntGrid, steps: Table[StepRecord], claims: Ints, first: int
) -> None:
    """Step every episode, in chunks. Any number of threads may join, each from chunk `first`.

    `like` is any episode, and `addresses` has a row from `addresses_of` for each. `claims` starts
    as zeros. It counts the threads that have claimed each chunk, and last the episodes that are
    done. The thread that starts at chunk 0 returns only when they all are.
    """
    count = len(claims) - 1
    for offset in range(count):
        chunk = (first + offset) % count
        if atomic_add(claims, chunk, 1) > 0:
            continue
        start, end = chunk * len(steps) // count, (chunk + 1) * len(steps) // count
        for index in range(start, end):
            if index + 1 < len(steps):
                for address in addresses[index + 1]:
                    prefetch(address)
            _step(bundle_at(like, addresses[index, 0]), steps[index])
        atomic_add(claims, count, end - start)
    while first == 0 and atomic_add(claims, count, 0) < len(steps):
        pass

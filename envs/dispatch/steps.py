"""What Python and a stepping kernel exchange, and how threads share the episodes of a batch.

A reward is the fall in the cost so far: what the finished trips cost, what those under way are
expected to, and what the waiting orders would if they were served in their turn. So sending an
order pays at once, and even a learner that discounts gains nothing by putting it off. At the end
the cost is set to the objective.
"""

import numpy as np

from ...planners.policies.learned.common import ActionMask
from ...sim.jit.kernel import kernel
from ...sim.jit.records import NONE, IntGrid, Ints, Row, Singles
from ...sim.state.day import Day
from .intrinsics import LINE_BYTES, address_at, atomic_add, prefetch
from .ledger import Ledger

_NEW_LINES = 4
_COLD_LEVELS = 5  # of the tree of waiting orders, from its leaves


class StepRecord(Row):
    """The arguments and results of one episode's step."""

    # In
    action: int
    seed: int
    replication: int  # to begin in place of a step, or NONE
    # Out
    saving: float  # the fall in the cost: the reward before scaling
    was_illegal: bool
    is_over: bool
    needs_room: bool  # Python must grow the day's tables before the episode goes on


@kernel
def show_end(observation: Singles, mask: ActionMask, only_action: int) -> None:
    for at in range(len(observation)):
        observation[at] = np.float32(0)
    for action in range(len(mask)):
        mask[action] = action == only_action


@kernel
def reward_step(step: StepRecord, ledger: Ledger, cost: float) -> None:
    """The cost at the start of a day counts towards its first step."""
    step.saving = 0.0
    if step.replication == NONE:
        step.saving, ledger.rewarded_cost = ledger.rewarded_cost - cost, cost
    step.replication = NONE


@kernel
def claim_chunk(claims: Ints, chunk: int, episodes: int) -> tuple[int, int]:
    """The range of a chunk's episodes; empty if another thread has it.

    `claims` starts as zeros. It counts the threads that have claimed each chunk, and last the
    episodes that are done.
    """
    count = len(claims) - 1
    chunk %= count
    if atomic_add(claims, chunk, 1) > 0:
        return 0, 0
    return chunk * episodes // count, (chunk + 1) * episodes // count


@kernel
def prefetch_episode(addresses: IntGrid, index: int) -> None:
    if index < len(addresses):
        for address in addresses[index]:
            prefetch(address)


@kernel
def prefetch_order(day: Day, order: int) -> None:
    prefetch(address_at(day.outcomes, order))
    prefetch(address_at(day.disruptions, order))
    node = int(day.pool.leaves[order])
    for _ in range(_COLD_LEVELS):
        for line in range(3):  # It and its sibling
            prefetch(address_at(day.pool.nodes, node & -2) + line * LINE_BYTES)
        node >>= 1


@kernel
def prefetch_new_rows(day: Day) -> None:
    """The long tables of a large batch outgrow every cache. These rows of them are used next."""
    for line in range(_NEW_LINES):
        prefetch(address_at(day.stops, day.stop_count) + line * LINE_BYTES)
        prefetch(address_at(day.trips, day.trip_count) + line * LINE_BYTES)
    if day.pool.released < len(day.pool.by_release):
        prefetch_order(day, int(day.pool.by_release[day.pool.released]))


@kernel
def finish_chunks(claims: Ints, done: int, episodes: int, waits: bool) -> None:
    """Count the episodes that this thread has done. If it `waits`, return only once all are."""
    atomic_add(claims, len(claims) - 1, done)
    while waits and atomic_add(claims, len(claims) - 1, 0) < episodes:
        pass

"""The orders that wait for a drone, ranked by release, urgency or distance in logarithmic time.

Orders are the leaves of a binary tree, with near ones close together. Each node bounds the
waiting orders below it, so a best-first walk gives them in rank order. Ties go by row.
"""

import math
from enum import IntEnum

import numpy as np

from ..jit.kernel import kernel
from ..jit.records import NONE, Ints, Row, Table, ints
from ..jit.struct import Bundle
from .sorting import Keyed, sort_keyed, sorting_space
from .world import Place, World


class Rank(IntEnum):
    RELEASE = 0
    URGENCY = 1
    DISTANCE = 2


class Node(Row):
    first: int  # the lowest row below it, or NONE if no order waits there
    release_rank: int
    urgency_rank: int
    weight_kg: float
    low_x_m: float
    high_x_m: float
    low_y_m: float
    high_y_m: float
    low_z_m: float
    high_z_m: float


class Lead(Row):
    bound: float
    first: int
    node: int


class Pool(Bundle):
    by_release: Ints
    released: int  # how many of those
    now_s: float  # when the latest of them was
    by_cancellation: Ints
    cancelled: int  # how many of those have been looked at
    waiting: int
    version: int  # goes up whenever an order is added
    added: Ints  # a ring: the order that was added at each version
    leaves: Ints  # by order
    nodes: Table[Node]  # node 1 is the root; node n has children 2n and 2n + 1
    # The scan in progress
    leads: Table[Lead]  # a heap
    lead_count: int
    rank: Rank
    origin: int
    most_kg: float


def new_pool(world: World, size: int) -> Pool:
    """For the world's first `size` orders."""
    pool = Pool(
        by_release=ints(size),
        by_cancellation=ints(size * world.uncertainty.has_disruptions),
        leaves=ints(size),
        added=np.full(size + 1, NONE),
        nodes=Node.table(2 * _width(size), first=NONE),
        leads=Lead.table(size + 2),
    )
    if size > 0:
        _rank_orders(world, pool, sorting_space(size))
    return pool


def refill_pool(world: World, pool: Pool, space: Table[Keyed]) -> None:
    """For the orders that the world now has, which are no more than the pool was made for."""
    size = len(world.orders)
    pool.shorten("by_release", size)
    if world.uncertainty.has_disruptions:
        pool.shorten("by_cancellation", size)
    if len(pool.nodes) != (count := 2 * _width(size)):
        pool.shorten("nodes", count)
    _rank_orders(world, pool, space)


def _width(size: int) -> int:
    return 1 << max(size - 1, 0).bit_length()


@kernel
def _spread(bits: int) -> int:
    """Sixteen bits, with two zeros after each."""
    bits = (bits | bits << 16) & 0xFF0000FF
    bits = (bits | bits << 8) & 0xF00F00F00F
    bits = (bits | bits << 4) & 0xC30C30C30C3
    return (bits | bits << 2) & 0x249249249249


@kernel
def _sort_by_z_order(places: Table[Place], space: Table[Keyed]) -> None:
    low_x_m, low_y_m, low_z_m, span_m = math.inf, math.inf, math.inf, 1.0
    for at in places:
        low_x_m, low_y_m, low_z_m = min(low_x_m, at.x_m), min(low_y_m, at.y_m), min(low_z_m, at.z_m)
    for at in places:
        span_m = max(span_m, at.x_m - low_x_m, at.y_m - low_y_m, at.z_m - low_z_m)
    cells_per_m = 65535 / span_m
    for row, at in enumerate(places):
        code = _spread(int((at.x_m - low_x_m) * cells_per_m))
        code |= _spread(int((at.y_m - low_y_m) * cells_per_m)) << 1
        code |= _spread(int((at.z_m - low_z_m) * cells_per_m)) << 2
        space[row].key, space[row].row = code, row
    sort_keyed(space, len(places))


@kernel
def _rank_orders(world: World, pool: Pool, space: Table[Keyed]) -> None:
    """Give each order its leaf, and its ranks. Orders as urgent as each other go by release."""
    size, nodes, leaves = len(pool.by_release), pool.nodes, pool.leaves
    _sort_by_z_order(world.places[:size], space)
    for rank in range(size):
        leaves[space[rank].row] = len(nodes) // 2 + rank
    for row in range(size):
        leaf, place = nodes[leaves[row]], world.places[row]
        leaf.weight_kg = world.orders[row].weight_kg
        leaf.low_x_m, leaf.low_y_m, leaf.low_z_m = place.x_m, place.y_m, place.z_m
        leaf.high_x_m, leaf.high_y_m, leaf.high_z_m = place.x_m, place.y_m, place.z_m
        space[row].key, space[row].row = world.orders[row].release_s, row
    sort_keyed(space, size)
    for rank, keyed in enumerate(space[:size]):
        pool.by_release[rank], nodes[leaves[keyed.row]].release_rank = keyed.row, rank
        keyed.key = min(world.orders[keyed.row].due_s, world.orders[keyed.row].latest_s)
    sort_keyed(space, size)
    for rank in range(size):
        nodes[leaves[space[rank].row]].urgency_rank = rank
    for row in range(len(pool.by_cancellation)):
        pool.by_cancellation[row] = row


@kernel
def _refresh_above(pool: Pool, index: int) -> None:
    nodes, at, one = pool.nodes, np.uint64(index), np.uint64(1)
    while at > one:
        a, b, at = nodes[at], nodes[at ^ one], at >> one
        if b.first == NONE:  # as for most, in a tree that is mostly empty
            nodes[at] = a
            continue
        if a.first == NONE:
            a = b
        node = nodes[at]
        node.first = min(a.first, b.first)
        node.release_rank = min(a.release_rank, b.release_rank)
        node.urgency_rank = min(a.urgency_rank, b.urgency_rank)
        node.weight_kg = min(a.weight_kg, b.weight_kg)
        node.low_x_m, node.high_x_m = min(a.low_x_m, b.low_x_m), max(a.high_x_m, b.high_x_m)
        node.low_y_m, node.high_y_m = min(a.low_y_m, b.low_y_m), max(a.high_y_m, b.high_y_m)
        node.low_z_m, node.high_z_m = min(a.low_z_m, b.low_z_m), max(a.high_z_m, b.high_z_m)


@kernel
def is_waiting(pool: Pool, order: int) -> bool:
    return pool.nodes[int(pool.leaves[order])].first != NONE


@kernel
def put(pool: Pool, order: int) -> None:
    pool.nodes[pool.leaves[order]].first = order
    pool.waiting += 1
    pool.added[pool.version % len(pool.added)] = order
    pool.version += 1
    _refresh_above(pool, pool.leaves[order])


@kernel
def take(pool: Pool, order: int) -> None:
    """Remove a waiting order. A scan in progress may go on, if it has already given it."""
    pool.nodes[pool.leaves[order]].first = NONE
    pool.waiting -= 1
    _refresh_above(pool, pool.leaves[order])


@kernel
def _bound(world: World, pool: Pool, node: Node) -> float:
    if pool.rank == Rank.RELEASE:
        return float(node.release_rank)
    if pool.rank == Rank.URGENCY:
        return float(node.urgency_rank)
    at = world.places[pool.origin]
    dx_m = max(node.low_x_m - at.x_m, at.x_m - node.high_x_m, 0.0)
    dy_m = max(node.low_y_m - at.y_m, at.y_m - node.high_y_m, 0.0)
    dz_m = max(node.low_z_m - at.z_m, at.z_m - node.high_z_m, 0.0)
    return math.sqrt(dx_m * dx_m + dy_m * dy_m + dz_m * dz_m)


@kernel
def _precedes(bound: float, first: int, lead: Lead) -> bool:
    return bound < lead.bound or (bound == lead.bound and first < lead.first)


@kernel
def _push(world: World, pool: Pool, index: int) -> None:
    node = pool.nodes[np.uint64(index)]
    if node.first == NONE or node.weight_kg > pool.most_kg:
        return
    bound, at, one = _bound(world, pool, node), np.uint64(pool.lead_count), np.uint64(1)
    pool.lead_count += 1
    while at >= one and _precedes(bound, node.first, pool.leads[(at - one) >> one]):
        pool.leads[at] = pool.leads[(at - one) >> one]
        at = (at - one) >> one
    lead = pool.leads[at]
    lead.bound, lead.first, lead.node = bound, node.first, index


@kernel
def _pop(pool: Pool) -> int:
    leads, index, at = pool.leads, pool.leads[0].node, 0
    pool.lead_count -= 1
    last = leads[pool.lead_count]
    while 2 * at + 1 < pool.lead_count:
        child = 2 * at + 1
        if _precedes(leads[child + 1].bound, leads[child + 1].first, leads[child]):
            child += 1
        if child == pool.lead_count or _precedes(last.bound, last.first, leads[child]):
            break
        leads[at] = leads[child]
        at = child
    leads[at] = last
    return index


@kernel
def scan(world: World, pool: Pool, rank: Rank, origin: int, most_kg: float) -> None:
    """Start to list the waiting orders of at most this weight. Distance is from `origin`."""
    pool.rank, pool.origin, pool.most_kg, pool.lead_count = rank, origin, most_kg, 0
    _push(world, pool, 1)


@kernel
def next_order(world: World, pool: Pool) -> int:
    """The next order of the scan, or NONE."""
    width = len(pool.nodes) // 2
    while pool.lead_count > 0:
        index = _pop(pool)
        # Most of the tree is empty. A node with one child in use has that child's bounds.
        while index < width:
            left = pool.nodes[np.uint64(2 * index)].first
            right = pool.nodes[np.uint64(2 * index + 1)].first
            if left != NONE and right != NONE:
                break
            index = 2 * index + (left == NONE)
        if index >= width:
            return pool.nodes[index].first
        _push(world, pool, 2 * index)
        _push(world, pool, 2 * index + 1)
    return NONE

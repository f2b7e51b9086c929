"""What the ruin steps of the two quick searches share. A route starts at position 1."""

import numpy as np

from ...sim.jit.kernel import kernel
from ...sim.jit.records import NONE, Floats, Ints
from .rng import Rng, below, uniform

_LONGEST_STRING = 10
_PARTNER_RATE = 0.3  # that the next nearest node's route is the one to exchange tails with


@kernel
def position_of(route: Ints, node: int) -> int:
    position = 1
    while route[np.uint64(position)] != node:
        position += 1
    return position


@kernel
def string_lengths(rng: Rng, count: int, split_rate: float) -> tuple[int, int]:
    """How many of a route's nodes a string removes, and how many it spares in its middle."""
    length, spared = 1 + below(rng, min(_LONGEST_STRING, count)), 0
    if length > 1 and uniform(rng) < split_rate:
        spared = below(rng, count - length + 1)
    return length, spared


@kernel
def string_start(rng: Rng, position: int, span: int, count: int) -> int:
    """Of a string that covers this position."""
    return min(max(position - below(rng, span), 1), count + 1 - span)


@kernel
def partner_of(rng: Rng, neighbours: Ints, route_of: Ints, seed: int) -> int:
    """One of the seed's neighbours on another route, or NONE."""
    for node in neighbours:
        if route_of[node] != route_of[seed] and uniform(rng) < _PARTNER_RATE:
            return int(node)
    return NONE


@kernel
def sort_by_key(orders: Ints, keys: Floats) -> None:
    """In place, and stable. `keys` is by order. There are few, so it sorts by insertion."""
    for position in range(1, len(orders)):
        order = orders[position]
        while position > 0 and keys[orders[position - 1]] > keys[order]:
            orders[position], position = orders[position - 1], position - 1
        orders[position] = order

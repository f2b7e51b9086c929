"""Roughly, the part of the objective that no plan changes."""

import math

import numpy as np

from ...sim.jit.kernel import kernel
from ...sim.jit.records import NONE, Ints
from ...sim.state.objective import order_cost
from .legs import Legs, least_leg

_MOST_KINDS = 4


def least_cost(legs: Legs, orders: Ints) -> float:
    total = _summed(legs, orders, np.unique(legs.world.vehicles["kind"])[:_MOST_KINDS])
    return total if math.isfinite(total) else 0.0


@kernel
def _summed(legs: Legs, orders: Ints, kinds: Ints) -> float:
    """What the orders cost if each is carried straight to its door as soon as it is ready."""
    world, total = legs.world, 0.0
    for index in orders:
        order = world.orders[index]
        served_s = order.ready_s + order.setup_s
        if order.pickup != NONE:
            quickest_s = math.inf
            for kind in kinds:
                leg = least_leg(legs, int(kind), order.pickup, int(index))
                quickest_s = min(quickest_s, leg.time_s)
            served_s = max(served_s, world.visits[order.pickup].earliest_s) + quickest_s
        total += order_cost(world.weights, order, max(served_s, order.earliest_s, order.from_s))
    return total

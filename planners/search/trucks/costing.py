"""What every kind of offer on a truck shares."""

import math
from enum import IntEnum

from ....sim.jit.kernel import kernel
from ....sim.state.objective import order_cost
from ....sim.state.world import TOLERANCE
from ..state import Core
from .state import Mark, Rounds, Route


class How(IntEnum):
    STOP = 0
    ROUND = 1  # from the depot and back
    SORTIE = 2
    JOIN = 3  # a sortie


@kernel
def loading_delay_s(core: Core, rounds: Rounds, route: Route, mark: Mark, index: int) -> float:
    """How much later the truck leaves its depot with this order; infinite if it cannot take it."""
    if not rounds.has_cargo_rules:
        return 0.0
    order, depot = core.world.orders[index], rounds.marks[mark.loaded_at]
    delay_s = max(order.release_s - depot.end_s, 0.0) + order.setup_s
    payload_kg = core.world.vehicles[route.truck].payload_kg + TOLERANCE
    fits = depot.load_kg + order.weight_kg <= payload_kg
    return delay_s if fits and depot.end_s + delay_s <= depot.limit_s + TOLERANCE else math.inf


@kernel
def own_cost(core: Core, rounds: Rounds, mark: Mark, index: int, at_s: float, by_s: float) -> float:
    """Of the order served at this time, and of the round's earlier orders, delayed by loading."""
    order = core.world.orders[index]
    if at_s > order.latest_s + TOLERANCE:
        return math.inf
    if not core.has_time_cost:
        return 0.0
    depot = rounds.marks[mark.loaded_at]
    cost = (depot.price - mark.price) * by_s
    cost += core.late_price * max(min(depot.end_s + by_s - depot.due_s, by_s), 0.0)
    return cost + order_cost(core.world.weights, order, at_s)

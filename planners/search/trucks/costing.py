"""What every kind of offer on a truck shares."""

import math
from enum import IntEnum

from ....sim.jit.kernel import kernel
from ....sim.state.objective import order_cost
from ....sim.state.world import TOLERANCE
from ..state import SearchState
from .state import Route, StepTimes, TruckRoutes


class TruckMove(IntEnum):
    STOP = 0
    NEW_TRIP = 1  # from the depot and back
    SORTIE = 2
    JOIN = 3  # a sortie


@kernel
def loading_delay_s(
    state: SearchState, routes: TruckRoutes, route: Route, times: StepTimes, index: int
) -> float:
    """How much later the truck leaves its depot with this order; infinite if it cannot take it."""
    if not routes.has_cargo_rules:
        return 0.0
    order, depot = state.world.orders[index], routes.step_times[times.loaded_at]
    delay_s = max(order.release_s - depot.end_s, 0.0) + order.setup_s
    payload_kg = state.world.vehicles[route.truck].payload_kg + TOLERANCE
    is_feasible = depot.load_kg + order.weight_kg <= payload_kg
    return (
        delay_s if is_feasible and depot.end_s + delay_s <= depot.limit_s + TOLERANCE else math.inf
    )


@kernel
def own_cost(
    state: SearchState, routes: TruckRoutes, times: StepTimes, index: int, at_s: float, by_s: float
) -> float:
    """Of the order served at this time, and of the round's earlier orders, delayed by loading."""
    order = state.world.orders[index]
    if at_s > order.latest_s + TOLERANCE:
        return math.inf
    if not state.has_time_cost:
        return 0.0
    depot = routes.step_times[times.loaded_at]
    cost = (depot.price - times.price) * by_s
    cost += state.late_price * max(min(depot.end_s + by_s - depot.due_s, by_s), 0.0)
    return cost + order_cost(state.world.weights, order, at_s)

"""The kinds of insertion in a truck route, and the parts of the estimate that they share."""

import math
from enum import IntEnum

from ....sim.jit.kernel import kernel
from ....sim.state.objective import order_cost
from ....sim.state.world import TOLERANCE
from ..state import SearchState
from .state import StepTimes, TruckRoute, TruckRoutes


class TruckMove(IntEnum):
    """The kinds of insertion. The new steps go before step `Insertion.at`."""

    STOP = 0  # the truck serves the order on its way
    NEW_TRIP = 1  # from the depot and back
    SORTIE = 2  # a new one, which is recovered before step `Insertion.until`
    JOIN = 3  # one more stop on a sortie
    RELOAD = 4  # the truck goes by way of its depot for it, before the drive at step `at`


@kernel
def loading_delay_s(
    state: SearchState, routes: TruckRoutes, route: TruckRoute, times: StepTimes, order_index: int
) -> float:
    """How much later the truck leaves its depot if it also loads this order.

    The loading is the last one up to the step `times`. The delay is infinite if the payload or a
    hard window forbids it.
    """
    if not routes.has_cargo_rules:
        return 0.0
    if times.loaded_at == route.first:
        if routes.by_order[order_index].is_aboard:
            return 0.0
        if route.origin != state.world.vehicles[route.truck].home:
            return math.inf
    order, depot = state.world.orders[order_index], routes.step_times[times.loaded_at]
    delay_s = max(order.release_s - depot.end_s, 0.0) + order.setup_s
    payload_kg = state.world.vehicles[route.truck].payload_kg + TOLERANCE
    has_room = depot.load_kg + order.weight_kg <= payload_kg
    is_in_time = depot.end_s + delay_s <= depot.limit_s + TOLERANCE
    return delay_s if has_room and is_in_time else math.inf


@kernel
def orders_cost(
    state: SearchState,
    routes: TruckRoutes,
    times: StepTimes,
    order_index: int,
    served_s: float,
    delay_s: float,
) -> float:
    """Estimate the time cost of a new order after the step `times`, and of the earlier orders.

    The new one is served at `served_s`, and its loading delays the earlier ones by `delay_s`. The
    cost is infinite if it misses its hard window.
    """
    order = state.world.orders[order_index]
    if served_s > order.latest_s + TOLERANCE:
        return math.inf
    if not state.has_time_cost:
        return 0.0
    depot = routes.step_times[times.loaded_at]
    cost = (depot.price - times.price) * delay_s
    cost += state.late_price * max(min(depot.end_s + delay_s - depot.due_s, delay_s), 0.0)
    return cost + order_cost(state.world.weights, order, served_s)

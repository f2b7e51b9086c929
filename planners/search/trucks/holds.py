"""Chooses where a truck should wait, when the objective charges for serving before `from_s`.

A hold delays all that follows it, until a wait absorbs it. So each order's cost is a convex,
piecewise linear function of the driver's total wait before it, and that total never falls along the
route. One pass from the last step to the first finds the best totals. It keeps the cost of the
later steps as a list of kinks (Garey, Tarjan and Wilfong 1988).

That is exact for one truck with no sorties and no traffic, unless the objective counts late orders.
A truck is held only while all its drones are aboard.
"""

from ....sim.jit.kernel import kernel
from ..state import SearchState
from .state import StepType, TruckRoute, TruckRoutes


@kernel
def _add_kink(routes: TruckRoutes, waited_s: float, price: float) -> None:
    """From this total wait on, a second costs `price` more. The lowest total is kept last."""
    if price == 0:
        return
    index = routes.kink_count
    routes.kink_count += 1
    while index > 0 and routes.kinks[index - 1].waited_s < waited_s:
        routes.kinks[index] = routes.kinks[index - 1]
        index -= 1
    routes.kinks[index].waited_s = waited_s
    routes.kinks[index].price = price


@kernel
def _add_order(state: SearchState, routes: TruckRoutes, index: int, waited_s: float) -> float:
    """Add the kinks of an order that is served after this total wait. Return a second's gain."""
    weights, order = state.world.weights, state.world.orders[index]
    served_s = routes.by_order[index].served_s
    late_price = order.priority * weights.lateness_s + (state.late_price - weights.lateness_s)
    _add_kink(routes, waited_s + max(order.due_s - served_s, 0.0), late_price)
    _add_kink(routes, waited_s, order.priority * weights.waiting_s)
    if served_s >= order.from_s:
        return 0.0
    _add_kink(routes, waited_s + (order.from_s - served_s), weights.early_s)
    return weights.early_s


@kernel
def _best_wait_s(routes: TruckRoutes, gain: float) -> float:
    """The total wait at which the kinks' prices cancel a second's gain. This uses them up."""
    while True:
        kink = routes.kinks[routes.kink_count - 1]
        # The margin is for rounding, in a gain that is the sum of these prices.
        if kink.price >= gain * (1 - 1e-9) or routes.kink_count == 1:
            kink.price = max(kink.price - gain, 0.0)
            return kink.waited_s
        gain -= kink.price
        routes.kink_count -= 1


@kernel
def has_early_order(state: SearchState, routes: TruckRoutes, route: TruckRoute) -> bool:
    for step in routes.steps[route.first : route.first + route.count]:
        is_service = step.step_type == StepType.SERVE or step.step_type == StepType.CARRY
        if (
            is_service
            and routes.by_order[step.place].served_s < state.world.orders[step.place].from_s
        ):
            return True
    return False


@kernel
def choose_holds(state: SearchState, routes: TruckRoutes, route: TruckRoute) -> None:
    """Set the `target_s` of drives and launches. The route needs unheld times, and slack."""
    home = state.world.vehicles[route.truck].home
    all_aboard = routes.step_times[route.first].aboard
    waited_s = 0.0  # Only differences matter, so it counts down from the route's end.
    gain = 0.0  # of a second's wait, to the early orders since the last step that can be held
    routes.kink_count = 0
    _add_kink(routes, waited_s, state.world.weights.makespan_s)
    for at in range(route.first + route.count - 1, route.first, -1):
        step, times, before = routes.steps[at], routes.step_times[at], routes.step_times[at - 1]
        if step.step_type == StepType.SERVE or step.step_type == StepType.CARRY:
            gain += _add_order(state, routes, step.place, waited_s)
        if before.aboard != all_aboard:
            continue
        drives_on = times.drives > before.drives and step.place != home
        if gain > 0 and (drives_on or step.step_type == StepType.LAUNCH):
            delay_s = _best_wait_s(routes, gain) - waited_s
            gain = 0.0
            if delay_s > 0:
                times.target_s = min(times.end_s + delay_s, times.limit_s)
        waited_s -= times.idle_s - before.idle_s

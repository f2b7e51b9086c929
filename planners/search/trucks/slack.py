"""Forward time slack in a timed truck route, and from it the estimated cost of a delay."""

import math

from ....sim.jit.kernel import kernel, shared_kernel
from ....sim.state.world import TOLERANCE
from ..state import SearchState, delay_price
from .driving import latest_start_s
from .state import StepTimes, StepType, TruckRoute, TruckRoutes

_USUAL_DELAY_S = 120.0  # over which the effect of traffic on a delay is measured


@kernel
def _include_order(
    state: SearchState, routes: TruckRoutes, times: StepTimes, order: int, ahead_s: float
) -> None:
    """Tighten a step's slack for an order that is served at least `ahead_s` after it."""
    row, served_s = state.world.orders[order], routes.by_order[order].served_s
    times.limit_s = min(times.limit_s, row.latest_s - ahead_s)
    times.price += delay_price(state, order, served_s)
    if served_s < row.due_s:
        times.due_s = min(times.due_s, row.due_s - ahead_s)


@kernel
def _include_later_step(times: StepTimes, later: StepTimes, ahead_s: float) -> None:
    """Tighten a step's slack for a later step, which ends at least `ahead_s` after it."""
    times.tail_s = max(times.tail_s, later.tail_s + ahead_s)
    times.limit_s = min(times.limit_s, later.limit_s - ahead_s)
    times.due_s = min(times.due_s, later.due_s - ahead_s)


@kernel
def _include_traffic(state: SearchState, routes: TruckRoutes, route: TruckRoute, at: int) -> None:
    """Correct a step's slack for the traffic that the next step would meet if it began later."""
    world, times, later = state.world, routes.step_times[at], routes.step_times[at + 1]
    times.growth = later.growth
    if later.drives == times.drives or later.end_s == math.inf:
        return
    times.limit_s = latest_start_s(world, routes, route, at + 1, later.limit_s)
    times.due_s = latest_start_s(world, routes, route, at + 1, later.due_s)
    delayed_s = latest_start_s(world, routes, route, at + 1, later.end_s + _USUAL_DELAY_S)
    stretch = _USUAL_DELAY_S / max(delayed_s - (later.end_s - later.busy_s), 1.0)
    times.price *= stretch
    times.growth = (1 + later.growth) * stretch - 1


@shared_kernel
def find_slack(state: SearchState, routes: TruckRoutes, route: TruckRoute) -> None:
    """Fill in the slack of every step, from the last to the first. Call after `retime`.

    A delay spreads along two paths: to the driver's next step, and through a sortie to its
    recovery.
    """
    last = route.first + route.count - 1
    has_times = state.has_deadlines or state.has_time_cost
    for at in range(last, route.first - 1, -1):
        times = routes.step_times[at]
        times.tail_s = 0.0
        times.limit_s = state.world.vehicles[route.truck].end_s
        times.due_s = math.inf
        times.price = 0.0
        if at == last:
            times.growth = 0.0
            continue
        step, later = routes.steps[at + 1], routes.step_times[at + 1]
        times.price = later.price
        _include_later_step(times, later, later.busy_s)
        if routes.has_traffic:
            _include_traffic(state, routes, route, at)
        if step.step_type == StepType.SERVE and has_times:
            _include_order(state, routes, times, step.place, 0.0)
        elif step.step_type == StepType.LAUNCH:
            recovery = routes.step_times[later.partner]
            stop = at + 2
            away_s = later.busy_s + routes.by_order[step.place].flight_s + recovery.busy_s
            _include_later_step(times, recovery, away_s)
            while has_times and routes.steps[stop].step_type == StepType.CARRY:
                order = routes.steps[stop].place
                _include_order(
                    state, routes, times, order, later.busy_s + routes.by_order[order].reach_s
                )
                stop += 1
    _spread_hover_slack(routes, route)


@kernel
def _spread_hover_slack(routes: TruckRoutes, route: TruckRoute) -> None:
    """Give each step the least `hover_slack_s` of the drones that are in the air after it.

    `retime` leaves each drone's slack on its recovery. The driver's waits before that absorb a
    delay too.
    """
    for at in range(route.first, route.first + route.count):
        times = routes.step_times[at]
        if routes.steps[at].step_type == StepType.RECOVER and times.hover_slack_s < math.inf:
            until_s = times.hover_slack_s + routes.step_times[at - 1].idle_s
            for aloft in routes.step_times[times.partner : at]:
                aloft.hover_slack_s = min(aloft.hover_slack_s, until_s - aloft.idle_s)
        times.hover_slack_s = math.inf


@kernel
def delay_cost(state: SearchState, route: TruckRoute, times: StepTimes, end_s: float) -> float:
    """Estimate the cost if the step after `times` began at `end_s`: infinite if it is too late."""
    if end_s > times.limit_s + TOLERANCE:
        return math.inf
    finish_s = end_s + times.tail_s + times.growth * (end_s - times.end_s)
    cost = state.end_price * max(finish_s - route.end_s, 0.0)
    cost += state.world.weights.makespan_s * max(finish_s - state.makespan_s, 0.0)
    cost += times.price * (end_s - times.end_s)
    return cost + state.late_price * max(end_s - times.due_s, 0.0)

"""Works back through a timed route, to find what a delay at each step would cost."""

import math

from ....sim.jit.kernel import kernel
from ....sim.state.world import TOLERANCE
from ..state import SearchState, delay_price
from .state import Route, StepTimes, StepType, TruckRoutes


@kernel
def _heed(
    state: SearchState, routes: TruckRoutes, times: StepTimes, order: int, ahead_s: float
) -> None:
    """Allow for an order that is served this long after the mark, at the soonest."""
    row, served_s = state.world.orders[order], routes.sorties[order].served_s
    times.limit_s = min(times.limit_s, row.latest_s - ahead_s)
    times.price += delay_price(state, order, served_s)
    if served_s < row.due_s:
        times.due_s = min(times.due_s, row.due_s - ahead_s)


@kernel
def _precede(times: StepTimes, later: StepTimes, ahead_s: float) -> None:
    times.tail_s = max(times.tail_s, later.tail_s + ahead_s)
    times.limit_s = min(times.limit_s, later.limit_s - ahead_s)
    times.due_s = min(times.due_s, later.due_s - ahead_s)


@kernel
def find_slack(state: SearchState, routes: TruckRoutes, route: Route) -> None:
    last, has_times = route.first + route.count - 1, state.has_deadlines or state.has_time_cost
    for at in range(last, route.first - 1, -1):
        times = routes.step_times[at]
        times.tail_s, times.limit_s, times.due_s, times.price = (
            0.0,
            state.world.vehicles[route.truck].end_s,
            math.inf,
            0.0,
        )
        if at == last:
            continue
        step, later = routes.steps[at + 1], routes.step_times[at + 1]
        times.price = later.price
        _precede(times, later, later.busy_s)
        if step.step_type == StepType.SERVE and has_times:
            _heed(state, routes, times, step.place, 0.0)
        elif step.step_type == StepType.LAUNCH:
            recovery, stop = routes.step_times[later.partner], at + 2
            away_s = later.busy_s + routes.sorties[step.place].flight_s + recovery.busy_s
            _precede(times, recovery, away_s)
            while has_times and routes.steps[stop].step_type == StepType.CARRY:
                order = routes.steps[stop].place
                _heed(state, routes, times, order, later.busy_s + routes.sorties[order].reach_s)
                stop += 1
    _find_patience(routes, route)


@kernel
def _find_patience(routes: TruckRoutes, route: Route) -> None:
    """Until now, a recovery's `patience_s` has been that of its own drone."""
    for at in range(route.first, route.first + route.count):
        times = routes.step_times[at]
        if routes.steps[at].step_type == StepType.RECOVER and times.patience_s < math.inf:
            until_s = times.patience_s + routes.step_times[at - 1].idle_s
            for aloft in routes.step_times[times.partner : at]:
                aloft.patience_s = min(aloft.patience_s, until_s - aloft.idle_s)
        times.patience_s = math.inf


@kernel
def delay_cost(state: SearchState, route: Route, times: StepTimes, end_s: float) -> float:
    """A guess at the cost if the step after the mark began at this time; infinite if it cannot."""
    if end_s > times.limit_s + TOLERANCE:
        return math.inf
    finish_s = end_s + times.tail_s
    cost = state.end_price * max(finish_s - route.end_s, 0.0)
    cost += state.world.weights.makespan_s * max(finish_s - state.makespan_s, 0.0)
    return (
        cost
        + times.price * (end_s - times.end_s)
        + state.late_price * max(end_s - times.due_s, 0.0)
    )
